"""What the network is fitted on: the tables' pieces and generated exercises, with their labels."""

import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from corpus import UNKNOWN, LabelledPiece, read_pieces
from fitting.centres import centres_of
from fitting.exercises.session import session
from spellers.keys import (
    MOST_ACCIDENTALS,
    NO_KEY,
    RELATIVE_MINOR,
    SIGNATURE_COUNT,
    key_number,
    sane_signature,
)
from spellers.network import record
from spellers.pitch import pitch_class

EXERCISES = "exercises"
_OPENING_NOTES = 120

LABELLED_NOTE = record(
    onset="f8",
    offset="f8",
    midi="i8",
    staff="i8",
    place="i8",
    centre="i8",
    signature="i8",
    key="i8",
    scale="i8",  # Where the key is unknown, 0 stands for major or minor.
    age="i8",  # Notes since the piece or the exercise began.
    fixed_key="i8",  # The key that a player would fix.
    side_is_natural="?",  # Whether a writer chose this side of the circle, not a transposition.
)
Notes = NDArray[np.void]


@dataclass(frozen=True)
class Source:
    """A table's pieces, split for fitting and for validation."""

    name: str
    fitting: list[Notes]
    validation: list[Notes]


def read_table(path: Path) -> Source:
    source = Source(path.name.partition(".")[0], [], [])
    for piece in read_pieces(path):
        if piece.is_evaluated:
            continue
        notes = labelled(piece)
        if (piece.places == UNKNOWN).all():
            _label_by_keys(notes)
        else:
            notes["fixed_key"] = _opening_key(notes)
        if source.name == "hymns":
            _label_by_last_bass(notes)
        (source.validation if piece.is_validation else source.fitting).append(notes)
    return source


def generate_exercises(count: int, seed: int) -> Source:
    source, rng = Source(EXERCISES, [], []), random.Random(seed)
    for _ in range(count):
        piece = session(rng)
        notes = labelled(piece)
        notes["scale"], notes["age"] = piece.scales, piece.ages
        notes["fixed_key"] = np.where(piece.keys == UNKNOWN, NO_KEY, piece.keys)
        (source.validation if piece.is_validation else source.fitting).append(notes)
    return source


def labelled(piece: LabelledPiece) -> Notes:
    notes = np.zeros(len(piece.midi), LABELLED_NOTE)
    notes["onset"], notes["offset"] = piece.onsets, piece.offsets
    notes["midi"], notes["staff"], notes["place"] = piece.midi, piece.staves, piece.places
    notes["signature"], notes["key"] = piece.signatures, piece.keys
    notes["scale"] = piece.keys >= SIGNATURE_COUNT
    notes["centre"], notes["side_is_natural"] = centres_of(piece), True
    return notes


def _label_by_keys(notes: Notes) -> None:
    """A piece with keys but no names teaches the keys, and nothing of sharps or flats."""
    keyed = np.flatnonzero(notes["key"] != UNKNOWN)
    notes["signature"][keyed] = notes["key"][keyed] % SIGNATURE_COUNT - MOST_ACCIDENTALS
    notes["centre"][keyed], notes["side_is_natural"] = notes["signature"][keyed], False
    notes["fixed_key"] = notes["key"][keyed[0]] if len(keyed) else NO_KEY


def _label_by_last_bass(notes: Notes) -> None:
    """A hymn is in the key of its signature that it ends on."""
    signature = int(notes["signature"][-1])
    if (notes["signature"] != signature).any() or abs(signature) > MOST_ACCIDENTALS:
        return
    bass = notes["midi"][notes["offset"] > notes["onset"][-1]].min(initial=127)
    for minor in (False, True):
        if bass % 12 == pitch_class(signature + RELATIVE_MINOR * minor):
            notes["key"], notes["scale"] = key_number(signature, minor), minor


def _opening_key(notes: Notes) -> int:
    """The first printed signature, in minor if the names of A and G# far outnumber G."""
    opening = notes[:_OPENING_NOTES]
    printed = int(opening["signature"][0])
    signature = sane_signature(int(opening["centre"][0]) if printed == UNKNOWN else printed)
    degrees = opening["place"] - signature
    return key_number(signature, bool(np.isin(degrees, (3, 8)).sum() > 1.5 * (degrees == 1).sum()))

"""What the network is fitted on: the tables' pieces and generated exercises, with their labels."""

import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from corpus import UNKNOWN, LabelledPiece, read_pieces
from fitting.centres import centres_of
from fitting.exercises.session import session
from spellers.keys import NO_KEY, SIGNATURE_COUNT, key_number, sane_signature
from spellers.network import record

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
        notes = labelled(piece)
        notes["fixed_key"] = _opening_key(notes)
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


def _opening_key(notes: Notes) -> int:
    """The first printed signature, in minor if the names of A and G# far outnumber G."""
    opening = notes[:_OPENING_NOTES]
    printed = int(opening["signature"][0])
    signature = sane_signature(int(opening["centre"][0]) if printed == UNKNOWN else printed)
    degrees = opening["place"] - signature
    return key_number(signature, bool(np.isin(degrees, (3, 8)).sum() > 1.5 * (degrees == 1).sum()))

"""The staff in `note_on`, in `bar` and in a kept score, and the tune of a lead sheet."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from tqdm import tqdm

from corpus import UNKNOWN, LabelledPiece
from evaluation.listening import PLAIN_VELOCITY, play
from realtime.engine.engine import Engine
from realtime.notation.note import LOWER, UPPER
from realtime.transcription import Played
from realtime.transcription.lead import tune_of
from realtime.transcription.played import Columns
from realtime.transcription.staves import staves_of
from spellers.pitch import Pitch, place_from

MIDDLE_C = 60


def report(pieces: Sequence[LabelledPiece]) -> dict[str, float | None]:
    """The share of the notes with a `hand` that are on its staff."""
    known = 0
    right = Counter({"split_at_middle_c": 0, "at_key_down": 0, "in_the_bar": 0, "kept": 0})
    for piece in tqdm(pieces, leave=False, disable=None):
        hands = piece.hands.tolist()
        known += len(hands) - hands.count(UNKNOWN)
        kept = staves_of(Columns.of(played(piece)))
        right["kept"] += int((kept == piece.hands).sum())
        for event in play(piece, Engine(rules_only=True, notation=None)):  # Names move no staff.
            if event["type"] == "note_on":
                hand = hands[event["id"]]
                right["split_at_middle_c"] += hand == (LOWER if event["midi"] < MIDDLE_C else UPPER)
                right["at_key_down"] += hand == event["staff"]
            elif event["type"] == "bar":
                right["in_the_bar"] += sum(hands[n["id"]] == n["staff"] for n in event["notes"])
    return {name: 100 * count / known if known else None for name, count in right.items()}


def tune_report(pieces: Sequence[LabelledPiece]) -> dict[str, float | None]:
    """The share of the tune that a lead sheet has, and the share of its notes that are the tune."""
    printed = written = both = 0
    for piece in tqdm(pieces, leave=False, disable=None):
        is_tune = (piece.voices == 1) & np.isin(piece.staves, (1, UNKNOWN))
        notes = played(piece)
        passages = Columns.of(notes).between_silences()
        rows = [note.id for passage in passages for note in tune_of(notes[passage])]
        printed, written = printed + int(is_tune.sum()), written + len(rows)
        both += int(is_tune[rows].sum())
    return {
        "of_the_tune_written": 100 * both / printed if printed else None,
        "of_the_written_in_the_tune": 100 * both / written if written else None,
    }


def played(piece: LabelledPiece) -> list[Played]:
    """As `transcribe` takes it. A note with no printed name is spelled as in C."""
    in_c = [place_from(-3, key) for key in piece.midi.tolist()]
    places = np.where(piece.places == UNKNOWN, in_c, piece.places)
    velocities = np.where(piece.velocities == UNKNOWN, PLAIN_VELOCITY, piece.velocities)
    columns = piece.midi, places, piece.onsets, piece.offsets, velocities
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return [Played(row, Pitch(key, place), *rest) for row, (key, place, *rest) in enumerate(rows)]

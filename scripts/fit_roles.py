"""Rebuilds the weights that tell the hands, or the tune, in a kept score.

python scripts/fit_roles.py hands hands.tsv.xz piano.tsv.xz lieder.tsv.xz hymns.tsv.xz
"""

import argparse
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.random import Generator

from corpus import UNKNOWN, LabelledPiece, read_pieces, table_for_fitting
from fit_staves import player
from fitting.staves.broken_chords import drill_or_broken_chords
from fitting.staves.excerpts import Excerpt, Ints, exercise
from realtime.notation.note import LOWER, UPPER
from realtime.transcription.cues import reading_order
from realtime.transcription.network import HANDS, TUNE
from realtime.transcription.played import Columns

TOGETHER_MS = 60.0


def for_hands(piece: LabelledPiece) -> LabelledPiece:
    """A song is its piano part alone."""
    rows = piece.hands != UNKNOWN
    return replace(piece, **{f.name: getattr(piece, f.name)[rows] for f in fields(piece)[1:]})


def for_tune(piece: LabelledPiece) -> LabelledPiece:
    """With the tune as the upper hand. In a score it is the top of the very first voice."""
    is_tune = (piece.voices == 1) & np.isin(piece.staves, (1, UNKNOWN))
    return replace(piece, hands=_tops(piece.onsets, piece.midi, is_tune, 1.0))


def with_broken_chords(random: Generator) -> Excerpt:
    return exercise(random, drill_or_broken_chords)


def tune_of_exercise(random: Generator) -> Excerpt:
    notes = exercise(random)
    order = reading_order(Columns(*notes[:4]))
    notes = Excerpt(*Columns(*notes[:4]).at(order), notes.staves[order])
    # Each drill's highest hand has the tune.
    drills = np.cumsum(np.diff(notes.onsets, prepend=-np.inf) > 2500)
    has_upper = np.bincount(drills, notes.staves == UPPER) > 0
    is_tune = (notes.staves == UPPER) | ~has_upper[drills]
    return notes._replace(staves=_tops(notes.onsets, notes.midi, is_tune, TOGETHER_MS))


def _tops(onsets: np.ndarray, midi: Ints, chosen: np.ndarray, together_ms: float) -> Ints:
    rows = np.flatnonzero(chosen)
    chords = np.cumsum(np.diff(onsets[rows], prepend=-np.inf) > together_ms)
    rows = rows[np.lexsort((midi[rows], chords))]
    labels = np.full(len(midi), LOWER)
    labels[rows[np.diff(chords, append=-1) != 0]] = UPPER
    return labels


def fit(
    role: str, tables: Sequence[Sequence[LabelledPiece]], updates: int, seed: int, output: Path
) -> None:
    from fitting.staves.hindsight import train  # PyTorch is optional.

    labelled = [[*map(for_hands if role == "hands" else for_tune, table)] for table in tables]
    labelled = [[piece for piece in table if UPPER in piece.hands] for table in labelled]
    if not all(labelled):
        raise SystemExit(f"a table has no piece with its {role} outside the validation split")
    play = player(labelled, seed, with_broken_chords if role == "hands" else tune_of_exercise)
    train(play, LOWER if role == "hands" else UPPER, updates, seed).save(output)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("role", choices=("hands", "tune"))
    parser.add_argument("tables", nargs="+", type=table_for_fitting, help="twice to count double")
    parser.add_argument("--output", type=Path)
    parser.add_argument("--updates", type=int, default=8000, help="each on 1,536 notes")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    read = cache(lambda path: [piece for piece in read_pieces(path) if piece.is_for_fitting])
    output = arguments.output or (HANDS if arguments.role == "hands" else TUNE)
    fit(arguments.role, [*map(read, arguments.tables)], arguments.updates, arguments.seed, output)


if __name__ == "__main__":
    main()

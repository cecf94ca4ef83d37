"""Rebuilds the weights that choose a note's staff, from note tables with a `hand` column.

python scripts/fit_staves.py hands.tsv.xz piano.tsv.xz
"""

import argparse
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from numpy.random import Generator

from corpus import UNKNOWN, LabelledPiece, read_pieces, table_for_fitting
from fitting.staves.excerpts import Excerpt, excerpt, exercise
from realtime.notation.hands import WEIGHTS

EXERCISES = 0.12  # Their share of the excerpts. They are shorter than the others.


def player(
    tables: Sequence[Sequence[LabelledPiece]],
    seed: int,
    drill: Callable[[Generator], Excerpt] = exercise,
) -> Callable[[], Excerpt]:
    """Gives excerpts at random. A table's share goes by the fourth root of its size."""
    random = np.random.default_rng(seed)
    pieces = [piece for table in tables for piece in table]
    sizes = [np.array([np.sum(piece.hands != UNKNOWN) for piece in table]) for table in tables]
    bounds = np.cumsum(np.concatenate([notes / notes.sum() ** 0.75 for notes in sizes]))

    def play() -> Excerpt:
        if random.random() < EXERCISES:
            return drill(random)
        return excerpt(pieces[np.searchsorted(bounds, random.uniform(0, bounds[-1]))], random)

    return play


def _fit_for_fitting(path: Path) -> list[LabelledPiece]:
    pieces = [p for p in read_pieces(path) if p.is_for_fitting and (p.hands != UNKNOWN).any()]
    if not pieces:
        raise SystemExit(f"{path} has no piece with a `hand` outside the validation split")
    return pieces


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("tables", nargs="+", type=table_for_fitting)
    parser.add_argument("--output", type=Path, default=WEIGHTS)
    parser.add_argument("--start", type=Path, help="go on from these weights")
    parser.add_argument("--rounds", type=int, default=2000, help="each plays 16,384 notes")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    from fitting.staves.learner import (
        train,  # PyTorch is optional, and --help must work without it.
    )

    play = player([_fit_for_fitting(path) for path in arguments.tables], arguments.seed)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder, WEIGHTS.name)
        model = train(play, arguments.rounds, arguments.seed, scratch, arguments.start)
    model.save(arguments.output)


if __name__ == "__main__":
    main()

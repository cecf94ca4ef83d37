"""Rebuilds the weights that find free bar lines, from note tables with bar numbers.

python scripts/fit_bars.py lieder.tsv.xz quartets.tsv.xz songs.tsv.xz
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from tqdm import tqdm

from corpus import UNKNOWN, LabelledPiece, read_pieces, table_for_fitting
from fitting.bars.examples import Examples, examples_of
from fitting.bars.rubato import LONGEST_EXCERPT, perform
from realtime.bars.free.lstm import WEIGHTS


def gather(tables: Sequence[Sequence[LabelledPiece]], moments: int, seed: int) -> Examples:
    """Play pieces at random until there are enough moments.

    A table's share goes by the root of its size, so that a small one of another style counts.
    """
    random = np.random.default_rng(seed)
    pieces = [piece for table in tables for piece in table]
    sizes = [np.array([len(piece.midi) for piece in table]) for table in tables]
    chances = np.concatenate([np.maximum(1, n / LONGEST_EXCERPT) / n.sum() ** 0.5 for n in sizes])
    parts: list[Examples] = []
    with tqdm(total=moments, desc="playing", disable=None) as progress:
        while moments > 0:
            piece = pieces[random.choice(len(pieces), p=chances / chances.sum())]
            parts.append(examples_of(perform(piece, random)))
            moments -= len(parts[-1].cues)
            progress.update(len(parts[-1].cues))
    return Examples._make(map(np.concatenate, zip(*parts, strict=True)))


def _fit_for_fitting(path: Path) -> list[LabelledPiece]:
    pieces = [p for p in read_pieces(path) if p.is_for_fitting and UNKNOWN not in p.bars]
    if not pieces:
        raise SystemExit(f"{path} has no piece with bar numbers outside the validation split")
    return pieces


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("tables", nargs="+", type=table_for_fitting)
    parser.add_argument("--output", type=Path, default=WEIGHTS)
    parser.add_argument("--moments", type=int, default=4_000_000, help="how much playing to make")
    parser.add_argument("--updates", type=int, default=12_000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    from fitting.bars.model import train  # PyTorch is optional, and --help must work without it.

    tables = [_fit_for_fitting(path) for path in arguments.tables]
    examples = gather(tables, arguments.moments, arguments.seed)
    train(examples, arguments.updates, arguments.seed).save(arguments.output)


if __name__ == "__main__":
    main()

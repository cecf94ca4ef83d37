"""Rebuilds the odds of each beat's pattern of onsets, from note tables with printed positions.

python scripts/fit_rhythm.py piano.tsv.xz songs.tsv.xz
"""

import argparse
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import compress, product
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from corpus import UNKNOWN, LabelledPiece, meter_of, read_pieces, table_for_fitting
from realtime.notation.meter import is_compound
from realtime.notation.rhythm.positions import PATTERNS
from realtime.notation.rhythm.timing import PHASES, Timing

Pattern = tuple[int, ...]  # The phases of a cell's onsets.
Odds = dict[Pattern, float]

REPETITION = 0.7  # A piece's counts are raised to this power, so that no étude sets the odds.
FEWEST_PIECES = 2
FINEST_GRID = 24
# Any rhythm on these grids can be written, and these even tuplets, whether printed or not. Each
# grid shares out RARE among its patterns.
GRIDS = {"simple": (4, 6, 8, 12), "compound": (6, 9, 12)}
TUPLETS = {"simple": (5, 7, 9, 10, 12, 14, 16), "compound": (2, 4, 5, 7, 8, 9, 18, 24)}
RARE = 1e-3
# Players are less exact than the search allows for, and a reader would rather have the plainer of
# two readings. So these count for less than print has them. They were chosen on `students`.
FINE, TRIPLET, BROKEN_TRIPLET, ODD_TUPLET = 0.2, 0.25, 0.03, 0.02
QUARTER_TRIPLET = (0, 2 * PHASES // 3), (PHASES // 3,)  # Its two cells.


def count_patterns(piece: LabelledPiece, kind: str) -> Counter[Pattern]:
    """The patterns of both hands together, in the cells that have any onset."""
    cells: dict[tuple[int, int], set[float]] = defaultdict(set)
    for code in set(piece.meters.tolist()) - {UNKNOWN}:
        if is_compound(meter_of(code)) == (kind == "compound"):
            cell = Timing(meter_of(code), 0, 0).cell
            rows = (piece.meters == code) & (piece.positions != UNKNOWN)
            for bar, tick in zip(
                piece.bars[rows].tolist(), piece.positions[rows].tolist(), strict=True
            ):
                cells[bar, tick // cell].add(tick % cell * PHASES / cell)
    whole = (phases for phases in cells.values() if all(map(float.is_integer, phases)))
    return Counter(tuple(sorted(map(int, phases))) for phases in whole)


def odds_of(tables: Sequence[Sequence[LabelledPiece]], kind: str) -> Odds:
    """A table's share goes by the root of its size, so that a small one of another style counts."""
    odds: Odds = defaultdict(float)
    pieces: Counter[Pattern] = Counter()
    for table in tables:
        counts = [count_patterns(piece, kind) for piece in table]
        size = sum(count**REPETITION for piece in counts for count in piece.values())
        for piece in counts:
            pieces.update(piece.keys())
            for pattern, count in piece.items():
                odds[pattern] += count**REPETITION / math.sqrt(size)
    total = sum(odds.values())
    common = (p for p in odds if pieces[p] >= FEWEST_PIECES and _grid(p) <= FINEST_GRID)
    odds = defaultdict(float, {pattern: odds[pattern] / total for pattern in common})
    for steps in GRIDS[kind]:
        for struck in product((False, True), repeat=steps):
            odds[tuple(compress(range(0, PHASES, PHASES // steps), struck))] += RARE / 2**steps
    for steps in TUPLETS[kind]:
        for first in (0, 1):
            odds[tuple(range(0, PHASES, PHASES // steps))[first:]] += RARE / 10 / (1 + 4 * first)
    del odds[()]
    return {pattern: chance * _plainness(pattern, kind) for pattern, chance in odds.items()}


def _plainness(pattern: Pattern, kind: str) -> float:
    steps = _grid(pattern)
    if kind == "compound":
        return 1.0 if 6 % steps == 0 else FINE if 24 % steps == 0 else ODD_TUPLET
    if steps.bit_count() == 1:
        return 1.0 if steps <= 4 else FINE
    if 48 % steps:
        return ODD_TUPLET
    return TRIPLET if len(pattern) == steps or pattern in QUARTER_TRIPLET else BROKEN_TRIPLET


def tree_of(odds: Odds) -> NDArray[np.float32]:
    """The table that the search reads. Its columns are described there."""
    below: Odds = defaultdict(float)
    nodes: Counter[Pattern] = Counter()
    for pattern, chance in odds.items():
        for start in _starts(pattern):
            below[start] += chance
    for node in below:
        nodes.update(_starts(node))
    rows = [
        (
            node[-1] if node else -1,
            number + nodes[node],
            below[node] / below[node[:-1]],
            max(odds.get(node, 0.0) / below[node], RARE),
            _grid(node),
        )
        for number, node in enumerate(sorted(below))
    ]
    return np.array(rows, np.float32)


def _starts(pattern: Pattern) -> Iterable[Pattern]:
    return (pattern[:length] for length in range(len(pattern) + 1))


def _grid(pattern: Pattern) -> int:
    return PHASES // math.gcd(PHASES, *pattern)


def _fit_for_fitting(path: Path) -> list[LabelledPiece]:
    pieces = [p for p in read_pieces(path) if p.is_for_fitting and p.positions.max() >= 0]
    if not pieces:
        raise SystemExit(f"{path} has no piece with positions outside the validation split")
    return pieces


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("tables", nargs="+", type=table_for_fitting)
    parser.add_argument("--output", type=Path, default=PATTERNS)
    arguments = parser.parse_args()
    tables = [_fit_for_fitting(path) for path in arguments.tables]
    trees = {kind: tree_of(odds_of(tables, kind)) for kind in GRIDS}
    np.savez_compressed(arguments.output, allow_pickle=False, **trees)


if __name__ == "__main__":
    main()

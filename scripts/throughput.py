"""Time `spell()` against its peers, and on ten times the notes. See docs/performance.md."""

import argparse
import functools
import itertools
import json
import statistics
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from corpus import read_pieces
from evaluation import peer
from realtime.files.errors import FileError
from spellers import spell
from spellers.algorithms import NAMES

Notes = NDArray[np.void]
Job = tuple[Callable[[Notes], object], Sequence[Notes]]

# An algorithm, its peer, and the least ratio of their speeds.
TARGETS = [
    ("ps13", peer.NAME, 50),
    ("ps13b", peer.NAME, 20),
    ("live", peer.NAME, 3),
    ("whole", peer.NAME, 1.5),
    ("pse", "ps13b", 1 / 20),
]
GROWTH = 10
_TICK = time.get_clock_info("process_time").resolution  # A coarse clock can read 0.


class Ratio(NamedTuple):
    algorithm: str
    speed: float  # Notes a second.
    against: str
    its_speed: float
    target: float

    def __str__(self) -> str:
        ratio = self.speed / self.its_speed
        met = "yes" if ratio >= self.target else "no"
        return (
            f"| {self.algorithm} | {self.speed:,.0f} | {self.against} | {self.its_speed:,.0f} "
            f"| {_times(ratio)} | {_times(self.target)} | {met} |"
        )


class Growth(NamedTuple):
    algorithm: str
    seconds: float
    seconds_for_ten_times: float

    def __str__(self) -> str:
        name, short, long = self
        return f"| {name} | {short:.3f} s | {long:.3f} s | {long / short:.1f} |"


def main() -> None:
    args = _parser().parse_args()
    try:
        pieces = [peer.note_array(piece) for piece in read_pieces(args.table)]
    except FileError as error:
        sys.exit(f"throughput.py: {error}")
    if not pieces:
        sys.exit(f"throughput.py: {args.table} has no notes")
    warnings.filterwarnings("ignore", "the search was pruned")
    ratios = against_peers(pieces, args.rounds)
    growths = growth(pieces, args.notes, args.rounds)
    if args.json:
        results = {
            "ratios": [row._asdict() for row in ratios],
            "growth": [row._asdict() for row in growths],
        }
        print(json.dumps(results, indent=2))
        return
    print("| algorithm | notes/s | against | its notes/s | ratio | target | met |")
    print("|---|--:|---|--:|--:|--:|---|", *ratios, "", sep="\n")
    print(f"| algorithm | {args.notes:,} notes | {GROWTH * args.notes:,} notes | ratio |")
    print("|---|--:|--:|--:|", *growths, sep="\n")


def against_peers(pieces: Sequence[Notes], rounds: int) -> list[Ratio]:
    """Each speller gets the same note arrays, a piece to a call."""
    spellers = {name: functools.partial(spell, algorithm=name) for name, _, _ in TARGETS}
    spellers[peer.NAME] = peer.load()
    seconds = _alternate([(speller, pieces) for speller in spellers.values()], rounds)
    notes = sum(map(len, pieces))
    speed = {name: notes / time for name, time in zip(spellers, seconds, strict=True)}
    return [Ratio(name, speed[name], other, speed[other], least) for name, other, least in TARGETS]


def growth(pieces: Sequence[Notes], count: int, rounds: int) -> list[Growth]:
    """The long piece is the short one ten times over, so that it is no harder note for note."""
    short = one_piece(pieces, count)
    long = one_piece([short], GROWTH * count)
    results = []
    for name in NAMES:
        speller = functools.partial(spell, algorithm=name)
        results.append(Growth(name, *_alternate([(speller, [short]), (speller, [long])], rounds)))
    return results


def one_piece(pieces: Sequence[Notes], count: int) -> Notes:
    """Play pieces one after another, over again if need be, up to a number of notes."""
    fields = [name for name in pieces[0].dtype.names or () if _all_have(pieces, name)]
    parts, end = [], 0.0
    for piece in itertools.cycle(pieces):
        part = piece[fields][:count].copy()
        part["onset_sec"] += end + 1 - part["onset_sec"].min()
        parts.append(part)
        end, count = part["onset_sec"].max(), count - len(part)
        if not count:
            break
    return np.concatenate(parts)


def _all_have(pieces: Sequence[Notes], field: str) -> bool:
    return all(field in (piece.dtype.names or ()) for piece in pieces)


def _alternate(jobs: Sequence[Job], rounds: int) -> list[float]:
    """The median processor time of each job. They take turns, so that a slow spell hits all."""
    for speller, pieces in jobs:
        speller(pieces[0][:100])  # Compiling is not timed.
    times: list[list[float]] = [[] for _ in jobs]
    for _ in tqdm(range(rounds), unit="round", leave=False, disable=None):
        for (speller, pieces), taken in zip(jobs, times, strict=True):
            start = time.process_time()
            for piece in pieces:
                speller(piece)
            taken.append(max(time.process_time() - start, _TICK))
    return [statistics.median(taken) for taken in times]


def _times(ratio: float) -> str:
    return f"{ratio:.3g}" if ratio >= 1 else f"1/{1 / ratio:.3g}"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("table", metavar="TABLE", type=Path, help="a table of notes, as for evaluate.py")
    add("--rounds", metavar="N", type=_positive, default=3, help="take the median of N runs (3)")
    add("--notes", metavar="N", type=_positive, default=100_000, help="the shorter of two pieces")
    add("--json", action="store_true", help="print one JSON object")
    return parser


def _positive(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)


if __name__ == "__main__":
    main()

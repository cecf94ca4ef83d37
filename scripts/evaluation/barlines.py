"""The bar-line F-measure, of pieces as they stand and of scores played with a human's timing."""

import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from corpus import UNKNOWN, LabelledPiece
from evaluation.listening import keystrokes
from realtime.engine.engine import Engine
from realtime.engine.events import Event
from realtime.notation.meter import MINUTE_MS, MOST_COUNTS, Meter, quarters_in

Floats = NDArray[np.float64]

TOLERANCE_MS = 70.0
SCORE_QUARTER_MS = 600.0  # A table's scores go at 100 a minute unless they have a tempo mark.
TEMPOS = 60, 160
JITTER_MS = 15.0
DRIFT = 0.1
DRIFT_PERIODS_MS = 40_000, 80_000


@dataclass
class Matches:
    """Bar lines found and printed, over the pieces that have been added."""

    right: int = 0
    found: int = 0
    printed: int = 0

    def add(self, found_ms: Sequence[float], piece: LabelledPiece) -> None:
        """Score one piece, unless it has no bars. A printed line is matched once at most."""
        printed = _printed_lines(piece)[1].tolist()
        if printed:
            self.found += len(found_ms)
            self.printed += len(printed)
        for line in sorted(found_ms, reverse=True):
            while printed and printed[-1] > line + TOLERANCE_MS:
                printed.pop()
            if printed and printed[-1] >= line - TOLERANCE_MS:
                printed.pop()
                self.right += 1

    @property
    def f_measure(self) -> float | None:
        return 2 * self.right / (self.found + self.printed) if self.printed else None


class Rendition(NamedTuple):
    """A score as played, its meter, and the bar of taps that counts it in."""

    piece: LabelledPiece
    meter: Meter
    taps: list[float]


def humanise(score: LabelledPiece) -> Rendition:
    """Play at a tempo of the piece's own, which swells and sinks. The title is the seed."""
    random = np.random.default_rng(zlib.crc32(score.title.encode()))
    stretch = MINUTE_MS / random.uniform(*TEMPOS) / SCORE_QUARTER_MS
    turn = random.choice([-2, 2]) * np.pi / random.uniform(*DRIFT_PERIODS_MS)
    quarters, downbeat = _bar_and_downbeat(score)
    taps = downbeat - SCORE_QUARTER_MS * np.arange(quarters, 0, -1)
    origin = min(taps[0], score.onsets[0])

    def played(written: Floats) -> Floats:
        steady = stretch * (written - origin)
        drifted: Floats = 1000 + steady + DRIFT * (1 - np.cos(turn * steady)) / turn
        return drifted + random.normal(0, JITTER_MS, len(written))

    return Rendition(retimed(score, played), (quarters, 4), played(taps).tolist())


def retimed(score: LabelledPiece, played: Callable[[Floats], Floats]) -> LabelledPiece:
    """A score with other times, in their order."""
    onsets, offsets = played(score.onsets), played(score.offsets)
    order = np.argsort(onsets, kind="stable")
    columns = {**vars(score), "onsets": onsets, "offsets": offsets}
    del columns["title"]
    return replace(score, **{name: column[order] for name, column in columns.items()})


def report(scores: Iterable[LabelledPiece]) -> dict[str, float | None]:
    """Play each score unaided, with its meter as a hint, and counted in.

    A grid's line may fall in a rest, so a bar is placed by its first note, as the printed one is.
    """
    runs = {name: Matches() for name in ("unaided", "hinted", "counted_in", "counted_in_by_start")}
    meters: list[bool | None] = []
    barred = [score for score in scores if len(_printed_lines(score)[0]) > 1]
    for piece, meter, taps in map(humanise, tqdm(barred, leave=False, disable=None)):
        unaided, counted_in = _bars(piece, None, []), _bars(piece, meter, taps)
        runs["unaided"].add(_first_notes(unaided), piece)
        runs["hinted"].add(_first_notes(_bars(piece, meter, [])), piece)
        runs["counted_in"].add(_first_notes(counted_in), piece)
        runs["counted_in_by_start"].add([bar["start"] for bar in counted_in], piece)
        meters += [bar["meter"] and quarters_in(bar["meter"]) == meter[0] for bar in unaided]
    claims = [right for right in meters if right is not None]
    return {
        **{name: matches.f_measure for name, matches in runs.items()},
        "meter_claimed": len(claims) / len(meters) if meters else None,
        "meter_right": sum(claims) / len(claims) if claims else None,
    }


def _printed_lines(piece: LabelledPiece) -> tuple[NDArray[np.int64], Floats]:
    """The number of each bar and the time of its first note, in order of time."""
    known = piece.bars != UNKNOWN
    numbers, first = np.unique(piece.bars[known], return_index=True)
    order = np.argsort(first)
    return numbers[order], piece.onsets[known][first[order]]


def _bar_and_downbeat(score: LabelledPiece) -> tuple[int, float]:
    """The quarter notes of the usual bar, and the downbeat of the first bar that is no upbeat."""
    numbers, firsts = _printed_lines(score)
    usual_ms = np.median(np.diff(firsts) / np.diff(numbers))
    quarters = int(np.clip(round(usual_ms / SCORE_QUARTER_MS), 1, MOST_COUNTS))
    bar_ms = quarters * SCORE_QUARTER_MS
    phases, counts = np.unique((firsts[:8] - firsts[0]) % bar_ms, return_counts=True)
    return quarters, float(firsts[0] + phases[counts.argmax()])


def _bars(piece: LabelledPiece, meter: Meter | None, taps: list[float]) -> list[Event]:
    engine = Engine(meter=meter, rules_only=True, notation="rhythm")  # Names do not move bars.
    feed: list[Event] = []
    for t, data in sorted([*keystrokes(piece), *((t, b"") for t in taps)], key=lambda row: row[0]):
        feed += engine.stream(data, t) if data else engine.request({"type": "tap"}, t)
    return [event for event in feed + engine.finish(t) if event["type"] == "bar"]


def _first_notes(bars: list[Event]) -> list[float]:
    return [bar["notes"][0]["onset"] for bar in bars]

"""Notes that a program put on the grid. They have no error to allow for, so any tuplet is meant."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Sequence

import numpy as np

from realtime.notation.note import Note
from realtime.notation.rhythm.search import Floats
from realtime.notation.rhythm.timing import FINEST, QUARTER, Timing

TOLERANCE = 1 / 200  # Of a quarter. Two ticks of the usual 480: rounding, but not a human hand.
# Scores have trills and grace notes off the grid. Of a performance a sixth is on it by chance.
LEAST_SHARE = 0.7
COMMON_DIVISIONS = (8, 6, 5)  # Of a quarter.
DIVISIONS = (1, 2, 4, 3, 6, 8, 5, 12, 7, 16)  # Of a cell, plainest first.
RUN_DIVISIONS = (9, 10, 11, 13, 14, 15, 18, 20, 24, 32)  # One note fits these by chance.
LEAST_RUN = 5
# Programs lift a key early, to part it from the next: by up to this share, and so many quarters.
GAP_SHARE, LONGEST_GAP = 0.25, 0.2
USUAL_GAP_SHARE = 0.12
LEAST_SHARE_OF_ENDS = 0.6


def is_sequenced(onsets: Floats) -> bool:
    """Whether notes, given in quarters, lie on the grid."""
    distinct = np.unique(onsets.round(4))
    misses = [np.abs(distinct * n - np.round(distinct * n)) / n for n in COMMON_DIVISIONS]
    # Any even run counts, each of its notes with the division that its step from the last makes.
    steps = np.diff(distinct, prepend=-np.inf)
    n = np.round(1 / steps).clip(1, RUN_DIVISIONS[-1])
    misses.append(np.maximum(np.abs(distinct * n - np.round(distinct * n)) / n, abs(steps - 1 / n)))
    return bool(len(onsets) and np.mean(np.min(misses, axis=0) <= TOLERANCE) >= LEAST_SHARE)


def has_true_lengths(onsets: Floats, ends: Floats) -> bool:
    """Whether keys rise where written notes would end. If not, they say staccato or legato."""
    later = np.append(onsets, np.inf)[np.searchsorted(onsets, ends - TOLERANCE)]
    gaps = np.minimum(later, np.ceil(2 * (ends - TOLERANCE)) / 2) - ends
    allowed = np.minimum(USUAL_GAP_SHARE * (ends - onsets), LONGEST_GAP) + TOLERANCE
    return bool(np.mean(gaps <= allowed) >= LEAST_SHARE_OF_ENDS)


def tied_at(timing: Timing) -> float:
    """A key that is down until then is tied over the bar line."""
    return timing.end + (FINEST / QUARTER - TOLERANCE) * timing.quarter_ms


def on_grid(notes: Sequence[Note], timing: Timing, graces: Collection[int] = ()) -> dict[int, int]:
    """By index, the position of each note whose staff divides its cell evenly.

    `graces` are those that sound like grace notes. They are, unless they can be written plainly.
    """
    cell, slack = _cell(timing), TOLERANCE * QUARTER
    cells: dict[tuple[int, int], dict[int, float]] = defaultdict(dict)
    for index, (note, share) in enumerate(zip(notes, timing.shares, strict=True)):
        tick = share * timing.whole
        if tick >= -slack:
            cells[note.staff, int((tick + slack) // cell)][index] = tick
    positions: dict[int, int] = {}
    for ticks in cells.values():
        is_run = len({round(tick / slack) for tick in ticks.values()}) >= LEAST_RUN
        for division in DIVISIONS + RUN_DIVISIONS * is_run:
            step = cell // division
            if all(abs((tick + step / 2) % step - step / 2) <= slack for tick in ticks.values()):
                if is_run or step >= 2 * FINEST or not any(index in graces for index in ticks):
                    positions |= {i: round(tick / step) * step for i, tick in ticks.items()}
                break
    return positions


class TrueEndings:
    """Ends one staff's notes where their keys rise, given the positions of its onsets."""

    def __init__(self, timing: Timing, onsets: Sequence[int]) -> None:
        self._timing, self._stops, self._cell = timing, [*onsets, timing.ticks], _cell(timing)

    def of_chord(self, position: int, key_ups: Sequence[float]) -> list[int]:
        """The end of each note of a chord."""
        per_ms = QUARTER / self._timing.quarter_ms
        return [self._end(position, (t - self._timing.start) * per_ms) for t in key_ups]

    def _end(self, position: int, up: float) -> int:
        stops, cell, exactly = self._stops, self._cell, TOLERANCE * QUARTER
        slack = min(GAP_SHARE * (up - position), LONGEST_GAP * QUARTER) + exactly
        following = bisect_right(stops, position)
        stop = stops[min(max(following, bisect_left(stops, up - exactly)), len(stops) - 1)]
        if stop - up <= slack:
            return stop
        start = int(max(up, position) // cell * cell)
        inside = stops[bisect_left(stops, start) : bisect_left(stops, start + cell)]
        step = math.gcd(cell, *inside)
        if (cell // step).bit_count() == 1:  # No tuplet, so the plainest place that is near.
            steps = (cell // parts for parts in (1, 2, 4, 8))
            near = (each for each in steps if abs(round(up / each) * each - up) <= slack)
            step = next(near, FINEST)
        end = round(up / step) * step
        if end <= position:  # Too short to write.
            step = math.gcd(cell, *inside)
            is_plain = (cell // step).bit_count() == 1
            end = min(position + (min(step, cell // 4) if is_plain else step), stops[following])
        return min(end, stops[-1])


def _cell(timing: Timing) -> int:
    """The span that a tuplet divides."""
    return QUARTER if timing.meter[1] <= 4 else QUARTER // 2

"""How a bar divides and divides again, and where a voice departs from that with tuplets."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

from realtime.notation.meter import Meter

Span = tuple[int, int]


class Tuplet(NamedTuple):
    """`actual` equal steps from `start` to `end`, in the time of `normal`."""

    start: int
    end: int
    actual: int
    normal: int


class Metric:
    """The levels of one meter, in divisions of which a `count` of the meter must be whole."""

    def __init__(self, meter: Meter, quarter: int) -> None:
        counts, unit = meter
        self.quarter = quarter
        self.count = 4 * quarter // unit
        self.length = counts * self.count
        self._cuts: dict[Span, tuple[int, ...]] = {}
        self._group(0, counts)
        self.beats = [*self._beats(0, self.length)]  # Where each group of beamed notes starts.

    def cuts(self, start: int, end: int) -> tuple[int, ...]:
        """The edges of the parts into which a level falls. Below a count they are halves."""
        return self._cuts.get((start, end)) or (start, (start + end) // 2, end)

    def tuplets(self, edges: Sequence[int]) -> list[Tuplet]:
        """The tuplets of a voice whose notes and rests begin and end at these places."""
        return [*self._tuplets(0, self.length, edges)]

    def _group(self, start: int, counts: int) -> None:
        if counts > 1:
            sizes = _grouping(counts)
            cuts = tuple(accumulate((size * self.count for size in sizes), initial=start))
            self._cuts[start, cuts[-1]] = cuts
            for cut, size in zip(cuts, sizes, strict=False):
                self._group(cut, size)

    def _beats(self, start: int, end: int) -> Iterator[int]:
        is_short_group = self.count < self.quarter and end - start <= 3 * self.count
        if is_short_group or end - start <= self.quarter:
            yield start
        else:
            for part in pairwise(self.cuts(start, end)):
                yield from self._beats(*part)

    def _tuplets(self, start: int, end: int, edges: Sequence[int]) -> Iterator[Tuplet]:
        inner = [edge for edge in edges if start < edge < end]
        if not inner:
            return
        length = end - start
        steps = length // math.gcd(length, *(edge - start for edge in inner))
        is_plain = _is_power_of_two(length // self.count) or length < self.count
        if is_plain and _is_power_of_two(steps):
            return
        if length == 3 * self.count < 3 * self.quarter and steps % 3:  # Of a dotted beat.
            yield Tuplet(start, end, steps, 3 << max(0, (steps // 3).bit_length() - 1))
            return
        is_beat = length <= min(self.count, self.quarter)
        if is_plain and (steps == 3 or (is_beat and steps % 2)):
            yield _tuplet(start, end, steps)
            return
        parts = pairwise(self.cuts(start, end))
        found = [tuplet for part in parts for tuplet in self._tuplets(*part, inner)]
        if is_beat and len(found) == 2 and steps % 4:
            # Like halves share a bracket. A triplet with a halved note or two stays a triplet.
            half = steps // 2
            has_steps = all(start + length * step // half in inner for step in range(1, half))
            yield _tuplet(start, end, half if has_steps and len(inner) < steps - 1 else steps)
        else:
            yield from found


@lru_cache(maxsize=32)
def metric_of(meter: Meter, quarter: int) -> Metric:
    """The levels of a meter. The result is shared."""
    return Metric(meter, quarter)


def _grouping(counts: int) -> list[int]:
    if counts <= 3:
        return [1] * counts
    if counts % 4 == 0:
        return [counts // 2] * 2
    if counts % 3 == 0:
        return [3] * (counts // 3)
    if counts == 5:
        return [3, 2]
    return [2] * (counts // 2 - 1) + [2 + counts % 2]


def _tuplet(start: int, end: int, actual: int) -> Tuplet:
    return Tuplet(start, end, actual, 1 << actual.bit_length() - 1)


def _is_power_of_two(number: int) -> bool:
    return number.bit_count() == 1

"""Where each note is written to end. Only its key counts, never a pedal."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise

from realtime.notation.meter import is_compound
from realtime.notation.rhythm.timing import QUARTER, Timing

LEGATO_MS = 90.0  # A key may stay down this long into the next note...
LEGATO_SHARE = 0.68  # ...or for this share of it, and not be written on through it.
OFFBEAT_LEGATO_SHARE = 0.85  # More, where that would make a syncopation.
DETACHED = 0.62  # A key that is held for this share of the way to the next note lasts to it.
EARLY, LATE = 0.25, 0.2  # The shares of its length by which a key may miss a plain end.
OVERHANG = 0.3  # The share of a cell by which a key may outlast the beat before a rest.
TOGETHER_MS, TOGETHER_SHARE = 100.0, 0.3  # Keys of a chord that rise so close end as one.


class Ruler:
    """Turns times into ticks, by the times at which the bar's own chords were played."""

    def __init__(self, timing: Timing, onsets: Sequence[tuple[float, int]]) -> None:
        self.ms_per_tick = timing.quarter_ms / QUARTER
        first = min(timing.start, onsets[0][0] - 1) if onsets else timing.start
        self._times, self._ticks = [first], [0]
        for t, tick in [*onsets, (timing.end, timing.ticks)]:
            if t > self._times[-1] and tick > self._ticks[-1]:
                self._times.append(t)
                self._ticks.append(tick)

    def tick_at(self, t: float) -> float:
        after = max(1, bisect_right(self._times, t))
        since, tick = t - self._times[after - 1], self._ticks[after - 1]
        if after == len(self._times):
            return tick + since / self.ms_per_tick
        span = self._times[after] - self._times[after - 1]
        return tick + since / span * (self._ticks[after] - tick)


class Endings:
    """Chooses the ends of one staff's notes, given the positions at which it has onsets."""

    def __init__(self, timing: Timing, onsets: Sequence[int], ruler: Ruler) -> None:
        self._stops = [*onsets, timing.ticks]
        self._cell, self._beat, self._ruler = timing.cell, timing.beat, ruler
        self._part = timing.cell // (3 if is_compound(timing.meter) else 2)

    def of_chord(self, position: int, key_ups: Sequence[float]) -> list[int]:
        """The end of each note of a chord."""
        if len(key_ups) == 1:
            return [self._end(position, self._ruler.tick_at(key_ups[0]))]
        ups = [self._ruler.tick_at(t) for t in key_ups]
        order = sorted(range(len(ups)), key=ups.__getitem__)
        together = TOGETHER_MS / self._ruler.ms_per_tick
        groups = [order[:1]]
        for earlier, later in pairwise(order):
            if ups[later] - ups[earlier] > max(together, TOGETHER_SHARE * (ups[later] - position)):
                groups.append([])
            groups[-1].append(later)
        ends = [0] * len(ups)
        for group in groups:
            middle = len(group) // 2
            end = self._end(position, (ups[group[middle]] + ups[group[~middle]]) / 2)
            for index in group:
                ends[index] = end
        # A rest for only some notes of a chord would cost a voice, and say nothing.
        following = self._stops[bisect_right(self._stops, position)]
        return [max(end, min(max(ends), following)) for end in ends]

    def _end(self, position: int, up: float) -> int:
        stops = self._stops
        first = bisect_right(stops, position)
        after = min(max(first, bisect_left(stops, up)), len(stops) - 1)
        since = position
        if after > first:
            since, legato = stops[after - 1], LEGATO_MS / self._ruler.ms_per_tick
            is_offbeat = math.gcd(position, self._cell) < math.gcd(since, self._cell)
            share = OFFBEAT_LEGATO_SHARE if is_offbeat else LEGATO_SHARE
            plain = self._plain_end(position, up)
            if up - since < max(legato, share * min(stops[after] - since, self._beat)):
                return since if since == stops[first] else plain or since
            if plain:
                return plain
        span = stops[after] - position
        if up - position >= DETACHED * span and stops[after] - up <= max(self._beat, span / 4):
            return stops[after]
        return min(stops[after], self._before_rest(position, since, up))

    def _plain_end(self, position: int, up: float) -> int | None:
        """An onset on a cell or a part of one, near which a long note's key came up."""
        for step in self._cell, self._part:
            end = step * round(up / step)
            length = min(end - position, 2 * self._cell)
            if -EARLY * length < up - end < LATE * length and end in self._stops:
                return end
        return None

    def _before_rest(self, position: int, since: int, up: float) -> int:
        """A note lasts out its cell, so that staccato is no rest. A quick offbeat need not."""
        cell = self._cell
        end = max(since // cell + 1, math.ceil(up / cell - OVERHANG)) * cell
        if since == position and (phase := position % cell):
            step = math.gcd(phase, cell)
            if up - position < 1.5 * step and (cell // step) % 4 == 0:
                return position + step
        return end

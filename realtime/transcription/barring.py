"""The bars of a tempo map, and a clock on which each of them runs evenly."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate

import numpy as np

from realtime.notation.meter import MINUTE_MS, Meter, beats_in, quarters_in
from realtime.notation.rhythm.timing import QUARTER, Timing
from realtime.notation.tempo_map import TempoMap
from spellers.piece import Floats

_ROUNDING = 1e-9  # Of a bar.
_TEMPO_STEP = QUARTER // 8  # A tempo that changes between two 32nds is marked at the nearer.


class Barring:
    """Bars are known by the map's count, which may be negative, and worked out when asked for."""

    def __init__(self, bars: TempoMap) -> None:
        self.map = bars
        columns = np.array([section[:3] for section in bars.sections], np.float64).T
        self._times, self._bars, self._bar_ms = columns
        self._quarters = np.array([quarters_in(section.meter) for section in bars.sections])
        self._starts: list[float] = self._bars.tolist()
        self._shapes: dict[int, tuple[Meter, float, float]] = {}

    def places(self, times: Floats) -> Floats:
        """How many bars have gone by at each time."""
        at = (np.searchsorted(self._times, times, "right") - 1).clip(0)
        places: Floats = self._bars[at] + (times - self._times[at]) / self._bar_ms[at]
        return places

    def quarters(self, places: Floats) -> Floats:
        """Places in quarter notes, with a whole number at each bar line."""
        numbers = np.floor(places + _ROUNDING)
        at = (np.searchsorted(self._bars, numbers + _ROUNDING, "right") - 1).clip(0)
        room = np.ceil(self._quarters)
        lines = np.cumsum(np.diff(np.floor(self._bars), prepend=0) * np.roll(room, 1))
        before = lines[at] + (numbers - np.floor(self._bars[at])) * room[at]
        quarters: Floats = before + (places - numbers) * self._quarters[at]
        return quarters

    def lengths(self, places: Floats) -> Floats:
        """The quarter notes of a whole bar at each place."""
        at = (np.searchsorted(self._bars, places, "right") - 1).clip(0)
        lengths: Floats = self._quarters[at]
        return lengths

    def start(self, number: int) -> float:
        return self.map.time_of(number + _ROUNDING)

    def timing(self, number: int) -> Timing:
        """From time 0, at the tempo of most of the bar: a hesitation counts for nothing."""
        meter, length, bar_ms = self._shape(number)
        return Timing(meter, 0.0, length * bar_ms, length=length)

    def since(self, number: int, places: Iterable[float]) -> list[float]:
        """The times of places on the even clock of a bar, which runs on into its neighbours."""
        bar_ms = self._shape(number)[2]
        return [
            (place - number) * bar_ms if 0 <= place - number < 1 else self._beyond(number, place)
            for place in places
        ]

    def _beyond(self, number: int, place: float) -> float:
        _, length, bar_ms = self._shape(number)
        if place < number:
            return (place - number + 1 - self._shape(number - 1)[1]) * bar_ms
        return length * bar_ms + (place - number - 1) * self._shape(number + 1)[2]

    def mean_bpm(self, number: int) -> float:
        """The tempo at which a bar lasts as long as it did."""
        meter, length, _ = self._shape(number)
        return MINUTE_MS * beats_in(meter) * length / (self.start(number + 1) - self.start(number))

    def tempos(self, number: int) -> dict[int, float]:
        """The tempo at a bar's start and at each change in it, by position in ticks."""
        timing, found = self.timing(number), dict[int, float]()
        steps = quarters_in(timing.meter) * QUARTER / _TEMPO_STEP
        for index in self._sections(number):
            position = max(0, round((self._starts[index] - number) * steps)) * _TEMPO_STEP
            if position < timing.ticks or not found:
                bpm = MINUTE_MS * beats_in(timing.meter) / self.map.sections[index].bar_ms
                found[position if found else 0] = bpm
        return found

    def _sections(self, number: int) -> range:
        first = max(0, bisect_right(self._starts, number + _ROUNDING) - 1)
        return range(first, max(first + 1, bisect_left(self._starts, number + 1 - _ROUNDING)))

    def _shape(self, number: int) -> tuple[Meter, float, float]:
        """A bar's meter, the share of it that a new meter leaves, and its median tempo."""
        if number not in self._shapes:
            sections = [self.map.sections[index] for index in self._sections(number)]
            last = sections[-1]
            length = last.start_bar + (self.start(number + 1) - last.start_ms) / last.bar_ms
            length = 1.0 if math.isclose(length - number, 1, abs_tol=1e-3) else length - number
            length = min(max(length, 1e-3), 1.0)
            edges = [0.0, *(each.start_bar - number for each in sections[1:]), length]
            shares = sorted(
                (each.bar_ms, edges[n + 1] - edges[n]) for n, each in enumerate(sections)
            )
            totals = [*accumulate(share for _, share in shares)]
            bar_ms = shares[min(bisect_left(totals, length / 2), len(shares) - 1)][0]
            self._shapes[number] = sections[0].meter, length, bar_ms
        return self._shapes[number]

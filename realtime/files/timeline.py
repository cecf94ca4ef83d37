"""From a MIDI file's ticks to milliseconds, quarter notes and bars."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.files.smf import Change, Smf
from realtime.notation.meter import COMMON_TIME, Meter, quarters_in
from realtime.notation.tempo_map import Section, TempoMap

DEFAULT_TEMPO = 500_000  # What the standard assumes until a file says otherwise: 120 a minute.
BARLINE_SLACK = 1 / 200  # Quarter notes by which a new meter may miss its bar line.


class Stretch(NamedTuple):
    """Where one tempo and meter begin, in each unit of time."""

    tick: int
    ms: float
    quarter: float
    bar: float
    ms_per_tick: float
    ms_per_quarter: float
    meter: Meter
    begins_bar: bool = False  # A meter is stated here.

    @property
    def quarters_per_bar(self) -> float:
        return quarters_in(self.meter)


class Timeline:
    """The stretches between a file's changes. Costs by their number, not by their length."""

    def __init__(self, smf: Smf, changes: Iterable[Change]) -> None:
        self._smf = smf
        # SMPTE ticks are plain time: they say nothing of bars until the file names a tempo.
        self.has_bars = smf.ticks_per_quarter > 0
        self.names_meter = False
        start = Stretch(0, 0.0, 0.0, 0.0, 0.0, 0.0, COMMON_TIME)
        self.stretches = [self._at_tempo(start, DEFAULT_TEMPO)]
        for change in sorted(changes, key=lambda change: change.tick):
            self._apply(change)
        self._columns = np.array([stretch[:6] for stretch in self.stretches]).T

    def ms(self, ticks: NDArray[np.int64]) -> NDArray[np.float64]:
        """The time of each tick."""
        tick, ms, _, _, ms_per_tick, _ = self._columns
        index = np.searchsorted(tick, ticks, side="right") - 1
        times: NDArray[np.float64] = ms[index] + (ticks - tick[index]) * ms_per_tick[index]
        return times

    def quarters(self, ticks: NDArray[np.int64]) -> NDArray[np.float64]:
        """How many quarter notes have gone by at each tick."""
        tick, _, quarter, _, ms_per_tick, ms_per_quarter = self._columns
        index = np.searchsorted(tick, ticks, side="right") - 1
        per_tick = ms_per_tick / ms_per_quarter
        quarters: NDArray[np.float64] = quarter[index] + (ticks - tick[index]) * per_tick[index]
        return quarters

    def tempo_map(self) -> TempoMap | None:
        """The bars in time, if the file has any."""
        if not self.has_bars:
            return None
        return TempoMap(
            Section(each.ms, each.bar, each.ms_per_quarter * each.quarters_per_bar, each.meter)
            for each in self.stretches
        )

    def _apply(self, change: Change) -> None:
        last = self.stretches[-1]
        ms = (change.tick - last.tick) * last.ms_per_tick
        quarters = ms / last.ms_per_quarter
        bar = last.bar + quarters / last.quarters_per_bar
        stretch = Stretch(change.tick, last.ms + ms, last.quarter + quarters, bar, *last[4:7])
        if change.tempo:
            stretch = self._at_tempo(stretch, change.tempo)
            self.has_bars = True
        if change.meter:
            self.names_meter = True
            # A meter begins a bar, and so cuts short the one before: an upbeat is written so.
            bar = math.ceil(bar - BARLINE_SLACK / last.quarters_per_bar)
            stretch = stretch._replace(bar=float(bar), meter=change.meter, begins_bar=True)
        if change.tick == last.tick:
            stretch = stretch._replace(begins_bar=stretch.begins_bar or last.begins_bar)
            self.stretches.pop()
        self.stretches.append(stretch)

    def _at_tempo(self, stretch: Stretch, tempo: int) -> Stretch:
        ms_per_quarter = tempo / 1000
        if self._smf.ticks_per_quarter:
            ms_per_tick = ms_per_quarter / self._smf.ticks_per_quarter
        else:
            ms_per_tick = 1000 / self._smf.ticks_per_second
        return stretch._replace(ms_per_tick=ms_per_tick, ms_per_quarter=ms_per_quarter)

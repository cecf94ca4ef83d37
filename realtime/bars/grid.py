"""Bar lines and beats that are known before they come."""

import math
from dataclasses import dataclass
from typing import Literal

from realtime.notation.meter import MINUTE_MS, Meter, beats_in, quarters_in
from realtime.notation.tempo_map import Section, TempoMap

Source = Literal["file", "clock", "tempo", "tap", "free"]

# A downbeat may come this early: just under a 32nd note, so that a written one keeps its bar.
EARLY_QUARTERS = 0.12
MOST_EARLY_MS = 80.0
ON_TIME_MS = 10.0  # So close to a line is on it: a clock's ticks are no more exact.
ROUNDING = 1e-6  # Of a beat: keeps a time that lies on a beat from falling just before it.


@dataclass(slots=True, eq=False)
class Grid:
    """One unbroken count of bars. Its source may bend `map`; a jump makes a new grid."""

    source: Source
    map: TempoMap
    doubt_ms: float = (
        0.0  # How long past a line a note may still bend it back, and so keep its bar.
    )

    def bar_at(self, t: float, may_be_early: bool = True) -> int:
        """The bar, counted from 0, that a key-down at this time belongs to."""
        if not may_be_early:
            return math.floor(self.map.bars_at(t + ON_TIME_MS))
        section = self.map.section_at(t)
        quarter_ms = section.bar_ms / quarters_in(section.meter)
        early = min(EARLY_QUARTERS * quarter_ms, MOST_EARLY_MS)
        return math.floor(self.map.bars_at(t + early))

    def meter_of(self, bar: int) -> Meter:
        """The meter of a bar, read in its middle, where no rounding can pick a neighbour's."""
        return self.map.section_of(bar + 0.5).meter

    def beat_from(self, bars: float) -> tuple[float, int]:
        """The first beat at or after a position: its own position, and its number from 1."""
        bar = math.floor(bars)
        beats = beats_in(self.meter_of(bar))
        beat = math.ceil((bars - bar) * beats - ROUNDING)
        return bar + beat / beats, beat % beats + 1


def steady_map(t: float, bars: float, beat_ms: float, meter: Meter) -> TempoMap:
    """A single tempo, at which so many bars have gone by at time `t`."""
    return TempoMap([Section(t, bars, beat_ms * beats_in(meter), meter)])


def bpm_of(section: Section) -> float:
    """A section's tempo in beats a minute, as the feed gives it."""
    return round(MINUTE_MS * beats_in(section.meter) / section.bar_ms, 1)

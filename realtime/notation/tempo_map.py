"""Where the bars of a piece lie in time, through its changes of tempo and meter."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from realtime.notation.meter import Meter


class Section(NamedTuple):
    """A stretch with one tempo and one meter.

    `start_bar` counts bars from 0.0. It has a fraction where the tempo changes inside a bar.
    """

    start_ms: float
    start_bar: float
    bar_ms: float
    meter: Meter


class TempoMap:
    """Sections in order of time. The first reaches back, and the last on, for ever.

    Raises ValueError if there is no section, or one whose bars take no time.
    """

    def __init__(self, sections: Iterable[Section]) -> None:
        self.sections = tuple(sections)
        if not self.sections or not all(section.bar_ms > 0 for section in self.sections):
            raise ValueError("a tempo map needs at least one section, and bars that take time")
        self._times = [section.start_ms for section in self.sections]
        self._bars = [section.start_bar for section in self.sections]

    def section_at(self, ms: float) -> Section:
        """The section in force at a time."""
        return self.sections[max(0, bisect_right(self._times, ms) - 1)]

    def bars_at(self, ms: float) -> float:
        """How many bars have gone by at a time."""
        section = self.section_at(ms)
        return section.start_bar + (ms - section.start_ms) / section.bar_ms

    def section_of(self, bars: float) -> Section:
        """The section in force once so many bars have gone by."""
        return self.sections[max(0, bisect_right(self._bars, bars) - 1)]

    def time_of(self, bars: float) -> float:
        """The time at which so many bars have gone by: the inverse of `bars_at`."""
        section = self.section_of(bars)
        return section.start_ms + (bars - section.start_bar) * section.bar_ms

"""A bar counted in by taps, and a grid that then bends to the playing."""

from collections import deque

import numpy as np

from realtime.bars.grid import Grid, steady_map
from realtime.beats.network import RATINGS
from realtime.beats.priors import Priors
from realtime.beats.search import CERTAIN, Search, trust
from realtime.faults import Guard
from realtime.notation.meter import MINUTE_MS, Meter, beats_in

FASTEST_BEAT_MS, SLOWEST_BEAT_MS = 100.0, 3000.0
UNEVEN = 1.4  # A gap this many times longer or shorter than those before begins a new count.
TIMED_TAPS = 5  # The tempo is that of the latest taps, so tapping along can change it.
# After this much silence, by both measures, the beat is a guess and the grid is given up.
SILENT_BARS = 4
SILENT_MS = 8000.0

# A player who counts in means to keep time. The search then does best by timing alone, with no
# help from the network. Chosen on the validation songs.
_IN_TIME = {
    "moves": 0.3,
    "jitter_ms": 26.0,
    "rubato": 0.01,
    "wander": 0.02,
    "pause": 14.0,
    "together": 4.0,
    "afresh": 60.0,
    "rare_feel": 0.02,
}
_UNRATED = np.ones(RATINGS, np.float32)

_FOLLOWING = Guard("following a tapped beat")


class Taps:
    """The first of a bar's worth of even taps is a downbeat. `grid` is None until then."""

    def __init__(self, meter: Meter) -> None:
        self.grid: Grid | None = None
        self.lapses_at = 0.0
        self._meter = meter
        self._beats = beats_in(meter)
        self._times: deque[float] = deque(maxlen=TIMED_TAPS)
        self._count = 0
        self._search: Search | None = None
        self._last = 0.0  # The latest tap or chord that it has heard.

    def counted_meter(self, t: float) -> Meter | None:
        """The meter of a count that is half done, in which an upbeat may be played."""
        is_half_done = self._beats <= 2 * self._count < 2 * max(2, self._beats)
        return self._meter if is_half_done and t - self._times[-1] <= SLOWEST_BEAT_MS else None

    def tap(self, t: float) -> None:
        """Take a beat. A grid that is running goes on until a new count is complete."""
        if self._times and t - self._times[-1] < FASTEST_BEAT_MS:
            return  # A pedal's contact can close twice.
        if self._times and not self._keeps_time(t):
            self._count_again(t)
        self._times.append(t)
        self._count += 1
        needed = max(2, self._beats)
        if self._count >= needed:
            bars = (self._count - 1 - needed) / self._beats  # The count-in is the bar before bar 0.
            beat_ms = (t - self._times[0]) / (len(self._times) - 1)
            self._draw(t, bars, beat_ms, afresh=self._count == needed)
            self._search, self._last = None, t
            with _FOLLOWING:
                constants = trust("live")._replace(**_IN_TIME)
                search = Search(Priors(self._meter, MINUTE_MS / beat_ms), constants, depth=1)
                search.hear(0.0, _UNRATED, bars % 1, CERTAIN)
                self._search = search

    def onset(self, t: float) -> None:
        """Bend the grid towards a note or chord."""
        if self._search and self.grid:
            with _FOLLOWING:
                self._search.hear(t - self._last, _UNRATED)
                place, bars, self._last = self._search.decide(0), self.grid.map.bars_at(t), t
                bars = round(bars - place.share) + place.share if place.gap else bars
                self._draw(t, bars, place.bar_ms / self._beats)
                return
            self._search = None

    def lapse(self) -> None:
        """Give up the grid."""
        self.grid = self._search = None

    def _keeps_time(self, t: float) -> bool:
        first, last = self._times[0], self._times[-1]
        if self._count == 1 or t - last > SLOWEST_BEAT_MS:
            return t - last <= SLOWEST_BEAT_MS
        usual = (last - first) / (len(self._times) - 1)
        return usual / UNEVEN <= t - last <= usual * UNEVEN

    def _count_again(self, t: float) -> None:
        """Two taps that the third contradicts were a stray one and the true first."""
        last = self._times[-1]
        was_first = self._count == 2 and t - last < last - self._times[0]
        self._times.clear()
        if was_first:
            self._times.append(last)
        self._count = len(self._times)

    def _draw(self, t: float, bars: float, beat_ms: float, afresh: bool = False) -> None:
        bent = steady_map(t, bars, beat_ms, self._meter)
        if afresh or self.grid is None:
            self.grid = Grid("tap", bent)
        self.grid.map, self.grid.doubt_ms = bent, beat_ms / 2
        self.lapses_at = t + max(SILENT_MS, SILENT_BARS * self._beats * beat_ms)

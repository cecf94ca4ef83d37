"""A bar counted in by taps, and a grid that then bends to the playing."""

from collections import deque

from realtime.bars.grid import Grid, steady_map
from realtime.bars.pulse import FASTEST_BEAT_MS, SLOWEST_BEAT_MS, Pulse
from realtime.notation.meter import Meter, beats_in

UNEVEN = 1.4  # A gap this many times longer or shorter than those before begins a new count.
TIMED_TAPS = 5  # The tempo is that of the latest taps, so tapping along can change it.
# After this much silence, by both measures, the beat is a guess and the grid is given up.
SILENT_BARS = 4
SILENT_MS = 8000.0


class Taps:
    """The first of a bar's worth of even taps is a downbeat. `grid` is None until then."""

    def __init__(self, meter: Meter) -> None:
        self.grid: Grid | None = None
        self.lapses_at = 0.0
        self._meter = meter
        self._beats = beats_in(meter)
        self._times: deque[float] = deque(maxlen=TIMED_TAPS)
        self._count = 0
        self._pulse: Pulse | None = None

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
            # The count-in is the bar before bar 0.
            self._pulse = Pulse(self._times, self._count - 1 - needed, self._meter)
            self._draw(self._pulse, t, afresh=self._count == needed)

    def onset(self, midi: int, t: float) -> None:
        """Bend the grid towards a note or chord."""
        if self._pulse is not None:
            self._pulse.hear(midi, t)
            self._draw(self._pulse, t, afresh=False)

    def join(self, midi: int) -> None:
        """Take a further note of a chord."""
        if self._pulse is not None:
            self._pulse.join(midi)

    def lapse(self) -> None:
        """Give up the grid."""
        self.grid = self._pulse = None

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

    def _draw(self, pulse: Pulse, t: float, afresh: bool) -> None:
        bent = steady_map(pulse.time, pulse.beat / self._beats, pulse.period, self._meter)
        if afresh or self.grid is None:
            self.grid = Grid("tap", bent)
        self.grid.map, self.grid.doubt_ms = bent, pulse.period / 2
        self.lapses_at = t + max(SILENT_MS, SILENT_BARS * self._beats * pulse.period)

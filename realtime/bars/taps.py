"""A bar counted in by taps, and a grid that then bends to the playing."""

from collections import deque

from realtime.bars.grid import Grid, steady_map
from realtime.beats.follower import Follower
from realtime.beats.priors import Priors
from realtime.faults import Guard
from realtime.notation.meter import MINUTE_MS, Meter, beats_in
from realtime.notation.note import Note

FASTEST_BEAT_MS, SLOWEST_BEAT_MS = 100.0, 3000.0
UNEVEN = 1.4  # A gap this many times longer or shorter than those before begins a new count.
TIMED_TAPS = 5  # The tempo is that of the latest taps, so tapping along can change it.
# After this much silence, by both measures, the beat is a guess and the grid is given up.
SILENT_BARS = 4
SILENT_MS = 8000.0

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
        self.follower: Follower | None = None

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
            self.follower = None
            with _FOLLOWING:
                follower = Follower(Priors(self._meter, MINUTE_MS / beat_ms), is_counted_in=True)
                follower.tap(t, bars % 1)
                self.follower = follower

    def note_on(self, note: Note) -> None:
        """Bend the grid towards a chord as it begins. Its other keys count from the next on."""
        if self.follower and self.grid:
            with _FOLLOWING:
                self._bend(self.follower, self.grid, note)
                return
            self.follower = None

    def lapse(self) -> None:
        """Give up the grid."""
        self.grid = self.follower = None

    def _bend(self, follower: Follower, grid: Grid, note: Note) -> None:
        t, ear = note.onset, follower.ear
        if ear.deadline < t:
            follower.hear()
        if ear.chord_began is None:
            place = follower.guess(t)
            bars = round(grid.map.bars_at(t) - place.share) + place.share
            self._draw(t, bars if place.gap else grid.map.bars_at(t), place.bar_ms / self._beats)
        ear.strike(note.pitch.midi, note.velocity, t)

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

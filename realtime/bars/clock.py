"""One port's MIDI clock: Start, Continue, Stop, Song Position and 24 ticks to the quarter note."""

from collections import deque
from collections.abc import Sequence

from realtime.bars.grid import Grid
from realtime.midi.spec import CONTINUE, SONG_POSITION, START, STOP, TICK
from realtime.notation.meter import Meter, quarters_in
from realtime.notation.tempo_map import Section, TempoMap

TICKS_PER_QUARTER = 24
TICKS_PER_POSITION = 6  # Song Position counts sixteenth notes.
FIRST_TICK_MS = 500 / TICKS_PER_QUARTER  # MIDI's default tempo, until ticks have been timed.
SHORTEST_TICK_MS = 2.0  # Ticks that were held up arrive in a burst, which is no tempo.
FEWEST_TIMED_TICKS = 6  # Fewer would measure the jitter.
SILENT_MS = 500.0  # Two ticks at the slowest tempo: a clock that is this late has stopped.
LOOP_MS = 30.0  # A DAW loops by Stop, Song Position and Continue, which is no stop.


class Clock:
    """Counts ticks from a known place in the song. `grid` is None unless they are running.

    Bars are counted in ticks, so neither jitter nor a change of tempo can move a bar line.
    """

    def __init__(self, meter: Meter) -> None:
        self.grid: Grid | None = None
        self.lapses_at = 0.0
        self._meter = meter
        self._running = False
        self._next_tick = 0
        self._tick_ms = FIRST_TICK_MS
        self._tick_times: deque[float] = deque(maxlen=TICKS_PER_QUARTER + 1)

    def receive(self, data: Sequence[int], t: float) -> None:
        """Take one clock message."""
        status = data[0]
        if status == TICK:
            self._tick(t)
        elif status == START:
            self._next_tick = 0
            self._run(t)
        elif status == CONTINUE and not self._running:
            self._run(t)
        elif status == STOP:
            self._running = False
            self.lapses_at = min(self.lapses_at, t + LOOP_MS)
        elif status == SONG_POSITION and len(data) == 3:
            self._locate((data[1] + 128 * data[2]) * TICKS_PER_POSITION, t)

    def set_meter(self, meter: Meter, t: float) -> None:
        """Count the song's bars afresh in another meter."""
        if meter != self._meter:
            self._meter = meter
            if self.grid and self._running:
                self._run(t)

    def lapse(self) -> None:
        """Give up the grid but keep the count, which goes on if the ticks come back."""
        self.grid = None

    def _locate(self, tick: int, t: float) -> None:
        # A position that is sent in passing cannot be finer than a sixteenth note.
        jumped = abs(tick - self._next_tick) >= TICKS_PER_POSITION
        if jumped or not self._running:
            self._next_tick = tick
        if jumped and self._running:
            self._run(t)

    def _run(self, t: float) -> None:
        self._running = True
        self.grid = Grid("clock", TempoMap([self._section(t)]))
        self.lapses_at = t + SILENT_MS

    def _tick(self, t: float) -> None:
        self._time_tick(t)
        if not self._running:
            return
        if self.grid is None:
            self._run(t)
        else:
            self._follow(self.grid, self._section(t))
            self.lapses_at = t + SILENT_MS
        self._next_tick += 1

    @staticmethod
    def _follow(grid: Grid, now: Section) -> None:
        """Keep the bar's first tick beside the latest, since it tells when the bar began."""
        first = grid.map.sections[0]
        same_bar = first.start_bar < now.start_bar < int(first.start_bar) + 1
        grid.map = TempoMap([first, now] if same_bar else [now])

    def _time_tick(self, t: float) -> None:
        times = self._tick_times
        if times and t - times[-1] >= SILENT_MS:
            times.clear()
        times.append(t)
        if len(times) > FEWEST_TIMED_TICKS:
            self._tick_ms = max(SHORTEST_TICK_MS, (t - times[0]) / (len(times) - 1))

    def _section(self, t: float) -> Section:
        ticks = TICKS_PER_QUARTER * quarters_in(self._meter)
        return Section(t, self._next_tick / ticks, ticks * self._tick_ms, self._meter)

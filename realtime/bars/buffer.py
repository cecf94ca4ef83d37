"""Buffers notes into bars, and sends each bar when it is over and its names have settled."""

import math
from collections import deque
from collections.abc import Callable, Sequence

from realtime.bars.bar import PlayedBar
from realtime.bars.free.finder import LONGEST_WAIT_MS, SILENCE_MS, Finder
from realtime.bars.grid import MOST_EARLY_MS, Grid
from realtime.bars.timekeeper import Timekeeper
from realtime.notation.meter import Meter, checked_meter, checked_tempo
from realtime.notation.note import CHORD_MS, Fields, Note
from realtime.notation.tempo_map import TempoMap
from spellers.choices import LOOKAHEAD, LOOKAHEAD_MS

RECENT_BARS = 8
FULL_BAR = 512  # A bar of this many notes is cut at the next chord, and at twice as many anyhow.


class Bars:
    """Holds the notes of unsent bars. `send` gets each `barline`, `bar`, `beat` and `tempo`.

    Call `advance` for each `deadline` up to a time before any other method with that time, and
    `release` whenever a bar may have ended or a name settled.
    Raises ValueError for a bad tempo or meter.
    """

    def __init__(
        self,
        send: Callable[[str, Fields], None],
        tempo: float | None = None,
        meter: Meter | str | None = None,
        free_bars: bool = False,
        lookahead_ms: float = LOOKAHEAD_MS,
        lookahead: int = LOOKAHEAD,
    ) -> None:
        self.deadline: float | None = None
        self.must_settle_through = -1  # A free bar is due, and waits for names up to this id.
        self._send = send
        self._keeper = Timekeeper(*_checked(tempo, meter), free_bars)
        self._lookahead = lookahead, lookahead_ms
        self._finder = Finder(self.meter, *self._lookahead)
        self._grid: Grid | None = None
        self._index: int | None = None  # The grid's own count of the latest bar opened on it.
        self._open: PlayedBar | None = None
        self._over: deque[PlayedBar] = deque()
        self._sent: deque[Fields] = deque(maxlen=RECENT_BARS)
        self._number = 0
        self._last_end = self._last_onset = -math.inf

    @property
    def tempo(self) -> float | None:
        """The fixed tempo that was asked for."""
        return self._keeper.tempo

    @property
    def meter(self) -> Meter | None:
        """The meter that was asked for."""
        return self._keeper.meter

    def starts_bar(self, t: float) -> bool:
        """Whether a note at this time would open a bar of a grid."""
        if self._grid is None:
            return self._keeper.awaits_first_note
        if self._open is None or self._index is None:
            return True
        # An early downbeat starts a bar, but not from within a chord or a run of the bar before.
        may_be_early = t - self._last_onset > CHORD_MS
        return self._grid.bar_at(t, may_be_early) > self._index

    def note_on(self, note: Note) -> None:
        """Put a note in its bar."""
        t = note.onset
        in_chord = t - self._last_onset <= CHORD_MS
        if in_chord and self._open:
            self._keeper.join(note.pitch.midi)
        else:
            self._keeper.onset(note.pitch.midi, t)
            if self._grid or self._keeper.awaits_first_note:
                self._keep_time(t)
        starts_bar, self._last_onset = self.starts_bar(t), t
        if self._grid and starts_bar:
            self._open_on_grid(self._grid, note)
        elif self._open is None or len(self._open.notes) >= FULL_BAR * (1 + in_chord):
            self._open_here(note)
        else:
            self._open.notes.append(note)
        if self._grid is None:
            self._finder.note_on(note)
        self._catch_up(t)

    def key_up(self, note: Note, t: float) -> None:
        """A key came up, whether or not a pedal holds its note."""
        self._finder.key_up(note, t)

    def pedal_down(self) -> None:
        """The sustain pedal went down."""
        self._finder.pedal()

    def clock(self, data: Sequence[int], t: float, port: str) -> None:
        """Take a tick, Start, Continue, Stop or Song Position."""
        if self._keeper.clock(data, t, port):
            self._update(t)

    def unplug(self, port: str, t: float) -> None:
        """Forget a port's clock."""
        self._keeper.unplug(port)
        self._update(t)

    def tap(self, t: float) -> None:
        """Take a tapped beat."""
        self._keeper.tap(t)
        self._update(t)

    def set_tempo(self, bpm: float | None, meter: Meter | None, t: float) -> None:
        """Replace both settings, and end a tapped grid. Raises ValueError, changing nothing."""
        self._keeper.set_tempo(*_checked(bpm, meter), t)
        self._finder.hint = self.meter
        self._update(t)

    def follow(self, tempo_map: TempoMap | None, t: float) -> None:
        """Take bars from a file that starts now, or stop doing so."""
        self._keeper.follow(tempo_map, t)
        self._update(t)

    def close(self, t: float) -> None:
        """End the open bar, and forget the playing so far."""
        self._stop_finding()
        self._break_off(t)
        self._keeper.restart()
        self._update(t)

    def advance(self, t: float) -> None:
        """Do what is due by this time, each thing at its own deadline."""
        while self.deadline is not None and self.deadline <= t:
            self._update(self.deadline)

    def release(self, settled_through: int, home: Fields, local: Fields, t: float) -> None:
        """Send the bars that are over and whose names have all settled."""
        waiting = len(self._over)
        while self._over and self._over[0].notes[-1].id <= settled_through:
            self._sent.append(self._over.popleft().engraved(home, local))
            self._send("bar", self._sent[-1])
        if len(self._over) < waiting:
            self._catch_up(t)

    def snapshot(self) -> Fields:
        """What a late client needs. `open_notes` holds `Note`s; the rest is ready for JSON."""
        unsent = [*self._over, self._open] if self._open else self._over
        return {
            "open_bars": [bar.heading() for bar in unsent],
            "open_notes": [note for bar in unsent for note in bar.notes],
            "bars": list(self._sent),
            "tempo": self._keeper.announced,
        }

    def _update(self, t: float) -> None:
        self._keep_time(t)
        self._catch_up(t)

    def _keep_time(self, t: float) -> None:
        """Follow the timekeeper to another grid, or to none."""
        messages = self._keeper.update(t)
        grid = self._keeper.grid
        if grid is not self._grid:
            self._stop_finding()
            if grid and self._open and _runs_on(self._open, grid, t):
                self._index = grid.bar_at(t)
            else:
                self._break_off(t)
            self._grid = grid
        for kind, fields in messages:
            self._send(kind, fields)

    def _catch_up(self, t: float) -> None:
        """Cut and end the bars that are due, and set the next deadline."""
        if self._finder.deadline <= t:
            self._find_lines(t)
        deadline = min(self._keeper.deadline, self._finder.deadline)
        if self._open and self._open.source == "free":
            silent = self._open.notes[-1].onset + SILENCE_MS
            if silent <= t:
                self._break_off(_falls_silent(self._open, t))
            elif silent < deadline:
                deadline = silent
        if self._open and self._grid and self._index is not None:
            line = self._grid.map.time_of(self._index + 1)
            if line + self._grid.doubt_ms <= t:
                self._end_bar(line)
            else:
                deadline = min(deadline, line + self._grid.doubt_ms)
        for bar in self._over:
            if bar.source == "free":
                last = bar.notes[-1]
                if last.onset + LONGEST_WAIT_MS <= t:
                    self.must_settle_through = last.id
                else:
                    deadline = min(deadline, last.onset + LONGEST_WAIT_MS)
                    break
        self.deadline = deadline if deadline < math.inf else None

    def _find_lines(self, due_by: float) -> None:
        """Cut the open bar, in hindsight, before each note that the finder takes for a downbeat."""
        while self._finder.deadline <= due_by and self._finder.deadline < math.inf:
            first, bar = self._finder.step(), self._open
            if first and bar and first.id > bar.notes[0].id:
                cut = bar.notes.index(first)
                bar.notes, notes = bar.notes[:cut], bar.notes[cut:]
                found = PlayedBar(self._number + 1, first.onset, "free", self._finder.meter, notes)
                self._begin(found)

    def _open_on_grid(self, grid: Grid, note: Note) -> None:
        """Numbers skip silent bars, and follow the grid's own count where they still can rise."""
        index = grid.bar_at(note.onset)
        if self._index is None:
            number = max(self._number, index) + 1
        else:
            index = max(index, self._index + 1)  # A grid may bend back, but a bar ends only once.
            number = self._number + index - self._index
            self._end_bar(grid.map.time_of(self._index + 1))
        self._index = index
        start = max(grid.map.time_of(index), self._last_end)
        self._begin(PlayedBar(number, start, grid.source, grid.meter_of(index), [note]))

    def _open_here(self, note: Note) -> None:
        """Start a bar at a note that follows a silence or a full bar."""
        full, start = self._open, max(note.onset, self._last_end)
        source, meter = (full.source, full.meter) if full else ("free", None)
        start = max(start, full.start) if full else start
        self._begin(PlayedBar(self._number + 1, start, source, meter, [note]))

    def _begin(self, bar: PlayedBar) -> None:
        self._end_bar(bar.start)
        self._open, self._number = bar, bar.number
        self._send("barline", bar.heading())

    def _stop_finding(self) -> None:
        self._find_lines(math.inf)
        self._finder = Finder(self.meter, *self._lookahead)

    def _break_off(self, end: float) -> None:
        """End the open bar where no grid has a line."""
        self._end_bar(end)
        self._index = None

    def _end_bar(self, end: float) -> None:
        if self._open:
            self._open.end = self._last_end = max(end, self._open.start, self._open.notes[-1].onset)
            self._over.append(self._open)
            self._open = None


def _checked(tempo: object, meter: object) -> tuple[float | None, Meter | None]:
    return (
        None if tempo is None else checked_tempo(tempo),
        None if meter is None else checked_meter(meter),
    )


def _runs_on(bar: PlayedBar, grid: Grid, t: float) -> bool:
    """Whether the open bar lasts to a new grid's next line.

    It does at the last tap of a count, and when a loop jumps to a line just as the bar begins.
    """
    line = grid.map.time_of(grid.bar_at(t))
    is_loop = bar.source == grid.source and abs(line - bar.start) <= MOST_EARLY_MS
    return is_loop or grid.source == "tap"


def _falls_silent(bar: PlayedBar, t: float) -> float:
    return max(t if note.end is None else note.end for note in bar.notes)

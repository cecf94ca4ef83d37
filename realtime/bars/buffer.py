"""Buffers notes into bars, and sends each bar when it is over and its names have settled."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

from realtime.bars import beats
from realtime.bars.bar import Keys, PlayedBar
from realtime.bars.free.finder import LONGEST_WAIT_MS, SILENCE_MS, Finder
from realtime.bars.free.lines import Line
from realtime.bars.grid import MOST_EARLY_MS, Grid
from realtime.bars.scribe import Notation, Scribe
from realtime.bars.timekeeper import Timekeeper
from realtime.notation.meter import Meter, checked_meter, checked_tempo
from realtime.notation.note import CHORD_MS, Fields, Note
from realtime.notation.rhythm.timing import LONGEST_TIE_MS
from realtime.notation.tempo_map import TempoMap
from realtime.notation.written import WrittenBar
from spellers.choices import LOOKAHEAD, LOOKAHEAD_MS

RECENT_BARS = 8
FULL_BAR = 512  # A bar of this many notes is cut at the next chord, and at twice as many anyhow.
MOST_UNSENT = 8  # In a flood there is no lull to wait for.
MOST_RESTS = 4  # A silence of up to so many bars is written as rests.
MOST_TIED = 64  # A key that is held through so many silent bars is stuck, and its tie ends.
DOWNBEAT_MS = 70.0  # A last note near the line is judged this late, by whether another follows.


class Bars:
    """Holds the notes of unsent bars. `send` gets the messages of bars, beats and tempo.

    Call `advance` for each `deadline` up to a time before any other method with that time, and
    `release` whenever a bar may have ended or a name settled. `scribe` has a deadline of its own.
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
        notation: Notation = None,
    ) -> None:
        self.deadline: float | None = None
        self.must_settle_through = -1  # A free bar is due, and waits for names up to this id.
        self.scribe = Scribe(send, notation)
        self._send = send
        self._keeper = Timekeeper(*_checked(tempo, meter), free_bars)
        self._lookahead = lookahead, lookahead_ms
        self._finder = Finder(self.meter, *self._lookahead)
        self._grid: Grid | None = None
        self._index: int | None = None  # The grid's own count of the latest bar opened on it.
        self._open: PlayedBar | None = None
        self._over: deque[PlayedBar] = deque()
        self._sent: deque[Fields] = deque(maxlen=RECENT_BARS)
        self._number = self._sketched = self._silent_bars = 0
        self._began_early = False  # No key has gone down since the line of the open bar.
        self._last_end = self._last_onset = -math.inf

    @property
    def tempo(self) -> float | None:
        """The fixed tempo that was asked for."""
        return self._keeper.tempo

    @property
    def meter(self) -> Meter | None:
        """The meter that was asked for."""
        return self._keeper.meter

    @property
    def grid(self) -> Grid | None:
        """The one that bars follow now."""
        return self._grid

    def starts_bar(self, t: float) -> bool:
        """Whether a note at this time would be the first after a line of a grid."""
        return self._began_early or self._opens_bar(t)

    def _opens_bar(self, t: float) -> bool:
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
        opens_bar, self._last_onset = self._opens_bar(t), t
        if self._grid and opens_bar and self._open and self._index is not None:
            self._cross_line(self._grid, self._open, self._index, note)
            opens_bar = self._open is None or self._grid.bar_at(t) > self._index
        self._began_early = False
        if self._grid and opens_bar:
            self._open_on_grid(self._grid, note)
        elif self._open is None or len(self._open.notes) >= FULL_BAR * (1 + in_chord):
            self._open_here(note)
        else:
            self._open.notes.append(note)
            if self._open.timing and self._grid and self._index is not None:
                share = beats.share_of(self._grid, self._index, self._open.timing, t)
                self._open.timing.shares.append(share)
        self.scribe.hear(t)
        if self._grid is None:
            self._finder.note_on(note)
        self._catch_up(t)

    def key_up(self, note: Note, t: float) -> None:
        """A key came up, whether or not a pedal holds its note."""
        note.released = t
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

    def click(self, on: bool, t: float) -> None:
        """Count the fixed tempo in and keep it beating, or leave it to the playing."""
        self._keeper.click(on, t)
        self._update(t)

    def set_tempo(self, bpm: float | None, meter: Meter | None, t: float) -> None:
        """Replace both settings, and end a tapped grid. Raises ValueError, changing nothing."""
        self._keeper.set_tempo(*_checked(bpm, meter), t)
        self._finder.expect(self.meter)
        self._update(t)

    def follow(self, tempo_map: TempoMap | None, t: float) -> None:
        """Take bars from a file that starts now, or stop doing so."""
        self._keeper.follow(tempo_map, t)
        self._update(t)

    def close(self, t: float) -> None:
        """End the open bar, and forget the playing so far."""
        self._stop_finding()
        self._break_off(t)
        self.scribe.stop_waiting(t)
        self._keeper.restart()
        self._update(t)

    def advance(self, t: float) -> None:
        """Do what is due by this time, each thing at its own deadline."""
        while self.deadline is not None and self.deadline <= t:
            self._update(self.deadline)

    def release(self, settled_through: int, home: Fields, local: Fields, t: float) -> None:
        """Send the bars that are over and whose names have all settled."""
        waiting, self.scribe.keys = len(self._over), (home, local)
        while self._over and self._over[0].notes[-1].id <= settled_through:
            bar = self._over[0]
            latest = bar.notes[-1].onset + LONGEST_WAIT_MS if bar.source == "free" else math.inf
            may_wait = len(self._over) <= MOST_UNSENT
            if self.scribe.awaits_keys(bar, t) or (may_wait and self.scribe.awaits_lull(t, latest)):
                break
            self._sent.append(self.scribe.finish(self._over.popleft(), t))
            self._send("bar", self._sent[-1])
            for later in self._unsent():  # None goes back to a key before this one.
                if bar.keys in later.former_keys:
                    del later.former_keys[: later.former_keys.index(bar.keys)]
                elif bar.keys == (home, local):
                    later.former_keys.clear()
        if len(self._over) < waiting:
            self._catch_up(t)

    def keep_keys(self, home: Fields, local: Fields, t: float) -> None:
        """Have the bars so far sent with these keys, but for one that has only just begun."""
        is_under_way = self._open and t - self._open.start > MOST_EARLY_MS
        for bar in self._unsent() if is_under_way else self._over:
            bar.keys = bar.keys or (home, local)

    def leave_keys(self, keys: Keys) -> None:
        """Another signature is heard. The bars so far keep these keys if they suit them better."""
        for bar in self._unsent():
            bar.former_keys.append(keys)

    def snapshot(self) -> Fields:
        """What a late client needs. `open_notes` holds `Note`s; the rest is ready for JSON."""
        unsent = self._unsent()
        return {
            "open_bars": [bar.heading() for bar in unsent],
            "open_notes": [note for bar in unsent for note in bar.notes],
            "bars": list(self._sent),
            "measures": self.scribe.measures.recent,
            "tempo": self._keeper.announced,
        }

    def forget_sent(self) -> None:
        """Leave the bars so far out of any later `snapshot`."""
        self._sent.clear()
        self.scribe.measures.forget()

    def unfinished(self, t: float) -> list[tuple[WrittenBar, float]]:
        """The bars that are not final, written as if the playing stopped now."""
        bar = self._open and replace(self._open, end=t)
        if bar and bar.timing is None:
            bar.time_freely(None)
        elif bar is None and self._grid and self._index is not None:
            bar = self._silent_bar(self._grid, self._index + 1)
        return self.scribe.unfinished([bar] if bar else [], t)

    def _unsent(self) -> list[PlayedBar]:
        return [*self._over, self._open] if self._open else [*self._over]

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
                if self._open.timing is None:  # An upbeat that was played during the count.
                    timing = beats.timing_on(grid, self._index, self._open.notes)
                    fits = timing.meter == self._open.meter and timing.shares[0] > -0.05
                    self._open.timing = timing if fits else None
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
        if self._grid:
            deadline = min(deadline, self._pass_lines(self._grid, t))
        for bar in self._over:
            if bar.source == "free":
                last = bar.notes[-1]
                if last.onset + LONGEST_WAIT_MS <= t:
                    self.must_settle_through = last.id
                else:
                    deadline = min(deadline, last.onset + LONGEST_WAIT_MS)
                    break
        self.scribe.plan(t)
        self.deadline = deadline if deadline < math.inf else None

    def _pass_lines(self, grid: Grid, t: float) -> float:
        """End the grid's bars that are over, and return when the next will be."""
        while self._open and self._index is not None:
            bar, line = self._open, grid.map.time_of(self._index + 1)
            is_near = self.scribe.is_writing and beats.is_near_line(bar, line)
            over = line + max(grid.doubt_ms, DOWNBEAT_MS * is_near)
            if over <= t:
                self._cross_line(grid, bar, self._index, None)
            elif grid.doubt_ms <= LONGEST_TIE_MS or self._sketched == bar.number:
                return over
            elif line + LONGEST_TIE_MS > t:
                return line + LONGEST_TIE_MS
            else:
                self._sketched, timing = bar.number, bar.timing and replace(bar.timing, end=line)
                self.scribe.sketch(replace(bar, end=line, timing=timing), t)
        while self._index is not None and self.scribe.may_tie:
            over = grid.map.time_of(self._index + 2) + min(grid.doubt_ms, LONGEST_TIE_MS)
            if over > t:
                return over
            if self.scribe.draft_all(t):
                self._pass_silent_bar(grid, self._index + 1)
        return math.inf

    def _cross_line(self, grid: Grid, bar: PlayedBar, index: int, following: Note | None) -> None:
        """End the open bar at its line. Notes that came early for the downbeat open the next."""
        line, scribe = grid.map.time_of(index + 1), self.scribe
        count = scribe.is_writing and beats.early_notes(bar, line, following, scribe.habits)
        kept = len(bar.notes) - count
        bar.notes, early = bar.notes[:kept], bar.notes[kept:]
        if bar.timing:
            bar.timing.end, bar.timing.shares = line, bar.timing.shares[:kept]
        self._end_bar(line, runs_on=True)
        if early:
            self._begin_on_grid(grid, index + 1, self._number + 1, early)
            self._began_early = True

    def _silent_bar(self, grid: Grid, index: int) -> PlayedBar:
        timing = beats.timing_on(grid, index, [])
        number, meter = self._number + 1, timing.meter
        return PlayedBar(number, timing.start, grid.source, meter, [], timing.end, timing)

    def _pass_silent_bar(self, grid: Grid, index: int, runs_on: bool = True) -> None:
        """Have a bar written in which no key went down."""
        bar = self._silent_bar(grid, index)
        self._silent_bars += 1
        self._index, self._number = index, bar.number
        bar.runs_on = runs_on and self._silent_bars < MOST_TIED
        self.scribe.take(bar)

    def _find_lines(self, due_by: float) -> None:
        """Cut the open bar, in hindsight, before each note that the finder takes for a downbeat."""
        while self._finder.deadline <= due_by and self._finder.deadline < math.inf:
            line, bar = self._finder.step(), self._open
            if line and bar and line.first.id > bar.notes[0].id:
                self._cut_at(line, bar)
            elif line and bar and (line.first, line.meter) == (bar.notes[0], bar.meter):
                bar.line = line

    def _cut_at(self, line: Line, bar: PlayedBar) -> None:
        cut = bar.notes.index(line.first)
        bar.notes, notes = bar.notes[:cut], bar.notes[cut:]
        silent = bar.time_freely(line)
        self._end_bar(silent[0].start if silent else line.first.onset, runs_on=True)
        for timing in silent:
            self._number += 1
            rest = PlayedBar(self._number, timing.start, "free", timing.meter, [], timing.end)
            self.scribe.take(replace(rest, timing=timing, runs_on=True))
        number, start = self._number + 1, line.first.onset
        self._begin(PlayedBar(number, start, "free", line.meter, notes, line=line))

    def _open_on_grid(self, grid: Grid, note: Note) -> None:
        """Numbers skip silent bars, and follow the grid's own count where they still can rise."""
        index = grid.bar_at(note.onset)
        if self._index is None:
            number = max(self._number, index) + 1
        else:
            index = max(index, self._index + 1)  # A grid may bend back, but a bar ends only once.
            self._end_bar(grid.map.time_of(self._index + 1), runs_on=True)
            number = self._number + index - self._index
            for silent in range(self._index + 1, index):
                if index - silent > MOST_RESTS and not self.scribe.draft_all(note.onset):
                    break
                self._pass_silent_bar(grid, silent)
        self._begin_on_grid(grid, index, number, [note])

    def _begin_on_grid(self, grid: Grid, index: int, number: int, notes: list[Note]) -> None:
        self._index, timing = index, beats.timing_on(grid, index, notes)
        start = max(timing.start, self._last_end)
        self._begin(PlayedBar(number, start, grid.source, timing.meter, notes, timing=timing))

    def _open_here(self, note: Note) -> None:
        """Start a bar at a note that follows a silence or a full bar."""
        full, start = self._open, max(note.onset, self._last_end)
        source, meter = (full.source, full.meter) if full else ("free", None)
        meter = meter or self._keeper.counted_meter(start) or self._finder.meter_kept(start)
        start = max(start, full.start) if full else start
        bar = PlayedBar(self._number + 1, start, source, meter, [note])
        if self._grid and self._index is not None:
            bar.timing = beats.timing_on(self._grid, self._index, bar.notes)
        self._end_bar(start)
        self._begin(bar)

    def _begin(self, bar: PlayedBar) -> None:
        self._end_bar(bar.start, runs_on=True)
        self._open, self._number, self._silent_bars = bar, bar.number, 0
        self._send("barline", bar.heading())

    def _stop_finding(self) -> None:
        self._find_lines(math.inf)
        self._finder = Finder(self.meter, *self._lookahead)

    def _break_off(self, end: float) -> None:
        """End the open bar where no grid has a line."""
        if not self._open and self._grid and self._index is not None and self.scribe.draft_all(end):
            self._pass_silent_bar(self._grid, self._index + 1, runs_on=False)
        self._end_bar(end)
        self._index, self._began_early = None, False

    def _end_bar(self, end: float, runs_on: bool = False) -> None:
        if bar := self._open:
            bar.end = self._last_end = max(end, bar.start, bar.notes[-1].onset)
            bar.runs_on = runs_on
            if bar.timing is None and self._index is None:
                bar.time_freely(None)
            self._open = None
            self._over.append(bar)
            self.scribe.take(bar)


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

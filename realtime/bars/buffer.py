"""Buffers notes into bars, and sends each bar when it is over and its names have settled."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

from realtime.bars.bar import Keys, PlayedBar
from realtime.bars.finder import LONGEST_WAIT_MS, SILENCE_MS, Finder
from realtime.bars.free import cut_at_lines
from realtime.bars.grid import MOST_EARLY_MS, Grid
from realtime.bars.on_grid import OnGrid
from realtime.bars.scribe import Notation, Scribe
from realtime.bars.timekeeper import Timekeeper
from realtime.bars.unsent import Unsent
from realtime.notation.meter import Meter, checked_meter, checked_tempo
from realtime.notation.note import CHORD_MS, Fields, Note
from realtime.notation.tempo_map import TempoMap
from realtime.notation.written import WrittenBar
from spellers.choices import LOOKAHEAD, LOOKAHEAD_MS

RECENT_BARS = 8
FULL_BAR = 512  # A bar of this many notes is cut at the next chord, and at twice as many anyhow.
# Names wait while a bar is written, so a flood, which no hands can play, gets short ones.
FLOOD_NOTES, FLOOD_MS = 256, 250.0
MOST_UNSENT = 8  # In a flood there is no lull to wait for.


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
        self._unsent = Unsent(send, self.scribe)
        self._on_grid: OnGrid | None = None
        self._sent: deque[Fields] = deque(maxlen=RECENT_BARS)
        self._last_onset = -math.inf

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
        return self._keeper.grid

    def starts_bar(self, t: float) -> bool:
        """Whether a note at this time would be the first after a line of a grid."""
        if grid := self._on_grid:
            return grid.began_early or grid.opens_bar(t, t - self._last_onset <= CHORD_MS)
        return self._keeper.awaits_first_note

    def note_on(self, note: Note) -> None:
        """Put a note in its bar."""
        t, unsent = note.onset, self._unsent
        in_chord, self._last_onset = t - self._last_onset <= CHORD_MS, t
        if not (in_chord and unsent.open):
            self._keeper.onset(t)
            if self._on_grid or self._keeper.awaits_first_note:
                self._keep_time(t)
        if not (self._on_grid and self._on_grid.open_with(note, in_chord)):
            if (bar := unsent.open) and not _is_full(bar, t, in_chord):
                bar.notes.append(note)
            else:
                bar = self._open_here(note)
            if self._on_grid:
                self._on_grid.time_last_note(bar)
            else:
                self._finder.note_on(note)
        self.scribe.hear(t)
        self._catch_up(t)

    def key_up(self, note: Note, t: float) -> None:
        """A key came up, whether or not a pedal holds its note."""
        note.released = t
        self._finder.key_up(note, t)

    def pedal_down(self, t: float) -> None:
        """The sustain pedal went down."""
        self._finder.follower.ear.pedal(t)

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
        waiting, self.scribe.keys = len(self._unsent.over), (home, local)
        while self._unsent.over and self._unsent.over[0].notes[-1].id <= settled_through:
            bar = self._unsent.over[0]
            latest = bar.notes[-1].onset + LONGEST_WAIT_MS if bar.source == "free" else math.inf
            may_wait = len(self._unsent.over) <= MOST_UNSENT
            if self.scribe.awaits_keys(bar, t) or (may_wait and self.scribe.awaits_lull(t, latest)):
                break
            self._sent.append(self.scribe.finish(self._unsent.over.popleft(), t))
            self._send("bar", self._sent[-1])
            for later in self._unsent:  # None goes back to a key before this one.
                if bar.keys in later.former_keys:
                    del later.former_keys[: later.former_keys.index(bar.keys)]
                elif bar.keys == (home, local):
                    later.former_keys.clear()
        if len(self._unsent.over) < waiting:
            self._catch_up(t)

    def keep_keys(self, home: Fields, local: Fields, t: float) -> None:
        """Have the bars so far sent with these keys, but for one that has only just begun."""
        is_under_way = self._unsent.open and t - self._unsent.open.start > MOST_EARLY_MS
        for bar in self._unsent if is_under_way else self._unsent.over:
            bar.keys = bar.keys or (home, local)

    def leave_keys(self, keys: Keys) -> None:
        """Another signature is heard. The bars so far keep these keys if they suit them better."""
        for bar in self._unsent:
            bar.former_keys.append(keys)

    def snapshot(self) -> Fields:
        """What a late client needs. `open_notes` holds `Note`s; the rest is ready for JSON."""
        unsent = list(self._unsent)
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
        bar = self._unsent.open and replace(self._unsent.open, end=t)
        if bar and bar.timing is None:
            bar.time_freely(None)
        elif bar is None and self._on_grid:
            bar = self._on_grid.next_silent_bar()
        return self.scribe.unfinished([bar] if bar else [], t)

    def _update(self, t: float) -> None:
        self._keep_time(t)
        self._catch_up(t)

    def _keep_time(self, t: float) -> None:
        """Follow the timekeeper to another grid, or to none."""
        messages = self._keeper.update(t)
        grid = self._keeper.grid
        if grid is not (self._on_grid and self._on_grid.grid):
            self._stop_finding()
            on_grid = OnGrid(grid, self._unsent) if grid else None
            if not (on_grid and on_grid.take_over(t)):
                self._break_off(t)
            self._on_grid = on_grid
        for kind, fields in messages:
            self._send(kind, fields)

    def _catch_up(self, t: float) -> None:
        """Cut and end the bars that are due, and set the next deadline."""
        if self._finder.deadline <= t:
            cut_at_lines(self._unsent, self._finder, t)
        deadline = min(self._keeper.deadline, self._finder.deadline)
        if (bar := self._unsent.open) and bar.source == "free":
            silent = bar.notes[-1].onset + SILENCE_MS
            if silent <= t:
                self._break_off(_falls_silent(bar, t))
            elif silent < deadline:
                deadline = silent
        if self._on_grid:
            deadline = min(deadline, self._on_grid.pass_lines(t))
        for bar in self._unsent.over:
            if bar.source == "free":
                last = bar.notes[-1]
                if last.onset + LONGEST_WAIT_MS <= t:
                    self.must_settle_through = last.id
                else:
                    deadline = min(deadline, last.onset + LONGEST_WAIT_MS)
                    break
        self.scribe.plan(t)
        self.deadline = deadline if deadline < math.inf else None

    def _open_here(self, note: Note) -> PlayedBar:
        """Start a bar at a note that follows a silence or a full bar."""
        unsent = self._unsent
        full, start = unsent.open, max(note.onset, unsent.last_end)
        source, meter = (full.source, full.meter) if full else ("free", None)
        meter = meter or self._keeper.counted_meter(start) or self._finder.meter_kept(start)
        start = max(start, full.start) if full else start
        unsent.end(start)
        unsent.begin(bar := PlayedBar(unsent.number + 1, start, source, meter, [note]))
        return bar

    def _stop_finding(self) -> None:
        cut_at_lines(self._unsent, self._finder, math.inf)
        self._finder = Finder(self.meter, *self._lookahead)

    def _break_off(self, end: float) -> None:
        """End the open bar where there is no line."""
        if self._on_grid:
            self._on_grid.break_off(end)
        self._unsent.end(end)


def _checked(tempo: object, meter: object) -> tuple[float | None, Meter | None]:
    return (
        None if tempo is None else checked_tempo(tempo),
        None if meter is None else checked_meter(meter),
    )


def _is_full(bar: PlayedBar, t: float, in_chord: bool) -> bool:
    notes = bar.notes
    if len(notes) < FLOOD_NOTES:
        return False
    is_flood = bar.source == "free" and t - notes[-FLOOD_NOTES].onset < FLOOD_MS
    return is_flood or len(notes) >= FULL_BAR * (1 + in_chord)


def _falls_silent(bar: PlayedBar, t: float) -> float:
    return max(t if note.end is None else note.end for note in bar.notes)

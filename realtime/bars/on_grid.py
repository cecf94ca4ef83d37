"""Bars on a grid, whose lines are known before they come."""

import math
from dataclasses import replace

from realtime.bars.bar import PlayedBar
from realtime.bars.grid import MOST_EARLY_MS, Grid
from realtime.bars.grid_timing import early_notes, is_near_line, share_of, timing_on
from realtime.bars.unsent import Unsent
from realtime.notation.note import Note
from realtime.notation.rhythm.timing import LONGEST_TIE_MS

MOST_RESTS = 4  # A silence of up to so many bars is written as rests.
MOST_TIED = 64  # A key that is held through so many silent bars is stuck, and its tie ends.
DOWNBEAT_MS = 70.0  # A last note near the line is judged this late, by whether another follows.


class OnGrid:
    """Opens and ends bars for as long as one grid runs."""

    def __init__(self, grid: Grid, unsent: Unsent) -> None:
        self.grid = grid
        self.began_early = False  # No key has gone down since the line of the open bar.
        self._unsent, self._scribe = unsent, unsent.scribe
        self._index: int | None = None  # The grid's own count of the latest bar.
        self._sketched = self._silent_bars = 0

    def take_over(self, t: float) -> bool:
        """Let the open bar last to this grid's next line, if it should.

        It should at the last tap of a count, and when a loop jumps to a line as the bar begins.
        """
        if (bar := self._unsent.open) is None:
            return False
        index = self.grid.bar_at(t)
        is_at_line = abs(self.grid.map.time_of(index) - bar.start) <= MOST_EARLY_MS
        if self.grid.source != "tap" and not (bar.source == self.grid.source and is_at_line):
            return False
        self._index, bar.line = index, None
        if bar.timing is None:  # An upbeat that was played during the count.
            timing = timing_on(self.grid, index, bar.notes)
            bar.timing = timing if timing.meter == bar.meter and timing.shares[0] > -0.05 else None
        return True

    def opens_bar(self, t: float, in_chord: bool) -> bool:
        """An early downbeat starts a bar, but not from within a chord or a run."""
        if self._unsent.open is None or self._index is None:
            return True
        return self.grid.bar_at(t, may_be_early=not in_chord) > self._index

    def open_with(self, note: Note, in_chord: bool) -> bool:
        """Begin a bar with a note, if it is the first after a line."""
        opens, unsent = self.opens_bar(note.onset, in_chord), self._unsent
        if opens and unsent.open and self._index is not None:
            self._cross_line(unsent.open, self._index, note)
            opens = unsent.open is None or self.grid.bar_at(note.onset) > self._index
        self.began_early = False
        if opens:
            self._open(note)
        return opens

    def time_last_note(self, bar: PlayedBar) -> None:
        """Give its share of the bar to a note that did not open it, or that follows a full bar."""
        if self._index is not None and len(bar.notes) == 1:
            bar.timing = timing_on(self.grid, self._index, bar.notes)
        elif self._index is not None and bar.timing:
            t = bar.notes[-1].onset
            bar.timing.shares.append(share_of(self.grid, self._index, bar.timing, t))

    def pass_lines(self, t: float) -> float:
        """End the bars that are over, and return when the next will be."""
        grid, scribe = self.grid, self._scribe
        while (bar := self._unsent.open) and self._index is not None:
            line = grid.map.time_of(self._index + 1)
            is_near = scribe.is_writing and is_near_line(bar, line)
            over = line + max(grid.doubt_ms, DOWNBEAT_MS * is_near)
            if over <= t:
                self._cross_line(bar, self._index, None)
            elif grid.doubt_ms <= LONGEST_TIE_MS or self._sketched == bar.number:
                return over
            elif line + LONGEST_TIE_MS > t:
                return line + LONGEST_TIE_MS
            else:
                self._sketched, timing = bar.number, bar.timing and replace(bar.timing, end=line)
                scribe.sketch(replace(bar, end=line, timing=timing), t)
        while self._index is not None and scribe.may_tie:
            over = grid.map.time_of(self._index + 2) + min(grid.doubt_ms, LONGEST_TIE_MS)
            if over > t:
                return over
            if scribe.draft_all(t):
                self._pass_silent_bar(self._index + 1)
        return math.inf

    def next_silent_bar(self) -> PlayedBar | None:
        return None if self._index is None else self._silent_bar(self._index + 1)

    def break_off(self, end: float) -> None:
        """Stop counting where there is no line. Notes that are tied on get a bar to end in."""
        if not self._unsent.open and self._index is not None and self._scribe.draft_all(end):
            self._pass_silent_bar(self._index + 1, runs_on=False)
        self._index, self.began_early = None, False

    def _cross_line(self, bar: PlayedBar, index: int, following: Note | None) -> None:
        """End the open bar at its line. Notes that came early for the downbeat open the next."""
        line, scribe = self.grid.map.time_of(index + 1), self._scribe
        count = scribe.is_writing and early_notes(bar, line, following, scribe.habits)
        kept = len(bar.notes) - count
        bar.notes, early = bar.notes[:kept], bar.notes[kept:]
        if bar.timing:
            bar.timing.end, bar.timing.shares = line, bar.timing.shares[:kept]
        self._unsent.end(line, runs_on=True)
        if early:
            self._begin(index + 1, self._unsent.number + 1, early)
            self.began_early = True

    def _open(self, note: Note) -> None:
        """Numbers skip silent bars, and follow the grid's own count where they still can rise."""
        index = self.grid.bar_at(note.onset)
        if self._index is None:
            number = max(self._unsent.number, index) + 1
        else:
            index = max(index, self._index + 1)  # A grid may bend back, but a bar ends only once.
            self._unsent.end(self.grid.map.time_of(self._index + 1), runs_on=True)
            number = self._unsent.number + index - self._index
            for silent in range(self._index + 1, index):
                if index - silent > MOST_RESTS and not self._scribe.draft_all(note.onset):
                    break
                self._pass_silent_bar(silent)
        self._begin(index, number, [note])

    def _begin(self, index: int, number: int, notes: list[Note]) -> None:
        self._index, self._silent_bars, timing = index, 0, timing_on(self.grid, index, notes)
        start, source = max(timing.start, self._unsent.last_end), self.grid.source
        self._unsent.begin(PlayedBar(number, start, source, timing.meter, notes, timing=timing))

    def _silent_bar(self, index: int) -> PlayedBar:
        timing = timing_on(self.grid, index, [])
        number, source = self._unsent.number + 1, self.grid.source
        return PlayedBar(number, timing.start, source, timing.meter, [], timing.end, timing)

    def _pass_silent_bar(self, index: int, runs_on: bool = True) -> None:
        bar = self._silent_bar(index)
        self._index, self._silent_bars = index, self._silent_bars + 1
        bar.runs_on = runs_on and self._silent_bars < MOST_TIED
        self._unsent.pass_silent(bar)

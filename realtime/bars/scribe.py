"""Writes the bars that are over: a draft soon after the line, and again when names have settled.

The work is done in small steps at deadlines, in the lull that follows a chord if there is one.
"""

import math
from collections import deque
from collections.abc import Callable
from copy import copy
from typing import Literal

from realtime.bars.bar import PlayedBar
from realtime.bars.measure_queue import MeasureQueue
from realtime.bars.sheet import WRITING, Sheet, Trail
from realtime.bars.symbols import Symbols
from realtime.notation.note import Fields, key_fields
from realtime.notation.rhythm.positions import Habits
from realtime.notation.written import WrittenBar
from spellers.keys import Key

Notation = Literal["musicxml", "rhythm"] | None
Keep = Callable[[WrittenBar, float], None]

LULL_MS = 40.0  # After a key-down: the chord is over, and the next has not come.
PATIENCE_MS = 50.0  # The longest wait for a lull.
STEP_MS = 1.0  # Between two steps, so that the daemon looks at its ports.
DRAFT_MS = 440.0  # After its end, a bar's draft is sent whatever else there is to do.
LATER_MS = 250.0  # Any other measure, so long after it could be begun.


class Scribe:
    """Is given each bar that ends, and asked to `finish` each that has notes, in that order.

    Call `step` when `deadline` has come. `keep` gets each final bar, with the time of its start.
    """

    def __init__(self, send: Callable[[str, Fields], None], notation: Notation) -> None:
        if notation not in ("musicxml", "rhythm", None):
            raise ValueError(f'notation is "musicxml", "rhythm" or None, not {notation!r}')
        self.is_writing = notation is not None
        self.keep: Keep | None = None
        self.keys = (key_fields(Key(0), "major"),) * 2  # Home and local, as they are now.
        self.deadline = math.inf
        self.measures = MeasureQueue(send)
        self.symbols = Symbols()
        self._sends_measures = notation == "musicxml"
        self._final = Trail()
        self._drafted: deque[Sheet] = deque()
        self._blank: deque[Sheet] = deque()
        self._due = math.inf  # Since when a step has waited for a lull.
        self._bar_by: float | None = None  # The end of a settled bar's wait for one.
        self._last_onset = self._last_step = self._stopped = -math.inf

    @property
    def habits(self) -> Habits:
        return self._trail.habits

    @property
    def may_tie(self) -> bool:
        """Whether the latest bar is tied on, or has not been written yet."""
        return bool(self._blank or self._trail.ties)

    @property
    def _trail(self) -> Trail:
        return self._drafted[-1].trail if self._drafted else self._final

    def hear(self, t: float) -> None:
        """A key went down."""
        self._last_onset = t

    def take(self, bar: PlayedBar) -> None:
        """A bar is over."""
        if self.is_writing:
            self._blank.append(Sheet(bar))

    def begin_anew(self) -> None:
        """The next bar follows none, so it states its tempo and inherits no swing or chord."""
        self._final = Trail()

    def stop_waiting(self, t: float) -> None:
        """The playing is over, so no bar awaits its keys."""
        self._stopped = t

    def awaits_keys(self, bar: PlayedBar, t: float) -> bool:
        """Whether a key of this bar is down, and it is too soon to tell a tie from legato."""
        is_blank = bool(self._blank) and self._blank[0].bar is bar
        if not (is_blank and bar.runs_on and bar.timing) or bar.source == "free":
            return False
        held = [*bar.notes, *(note for note, _ in self._trail.ties)]
        if self._stopped < t < bar.timing.tied_at and any(note.released is None for note in held):
            self._bar_by = None
            self.plan(t)
            return True
        return False

    def awaits_lull(self, t: float, latest: float) -> bool:
        """Whether a settled bar had better wait, since more keys of a chord may be on their way."""
        if not self.is_writing or t <= self._stopped:
            return False
        if self._bar_by is None:
            self._bar_by = min(t + PATIENCE_MS, latest)
        if t >= min(self._bar_by, self._last_onset + LULL_MS):
            return False
        self.plan(t)
        return True

    def draft_all(self, t: float) -> bool:
        """Wait for no key or lull. Returns whether the latest bar is tied on."""
        while self._blank:
            self._draft(t)
        self.plan(t)
        return bool(self._trail.ties)

    def sketch(self, bar: PlayedBar, t: float) -> None:
        """Send a draft of a bar that is likely over, though a late note may yet prolong it."""
        if self._sends_measures:
            self.draft_all(t)
            sheet = Sheet(bar)
            self._write(sheet, self._trail, t)
            self._announce(sheet, self._trail, False, _first_by(bar, t))
            self.plan(t)

    def finish(self, bar: PlayedBar, t: float) -> Fields:
        """Make a bar final. Returns the fields of its `bar`."""
        self._bar_by = None
        bar.keys = bar.keys_beside(self.keys)
        if not self.is_writing:
            return bar.engraved(*bar.keys, None, [])
        while not (self._drafted or self._blank)[0].bar.notes:
            self._finish(t)
        sheet = self._finish(t)
        while self._drafted and not self._drafted[0].bar.notes:
            self._finish(t)
        self._last_step = t
        self.plan(t)
        with WRITING:
            return bar.engraved(*bar.keys, sheet.written, list(sheet.chords))
        return bar.engraved(*bar.keys, None, [])

    def step(self, t: float) -> None:
        """Do one small piece of work."""
        if self._blank and _ripe_at(self._blank[0].bar) <= t:
            if not self._blank[0].read(self.habits):
                self._draft(t)
        elif self.measures.is_busy:
            self.measures.work(t)
        if t >= self._due + PATIENCE_MS or t >= self._last_onset + LULL_MS:
            self._due = math.inf
        self._last_step = t
        self.plan(t)

    def flush(self, t: float) -> None:
        """Send every measure that there is."""
        self.draft_all(t)
        self.measures.flush()
        self.plan(t)

    def unfinished(self, more: list[PlayedBar], t: float) -> list[tuple[WrittenBar, float]]:
        """The bars that are not final, and then some more, written on copies."""
        trail, bars = self._final, []
        for sheet in (*map(copy, self._drafted), *map(copy, self._blank), *map(Sheet, more)):
            if self.is_writing and (sheet.bar.notes or trail.ties or sheet.bar not in more):
                self._write(sheet, trail, t)
                trail = sheet.trail
                bars += [(trail.bar, sheet.bar.start)] if trail.bar else []
        return bars

    def _draft(self, t: float) -> None:
        if not self._drafted and not self._blank[0].bar.notes:
            self._finish(t)
            return
        sheet, before = self._blank.popleft(), self._trail
        self._write(sheet, before, t)
        self._drafted.append(sheet)
        self._announce(sheet, before, False, _first_by(sheet.bar, t))

    def _finish(self, t: float) -> Sheet:
        is_first = not self._drafted
        sheet, before = (self._drafted or self._blank).popleft(), self._final
        self._write(sheet, before, t)
        self._final = sheet.trail
        self.symbols.forget(sheet.bar.notes)
        latest = _first_by(sheet.bar, t) if is_first else t + LATER_MS
        self._announce(sheet, before, True, latest)
        if self.keep and sheet.trail.bar:
            with WRITING:
                self.keep(sheet.trail.bar, sheet.bar.start)
        return sheet

    def _write(self, sheet: Sheet, before: Trail, t: float) -> None:
        home, local = sheet.bar.keys_beside(self.keys)
        kept = not sheet.bar.notes and before.bar and before.bar.key  # No rest changes the key.
        sheet.write(before, self.symbols, kept or Key(home["fifths"], home["mode"]), local, t)

    def _announce(self, sheet: Sheet, before: Trail, final: bool, latest: float) -> None:
        if self._sends_measures and (bar := sheet.trail.bar):
            follows = before.bar and before.bar.number == bar.number - 1
            self.measures.add(bar, before.bar if follows else None, final, latest)

    def plan(self, t: float) -> None:
        """Set `deadline`, after `hear` or `take`. New work is never due at once."""
        lull = self._last_onset + LULL_MS
        deadline = math.inf if self._bar_by is None else min(self._bar_by, lull)
        if self._blank or self.measures.is_busy:
            deadline = min(deadline, self._next_step(t, lull))
        else:
            self._due = math.inf
        self.deadline = deadline if deadline > t else min(self.deadline, t + STEP_MS)

    def _next_step(self, t: float, lull: float) -> float:
        ripe = t if self.measures.is_busy else max(t, _ripe_at(self._blank[0].bar))
        self._due = ripe if ripe > t else min(self._due, t)
        lull = min(lull, self._due + PATIENCE_MS, self.measures.latest)
        if self._blank and self._blank[0].bar.source != "free":
            lull = min(lull, self._blank[0].bar.end + DRAFT_MS)
        return max(self._last_step + STEP_MS, self._due, lull)


def _first_by(bar: PlayedBar, t: float) -> float:
    """When a bar's first measure is due. A free line or a short silence is known too late."""
    is_in_time = bar.source != "free" and t < bar.end + DRAFT_MS + PATIENCE_MS
    return bar.end + DRAFT_MS if is_in_time else t + LATER_MS


def _ripe_at(bar: PlayedBar) -> float:
    return bar.timing.tied_at if bar.timing and bar.runs_on else bar.end

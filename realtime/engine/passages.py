"""Divides a take into passages, each a run of the feed's bars."""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Callable
from operator import attrgetter

from realtime.bars.grid import Grid
from realtime.engine.events import Event
from realtime.engine.take import SECTION, Passage
from realtime.notation.meter import Meter
from realtime.notation.note import Fields
from realtime.notation.tempo_map import Section

SILENCE_MS, SILENT_BARS = 4000.0, 2  # With no key down, by both measures.
STUCK = 3  # A key that stays down for so many silences no longer holds its passage open.
# A passage is written again whenever it grows, so its size bounds that work.
LONGEST_NOTES, LONGEST_BARS = 1000, 256
MOST_PASSAGES = 2000  # In memory, and so in a `hello`.
_LASTING = "meter", "bpm", "key", "swing", "hidden"  # The hints that go on after a cut.


class Passages:
    """`changed` is called with each passage that begins, grows, ends or is revised."""

    def __init__(self, changed: Callable[[Passage], None], clock: Callable[[], float] | None):
        self.all: dict[int, Passage] = {}  # By number, oldest first.
        self.deadline = math.inf  # When to call `close`.
        self._changed = changed
        self._clock = clock
        self._number = 0  # The latest passage's.
        self._unsent: deque[int] = deque()  # The passage of each bar that has begun.
        self._grid: _GridLog | None = None
        self._opening_bar = self._latest_bar = 0
        self._silence_ms = SILENCE_MS
        self._stuck_at = self._silent_at = -math.inf
        self._after_silence = -1  # The id of the note that ended the last silence.

    def key_down(self, note_id: int, t: float) -> None:
        if t >= self._silent_at:
            self._after_silence = note_id
        self._stuck_at = self._silent_at = t + STUCK * self._silence_ms
        self.deadline = math.inf

    def all_keys_up(self, t: float) -> None:
        self._silent_at = min(self._stuck_at, t + self._silence_ms)
        self._plan()

    def barline(self, event: Event, grid: Grid | None, meter: Meter | None) -> None:
        latest, first = self.all.get(self._number), event["first"]
        old_grid = self._grid and self._grid.grid
        if latest is None or latest.closed or first == self._after_silence:
            self._begin(event, grid, meter, {})
        elif (
            grid and grid.source == "tap" and not old_grid and self._latest_bar == self._opening_bar
        ):
            self._grid = _GridLog(grid, event["start"])  # After an upbeat during the count-in.
        elif grid is not old_grid:
            self._begin(event, grid, meter, {})
        elif (
            first - latest.first >= LONGEST_NOTES
            or event["number"] - self._opening_bar >= LONGEST_BARS
        ):
            hints = {name: hint for name, hint in latest.hints.items() if name in _LASTING}
            self._begin(event, grid, meter, hints)
        self._latest_bar = event["number"]
        self._unsent.append(self._number)
        self.beat(event["t"])
        self._plan()

    def beat(self, t: float) -> None:
        """Note down how the grid runs now."""
        if self._grid:
            self._silence_ms = max(SILENCE_MS, SILENT_BARS * self._grid.follow(t).bar_ms)

    def measure(self, number: int) -> None:
        """A bar that holds only tied notes has no other message."""
        self._latest_bar = max(self._latest_bar, number)

    def bar(self, event: Event) -> None:
        number = self._unsent.popleft()
        passage = self.current(number)
        bars = passage.bars[0], max(passage.bars[1], event["number"])
        is_over = number != self._number and number not in self._unsent
        self._update(passage._replace(last=event["notes"][-1]["id"], bars=bars, closed=is_over))
        self._plan()

    def close(self) -> None:
        """End the latest passage. All its bars have been sent."""
        if (passage := self.all.get(self._number)) and not passage.closed:
            bars = passage.bars[0], self._latest_bar
            self._update(self.current(self._number)._replace(bars=bars, closed=True))
        self._grid, self._silence_ms, self.deadline = None, SILENCE_MS, math.inf

    def touch(self, note_id: int) -> None:
        """A key or the pedal came up, which changes the score of a passage that has ended."""
        number = self._number
        while number in self.all and self.all[number].first > note_id:
            number -= 1
        if number in self.all and self.all[number].closed:
            self._update(self.all[number])

    def revise(self, number: int, hints: Fields) -> None:
        self._update(self.all[number]._replace(hints=hints))

    def current(self, number: int) -> Passage:
        """A passage, with its grid up to this moment."""
        passage = self.all[number]
        if number == self._number and self._grid:
            return passage._replace(grid=self._grid.packed())
        return passage

    def forget_before(self, note_id: int) -> None:
        """Drop the passages that end before a note, and any beyond the limit."""
        while len(self.all) > 1:
            oldest = next(iter(self.all.values()))
            if not oldest.closed or (oldest.last >= note_id and len(self.all) <= MOST_PASSAGES):
                break
            del self.all[oldest.number]

    def _begin(self, event: Event, grid: Grid | None, meter: Meter | None, hints: Fields) -> None:
        number = from_bar = event["number"]
        if self._number in self._unsent:
            before = self.current(self._number)
            self.all[self._number] = before._replace(bars=(before.bars[0], number - 1))
        elif self._number:
            self._latest_bar = min(self._latest_bar, number - 1)
            self.close()
            from_bar = self.all[self._number].bars[1] + 1  # With the rests in between.
        self._number += 1
        self._opening_bar, self._silence_ms = number, SILENCE_MS
        self._grid = _GridLog(grid, event["start"]) if grid else None
        started = self._clock and self._clock() - (event["t"] - event["start"]) / 1000
        first, bars = event["first"], (from_bar, number)
        passage = Passage(self._number, started, first, first, bars, -1, False, hints, meter, b"")
        self._update(passage)

    def _update(self, passage: Passage) -> None:
        self.all[passage.number] = passage = passage._replace(revision=passage.revision + 1)
        self._changed(passage)

    def _plan(self) -> None:
        latest = self.all.get(self._number)
        may_close = latest and not latest.closed and not self._unsent
        self.deadline = self._silent_at if may_close else math.inf


class _GridLog:
    """The past of a grid. Taps and a clock bend theirs as they go, and remember nothing."""

    def __init__(self, grid: Grid, t: float) -> None:
        self.grid = grid
        self._past = bytearray()
        self._latest = grid.map.section_at(t)

    def follow(self, t: float) -> Section:
        sections, start = self.grid.map.sections, attrgetter("start_ms")
        new = bisect_right(sections, self._latest.start_ms, key=start)
        for section in sections[new : max(1, bisect_right(sections, t, key=start))]:
            old = self._latest
            if (bars := section.start_bar - old.start_bar) > 0:
                if self.grid.source != "file" and section.meter == old.meter:
                    old = old._replace(bar_ms=(section.start_ms - old.start_ms) / bars)
                self._past += _packed(old)
                self._latest = section
        return self._latest

    def packed(self) -> bytes:
        return bytes(self._past) + _packed(self._latest)


def _packed(section: Section) -> bytes:
    return SECTION.pack(*section[:3], *section.meter)

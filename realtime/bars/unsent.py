"""The bars that have not been sent: the one that is open, and those that are over."""

import math
from collections import deque
from collections.abc import Callable, Iterator

from realtime.bars.bar import PlayedBar
from realtime.bars.scribe import Scribe
from realtime.notation.note import Fields


class Unsent:
    """Sends each `barline`, and hands each bar that ends to the scribe."""

    def __init__(self, send: Callable[[str, Fields], None], scribe: Scribe) -> None:
        self.scribe = scribe
        self.open: PlayedBar | None = None
        self.over: deque[PlayedBar] = deque()
        self.number = 0  # Of the latest bar, silent or not.
        self.last_end = -math.inf
        self._send = send

    def __iter__(self) -> Iterator[PlayedBar]:
        yield from self.over
        if self.open:
            yield self.open

    def begin(self, bar: PlayedBar) -> None:
        self.end(bar.start, runs_on=True)
        self.open, self.number = bar, bar.number
        self._send("barline", bar.heading())

    def end(self, end: float, runs_on: bool = False) -> None:
        """End the open bar, if there is one."""
        if bar := self.open:
            bar.end = self.last_end = max(end, bar.start, bar.notes[-1].onset)
            bar.runs_on = runs_on
            if bar.timing is None:
                bar.time_freely(None)
            self.open = None
            self.over.append(bar)
            self.scribe.take(bar)

    def pass_silent(self, bar: PlayedBar) -> None:
        """Have a bar written in which no key went down."""
        self.number = bar.number
        self.scribe.take(bar)

"""The path of a note: from the port's thread, through the engine, to every client."""

import asyncio
import logging
import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from time import perf_counter

import orjson
from websockets.frames import Frame, Opcode

from realtime.console import Warnings
from realtime.engine.engine import Engine
from realtime.engine.events import Event
from realtime.server.connection import Connection
from realtime.server.doorbell import Doorbell
from realtime.server.player import Player

MOST_WAITING = 50_000  # MIDI messages; a cable carries as many in most of a minute.
MOST_AT_ONCE = 64  # Messages between two looks at the sockets.

_TEXT_OF_TWO_BYTE_LENGTH, _SHORT, _LONG = b"\x81\x7e", 126, 2**16  # RFC 6455, section 5.2.


def frame(event: Event) -> bytes:
    """A message as a websocket frame. A server's frames are the same for every client."""
    text = orjson.dumps(event)
    if _SHORT <= len(text) < _LONG:  # As a `note_on` is. websockets takes 30 µs after a silence.
        return _TEXT_OF_TWO_BYTE_LENGTH + len(text).to_bytes(2) + text
    return Frame(Opcode.TEXT, text).serialize(mask=False)


class Hub:
    """Drives the engine by the clock. Other threads may only `hear`, `overflow` and `post`."""

    def __init__(self, engine: Engine, is_demo: bool = False) -> None:
        self.clients: list[Connection] = []
        self._engine = engine
        self._is_demo = is_demo
        self._player: Player | None = None
        self._loop = asyncio.get_running_loop()
        self._epoch = perf_counter() // 0.01 * 0.01  # On a grid, where scripts/latency.py finds it.
        self._inbox: deque[tuple[Sequence[int] | None, float, str]] = deque()
        self._doorbell = Doorbell(self._drain)
        self._flooded: set[str] = set()
        self._unsent: list[Event] = []
        self._timer: asyncio.TimerHandle | None = None
        self._timer_due = math.inf
        self._warnings = Warnings(logging.getLogger(__name__))
        engine.send_early(self._send_name)

    def now(self) -> float:
        """Milliseconds since the start."""
        return (perf_counter() - self._epoch) * 1000

    def hear(self, data: Sequence[int] | None, seconds: float, port: str) -> None:
        """Hand over a MIDI message that arrived at a time of `perf_counter`."""
        if len(self._inbox) < MOST_WAITING:
            self._inbox.append((data, seconds, port))
        else:
            self._flooded.add(port)
        self._doorbell.ring()

    def overflow(self, port: str) -> None:
        """Mark the place among a port's messages where the system dropped some."""
        self.hear(None, perf_counter(), port)

    def post(self, action: Callable[[float], Iterable[Event]]) -> None:
        """Have the loop's thread `apply` an action."""
        self._loop.call_soon_threadsafe(self.apply, action)

    def apply(self, action: Callable[[float], Iterable[Event]]) -> None:
        """Call the engine with the time, after all MIDI heard so far, and send what it says."""
        try:
            self._feed_engine(len(self._inbox))
            self._queue(action(self._present()))
        finally:
            self._finish()

    def join(self, client: Connection, port: str, state: Event) -> None:
        """Greet a client, with some more state than the engine's, and send it all that follows."""
        t = self._present()
        self.apply(lambda _: self._engine.advance(t))  # No later message may be older than hello.
        hello = self._engine.hello(t, port)
        hello["state"] |= state
        client.begin_feed(frame(hello | ({"demo": True} if self._is_demo else {})))
        self.clients.append(client)

    def request(self, message: object, port: str) -> None:
        """Do what a client asks. Raises RequestError."""
        self.apply(lambda now: self._engine.request(message, now, port))

    def leave(self, client: Connection, port: str) -> None:
        """Forget a client, and end its notes."""
        self.clients.remove(client)
        self.apply(partial(self._engine.unplug, port))

    def play(self, player: Player) -> None:
        """Start a piece."""
        self._player = player
        player.start(self.now())
        self._finish()

    def close(self) -> None:
        """Stop the piece, end every note and send what is open."""
        self._player = None
        self.apply(self._engine.finish)
        self._doorbell.close()

    def _present(self) -> float:
        """The time for the engine, which must not overtake a piece that has fallen behind."""
        return self.now() if self._player is None else min(self.now(), self._player.deadline)

    def _drain(self) -> None:
        try:
            self._feed_engine(min(len(self._inbox), MOST_AT_ONCE))
        finally:
            self._finish()

    def _feed_engine(self, count: int) -> None:
        for _ in range(count):
            data, seconds, port = self._inbox.popleft()
            t = (seconds - self._epoch) * 1000
            if data is None:
                self._queue(self._engine.overflow(port, t))
            else:
                self._queue(self._engine.stream(data, t, port))
        while self._flooded and not self._inbox:
            self._queue(self._engine.overflow(self._flooded.pop(), self.now()))

    def _tick(self) -> None:
        self._timer_due = math.inf
        now = self.now()
        try:
            for _ in range(MOST_AT_ONCE):
                if self._player is not None and self._player.deadline <= now:
                    self._queue(self._player.step(self._engine))
                    continue
                # Time must not overtake MIDI that still waits.
                if not self._inbox:
                    self._queue(self._engine.advance(now))
                break
        finally:
            self._finish()

    def _send_name(self, events: list[Event]) -> None:
        """A name leaves at once, before the engine goes on to the work that the note causes.

        A write takes longer than spelling does. So notes that wait together share one.
        """
        self._unsent += events
        if not self._inbox:
            self._send()

    def _queue(self, events: Iterable[Event]) -> None:
        self._unsent += events
        if len(self._unsent) > MOST_AT_ONCE:
            self._send()

    def _send(self) -> None:
        events, self._unsent = self._unsent, []
        sent = round(self.now() * 1000) / 1000  # Rounding to places would go through text.
        for event in events:
            if event["type"] == "note_on":
                event["sent"] = sent
            elif event["type"] == "notice":
                self._loop.call_soon(self._warnings.say, event["message"])
        frames = b"".join(map(frame, events))
        for client in self.clients:
            client.write_frames(frames)

    def _finish(self) -> None:
        """End a burst of work: send the rest in one write, and arrange for the next."""
        if self._unsent:
            self._send()
        if self._inbox:
            self._doorbell.ring()
        due = math.inf if self._player is None else self._player.deadline
        if (deadline := self._engine.deadline) is not None:
            due = min(due, deadline)
        # Most notes move the deadline later. The timer then stays, and finds nothing to do.
        if due < self._timer_due:
            if self._timer is not None:
                self._timer.cancel()
            self._timer_due = due
            self._timer = self._loop.call_later((due - self.now()) / 1000, self._tick)

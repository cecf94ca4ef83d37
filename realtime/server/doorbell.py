"""Waking the event loop from another thread, in less time than `call_soon_threadsafe` takes."""

import asyncio
import socket
from collections.abc import Callable
from functools import partial


class Doorbell:
    """Has the loop call `answer` after a `ring`. Rings that come before it starts count as one."""

    def __init__(self, answer: Callable[[], None]) -> None:
        self._loop = asyncio.get_running_loop()
        self._answer = answer
        self._rung = False
        self._inside, self._outside = socket.socketpair()
        if self._outside.family != getattr(socket, "AF_UNIX", None):
            # On Windows the pair is TCP, which would hold a ring back until the last is confirmed.
            self._outside.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self._press: Callable[[], object] = partial(self._outside.send, b"\0")
        self._loop.add_reader(self._inside, self._hear)

    def ring(self) -> None:
        """Call from any thread, once the work is in place."""
        if not self._rung:
            self._rung = True
            self._press()

    def close(self) -> None:
        """Answer no more."""
        self._press = lambda: None
        self._loop.remove_reader(self._inside)
        self._inside.close()
        self._outside.close()

    def _hear(self) -> None:
        """The loop would empty its own socket first. Here the note does not wait for that."""
        self._rung = False
        try:
            self._answer()
        finally:
            self._inside.recv(1)

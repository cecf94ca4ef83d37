"""Waking the event loop from another thread, in less time than `call_soon_threadsafe` takes."""

import asyncio
import contextlib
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
        self._press: Callable[[], object] = partial(self._outside.send, b"\0")
        try:
            self._loop.add_reader(self._inside, self._hear)
        except NotImplementedError:  # The loop of Windows watches no sockets.
            self._press = partial(self._loop.call_soon_threadsafe, self._open)

    def ring(self) -> None:
        """Call from any thread, once the work is in place."""
        if not self._rung:
            self._rung = True
            self._press()

    def close(self) -> None:
        """Answer no more."""
        self._press = lambda: None
        with contextlib.suppress(NotImplementedError):
            self._loop.remove_reader(self._inside)
        self._inside.close()
        self._outside.close()

    def _hear(self) -> None:
        """The loop would empty its own socket first. Here the note does not wait for that."""
        try:
            self._open()
        finally:
            self._inside.recv(1)

    def _open(self) -> None:
        self._rung = False
        self._answer()

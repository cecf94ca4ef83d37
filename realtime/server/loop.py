"""The event loop: the same kind on every system, and the signals that stop it.

The default loop of Windows closes the listening socket for good when one accept fails.
"""

import asyncio
import contextlib
import ctypes
import selectors
import signal
import socket
import sys
import time
from collections.abc import Coroutine

MOST_SELECTED = 512  # Python's `select` takes no more sockets on Windows.
CROWDED_WAIT_S = 0.005

# On Windows, Ctrl-Break is also the only way for another program to ask for a stop.
if sys.platform == "win32":
    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)
else:
    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def run(main: Coroutine[object, object, None]) -> None:
    """`asyncio.run`, on a selector loop."""
    selector = WideSelector() if sys.platform == "win32" else selectors.DefaultSelector()
    with asyncio.Runner(loop_factory=lambda: asyncio.SelectorEventLoop(selector)) as runner:
        runner.run(main)


def stopped_by_signals() -> asyncio.Task[None]:
    """Ends at the first of `STOP_SIGNALS`. Later ones are ignored."""
    # Windows has no `add_signal_handler`, and there a signal wakes the loop only through a socket.
    inside, outside = socket.socketpair()
    inside.setblocking(False)
    outside.setblocking(False)
    signal.set_wakeup_fd(outside.fileno())
    for number in STOP_SIGNALS:
        if number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN:
            continue  # As under nohup.
        signal.signal(number, lambda *_: None)
        if sys.platform != "win32":
            signal.siginterrupt(number, False)  # The MIDI libraries' system calls go on.
    if sys.platform == "win32":
        _stop_with_the_console(outside)

    async def wait() -> None:
        with inside, outside:
            try:
                await asyncio.get_running_loop().sock_recv(inside, 1)
            finally:
                signal.set_wakeup_fd(-1)

    return asyncio.create_task(wait())


if sys.platform == "win32":
    _CONSOLE_CLOSED = 2  # This and the later events, logoff and shutdown, end the process.
    _console_handlers: list[object] = []  # Windows holds no reference.

    def _stop_with_the_console(wake: socket.socket) -> None:
        """Windows ends the process as soon as the handler returns, so this one never does."""

        @ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)
        def handle(event: int) -> bool:
            if event >= _CONSOLE_CLOSED:
                with contextlib.suppress(OSError):
                    wake.send(b"\0")
                time.sleep(60)
            return False

        _console_handlers.append(handle)
        ctypes.windll.kernel32.SetConsoleCtrlHandler(handle, True)


class WideSelector(selectors.SelectSelector):
    """`select` for any number of sockets. Too many for one call are asked in turns."""

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        if len(self.get_map()) <= MOST_SELECTED:
            return super().select(timeout)
        keys = list(self.get_map().values())
        wait = CROWDED_WAIT_S if timeout is None else min(timeout, CROWDED_WAIT_S)
        ready: list[tuple[selectors.SelectorKey, int]] = []
        # Only the oldest can end the wait. The doorbell is among them.
        for start in reversed(range(0, len(keys), MOST_SELECTED)):
            with selectors.SelectSelector() as turn:
                for key in keys[start : start + MOST_SELECTED]:
                    turn.register(key.fileobj, key.events, key.data)
                ready += turn.select(0 if ready or start else wait)
        return ready

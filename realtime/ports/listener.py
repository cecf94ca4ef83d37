"""The thread that watches the MIDI system, which announces neither arrivals nor departures."""

import contextlib
import logging
import threading
from collections.abc import Callable, Sequence

from realtime.ports.backends import candidates, open_system
from realtime.ports.inputs import OnMessage
from realtime.ports.library import LibraryError, PortError, rtmidi
from realtime.ports.session import Choice, Session

log = logging.getLogger(__name__)

SCAN_S = 0.25
PATIENCE_S = 10.0  # A MIDI system that hangs must not keep the daemon from starting or stopping.


class Listener:
    """Hears every chosen input for as long as it is there. Raises PortError for a wrong backend.

    All callbacks come from other threads, and must return at once:
    `on_message(data, seconds, port)`, with the time by `perf_counter`; `on_unplug(port)`, after
    that port's last message; `on_change(inputs, problem)`, first during `start`; and
    `on_overflow(port)`, in the place of messages that the system dropped.
    """

    def __init__(
        self,
        on_message: OnMessage,
        on_unplug: Callable[[str], None],
        on_change: Callable[[list[str], str | None], None],
        on_overflow: Callable[[str], None],
        *,
        backend: str | None = None,
        include: Sequence[str] = (),
        exclude: Sequence[str] = (),
        thru: str | None = None,
    ) -> None:
        with contextlib.suppress(LibraryError):  # Each scan reports that, and tries again.
            candidates(backend)
        self._backend = backend
        self._callbacks = on_message, on_unplug, on_overflow
        self._on_change = on_change
        self._choice = Choice(include, exclude, thru)
        self._session: Session | None = None
        self._reported: tuple[list[str], str | None] | None = None
        self._scanned = threading.Event()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="MIDI ports", daemon=True)

    def start(self) -> None:
        """Open the ports that are there now, and go on watching."""
        self._thread.start()
        self._scanned.wait(PATIENCE_S)

    def stop(self) -> None:
        """Close every port."""
        self._stopping.set()
        self._thread.join(PATIENCE_S)

    def _watch(self) -> None:
        try:
            while not self._stopping.is_set():
                self._scan()
                self._scanned.set()
                self._stopping.wait(SCAN_S)
        finally:
            self._scanned.set()
            self._end_session()

    def _scan(self) -> None:
        if self._session is not None and not self._session.system.is_running():
            self._end_session()
        try:
            if self._session is None:
                system = open_system(candidates(self._backend))
                self._session = Session(system, self._choice, *self._callbacks)
            inputs, problems = self._session.scan()
        except PortError as error:
            inputs, problems = [], [str(error)]
        except rtmidi().RtMidiError as error:
            log.debug("the ports changed while they were being listed: %s", error)
            return
        state = inputs, "; ".join(problems) or None
        if state != self._reported:
            self._reported = state
            self._on_change(*state)

    def _end_session(self) -> None:
        if self._session is not None:
            self._session.close()
            self._session = None

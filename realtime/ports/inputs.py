"""An open input, and the care that its callback needs.

python-rtmidi keeps the GIL during every call. Closing a port waits for the port's thread, and any
change to JACK waits for the threads of all ports. A thread that is about to call back waits for
the GIL, and the two would wait for each other. So callbacks are taken away for such a call, and
RtMidi queues the messages meanwhile.
"""

import contextlib
import gc
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Any

Client = Any  # An rtmidi.MidiIn or an rtmidi.MidiOut, or what a system has in its place.
OnMessage = Callable[[Sequence[int], float, str], None]

QUEUE_SIZE = 8192  # Messages that RtMidi stores while an input's callback is away.
CALLBACK_GRACE_S = 0.02  # For a callback that was under way when it was cancelled.


@dataclass(frozen=True)
class Receiver:
    """Takes an input's messages, and word of any that were lost, under the input's label."""

    label: str
    on_message: OnMessage
    on_overflow: Callable[[str], None]

    def message(self, data: Sequence[int], seconds: float) -> None:
        self.on_message(data, seconds, self.label)

    def overflow(self) -> None:
        self.on_overflow(self.label)


class Input:
    """An open input that reads by itself, and never needs a pause."""

    def __init__(self, client: Client, receiver: Receiver) -> None:
        self.client = client
        self.receiver = receiver

    def resume(self) -> None:
        pass

    def pause(self) -> None:
        pass


class CallbackInput(Input):
    """Hands on each message of an RtMidi input, in order. It starts paused."""

    def __init__(self, client: Client, receiver: Receiver) -> None:
        super().__init__(client, receiver)
        self._lock = threading.Lock()
        self._listening = False
        self._just_resumed = False
        self._cancelled: deque[list[object]] = deque(maxlen=8)

    def resume(self) -> None:
        with self._lock:
            if not self._listening:
                self._listening = self._just_resumed = True
                self._catch_up()

    def pause(self) -> None:
        with self._lock:
            self._listening = self._just_resumed = False
            self._cancel()

    def _catch_up(self) -> None:
        count = 0
        while queued := self.client.get_message():
            self.receiver.message(queued[0], perf_counter())
            count += 1
        if count >= QUEUE_SIZE - 1:  # Its ring keeps one place free.
            self.receiver.overflow()
        self.client.set_callback(self._hear)

    def _cancel(self) -> None:
        # Cancelling frees a tuple that a callback under way has yet to read.
        self._cancelled.append(gc.get_referents(self.client))
        self.client.cancel_callback()

    def _hear(self, event: tuple[list[int], float], _: None) -> None:
        now = perf_counter()
        if self._just_resumed:
            self._fetch_straggler()
        self.receiver.message(event[0], now)

    def _fetch_straggler(self) -> None:
        """One may have been queued just before the callback was set. None can while this runs."""
        with self._lock:
            if self._just_resumed:
                self._just_resumed = False
                self._cancel()
                self._catch_up()


@contextlib.contextmanager
def paused(inputs: Collection[Input]) -> Iterator[None]:
    """No callback runs inside. Afterwards, those resume that are still in the collection."""
    for each in inputs:
        each.pause()
    if inputs:
        time.sleep(CALLBACK_GRACE_S)
    try:
        yield
    finally:
        for each in inputs:
            each.resume()

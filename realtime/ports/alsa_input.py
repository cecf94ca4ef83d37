"""An open input on ALSA, with the thread that reads it.

Announcements of wires and ports share its queue with the MIDI. So it learns that a sender has left
right after that sender's last message.
"""

import os
import select
import threading
from collections.abc import Container, Iterator
from time import perf_counter

from realtime.midi.spec import CONTROL, END_OF_SYSEX, REAL_TIME, SYSEX
from realtime.ports import sequencer
from realtime.ports.inputs import Receiver
from realtime.ports.releases import release_of
from realtime.ports.sequencer import ANNOUNCER, THROUGH_CLIENT, Address, Event, Sequencer
from realtime.ports.system import deleted_on_error

LONGEST_SYSEX = 2**20  # Bytes. The rest of a longer one is dropped.

_THROUGH_PORTS = [(THROUGH_CLIENT, port) for port in range(16)]


class AlsaInput:
    """Hears `source`, or with None whoever plays into it.

    `relays` is kept up to date with the open inputs that carry what others play into them.
    """

    def __init__(self, name: str, own_name: str, source: Address | None, relays: set[Address]):
        self._source = source
        self._relays = relays
        with deleted_on_error(Sequencer(name)) as self._sequencer:
            self.address = self._sequencer.add_input(own_name)
            self._sequencer.connect(ANNOUNCER, self._sequencer.add_input("news", private=True))
            self._stopped, self._stop = os.pipe()
        self._thread: threading.Thread | None = None
        self._held: dict[bytes, Address] = {}  # What releases a key or pedal, and who holds it.
        self._sysex = bytearray()
        self._learn_wires()

    def start(self, receiver: Receiver) -> None:
        self._receiver = receiver
        self._thread = threading.Thread(target=self._run, name="ALSA input", daemon=True)
        self._thread.start()

    def delete(self) -> None:
        os.close(self._stop)
        if self._thread is not None:
            self._thread.join()
        os.close(self._stopped)
        self._sequencer.delete()

    def _run(self) -> None:
        poll = select.poll()
        poll.register(self._sequencer, select.POLLIN)
        poll.register(self._stopped, select.POLLIN)
        timeout, stopping = None, False
        while not stopping:
            stopping = self._stopped in dict(poll.poll(timeout))
            timeout = 0  # Events may wait in libasound's buffer, where `poll` does not see them.
            for _ in range(3 * sequencer.QUEUE_SIZE):
                if (event := self._sequencer.read()) is None:
                    timeout = None
                    break
                self._handle(event)

    def _handle(self, event: Event) -> None:
        if event.midi:
            if not self._is_relayed:
                self._hear(event)
        elif event.kind == sequencer.OVERFLOW:
            self._held.clear()
            self._sysex.clear()
            self._learn_wires()
            self._receiver.overflow()
        elif event.sender == ANNOUNCER:
            self._follow(event.kind, *event.about)

    def _hear(self, event: Event) -> None:
        now = perf_counter()
        for message in self._messages(event):
            self._receiver.message(message, now)
            release, is_down = release_of(message)
            if is_down:
                self._held[release] = event.sender
            else:
                self._held.pop(release, None)

    def _messages(self, event: Event) -> Iterator[bytes]:
        """A SysEx comes in several events, and one event can be several controllers."""
        midi = event.midi
        if event.kind == sequencer.SYSEX and (self._sysex or midi[0] == SYSEX):
            if midi[0] == SYSEX:
                self._sysex.clear()
            if len(self._sysex) < LONGEST_SYSEX:
                self._sysex += midi
            if midi[-1] == END_OF_SYSEX:
                yield bytes(self._sysex)
                self._sysex.clear()
        elif midi[0] & 0xF0 == CONTROL:
            yield from (midi[start : start + 3] for start in range(0, len(midi), 3))
        else:
            if midi[0] < REAL_TIME:
                self._sysex.clear()
            yield midi

    def _follow(self, kind: int, sender: Address, receiver: Address) -> None:
        if kind == sequencer.WIRED:
            self._set_wires(self._wires | {(sender, receiver)})
        elif kind == sequencer.UNWIRED:
            self._cut({(sender, receiver)})
        elif kind == sequencer.PORT_EXIT:
            # A program can also play to our address without a wire.
            self._cut({wire for wire in self._wires if sender in wire} | {(sender, self.address)})

    def _cut(self, wires: set[tuple[Address, Address]]) -> None:
        """Release what came by these wires. Midi Through does not say whose notes it carries."""
        gone = {sender for sender, receiver in wires if receiver == self.address}
        gone |= {receiver for _, receiver in wires if receiver[0] == THROUGH_CLIENT}
        self._release(gone)
        self._set_wires(self._wires - wires)

    def _release(self, senders: Container[Address]) -> None:
        for release in sorted(self._held):
            if self._held[release] in senders:
                del self._held[release]
                self._receiver.message(release, perf_counter())

    def _learn_wires(self) -> None:
        receivers = [*_THROUGH_PORTS, *self._relays.copy()]
        self._set_wires({(one, to) for to in receivers for one in self._sequencer.senders(to)})

    def _set_wires(self, wires: set[tuple[Address, Address]]) -> None:
        """A source that is wired to a relay is heard there. The next scan closes this input."""
        self._wires = wires
        self._is_relayed = any(one == self._source and to in self._relays for one, to in wires)
        if self._is_relayed and self._source is not None:
            self._release({self._source})

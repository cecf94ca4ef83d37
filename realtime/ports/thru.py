"""`--thru`: passing MIDI on to an output, before it is spelled."""

import contextlib
import threading
from collections import defaultdict
from collections.abc import Sequence

from realtime.midi.spec import SYSEX
from realtime.midi.wire import is_message
from realtime.ports.echoes import Echoes, is_key_down
from realtime.ports.inputs import Client, OnMessage
from realtime.ports.library import rtmidi
from realtime.ports.releases import release_of

BYTES_BESIDE_A_MESSAGE = 4  # In RtMidi's buffer for JACK.
USABLE_BUFFER = 0.75  # The rest is kept for releases.


class Thru:
    """Passes each message to an output and then to `on_message`, unless it is an echo."""

    def __init__(self, on_message: OnMessage) -> None:
        self._on_message = on_message
        self._lock = threading.Lock()
        self._output: Client | None = None
        self._output_name = ""
        self._buffer: int | None = None
        self._echoes = Echoes()
        # For each input, the messages that would release its keys and pedals.
        self._owed: defaultdict[str, set[bytes]] = defaultdict(set)

    def attach(self, output: Client, name: str, buffer: int | None) -> None:
        with self._lock:
            self._output, self._output_name, self._buffer = output, name, buffer

    def detach(self) -> None:
        with self._lock:
            self._output = None
            self._owed.clear()

    def hear(self, data: Sequence[int], seconds: float, port: str) -> None:
        message = bytes(data)
        with self._lock:
            is_echo = self._output is not None and self._pass_on(message, seconds, port)
        # Should chance make something look like an echo, a release is still never lost.
        if not is_echo or (message[0] < SYSEX and not is_key_down(message)):
            self._on_message(data, seconds, port)

    def release(self, port: str) -> None:
        """Lift the keys and pedals that an input left down on the output."""
        with self._lock:
            for message in sorted(self._owed.pop(port, ())):
                self._send(message)

    def _pass_on(self, message: bytes, seconds: float, port: str) -> bool:
        """Send a message if that is safe, and say whether it is an echo."""
        if not is_message(message):
            return False
        owed = self._owed[port]
        release, is_down = release_of(message)
        if self._echoes.is_echo(message, seconds, port, key_is_down=release in owed):
            return True
        # An input with the output's name is the far end of a loopback, or the synthesiser itself.
        if port == self._output_name:
            return False
        if release in owed and not is_down:
            owed.remove(release)
        elif self._echoes.is_circling(message) or not self._has_room(message):
            return False
        elif is_down:
            owed.add(release)
        self._send(message)
        self._echoes.record(message, seconds, port)
        return False

    def _has_room(self, message: bytes) -> bool:
        """RtMidi spins on a full buffer, which JACK cannot empty before this callback returns."""
        if self._buffer is None:
            return True
        waiting = self._echoes.recent_bytes + BYTES_BESIDE_A_MESSAGE * len(self._echoes)
        return waiting + len(message) < self._buffer * USABLE_BUFFER

    def _send(self, message: bytes) -> None:
        with contextlib.suppress(rtmidi().RtMidiError):  # The next scan finds that it has gone.
            if self._output is not None:
                self._output.send_message(message)

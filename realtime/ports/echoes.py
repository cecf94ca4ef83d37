"""Telling our own output from new playing, when a cable or a program sends it back."""

from collections import deque
from dataclasses import dataclass, field

from realtime.midi.spec import NOTE_ON

ECHO_S = 0.25  # An echo comes back sooner than this.
MOST_REPEATS = 100  # Of one message in that time. The fastest MIDI clock makes 40.


def is_key_down(message: bytes) -> bool:
    return len(message) == 3 and message[0] & 0xF0 == NOTE_ON and message[2] > 0


@dataclass
class _Sent:
    message: bytes
    seconds: float
    port: str
    returned_by: set[str] = field(default_factory=set)


class Echoes:
    """Remembers what was just passed on, and which inputs bring it back.

    Only a key-down shows that an input echoes: releases, pedals and clocks repeat by nature.
    """

    def __init__(self) -> None:
        self.echoing: set[str] = set()
        self.recent_bytes = 0
        self._recent: deque[_Sent] = deque()
        self._alike: dict[bytes, deque[_Sent]] = {}

    def __len__(self) -> int:
        return len(self._recent)

    def record(self, message: bytes, seconds: float, port: str) -> None:
        """Note that a message from a port was passed on."""
        sent = _Sent(message, seconds, port)
        self._recent.append(sent)
        self._alike.setdefault(message, deque()).append(sent)
        self.recent_bytes += len(message)

    def is_echo(self, message: bytes, seconds: float, port: str, *, key_is_down: bool) -> bool:
        """Whether a message is one of ours. `key_is_down`: this port already holds its key."""
        self._expire(seconds - ECHO_S)
        if port not in self.echoing and not is_key_down(message):
            return False
        for sent in self._alike.get(message, ()):
            if port not in sent.returned_by and (
                port in self.echoing or port != sent.port or key_is_down
            ):
                sent.returned_by.add(port)
                self.echoing.add(port)
                return True
        return False

    def is_circling(self, message: bytes) -> bool:
        """Whether a message repeats as only a loop makes it, one that no key-down has shown."""
        return len(self._alike.get(message, ())) >= MOST_REPEATS

    def _expire(self, before: float) -> None:
        while self._recent and self._recent[0].seconds < before:
            sent = self._recent.popleft()
            self.recent_bytes -= len(sent.message)
            self._alike[sent.message].popleft()
            if not self._alike[sent.message]:
                del self._alike[sent.message]
            if is_key_down(sent.message):
                self.echoing &= sent.returned_by  # The cable is gone, or it was chance.

"""MIDI 1.0 as bytes: the statuses, and whole messages out of a stream."""

from collections.abc import Sequence

NOTE_OFF = 0x80
NOTE_ON = 0x90
CONTROL = 0xB0
PROGRAM = 0xC0
PRESSURE = 0xD0
BEND = 0xE0
SYSEX = 0xF0
END_OF_SYSEX = 0xF7
REAL_TIME = 0xF8  # From here up, a byte is a whole message and may interrupt any other.
ACTIVE_SENSING = 0xFE
SYSTEM_RESET = 0xFF

_SYSTEM_LENGTHS = {0xF1: 2, 0xF2: 3, 0xF3: 2}


def length_of(status: int) -> int:
    """The bytes in a message with this status, which is not SysEx."""
    if status >= SYSEX:
        return _SYSTEM_LENGTHS.get(status, 1)
    return 2 if PROGRAM <= status < BEND else 3


def is_message(data: Sequence[int]) -> bool:
    """Whether these bytes are one whole message and nothing else."""
    if not data or not NOTE_OFF <= data[0] <= SYSTEM_RESET:
        return False
    if data[0] == SYSEX:
        return data[-1] == END_OF_SYSEX and _are_data(data[1:-1])
    return len(data) == length_of(data[0]) and _are_data(data[1:])


def _are_data(data: Sequence[int]) -> bool:
    return all(0 <= byte < NOTE_OFF for byte in data)


class Parser:
    """Splits one port's bytes into messages. It drops SysEx, and whatever is cut short."""

    def __init__(self) -> None:
        self._running = 0  # The status that bare data bytes continue, or 0.
        self._partial: list[int] = []

    def split(self, data: Sequence[int]) -> Sequence[Sequence[int]]:
        """The messages that these bytes complete."""
        if len(data) == 3 and NOTE_OFF <= data[0] < PROGRAM and 0 <= data[1] | data[2] < NOTE_OFF:
            self._running = data[0]
            self._partial.clear()
            return (data,)
        messages = []
        for byte in data:
            if byte >= REAL_TIME:
                messages.append([byte])
                if byte == SYSTEM_RESET:
                    self._running, self._partial = 0, []
                continue
            if byte >= NOTE_OFF:
                self._running = byte if byte < SYSEX else 0
                self._partial = [] if byte == SYSEX else [byte]
            elif byte >= 0 and (self._partial or self._running):
                self._partial = [*(self._partial or [self._running]), byte]
            if self._partial and len(self._partial) == length_of(self._partial[0]):
                messages.append(self._partial)
                self._partial = []
        return messages

"""Whole messages out of a stream of MIDI bytes."""

from collections.abc import Sequence

from realtime.midi.drums import LONGEST_SETTING
from realtime.midi.spec import (
    END_OF_SYSEX,
    NOTE_OFF,
    PROGRAM,
    REAL_TIME,
    SYSEX,
    SYSTEM_RESET,
    length_of,
)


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
    """Splits one port's bytes into messages. It drops long SysEx, and whatever is cut short."""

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
            if self._partial[:1] == [SYSEX] and (0 <= byte < NOTE_OFF or byte == END_OF_SYSEX):
                self._partial.append(byte)
                if byte == END_OF_SYSEX:
                    messages.append(self._partial)
                if byte == END_OF_SYSEX or len(self._partial) == LONGEST_SETTING:
                    self._partial = []
                continue
            if byte >= NOTE_OFF:
                self._running = byte if byte < SYSEX else 0
                self._partial = [byte]
            elif byte >= 0 and (self._partial or self._running):
                self._partial = [*(self._partial or [self._running]), byte]
            status = self._partial[0] if self._partial else SYSEX
            if status != SYSEX and len(self._partial) == length_of(status):
                messages.append(self._partial)
                self._partial = []
        return messages

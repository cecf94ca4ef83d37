"""Knowing what a sender holds down, so that it can be lifted when the sender cannot."""

from realtime.midi.spec import CONTROL, NOTE_OFF, NOTE_ON
from realtime.ports.echoes import is_key_down

HOLDING_PEDALS = (64, 66)  # Sustain and sostenuto.


def release_of(message: bytes) -> tuple[bytes, bool]:
    """What releases the key or pedal that a message moves, and whether it moves it down."""
    if len(message) == 3:
        status, number, value = message
        kind, channel = status & 0xF0, status & 0x0F
        if kind in (NOTE_ON, NOTE_OFF):
            return bytes([NOTE_OFF | channel, number, 0]), is_key_down(message)
        if kind == CONTROL and number in HOLDING_PEDALS:
            return bytes([status, number, 0]), value > 0
    return b"", False

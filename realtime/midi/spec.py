"""The numbers of MIDI 1.0: statuses, the lengths of their messages, and controls."""

# The low four bits of these are the channel.
NOTE_OFF = 0x80
NOTE_ON = 0x90
AFTERTOUCH = 0xA0
CONTROL = 0xB0
PROGRAM = 0xC0
PRESSURE = 0xD0
BEND = 0xE0

SYSEX = 0xF0
QUARTER_FRAME = 0xF1
SONG_POSITION = 0xF2
SONG_SELECT = 0xF3
END_OF_SYSEX = 0xF7

REAL_TIME = 0xF8  # From here up, a byte is a whole message and may interrupt any other.
TICK = 0xF8
START = 0xFA
CONTINUE = 0xFB
STOP = 0xFC
ACTIVE_SENSING = 0xFE
SYSTEM_RESET = 0xFF

SUSTAIN, SOSTENUTO, TIMBRE = 64, 66, 74
ALL_SOUND_OFF, RESET_CONTROLLERS, ALL_NOTES_OFF = 120, 121, 123  # The mode messages follow.

_SYSTEM_LENGTHS = {QUARTER_FRAME: 2, SONG_POSITION: 3, SONG_SELECT: 2}


def length_of(status: int) -> int:
    """The bytes in a message with this status, which is not SysEx."""
    if status >= SYSEX:
        return _SYSTEM_LENGTHS.get(status, 1)
    return 2 if PROGRAM <= status < BEND else 3

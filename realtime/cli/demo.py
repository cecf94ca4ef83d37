"""The demo: a waltz, written for this project, that goes from C through E minor and Eb and back.

It needs G# and Ab, and D# and Eb, so no fixed key gets it right.
"""

from collections.abc import Iterator
from typing import NamedTuple

from realtime.files.midi import Performance
from realtime.midi.spec import CONTROL, NOTE_ON, SUSTAIN
from realtime.notation.meter import MINUTE_MS
from realtime.notation.note import UPPER, FileMessage
from realtime.notation.tempo_map import Section, TempoMap
from spellers.pitch import Pitch

# A line is a bar: the right hand, then the left. `+` joins a chord, and `:3` lasts three eighths.
SCORE = """
E5:3 D5:1 C5:1 E5:1        | C3:2  G3+E4:2      G3+E4:2
D5:4 G4:2                  | B2:2  G3+F4:2      G3+F4:2
C5:1 D5:1 E5:2 G5:2        | C3:2  G3+E4:2      G3+E4:2
E5:2 B4:2 D5:2             | B2:2  G#3+E4:2     G#3+E4:2
C5:2 E5:2 A5:2             | A2:2  A3+C4+E4:2   A3+C4+E4:2
A5:3 F#5:1 D#5:1 B4:1      | B2:2  A3+B3+D#4:2  A3+B3+D#4:2
G5:3 F#5:1 E5:1 G5:1       | E3:2  G3+B3+E4:2   G3+B3+E4:2
F#5:2 B4:2 D#5:2           | B2:2  F#3+A3+B3:2  F#3+A3+B3:2
E5:4 G5:2                  | E3:2  G3+B3:2      G3+B3:2
F5:3 D5:1 B4:1 G4:1        | G2:2  G3+B3+D4:2   G3+B3+D4:2
Eb5:3 D5:1 C5:1 Eb5:1      | C3:2  G3+C4+Eb4:2  G3+C4+Eb4:2
Ab5:3 G5:1 F5:1 C5:1       | F2:2  Ab3+C4+F4:2  Ab3+C4+F4:2
D5:2 F5:2 Ab5:2            | Bb2:2 Ab3+Bb3+D4:2 Ab3+Bb3+D4:2
G5:4 Eb5:2                 | Eb3:2 G3+Bb3+Eb4:2 G3+Bb3+Eb4:2
C5:2 Eb5:2 Ab5:2           | Ab2:2 Ab3+C4+Eb4:2 Ab3+C4+Eb4:2
Ab5:2 F5:2 D5:2            | F2:2  Ab3+C4+D4:2  Ab3+C4+D4:2
G5:3 E5:1 C5:1 E5:1        | G2:2  G3+C4+E4:2   G3+C4+E4:2
D5:3 F5:1 D5:1 B4:1        | G2:2  G3+B3+F4:2   G3+B3+F4:2
E4+G4+C5:6                 | C3:2  G3:2         C4:2
"""
METER = (3, 4)
BPM = 116
EIGHTH_MS = MINUTE_MS / BPM / 2
EIGHTHS = 6  # To a bar.
BAR_MS = EIGHTHS * EIGHTH_MS
VELOCITIES = (84, 60)  # The melody sings over the left hand.
LEGATO = 0.9  # The share of its length for which a key is down.
PEDAL_LAG_MS = 120.0  # The pedal lifts at each bar line, and catches the new bass after it.


class DemoNote(NamedTuple):
    """A note of the score, with its true name."""

    onset_ms: float
    pitch: Pitch
    duration_ms: float
    velocity: int
    staff: int


def notes() -> list[DemoNote]:
    """The notes in the order in which they are played."""
    return sorted(
        note
        for number, bar in enumerate(SCORE.strip().splitlines())
        for staff, hand in enumerate(bar.split("|"), UPPER)
        for note in _read_hand(hand, EIGHTHS * number, staff)
    )


def performance() -> Performance:
    """The piece as MIDI, with the pedal, and with a bar's rest at its end."""
    bars = len(SCORE.strip().splitlines())
    messages = []
    for bar in range(bars):
        messages.append((bar * BAR_MS + PEDAL_LAG_MS, bytes((CONTROL, SUSTAIN, 127))))
        messages.append((EIGHTHS * (bar + 1) * EIGHTH_MS, bytes((CONTROL, SUSTAIN, 0))))
    for onset, pitch, duration, velocity, staff in notes():
        strike = FileMessage((NOTE_ON, pitch.midi, velocity))
        strike.staff = staff
        messages.append((onset, strike))
        messages.append((onset + LEGATO * duration, bytes((NOTE_ON, pitch.midi, 0))))
    messages.sort(key=lambda message: message[0])
    return Performance(messages, TempoMap([Section(0.0, 0.0, BAR_MS, METER)]), (bars + 1) * BAR_MS)


def _read_hand(text: str, eighths: int, staff: int) -> Iterator[DemoNote]:
    velocity = VELOCITIES[staff - UPPER]
    for chord in text.split():
        names, length = chord.split(":")
        for name in names.split("+"):
            pitch = Pitch.parse(name)
            yield DemoNote(eighths * EIGHTH_MS, pitch, int(length) * EIGHTH_MS, velocity, staff)
        eighths += int(length)

"""Passages that are written in C, moved to a tonic and given a player's timing."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from realtime.midi.spec import NOTE_ON
from spellers.pitch import Pitch, pitch_class

SPREAD_MS = 8.0  # Between the keys of a chord.
HELD = 0.9  # The share of its length for which a key is down.
VELOCITY = 64

Chord = Sequence[Pitch]


class Note(NamedTuple):
    onset: float
    offset: float
    pitch: Pitch


def written(text: str, tonic: int = 0, flattened: str = "") -> list[Chord]:
    """Read steps such as `C4+E4 D4`, lower the `flattened` letters, and move C to the tonic."""
    semitones = (pitch_class(tonic) + 5) % 12 - 5

    def moved(name: str) -> Pitch:
        pitch, flat = Pitch.parse(name), name[0] in flattened
        return Pitch(pitch.midi + semitones - flat, pitch.place + tonic - 7 * flat)

    return [[moved(name) for name in step.split("+")] for step in text.split()]


def timed(steps: Iterable[Chord], step_ms: float, start: float = 0.0) -> list[Note]:
    """One step after another, each chord in the order in which it is written."""
    return [
        Note(start + i * step_ms + j * SPREAD_MS, start + (i + HELD) * step_ms, pitch)
        for i, chord in enumerate(steps)
        for j, pitch in enumerate(chord)
    ]


def strokes(notes: Sequence[Note]) -> list[tuple[float, bytes]]:
    """The notes as timed MIDI messages."""
    downs = [(note.onset, bytes([NOTE_ON, note.pitch.midi, VELOCITY])) for note in notes]
    ups = [(note.offset, bytes([NOTE_ON, note.pitch.midi, 0])) for note in notes]
    return sorted(downs + ups)

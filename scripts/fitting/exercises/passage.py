"""A passage as it would be written on C, with time counted in steps."""

import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from fitting.exercises.tonics import Tonality
from spellers.pitch import pitch_class, place_of

MIDDLE_C = 60
OCTAVE = 12

# The shortest and the longest step, in milliseconds.
RUNNING = (60.0, 900.0)
SINGING = (250.0, 1000.0)
CHORDAL = (300.0, 1500.0)


class Tone(NamedTuple):
    """A key and its name. It is `doubtful` where good musicians write different names."""

    midi: int
    place: int
    doubtful: bool = False

    def octaves_up(self, octaves: int) -> "Tone":
        return Tone(self.midi + OCTAVE * octaves, self.place, self.doubtful)

    def at_or_above(self, midi: int) -> "Tone":
        return Tone(midi + (self.midi - midi) % OCTAVE, self.place, self.doubtful)

    def nearest(self, midi: int) -> "Tone":
        return self.at_or_above(midi - OCTAVE // 2)

    def on(self, root: int) -> "Tone":
        """The tone that stands to `root` as this one stands to C."""
        return Tone(self.midi + pitch_class(root), self.place + root, self.doubtful)


def stacked(unplaced: Iterable[Tone], lowest: int) -> list[Tone]:
    """Put each tone as close above the one before as it goes, from the key `lowest` upwards."""
    stack = []
    for tone in unplaced:
        stack.append(tone.at_or_above(lowest))
        lowest = stack[-1].midi + 1
    return stack


@cache
def tones(names: str) -> tuple[Tone, ...]:
    """Read rising names such as `C E G Bb D#?`, from middle C. A `?` marks a doubtful one."""
    places = [(place_of(name.rstrip("?")), name.endswith("?")) for name in names.split()]
    return tuple(stacked((Tone(pitch_class(p), p, doubt) for p, doubt in places), MIDDLE_C))


def rung(scale: Sequence[Tone], degree: int) -> Tone:
    """A degree of a scale or arpeggio that repeats in every octave. The first tone is 0."""
    octaves, index = divmod(degree, len(scale))
    return scale[index].octaves_up(octaves)


class Note(NamedTuple):
    """`harmony` has the places of the note's chord: if that is renamed, so is the note."""

    start: float
    length: float
    tone: Tone
    harmony: tuple[int, ...]


@dataclass
class Passage:
    """Notes, added in order of time. Music `from_chart` avoids double sharps and flats."""

    tonality: Tonality
    step_ms: tuple[float, float]
    from_chart: bool = False
    notes: list[Note] = field(default_factory=list)
    now: float = 0.0

    def hold(self, chord: Iterable[Tone], steps: float, harmony: tuple[int, ...] = ()) -> None:
        """Strike tones that sound on under what is played next."""
        self.notes += [Note(self.now, steps, tone, harmony) for tone in chord]

    def play(self, chord: Iterable[Tone], steps: float = 1, harmony: tuple[int, ...] = ()) -> None:
        """Strike tones together, and wait until they end."""
        self.hold(chord, steps, harmony)
        self.now += steps

    def run(self, line: Iterable[Tone], steps: float = 1, harmony: tuple[int, ...] = ()) -> None:
        """Play tones one after another."""
        for tone in line:
            self.play([tone], steps, harmony)


Kind = Callable[[random.Random, bool], Passage]  # It takes whether the key is minor.

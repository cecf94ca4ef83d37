"""Twelve-bar blues in sevenths, and modal vamps under a melody, on all twelve tonics."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from random import Random

from evaluation.lessons.notes import Chord, Note, timed, written

BAR_MS = 1500, 2600
MAJOR_TONICS = range(-5, 7)  # Db to F#.
MINOR_TONICS = range(-3, 9)  # Eb to G#.

DEGREES = "I", "IV", "V"
CHORUSES = "I I I I IV IV I I V IV I I", "I IV I I IV IV I I V IV I V"
# The sevenths on those degrees in C.
VOICINGS = {
    "root position": "C3+E3+G3+Bb3 F3+A3+C4+Eb4 G3+B3+D4+F4",
    "inversions": "C3+E3+G3+Bb3 C3+Eb3+F3+A3 B2+D3+F3+G3",
    "shells": "C3+E3+Bb3 F2+Eb3+A3 G2+F3+B3",
    "two hands": "C3+Bb3+E4+G4 F2+A3+Eb4+F4+C5 G2+B3+F4+G4+D5",
}

# The letters that a mode on C lowers, and two vamps: the tonic chord and one that has the
# mode's own note. Lydian is the one mode with a raised note.
MODES = {
    "dorian": ("EB", ["C3+E3+G3+B3 F2+F3+A3+C4", "C3+G3+C4+E4 D3+A3+D4+F4"]),
    "phrygian": ("DEAB", ["C3+G3+C4+E4 D3+A3+D4+F4", "C3+E3+G3+B3 B2+F3+B3+D4"]),
    "lydian": ("", ["C3+G3+C4+E4 D3+A3+D4+F#4", "C3+E3+G3+B3 C3+F#3+A3+D4"]),
    "mixolydian": ("B", ["C3+G3+C4+E4 B2+F3+B3+D4", "C3+E3+G3+B3 G2+G3+B3+D4"]),
}
# Which of the two chords each bar has: the vamp goes on, or comes to rest.
ENDINGS = {"open": (0, 1, 0, 1, 0, 1, 0, 1), "closed": (0, 1, 0, 1, 0, 1, 0, 0)}
_MELODY_NOTES = "C5 D5 E5 F5 G5 A5 B5 C6 D6 E6"


@dataclass(frozen=True)
class Blues:
    """Two choruses. `degrees` has an entry for each bar."""

    voicing: str
    tonic: int
    bar_ms: float
    degrees: list[str]
    notes: list[Note]


@dataclass(frozen=True)
class Vamp:
    scale: str
    tonic: int
    ending: str
    notes: list[Note]


def blues() -> Iterator[Blues]:
    """Every voicing on every tonic, struck once a bar and on each beat."""
    random = Random("blues")
    for voicing, tonic, strikes in product(VOICINGS, MAJOR_TONICS, (1, 4)):
        chords = dict(zip(DEGREES, written(VOICINGS[voicing], tonic), strict=True))
        degrees, bar_ms = random.choice(CHORUSES).split() * 2, random.randint(*BAR_MS)
        steps = (chords[degree] for degree in degrees for _ in range(strikes))
        yield Blues(voicing, tonic, bar_ms, degrees, timed(steps, bar_ms / strikes))


def vamps() -> Iterator[Vamp]:
    """Every vamp on every tonic with both endings, each under a melody of its own."""
    random = Random("vamps")
    for scale, (flattened, pairs) in MODES.items():
        tonics = MINOR_TONICS if "E" in flattened else MAJOR_TONICS
        names = _MELODY_NOTES.replace("F", "F#") if scale == "lydian" else _MELODY_NOTES
        for pair, tonic, ending in product(pairs, tonics, ENDINGS):
            chords, bar_ms = written(pair, tonic, flattened), random.randint(*BAR_MS)
            bars = [chords[which] for which in ENDINGS[ending]]
            melody = _melody(written(names, tonic, flattened), bars, bar_ms, random)
            yield Vamp(scale, tonic, ending, timed(bars, bar_ms) + melody)


def _melody(scale: list[Chord], bars: list[Chord], bar_ms: float, random: Random) -> list[Note]:
    """Each bar starts on the nearest note of its chord and wanders on; the last holds it."""
    notes, degree = [], random.choice((0, 2, 4))
    for bar, chord in enumerate(bars):
        places = {pitch.place for pitch in chord}
        in_chord = (i for i, (pitch,) in enumerate(scale) if pitch.place in places)
        degree = min((abs(i - degree), i) for i in in_chord)[1]
        steps = [scale[degree]]
        for _ in range(random.choice((3, 3, 7)) if bar < len(bars) - 1 else 0):
            moves = (move for move in (-2, -1, -1, 1, 1, 2) if 0 <= degree + move < len(scale))
            degree += random.choice(list(moves))
            steps.append(scale[degree])
        notes += timed(steps, bar_ms / len(steps), bar * bar_ms + 40)  # Just after the chord.
    return notes

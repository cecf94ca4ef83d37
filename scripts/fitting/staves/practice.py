"""What learners play and concert pieces lack: one hand alone, and both hands in plain patterns.

A drill is a list of (beat, length in beats, key, staff).
"""

import numpy as np
from numpy.random import Generator

from realtime.notation.note import LOWER, UPPER

Drill = list[tuple[float, float, int, int]]

MAJOR = (0, 2, 4, 5, 7, 9, 11)
SCALES = (MAJOR, MAJOR, (0, 2, 3, 5, 7, 8, 11), (0, 2, 4, 7, 9), tuple(range(12)))
ARPEGGIOS = ((0, 4, 7), (0, 3, 7), (0, 4, 7, 10), (0, 3, 6, 9))
SHAPES = ((0, 2, 4), (0, 2, 5), (0, 3, 5), (0, 2, 4), (0, 2, 4, 6), (0, 2, 4, 7), (0, 2), (0, 5))
UPPER_FROM = 58  # One hand alone stands on the upper staff if it begins around this key or higher.


def drill(random: Generator) -> Drill:
    kinds = _run_alone, _run_in_both, _tune_alone, _chords_alone, _tune_over_chords, _over_a_bass
    return kinds[random.choice(len(kinds), p=[0.3, 0.2, 0.2, 0.14, 0.08, 0.08])](random)


def _key(tonic: int, scale: tuple[int, ...], degree: int) -> int:
    return tonic + 12 * (degree // len(scale)) + scale[degree % len(scale)]


def _run(random: Generator) -> tuple[tuple[int, ...], list[int]]:
    """A scale or an arpeggio, and its degrees there and back."""
    kinds = SCALES if random.random() < 0.6 else ARPEGGIOS
    scale = kinds[random.integers(len(kinds))]
    top = len(scale) * random.choice([1, 2, 2, 3, 4])
    degrees = [*range(top), *range(top, 0, -1)] * random.integers(1, 4) + [0]
    if random.random() < 0.15:  # In broken thirds.
        degrees = [degree + third for degree in degrees for third in (0, 2)]
    return scale, degrees if random.random() < 0.75 else [-degree for degree in degrees]


def _lowest_and_highest_start(scale: tuple[int, ...], degrees: list[int]) -> tuple[int, int]:
    return 33 - _key(0, scale, min(degrees)), 101 - _key(0, scale, max(degrees))


def _run_alone(random: Generator) -> Drill:
    scale, degrees = _run(random)
    tonic = int(np.clip(random.normal(56, 11), *_lowest_and_highest_start(scale, degrees)))
    keys = [_key(tonic, scale, degree) for degree in degrees]
    staff, length = _staff_of(keys[:5]), random.choice([0.25, 0.5, 0.5, 1])
    return [(length * step, length, key, staff) for step, key in enumerate(keys)]


def _run_in_both(random: Generator) -> Drill:
    scale, degrees = _run(random)
    tonic = int(np.clip(random.normal(62, 7), *_lowest_and_highest_start(scale, degrees)))
    length, notes = random.choice([0.25, 0.5, 0.5, 1]), []
    way = -1 if min(degrees) == 0 and random.random() < 0.25 else 1
    # An octave, two, a tenth or a sixth below; contrary motion may start from one key.
    octave = len(scale)
    below = random.choice([octave] * 5 + [2 * octave, octave + 2, 5 if octave == 7 else octave])
    below = below if way > 0 else random.choice([0, octave])
    for step, degree in enumerate(degrees):
        notes.append((length * step, length, _key(tonic, scale, degree), UPPER))
        notes.append((length * step, length, _key(tonic, scale, way * degree - below), LOWER))
    return notes


def _tune(centre: int, staff: int, random: Generator) -> Drill:
    tonic, beat, notes = centre + int(random.integers(-2, 3)), 0.0, []
    degree = int(random.integers(-4, 4))
    for _ in range(random.integers(20, 90)):
        length = random.choice([0.25, 0.5, 0.5, 0.5, 1, 1, 1, 1.5, 2, 3])
        notes.append((beat, length, _key(tonic, MAJOR, degree), staff))
        beat += length + (random.random() < 0.06) * random.integers(1, 3)
        leap = random.choice([0, 1, 1, 1, 1, 1, 2, 2, 3, 4, 5, 7])
        degree += leap if random.normal(0, 3) > degree + np.sign(degree) * leap / 2 else -leap
    return notes


def _tune_alone(random: Generator) -> Drill:
    if random.random() < 0.65:
        return _tune(int(random.integers(62, 78)), UPPER, random)
    return _tune(int(random.integers(40, 55)), LOWER, random)


def _chords(bottom: int, length: float, count: int, random: Generator) -> list[Drill]:
    """Close chords whose lowest notes lie about a key. Their staff is left to the caller."""
    degree, chords = 0, []
    climbs = random.random() < 0.25
    for step in range(count):
        shape = SHAPES[0 if climbs else random.integers(len(SHAPES))]
        keys = [_key(bottom, MAJOR, degree + above) for above in shape]
        chords.append([(length * step, length, key, 0) for key in keys])
        degree = 7 - abs((step + 1) % 14 - 7) if climbs else int(random.integers(-2, 3))
    return chords


def _on(staff: int, chords: list[Drill]) -> Drill:
    return [(beat, length, key, staff) for chord in chords for beat, length, key, _ in chord]


def _chords_alone(random: Generator) -> Drill:
    bottom, length = int(random.integers(43, 72)), random.choice([1, 2, 2, 4])
    chords = _chords(bottom, length, int(random.integers(3, 20)), random)
    return _on(_staff_of([key for _, _, key, _ in chords[0]]), chords)


def _tune_over_chords(random: Generator) -> Drill:
    bottom, length = int(random.integers(43, 54)), random.choice([2, 3, 4])
    tune = _tune(bottom + int(random.integers(20, 28)), UPPER, random)
    return tune + _on(LOWER, _chords(bottom, length, int(tune[-1][0] / length) + 1, random))


def _over_a_bass(random: Generator) -> Drill:
    bottom, length = int(random.integers(55, 68)), random.choice([1, 2, 4])
    chords = _chords(bottom, length, int(random.integers(6, 24)), random)
    doublings = (0, 12) if random.random() < 0.3 else (0,)
    notes = _on(UPPER, chords)
    for chord in chords:
        bass = chord[random.integers(len(chord))][2]
        while bass > chord[0][2] - 7 or bass > 55:
            bass -= 12
        notes += [(chord[0][0], length, bass - below, LOWER) for below in doublings]
    return notes


def _staff_of(keys: list[int]) -> int:
    return UPPER if sum(keys) >= UPPER_FROM * len(keys) else LOWER

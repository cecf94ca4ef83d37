"""Scales, finger exercises and chromatic lines."""

import random
from collections.abc import Sequence

from fitting.exercises.harmony import chords, close_position, lead_voices
from fitting.exercises.passage import (
    MIDDLE_C,
    OCTAVE,
    RUNNING,
    Passage,
    Tone,
    rung,
    tones,
)
from fitting.exercises.tonics import major_or_minor

MAJOR_SCALE = tones("C D E F G A B")
NATURAL_MINOR = tones("C D Eb F G Ab Bb")
HARMONIC_MINOR = tones("C D Eb F G Ab B")
MELODIC_MINOR = tones("C D Eb F G A B")
# Each is a pair: the way up and the way down.
MINOR_FORMS = [
    (NATURAL_MINOR, NATURAL_MINOR),
    (HARMONIC_MINOR, HARMONIC_MINOR),
    (MELODIC_MINOR, NATURAL_MINOR),
    (MELODIC_MINOR, MELODIC_MINOR),
]
MINOR_FORM_WEIGHTS = [4, 8, 6, 1]

MAJOR_PENTATONIC = tones("C D E G A")
MINOR_PENTATONIC = tones("C Eb F G Bb")

# Degrees are raised going up and lowered going down, but the fifth is never lowered, and minor
# keeps both forms of its third, sixth and seventh.
RISING_IN_MAJOR = tones("C C# D D# E F F# G G# A A# B")
RISING_IN_MINOR = tones("C C# D Eb E F F# G Ab A Bb B")
FALLING = tones("C Db D Eb E F F# G Ab A Bb B")

FIVE_FINGER_PATTERNS = [
    (0, 1, 2, 3, 4, 3, 2, 1, 0),
    (0, 1, 2, 3, 4, 3, 2, 1, 0, 2, 4, 2, 0),
    (0, 1, 2, 3, 4, 3, 2, 1, 0),
    (4, 3, 2, 1, 0),
    (4, 3, 2, 1, 0, 1, 2, 3, 4, 2, 0),
    (0, 2, 1, 3, 2, 4, 3, 1, 0),
    (0, 1, 2, 1, 0),
    (2, 1, 0),
]
# Figures that are repeated a degree higher or lower each time.
SEQUENCE_FIGURES = [(0, 2), (0, 1, 2), (0, 1, 2, 3), (0, 1, 2, 0), (0, 2, 3, 4, 5, 4, 3, 2)]


def up_and_down(rng: random.Random, top: int) -> list[int]:
    """Degrees between 0 and `top`: up, down or there and back."""
    up = list(range(top + 1))
    down = up[::-1]
    return rng.choices([up, down, up + down[1:], down + up[1:]], [3, 1.5, 6, 0.7])[0]


def scale(rng: random.Random, minor: bool) -> Passage:
    """One or two octaves: in one hand, in octaves, thirds, sixths or tenths, or contrary."""
    rising, falling = _forms(rng, minor)
    degrees = up_and_down(rng, len(rising) * rng.choice([1, 1, 2]))
    hands = [degrees]
    other_hand = rng.choices(["none", "parallel", "contrary"], [12, 7, 1])[0]
    if other_hand == "parallel":
        distance = rng.choices([-7, 2, -5, 9], [5, 2, 1, 1])[0]
        hands.append([degree + distance for degree in degrees])
    elif other_hand == "contrary":
        hands.append([-degree for degree in degrees])
    passage = Passage(major_or_minor(minor), RUNNING)
    for together in zip(*(_line(hand, rising, falling) for hand in hands), strict=True):
        passage.play(together)
    return passage


def finger_exercise(rng: random.Random, minor: bool) -> Passage:
    """A five-finger pattern, or a figure that walks through the scale."""
    ladder = rng.choice([NATURAL_MINOR, HARMONIC_MINOR]) if minor else MAJOR_SCALE
    degrees: Sequence[int] = rng.choice(FIVE_FINGER_PATTERNS)
    if rng.random() < 0.25:
        figure, direction = rng.choice(SEQUENCE_FIGURES), rng.choice([1, 1, -1])
        degrees = [direction * (start + step) for start in range(7) for step in figure]
        degrees.append(direction * 7)
    hands = rng.choice([[0], [0], [-1, 0]])
    passage = Passage(major_or_minor(minor), RUNNING)
    for degree in degrees:
        passage.play(rung(ladder, degree).octaves_up(hand) for hand in hands)
    return passage


def pentatonic(rng: random.Random, minor: bool) -> Passage:
    passage = Passage(major_or_minor(minor), RUNNING)
    explore(rng, passage, MINOR_PENTATONIC if minor else MAJOR_PENTATONIC, drone=tones("C G"))
    return passage


def chromatic_scale(minor: bool, rising: bool) -> Sequence[Tone]:
    if not rising:
        return FALLING
    return RISING_IN_MINOR if minor else RISING_IN_MAJOR


def chromatic_line(rng: random.Random, minor: bool) -> Passage:
    """Something that sets the key, then semitones from one note of its triad to another."""
    passage = Passage(major_or_minor(minor), (90.0, 600.0))
    triad = tones("C Eb G" if minor else "C E G")
    _set_key(rng, passage, minor, triad)
    degree = rng.choice([0, 0, 0, 1, 2, 3])
    direction = rng.choice([1, -1])
    hands = rng.choice([[0], [0], [0], [-1, 0]])
    line = [rung(triad, degree)]
    for _ in range(rng.choice([1, 1, 2, 2, 3])):
        degree += direction * rng.choice([1, 2, 3, 3])
        ladder = chromatic_scale(minor, rising=direction > 0)
        keys = range(line[-1].midi, rung(triad, degree).midi, direction)
        line += [rung(ladder, key + direction - MIDDLE_C) for key in keys]
        direction = -direction
    for tone in line:
        passage.play(tone.octaves_up(hand) for hand in hands)
    return passage


def _set_key(rng: random.Random, passage: Passage, minor: bool, triad: Sequence[Tone]) -> None:
    means = rng.choice(["cadence", "cadence", "scale", "arpeggio", "chord"])
    if means == "cadence":
        cadence = chords("Cm Fm G7 Cm" if minor else "C F G7 C")
        for voicing in lead_voices(rng, cadence, voices=4):
            passage.play(voicing, 3)
    elif means == "scale":
        ladder = HARMONIC_MINOR if minor else MAJOR_SCALE
        passage.run(rung(ladder, degree) for degree in up_and_down(rng, len(ladder)))
    elif means == "arpeggio":
        passage.run(rung(triad, degree) for degree in up_and_down(rng, len(triad)))
    else:
        passage.play(close_position(triad, MIDDLE_C - OCTAVE), 3)
    passage.now += rng.choice([0, 1, 2])


def _forms(rng: random.Random, minor: bool) -> tuple[Sequence[Tone], Sequence[Tone]]:
    if minor:
        return rng.choices(MINOR_FORMS, MINOR_FORM_WEIGHTS)[0]
    return MAJOR_SCALE, MAJOR_SCALE


def _line(degrees: list[int], rising: Sequence[Tone], falling: Sequence[Tone]) -> list[Tone]:
    following = [*degrees[1:], 2 * degrees[-1] - degrees[-2]]
    return [
        rung(rising if after > degree else falling, degree)
        for degree, after in zip(degrees, following, strict=True)
    ]


def explore(
    rng: random.Random, passage: Passage, ladder: Sequence[Tone], drone: Sequence[Tone]
) -> None:
    """Play a scale straight through, or wander about in it."""
    if rng.random() < 0.6:
        degrees = up_and_down(rng, len(ladder) * rng.choice([1, 1, 2]))
        lengths = [1] * len(degrees)
    else:
        degrees = [rng.choice([0, len(ladder)])]
        for _ in range(rng.randint(6, 30)):
            step = rng.choice([-2, -1, -1, -1, 1, 1, 1, 2])
            stays_in_reach = -3 <= degrees[-1] + step <= 2 * len(ladder)
            degrees.append(degrees[-1] + (step if stays_in_reach else -step))
        lengths = rng.choices([1, 2], [3, 1], k=len(degrees))
    if rng.random() < 0.3:
        passage.hold((tone.octaves_up(-2) for tone in drone), sum(lengths))
    for degree, length in zip(degrees, lengths, strict=True):
        passage.play([rung(ladder, degree)], length)

"""Short exercises that plainly stand in one key, as a lesson takes them round the keys."""

import random

from fitting.exercises import jazz, lone_chords, progressions, scales
from fitting.exercises.harmony import CORE, any_voicing, chord, close_position, options
from fitting.exercises.passage import CHORDAL, MIDDLE_C, RUNNING, Kind, Passage, rung
from fitting.exercises.tonics import MAJOR_ROOTS, Tonality, major_or_minor

MAJOR_TWO_FIVES = options(
    "Dm7 G7 Cmaj7, Dm7 G7 Cmaj7, Dm7 G7 Cmaj7, Dm7 G7 C6, Dm7 G7 C, Dm9 G13 Cmaj9, Dm9 G13 Cmaj9,"
    "Dm9 G9 Cmaj9, Dm9 G13 C69, Dm9 G7b9 Cmaj9, Dm7 G7 Cmaj7 C6, Dm G C, Dm7 Db7 Cmaj7"
)
MINOR_TWO_FIVES = options(
    "Dm7b5 G7 Cm7, Dm7b5 G7 Cm, Dm7b5 G7 Cm6, Dm7b5 G7 Cmmaj7, Dm7b5 G7b9 Cm7, Dm7b5 G7b9 Cm9,"
    "Dm7b5 G7b9 Cm, Dm7b5 G7b9 Cm6, Ddim G Cm, Dm7b5 G7 Cmmaj7, Dm7 G7 Cm7,"
    "Dm7b5 G7 Cmmaj7, Dm7b5 G7 Cm7"
)
QUALITY_ROWS = options(
    "C Cm Cdim, C Cm Cdim Caug, C Caug C Cm Cdim, C Cm, Cm Cdim, C Cm Cdim Cm C, Caug C Cm Cdim,"
    "Cmaj7 C7 Cm7 Cm7b5, Cmaj7 C7 Cm7 Cm7b5 Cdim7, Cmaj7 C7 Cm7, C C7, Csus4 C Csus2 C"
)


def broken_thirds(rng: random.Random, minor: bool) -> Passage:
    ladder = scales.HARMONIC_MINOR if minor else scales.MAJOR_SCALE
    top = rng.choice([6, 7, 7])
    degrees = [start + step for start in range(top) for step in (0, 2)] + [7]
    if rng.random() < 0.4:
        degrees += [start - step for start in range(rng.choice([7, 9]), 0, -1) for step in (0, 2)]
        degrees.append(0)
    passage = Passage(major_or_minor(minor), RUNNING)
    passage.run(rung(ladder, degree) for degree in degrees)
    return passage


def tonic_arpeggio(rng: random.Random, minor: bool) -> Passage:
    triad = chord("Cm" if minor else "C").tones
    passage, hands = Passage(major_or_minor(minor), RUNNING), rng.choice([[0], [0], [0], [-1, 0]])
    for degree in scales.up_and_down(rng, len(triad) * rng.choice([1, 2, 2, 3])):
        passage.play(rung(triad, degree).octaves_up(hand) for hand in hands)
    return passage


def closed_exercise(rng: random.Random, minor: bool) -> Passage:
    """A scale or a pattern that ends in the tonic chord or a cadence."""
    passage = rng.choice([scales.scale, scales.finger_exercise, scales.finger_exercise])(rng, minor)
    if rng.random() < 0.6:
        passage.play(
            close_position(chord("Cm" if minor else "C").tones, MIDDLE_C), rng.randint(1, 3)
        )
    else:
        ending, pace = progressions.cadence(rng, minor), rng.choice([1, 1, 2])
        passage.notes += [
            note._replace(start=passage.now + pace * note.start, length=pace * note.length)
            for note in ending.notes
        ]
        passage.now += pace * ending.now
    return passage


def two_five_one(rng: random.Random, minor: bool) -> Passage:
    passage = Passage(major_or_minor(minor), CHORDAL, from_chart=True)
    jazz.comp(rng, passage, rng.choice(MINOR_TWO_FIVES if minor else MAJOR_TWO_FIVES))
    return passage


def resolving_seventh(rng: random.Random, minor: bool) -> Passage:
    """A dominant seventh with nothing before it, and then its tonic."""
    minor = minor and rng.random() < 0.5
    dominant = rng.choice(["G7"] * 6 + (["G7b9"] if minor else ["G9", "G13"]))
    tonic = rng.choice(["Cm"] * 4 + ["Cm7"] if minor else ["C"] * 5 + ["Cmaj7", "C6"])
    passage, is_broken = Passage(major_or_minor(minor), CHORDAL), rng.random() < 0.2
    for harmony in map(chord, [dominant] * rng.choice([1, 1, 1, 2]) + [tonic]):
        bass = harmony.bass if rng.random() < 0.65 else rng.choice(harmony.tones[:CORE])
        voicing = any_voicing(rng, harmony.tones, bass)
        if is_broken:
            passage.run(voicing, 0.5, harmony.core)
        else:
            passage.play(voicing, 2, harmony.core)
    return passage


def qualities(rng: random.Random, _minor: bool) -> Passage:
    """One root under one kind of chord after another."""
    roots = {root: weight for root, weight in MAJOR_ROOTS.items() if root >= -1}
    passage = Passage(Tonality(roots), CHORDAL, from_chart=True)
    for harmony in rng.choice(QUALITY_ROWS):
        passage.play(close_position(harmony.tones, MIDDLE_C), 1, harmony.core)
    return passage


# Each takes whether the key is minor.
DRILLS: dict[Kind, float] = {
    scales.scale: 10,
    scales.finger_exercise: 4,
    broken_thirds: 3,
    tonic_arpeggio: 5,
    closed_exercise: 4,
    progressions.cadence: 8,
    two_five_one: 13,
    resolving_seventh: 2,
    lone_chords.lone_chord: 8,
    lone_chords.inversions: 1,
    lone_chords.arpeggio: 1,
    qualities: 0.5,
}

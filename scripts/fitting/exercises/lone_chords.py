"""Single notes, intervals, chords and arpeggios, with nothing around them to set a key."""

import random

from fitting.exercises import tonics
from fitting.exercises.harmony import CORE, any_voicing, chord, close_position
from fitting.exercises.passage import CHORDAL, MIDDLE_C, RUNNING, Passage, rung, tones
from fitting.exercises.scales import up_and_down
from fitting.exercises.tonics import Tonality, major_or_minor

# The roots that a chart gives each family of chords, and how often each quality is played.
FAMILIES: list[tuple[Tonality, dict[str, float]]] = [
    (Tonality(tonics.MAJOR_ROOTS, 0, minor=False), {"": 24}),
    (Tonality(tonics.MINOR_ROOTS, -3, minor=True), {"m": 20}),
    (Tonality(tonics.MAJOR_ROOTS), {"sus2": 1, "sus4": 2, "6": 2, "69": 1, "add9": 1}),
    (Tonality(tonics.MAJOR_SEVENTH_ROOTS, 0, minor=False), {"maj7": 7, "maj9": 1, "maj7#11": 1}),
    (
        Tonality(tonics.DOMINANT_ROOTS, -1, minor=False),
        {"7": 14, "7sus4": 1, "9": 2, "13": 1, "7b9": 2, "7#9": 1, "7#11": 1},
    ),
    (
        Tonality(tonics.MINOR_ROOTS),
        {"m7": 7, "m6": 1.5, "mmaj7": 1, "m9": 1, "m11": 0.5, "madd9": 0.5},
    ),
    (Tonality(tonics.DIMINISHED_ROOTS), {"dim": 5, "m7b5": 5, "7b5": 1}),
    (Tonality(tonics.LEADING_TONE_ROOTS), {"dim7": 6}),
    (Tonality(tonics.AUGMENTED_ROOTS), {"aug": 4, "7#5": 1}),
]
_KINDS = [(tonality, quality) for tonality, shares in FAMILIES for quality in shares]
_KIND_WEIGHTS = [share for _, shares in FAMILIES for share in shares.values()]
# The inversions of these sound like other chords in root position, and a chart calls them so.
ROOT_POSITION_SHARES = {
    "aug": 1.0,
    "7#5": 1.0,
    "7b5": 1.0,
    "sus2": 1.0,
    "6": 1.0,
    "m6": 1.0,
    "dim7": 0.8,
}
SHELLS = ("7", "maj7", "m7", "add9", "madd9")  # Chords of four notes that need no fifth.

INTERVALS = tones("C Db D Eb E F F# Gb G Ab A Bb B")
# Halfway between G and D: lone names gather round it, from Ab to C#.
CENTRE_OF_NAMES = 1.5
BROKEN_FIGURES = [(0, 1, 2), (0, 1, 2, 3), (0, 2, 1, 2), (0, 2, 1, 3)]


def lone_interval(rng: random.Random, _minor: bool) -> Passage:
    """Two notes, together or in turn, or a single note, named with the plainest signs."""
    lower = tones("C")[0]
    upper = rng.choice(INTERVALS).at_or_above(MIDDLE_C + rng.choice([0, 0, 0, 1, 12]))
    passage = Passage(_plainest_roots(upper.place), CHORDAL)
    if rng.random() < 0.5:
        passage.play([lower, upper], 2)
    else:
        passage.run(rng.sample([lower, upper], 2))
    return passage


def lone_chord(rng: random.Random, _minor: bool) -> Passage:
    """One chord, struck, repeated or built up note by note."""
    tonality, quality = rng.choices(_KINDS, _KIND_WEIGHTS)[0]
    harmony = chord("C" + quality)
    is_extended = len(harmony.tones) > CORE
    in_root_position = is_extended or rng.random() < ROOT_POSITION_SHARES.get(quality, 0.4)
    bass = harmony.bass if in_root_position else rng.choice(harmony.tones[1:])
    can_spare_fifth = is_extended or (quality in SHELLS and in_root_position)
    members = harmony.without_fifth() if can_spare_fifth and rng.random() < 0.35 else harmony.tones
    voicing = any_voicing(rng, members, bass)
    passage = Passage(tonality, CHORDAL, from_chart=True)
    if rng.random() < 0.25:
        for index, tone in enumerate(voicing):
            passage.hold([tone], (len(voicing) - index) / 2 + 1)
            passage.now += 0.5
    else:
        for _ in range(rng.choice([1, 1, 1, 1, 2, 3])):
            passage.play(voicing, 2)
    return passage


def inversions(rng: random.Random, minor: bool) -> Passage:
    """A triad in each of its positions."""
    triad = tones("C Eb G" if minor else "C E G")
    passage = Passage(major_or_minor(minor), CHORDAL)
    for degree in up_and_down(rng, len(triad)):
        passage.play(rung(triad, degree + voice) for voice in range(len(triad)))
    return passage


def arpeggio(rng: random.Random, minor: bool) -> Passage:
    """A chord run through the octaves, or broken in a figure."""
    tonality, quality = major_or_minor(minor), "m" if minor else ""
    if rng.random() < 0.5:
        tonality, quality = rng.choices(_KINDS, _KIND_WEIGHTS)[0]
    ladder = close_position(chord("C" + quality).tones[:CORE], MIDDLE_C)
    if rng.random() < 0.7:
        degrees = up_and_down(rng, len(ladder) * rng.choice([1, 1, 2, 2, 3]))
    else:
        figure = rng.choice(BROKEN_FIGURES)
        degrees = [start + step for start in up_and_down(rng, len(ladder)) for step in figure]
    first = 0 if quality in ROOT_POSITION_SHARES else rng.choice([0, 0, 0, 1, 2])
    hands = rng.choice([[0], [0], [0], [-1, 0]])
    passage = Passage(tonality, RUNNING, from_chart=True)
    for degree in degrees:
        passage.play(rung(ladder, first + degree).octaves_up(hand) for hand in hands)
    return passage


def _plainest_roots(interval: int) -> Tonality:
    """The lower names that keep an interval nearest the centre. Twins as near as each other tie."""
    distances = {root: abs(root + interval / 2 - CENTRE_OF_NAMES) for root in range(-12, 13)}
    # Each tritone has two spellings, as a fourth and as a fifth, so each needs only half the roots.
    reach = 3.5 if abs(interval) == 6 else 6
    return Tonality(
        {root: 1 if away < reach else 0.5 for root, away in distances.items() if away <= reach}
    )

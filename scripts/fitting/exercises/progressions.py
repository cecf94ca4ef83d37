"""Cadences, functional harmony and pop loops."""

import random
from collections.abc import Sequence
from typing import NamedTuple

from fitting.exercises.harmony import Chord, close_position, lead_voices, options
from fitting.exercises.passage import CHORDAL, MIDDLE_C, OCTAVE, Passage, Tone, rung
from fitting.exercises.tonics import major_or_minor


class Grammar(NamedTuple):
    """A phrase takes one option from each part in turn. Every chromatic chord is resolved."""

    openings: list[list[Chord]]
    excursions: list[list[Chord]]
    approaches: list[list[Chord]]
    dominants: list[list[Chord]]
    endings: list[list[Chord]]


IN_MAJOR = Grammar(
    openings=options(
        "C, C, C, C, C/E, C G C, C G7/B C, C G7/D C/E, C F/C C, G7 C, C Bdim/D C/E, C F G C"
    ),
    excursions=options(
        # Diatonic, and secondary dominants.
        "Am, Em Am, F C/E, G/B Am, F Bdim Em Am, A7 Dm G7 C, A7/C# Dm, A/C# Dm, E7 Am, E/G# Am,"
        "E7/B Am, E7 F, C7 F, C7/Bb F/A, C7/E F, B7 Em, B7/D# Em, D7 G C, D7/C G/B C,"
        "E7 A7 D7 G7 C, Caug F, Gaug C,"
        # Leading-tone and common-tone diminished sevenths.
        "C#dim7 Dm, C#dim7 Dm D#dim7 C/E, G#dim7 Am, D#dim7 Em, Bdim7 C, Bdim7/D C/E, Edim7 F,"
        "G G#dim7 Am, C D#dim7/C C,"
        # Borrowed chords and chromatic mediants.
        "F Fm C, Fm C, Fm/C C, Ab Bb C, Bb F C, Eb F C, Fm Bb7 C, C Ab C, C E C, C Eb C, C A C,"
        "C Cm Ab"
    ),
    approaches=options(
        "F, F, F, Dm/F, Dm, Dm7/F, Dm7, F Dm, D7, D7/F#, D/F#, F D7/F#, F F#dim7, F#dim7,"
        "F#m7b5, Fm, F Fm, Dm7b5/F, Ab, Db/F, Db/F F#dim7, AbIt, AbFr, AbGer, F/A AbGer"
    ),
    dominants=options("G, G7, G7, C/G G, C/G G7, C/G G7, Gsus4 G, G G7"),
    endings=options("C, C, C, C, C, C, C, C F C, C Fm C, Am, Ab Bb C, "),
)
IN_MINOR = Grammar(
    openings=options(
        "Cm, Cm, Cm, Cm, Cm/Eb, Cm G Cm, Cm G7/B Cm, Cm G7/D Cm/Eb, Cm Fm/C Cm, G7 Cm, G Cm,"
        "Cm Bdim7 Cm, Cm Fm G Cm"
    ),
    excursions=options(
        "Ab, Fm Cm/Eb, Bb Eb, Bb7 Eb, Gm/Bb Fm/Ab G Cm, Fm Bb Eb Ab, C7 Fm, C/E Fm, C7/Bb Fm/Ab,"
        "Eb7 Ab, D7 G Cm, D7/C G/B Cm, Bdim7 Cm, Bdim7/D Cm/Eb, Bdim7/F Cm/Eb, Edim7 Fm,"
        "G/B C7/Bb F/A Fm/Ab G Cm, F/A G/B Cm, Ab7 Db, Cm Abm Cm, Cm Ebm Cm, G Ab"
    ),
    approaches=options(
        "Fm, Fm, Fm, Fm/Ab, Ddim/F, Dm7b5/F, Dm7b5, Ab, D7, D7/F#, Fm F#dim7, F#dim7, Db/F, Db/F,"
        "Db, Db/F F#dim7, AbIt, AbFr, AbGer, Fm/Ab AbIt, Ab AbGer"
    ),
    dominants=options("G, G, G7, G7, Cm/G G, Cm/G G7, Cm/G G7, Gsus4 G, G7b9"),
    endings=options("Cm, Cm, Cm, Cm, Cm, Cm, Cm, Cm Fm Cm, C, Ab, "),
)

MAJOR_CADENCES = options(
    "C F G C, C F G7 C, C F/C C G7/B C, C F C, C G7 C, G7 C, G C, F G C, Dm G C, Dm/F G7 C,"
    "C Am F G C, C G Am, Bdim7 C, C Dm Em F G Am Bdim C, AbGer C/G G7 C, C F G C, C F G7 C,"
    "C F C/G G7 C, C F C/G G C, C Dm/F C/G G7 C, C F C G C, C F/C C G/B C"
)
MINOR_CADENCES = options(
    "Cm Fm G Cm, Cm Fm G7 Cm, Cm Fm/C Cm G7/B Cm, Cm Fm Cm, Cm G7 Cm, G7 Cm, G Cm, Fm G Cm,"
    "Ddim/F G7 Cm, Cm G Ab, Bdim7 Cm, Cm Fm/Ab G, Db/F G7 Cm, AbIt G Cm, AbFr G Cm,"
    "AbGer Cm/G G Cm, Cm Fm G Cm, Cm Fm G7 Cm, Cm Fm Cm/G G7 Cm, Cm Fm Cm/G G Cm,"
    "Cm Ddim/F Cm/G G7 Cm, Cm Fm Cm G Cm, Cm Fm/C Cm G/B Cm"
)
# After a seventh chord, the dominant seventh a semitone lower stands in for the one a tritone away.
MAJOR_SUBSTITUTES = options(
    "Dm7 Db7 C, Dm7 Db7 C, Dm7 Db7 Cmaj7, D7 Db7 C, Dm7/F Db7/F C/E, Dm7/A Db7/Ab C/G,"
    "Em7 Eb7 Dm7 Db7 C, Em7 Eb7 Dm7 G7 C, Am7 Ab7 G7 C, A7 Ab7 G7 C, Gm7 Gb7 F G7 C"
)
MINOR_SUBSTITUTES = options("Dm7b5 Db7 Cm, D7 Db7 Cm, Dm7b5/F Db7/F Cm/Eb, Am7b5 Ab7 G7 Cm")
MAJOR_LOOPS = options(
    "C G Am F, C Am F G, C F Am G, F G Em Am, F C G Am, C G/B Am Em F C F G, C E F Fm,"
    "C D F C, C Caug C6 C7 F Fm, C Cmaj7 C7 F, C Eb F C, C Ab Bb C, Cadd9 Gsus4 Am7 Fmaj7,"
    "C E7 Am F, C Em F G, C A7 D7 G7"
)
MINOR_LOOPS = options(
    "Cm Ab Eb Bb, Cm Bb Ab G, Cm Bb Ab Bb, Cm Fm Bb Eb, Cm Eb F Ab, Cm Gm Ab Fm, Cm Ab Fm G7,"
    "Cm Cmmaj7 Cm7 Cm6, Cm G Bb F Ab Eb Fm G, Ab Bb Cm Cm, Cm7 Fm7 Gm7 Cm7, Cm Cm/B Cm/Bb F/A"
)


def cadence(rng: random.Random, minor: bool) -> Passage:
    return _in_parts(rng, minor, rng.choice(MINOR_CADENCES if minor else MAJOR_CADENCES))


def phrase(rng: random.Random, minor: bool) -> Passage:
    """From the tonic, by way of up to three excursions, to a cadence."""
    grammar = IN_MINOR if minor else IN_MAJOR
    parts = [
        grammar.openings,
        *[grammar.excursions] * rng.choice([0, 0, 1, 1, 2, 3]),
        grammar.approaches,
        grammar.dominants,
        grammar.endings,
    ]
    return _in_parts(rng, minor, [harmony for part in parts for harmony in rng.choice(part)])


def substitution(rng: random.Random, minor: bool) -> Passage:
    """Plain cadences, and then one with a tritone substitute."""
    cadences = rng.choices(MINOR_CADENCES if minor else MAJOR_CADENCES, k=rng.randint(1, 4))
    ending = rng.choice(MINOR_SUBSTITUTES if minor else MAJOR_SUBSTITUTES)
    passage = _in_parts(rng, minor, [harmony for row in (*cadences, ending) for harmony in row])
    passage.from_chart = True
    return passage


def pop_loop(rng: random.Random, minor: bool) -> Passage:
    """Close chords in the right hand, perhaps over a bass."""
    loop = rng.choice(MINOR_LOOPS if minor else MAJOR_LOOPS) * rng.choice([1, 1, 2])
    passage = Passage(major_or_minor(minor), CHORDAL, from_chart=True)
    lowest = MIDDLE_C + rng.randint(-4, 4)
    bass_octaves = rng.choice([[], [-2], [-2], [-3, -2]])
    strikes, is_broken = rng.choice([1, 1, 2]), rng.random() < 0.25
    for harmony in loop:
        bass = [harmony.bass.octaves_up(octave) for octave in bass_octaves]
        voicing = close_position(harmony.tones, lowest if bass else harmony.bass.midi)
        passage.hold(bass, strikes, harmony.core)
        for _ in range(strikes):
            _strike(passage, voicing, harmony, is_broken)
    return passage


def _in_parts(rng: random.Random, minor: bool, progression: Sequence[Chord]) -> Passage:
    passage = Passage(major_or_minor(minor), CHORDAL)
    is_broken = rng.random() < 0.2
    if rng.random() < 0.2:
        voicings = [_in_one_hand(harmony) for harmony in progression]
    else:
        voicings = lead_voices(rng, progression, voices=rng.choice([3, 4, 4, 4]))
    for harmony, voicing in zip(progression, voicings, strict=True):
        _strike(passage, voicing, harmony, is_broken)
    return passage


def _in_one_hand(harmony: Chord) -> list[Tone]:
    return close_position(harmony.tones, harmony.bass.at_or_above(MIDDLE_C - OCTAVE + 5).midi)


def _strike(passage: Passage, voicing: Sequence[Tone], harmony: Chord, is_broken: bool) -> None:
    if is_broken:
        count = max(len(voicing), 4)
        passage.run((rung(voicing, index) for index in range(count)), 1 / count, harmony.core)
    else:
        passage.play(voicing, 1, harmony.core)

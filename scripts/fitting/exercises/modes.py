"""The church modes: as scales, and as vamps under a melody."""

import random
from collections.abc import Sequence
from typing import NamedTuple

from fitting.exercises.harmony import CORE, Chord, any_voicing, close_position, options
from fitting.exercises.passage import MIDDLE_C, OCTAVE, RUNNING, Passage, Tone, rung, tones
from fitting.exercises.scales import MAJOR_SCALE, NATURAL_MINOR, explore
from fitting.exercises.tonics import MAJOR, MINOR, Tonality, modal


class Mode(NamedTuple):
    ladder: Sequence[Tone]
    tonality: Tonality
    vamps: list[list[Chord]]
    weight: float


# Major and minor vamp too, or every vamp would be taken for a mode.
MODES = [
    Mode(
        tones("C D Eb F G A Bb"),
        modal(-2, "dorian"),
        options(
            "Cm7 F7, Cm7 F7, Cm7 F, Cm F, Cm F, Cm7 F/C, Cm9 F13, Cm7 Dm7, Cm Dm, Cm Dm Eb Dm,"
            "Cm Bb F Cm, Cm Eb F Cm, Cm7 Gm7 F Cm7, Cm Bb, Cm7, Cm6, Cm7 Dm7 Ebmaj7 Dm7"
        ),
        5,
    ),
    Mode(
        tones("C D E F G A Bb"),
        modal(-1, "mixolydian"),
        options(
            "C Bb, C Bb, C7 Bb, C Bb/C, C Bb F C, C Bb F F, C Gm, C Gm7, C7 Gm7, C7 Bbmaj7,"
            "C7sus4 C7, C Gm F C, C F Bb C, C7, C9"
        ),
        4,
    ),
    Mode(
        tones("C D E F# G A B"),
        modal(1, "lydian"),
        options(
            "C D, C D, C D/C, C D/C, Cmaj7 D, Cmaj7 D7, Cmaj7 D/C, Cmaj7 Bm7, C Bm, C D Bm C,"
            "C D Em D, Cmaj7#11, Cmaj7"
        ),
        3.5,
    ),
    Mode(
        tones("C Db Eb F G Ab Bb"),
        modal(-4, "phrygian"),
        options(
            "Cm Db, Cm Db, Cm Db/C, Cm7 Dbmaj7, Cm7 Db, Cm Dbmaj7, Cm Db Eb Db, Cm Bbm, Cm7 Bbm7,"
            "Cm Db Bbm Cm, Cm Fm Db Cm, Cm"
        ),
        3.5,
    ),
    Mode(MAJOR_SCALE, MAJOR, options("C F, C G, C F/C, Cmaj7 Fmaj7, C Dm, C Am, C G7, C"), 3),
    Mode(NATURAL_MINOR, MINOR, options("Cm Fm, Cm Bb, Cm Ab, Cm7 Fm7, Cm Gm, Cm Bb Ab Bb"), 3),
]
CHURCH_MODES = MODES[:4]
BEATS = 4
RHYTHMS = [
    (1, 1, 1, 1),
    (1, 1, 1, 1),
    (2, 1, 1),
    (1, 1, 2),
    (2, 2),
    (1.5, 0.5, 1, 1),
    (1, 0.5, 0.5, 1, 1),
    (0.5, 0.5, 0.5, 0.5, 1, 1),
    (0.5,) * 8,
]
MOVES = [-3, -2, -2, -1, -1, -1, -1, 0, 1, 1, 1, 1, 2, 2, 3]


def church_mode(rng: random.Random, _minor: bool) -> Passage:
    """A mode as a scale or a free line, perhaps over its tonic chord."""
    ladder, tonality, _, _ = _any(rng, CHURCH_MODES)
    passage = Passage(tonality, RUNNING)
    explore(rng, passage, ladder, drone=ladder[: rng.choice([1, 5, 7]) : 2])
    return passage


def vamp(rng: random.Random, _minor: bool) -> Passage:
    """A few chords that go round, the tonic's first, mostly under a tune."""
    mode = _any(rng, MODES)
    loop = rng.choice(mode.vamps)
    # Without a tune, only the chords can show the mode.
    heard = {tone.place for harmony in loop for tone in harmony.tones}
    has_tune = len(heard) < 6 or rng.random() < 0.75
    bars_each, strikes = rng.choice([1, 1, 1, 2]), rng.choice([1, 1, 1, 2, 4])
    voicings = _voicings(rng, loop)
    passage = Passage(mode.tonality, (280.0, 800.0))
    degree, follows_chords = rng.choice([0, 0, 0, 2, 4, 7]), rng.random() < 0.6
    bars, rhythms = rng.choice([4, 8, 8, 8, 12, 16]), rng.sample(RHYTHMS, rng.randint(1, 4))
    for bar in range(bars):
        turn, start = bar // bars_each % len(loop), passage.now
        for _ in range(strikes):
            passage.play(voicings[turn], BEATS / strikes)
        if has_tune:
            passage.now = start
            if follows_chords:
                degree = _nearest_of_chord(mode.ladder, degree, loop[turn])
            for beats in rng.choice(rhythms):
                passage.play([rung(mode.ladder, degree).octaves_up(1)], beats)
                move = rng.choice(MOVES)
                degree += move if -3 <= degree + move <= 9 else -move
    passage.notes.sort(key=lambda note: note.start)
    return passage


def _any(rng: random.Random, modes: list[Mode]) -> Mode:
    return rng.choices(modes, [mode.weight for mode in modes])[0]


def _voicings(rng: random.Random, loop: list[Chord]) -> list[list[Tone]]:
    style, lowest = rng.choice(["root position", "over a bass", "any"]), rng.randint(40, 50)
    voicings = []
    for harmony in loop:
        bass = harmony.bass.at_or_above(lowest)
        if style == "root position":
            voicings.append([bass, *close_position(harmony.tones[:CORE], bass.midi)])
        elif style == "over a bass":
            voicings.append([bass, *close_position(harmony.tones, lowest + OCTAVE)])
        else:
            voicing = any_voicing(rng, harmony.tones, harmony.bass)
            voicings.append(
                [tone.octaves_up(-(voicing[-1].midi > MIDDLE_C + 9)) for tone in voicing]
            )
    return voicings


def _nearest_of_chord(ladder: Sequence[Tone], degree: int, harmony: Chord) -> int:
    fitting = (
        near for near in range(degree - 3, degree + 4) if rung(ladder, near).place in harmony.core
    )
    return min(fitting, key=lambda near: abs(near - degree))

"""Jazz changes, in a pianist's voicings."""

import random
from collections.abc import Sequence

from fitting.exercises.harmony import (
    CORE,
    FIFTH,
    LOWEST_BASS,
    Chord,
    any_voicing,
    chord,
    close_position,
    options,
)
from fitting.exercises.passage import CHORDAL, MIDDLE_C, Passage, Tone, stacked
from fitting.exercises.tonics import major_or_minor

MAJOR_CHANGES = options(
    "Dm7 G7 Cmaj7, Dm7 G7 Cmaj7, Dm7 G7 C6, Dm9 G13 Cmaj9, Dm9 G13 C69, Dm9 G7b9 Cmaj9,"
    "Dm9 G7alt Cmaj9, Dm11 G7#11 Cmaj7#11, Dm7 G7#5 Cmaj7, Dm7b5 G7b9 Cmaj7, Dm7 G7sus4 G7 Cmaj7,"
    # Turnarounds.
    "Cmaj7 Am7 Dm7 G7 Cmaj7, Cmaj7 A7 Dm7 G7 C6, Em7 A7 Dm7 G7 Cmaj7, C69 A7b9 Dm9 G13 Cmaj9,"
    "Em7b5 A7b13 Dm9 G7b9 Cmaj9, Cmaj7 C#dim7 Dm7 D#dim7 Em7 A7, Cmaj7 E7 A7 D7 G7 C6,"
    "Cmaj7 Bm7b5 E7b9 Am7 D9 Dm7 G7, Cmaj7 Gm7 C7 Fmaj7 Fm6 Cmaj7, Cmaj7 D7#11 Dm7 G7 Cmaj7,"
    "Cmaj7 Fmaj7 Bm7b5 Em7 Am7 Dm7 G7 Cmaj7, Cmaj7 F#m7b5 B7 Em7 A7 Dm7 G7,"
    "C6 C7 F6 F#dim7 C/G G7 C6, Cmaj7 Fm7 Bb7 Cmaj7, Cmaj7 Ebmaj7 Abmaj7 Dbmaj7 Cmaj7,"
    # Tritone substitutes.
    "Dm7 Db7 Cmaj7, Dm9 Db9 Cmaj9, Dm9 Db7#11 C69, Cmaj7 Eb7 Dm7 Db7 Cmaj7, Cmaj7 Ab7 G7 Cmaj7,"
    "Em7 Eb7 Dm7 Db7 Cmaj7, Cmaj7 Am7 Ab7 G7 Cmaj7, Cmaj7 Gm7 Gb7 Fmaj7 Dm7 G7 Cmaj7"
)
MINOR_CHANGES = options(
    "Dm7b5 G7 Cm7, Dm7b5 G7 Cm6, Dm7b5 G7b9 Cm7, Dm7b5 G7b9 Cm9, Dm7b5 G7b13 Cm9,"
    "Dm7b5 G7b9 Cmmaj7, Dm7b5 G7alt Cm6, Cm7 Am7b5 Dm7b5 G7 Cm7, Cm6 Ab7 G7 Cm6, Dm7b5 Db7 Cm7,"
    "Cm7 Fm7 Bb7 Ebmaj7 Abmaj7 Dm7b5 G7 Cm7, Cm7 Gm7b5 C7b9 Fm7 Dm7b5 G7b9 Cm7,"
    "Cm9 Fm9 Ab13 G7b13 Cm9, Cm7 Eb7 Abmaj7 G7 Cm7, Cm7 D7 G7 Cm7,"
    "Dm7b5 G7 Cmmaj7, Cm6 Dm7b5 G7b9 Cm6, Cm7 Fm7 Dm7b5 G7 Cm7"
)
# What a pianist who leaves the root to the bass player adds to each kind of seventh chord.
COLOURS = {"m7": ["m9"], "7": ["13", "13", "9"], "maj7": ["maj9", "maj9", "69"], "6": ["69"]}
ROOTS = "C Db D Eb E F F# Gb G Ab A Bb B"
BEATS = 4
VOICINGS = ["stacked", "close", "open", "shell", "bare shell", "rootless"]
SEMITONE_FIFTHS = 5  # A minor second below a note is this many fifths above it.


def changes(rng: random.Random, minor: bool) -> Passage:
    """Some ii-V-Is or turnarounds, perhaps over a walking bass."""
    rows = rng.choices(MINOR_CHANGES if minor else MAJOR_CHANGES, k=rng.choice([1, 1, 1, 2, 3]))
    passage = Passage(major_or_minor(minor), CHORDAL, from_chart=True)
    comp(rng, passage, [harmony for row in rows for harmony in row])
    return passage


def comp(rng: random.Random, passage: Passage, progression: Sequence[Chord]) -> None:
    """Play a progression in one style. Over a walking bass, a chord may be struck again."""
    style = rng.choice([*VOICINGS, "rootless", "any"])
    lowest = MIDDLE_C + rng.randint(-12, 0)
    takes_bass = style not in ("stacked", "any")
    walks = takes_bass and rng.random() < 0.25
    has_bass = takes_bass and (style != "rootless" or rng.random() < 0.4)
    strikes = rng.choice([(0,), (0,), (0, 2), (0, 3), (0, 1, 2, 3)])  # The beats.
    if style == "rootless":
        progression = [_coloured(rng, harmony) for harmony in progression]
    for harmony, following in zip(progression, [*progression[1:], progression[0]], strict=True):
        voicing = voice(harmony, style, lowest)
        if style == "any":
            voicing = any_voicing(rng, harmony.tones, rng.choice(harmony.tones[:CORE]))
        if not walks:
            bass = [harmony.bass.at_or_above(LOWEST_BASS)] if has_bass else []
            passage.play([*bass, *voicing], 1, harmony.core)
            continue
        for beat, tone in enumerate(walk(rng, harmony, following)):
            if beat in strikes:
                until = min([later for later in strikes if later > beat], default=BEATS)
                passage.hold(voicing, 2 * (until - beat) / BEATS, harmony.core)
            passage.play([tone], 2 / BEATS, harmony.core)


_COLOURED = {
    chord(root + plain): [chord(root + rich) for rich in richer]
    for root in ROOTS.split()
    for plain, richer in COLOURS.items()
}


def _coloured(rng: random.Random, harmony: Chord) -> Chord:
    return rng.choice(_COLOURED.get(harmony, [harmony]))


def _shell(harmony: Chord) -> Sequence[Tone]:
    """Root, third and seventh. A fifth that is not perfect is kept, since it makes the chord."""
    has_perfect_fifth = harmony.tones[FIFTH].place - harmony.tones[0].place == 1
    if has_perfect_fifth and len(harmony.tones) >= CORE:
        return harmony.without_fifth()[: CORE - 1]
    return harmony.tones[:CORE]


def voice(harmony: Chord, style: str, lowest: int) -> list[Tone]:
    if style == "stacked":
        return stacked(harmony.tones, lowest - 5)
    if style == "shell":
        return close_position(_shell(harmony)[1:], lowest)
    if style == "bare shell" and len(harmony.tones) >= CORE:
        return close_position(harmony.without_fifth()[1 : CORE - 1], lowest)
    if style == "open" and len(harmony.tones) >= CORE:
        return close_position(harmony.tones[1:CORE], lowest)
    if style == "rootless" and len(harmony.tones) >= CORE:
        is_crowded = len(harmony.tones) > CORE + 1
        members = (harmony.without_fifth() if is_crowded else harmony.tones)[1:]
        # The third or the seventh is at the bottom, whichever is nearer.
        bottoms = (harmony.tones[index].nearest(lowest).midi for index in (1, CORE - 1))
        return close_position(members, min(bottoms, key=lambda midi: abs(midi - lowest)))
    return close_position(harmony.tones[-CORE - 1 :], lowest)


def walk(rng: random.Random, harmony: Chord, following: Chord) -> list[Tone]:
    """The bass, two chord tones, and a step or a fifth into the next bass."""
    line = [harmony.bass.at_or_above(LOWEST_BASS)]
    for tone in rng.sample(harmony.tones[:CORE], 2):
        line.append(tone.nearest(line[-1].midi))
    goal = following.bass.at_or_above(LOWEST_BASS)
    below, above = (Tone(goal.midi + side, goal.place - side * SEMITONE_FIFTHS) for side in (-1, 1))
    approach = rng.choice([below, above, following.tones[FIFTH].nearest(goal.midi)])
    # An approach note that sounds like a note of the chord above it takes that note's name.
    twins = [tone for tone in harmony.tones if (tone.midi - approach.midi) % 12 == 0]
    return [*line, twins[0].nearest(approach.midi) if twins else approach]

"""The twelve-bar blues, and its scales."""

import random

from fitting.exercises.harmony import LOWEST_BASS, Chord, any_voicing, chord, options
from fitting.exercises.jazz import VOICINGS, voice, walk
from fitting.exercises.passage import MIDDLE_C, RUNNING, Passage, Tone, rung, tones
from fitting.exercises.scales import explore
from fitting.exercises.tonics import MAJOR_ROOTS, MINOR_TONICS, Tonality

OVER_MAJOR = Tonality(MAJOR_ROOTS, 0, minor=False, scale="blues")
OVER_MINOR = Tonality(MINOR_TONICS, -3, minor=True, scale="blues")
MINOR_BLUES = tones("C Eb F Gb? G Bb")
MAJOR_BLUES = tones("C D Eb? E G A")

# A chorus takes four bars from each line.
LINES = [
    options("C7 C7 C7 C7, C7 F7 C7 C7"),
    options("F7 F7 C7 C7, F7 F7 C7 C7, F7 F7 C7 C7, F7 F7 C7 C7, F7 F#dim7 C7 A7"),
    options("G7 F7 C7 G7, G7 F7 C7 C7, G7 F7 C7 G7, G7 F7 C7 C7, G7 G7 C7 C7, Dm7 G7 C7 G7"),
]
RICHER = {chord(f"{root}7"): [f"{root}9", f"{root}13"] for root in "CFG"}
BOOGIE_BASS = tones("C E G A Bb")
BOOGIE_FIGURE = (0, 1, 2, 3, 4, 3, 2, 1)
BEATS = 4
MOST_NOTES = 320


def blues_scale(rng: random.Random, _minor: bool) -> Passage:
    ladder, tonality = rng.choices([(MINOR_BLUES, OVER_MINOR), (MAJOR_BLUES, OVER_MAJOR)], [3, 1])[
        0
    ]
    passage = Passage(tonality, RUNNING, from_chart=True)
    explore(rng, passage, ladder, drone=tones("C G"))
    return passage


def blues(rng: random.Random, _minor: bool) -> Passage:
    """Up to three choruses: chords over a plain, walking or boogie bass, perhaps under licks."""
    bars = [harmony for line in LINES for harmony in rng.choice(line)] * rng.choice([1, 2, 2, 3])
    style, lowest = rng.choice([*VOICINGS, "any", "any"]), MIDDLE_C + rng.randint(-12, 0)
    if style == "rootless" or rng.random() < 0.15:
        richer = {plain: chord(rng.choice(symbols)) for plain, symbols in RICHER.items()}
        bars = [richer.get(harmony, harmony) for harmony in bars]
    voicings = {
        harmony: any_voicing(rng, harmony.tones, harmony.bass)
        if style == "any"
        else voice(harmony, style, lowest)
        for harmony in dict.fromkeys(bars)
    }
    bass = rng.choices(["none", "root", "walking", "boogie"], [4, 5, 1.5, 1])[0]
    strikes = rng.choice([0, 1] if bass == "boogie" else [1, 1, 1, 2, 2, 4])
    has_licks, degree = rng.random() < 0.25, rng.randrange(len(MINOR_BLUES))
    passage = Passage(OVER_MAJOR, (250.0, 750.0), from_chart=True)
    for harmony, following in zip(bars, [*bars[1:], bars[0]], strict=True):
        start, line = passage.now, _bass_line(rng, bass, harmony, following)
        for _ in range(strikes):
            passage.play(voicings[harmony], BEATS / strikes, harmony.core)
        passage.now = start
        line = line * strikes if bass == "root" and lowest % 2 else line
        passage.run(line, BEATS / max(1, len(line)), harmony.core)
        passage.now = start
        for _ in range(rng.randint(0, 8) * has_licks):
            degree = min(max(degree + rng.choice([-2, -1, -1, 1, 1]), 0), 9)
            passage.play([rung(MINOR_BLUES, degree).octaves_up(1)], BEATS / 8)
        passage.now = start + BEATS
        if len(passage.notes) > MOST_NOTES:
            break
    passage.notes.sort(key=lambda note: note.start)
    return passage


def _bass_line(rng: random.Random, kind: str, harmony: Chord, following: Chord) -> list[Tone]:
    if kind == "boogie":
        if harmony.tones[1].place - harmony.bass.place == BOOGIE_BASS[1].place:
            return [BOOGIE_BASS[at].on(harmony.bass.place).octaves_up(-2) for at in BOOGIE_FIGURE]
        kind = "walking"
    if kind == "walking":
        return walk(rng, harmony, following)
    return [harmony.bass.at_or_above(LOWEST_BASS)] if kind == "root" else []

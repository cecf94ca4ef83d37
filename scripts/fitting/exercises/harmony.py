"""Chord symbols, and ways to lay a chord under the hands."""

import itertools
import random
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from fitting.exercises.passage import MIDDLE_C, OCTAVE, Tone, stacked, tones
from spellers.pitch import place_of

# Root, third and fifth (or what stands for them) come first, then the seventh and extensions.
QUALITIES = {
    "": "C E G",
    "m": "C Eb G",
    "dim": "C Eb Gb",
    "aug": "C E G#",
    "sus2": "C D G",
    "sus4": "C F G",
    "6": "C E G A",
    "m6": "C Eb G A",
    "69": "C E G A D",
    "add9": "C E G D",
    "madd9": "C Eb G D",
    "7": "C E G Bb",
    "maj7": "C E G B",
    "m7": "C Eb G Bb",
    "mmaj7": "C Eb G B",
    "m7b5": "C Eb Gb Bb",
    "dim7": "C Eb Gb Bbb",
    "7sus4": "C F G Bb",
    "7#5": "C E G# Bb",
    "7b5": "C E Gb Bb",
    "9": "C E G Bb D",
    "maj9": "C E G B D",
    "m9": "C Eb G Bb D",
    "m11": "C Eb G Bb D F",
    "13": "C E G Bb D A",
    "7b9": "C E G Bb Db",
    "7#9": "C E G Bb D#?",
    "7#11": "C E G Bb D F#",
    "maj7#11": "C E G B F#",
    "7b13": "C E G Bb Db Ab",
    "7alt": "C E G#? Bb D#?",
    # The augmented sixths are named here by their bass.
    "It": "C E A#",
    "Fr": "C E F# A#",
    "Ger": "C E G A#",
}
FIFTH = 2  # Its index in a quality.
CORE = 4  # Tones after this many are extensions.
LOWEST_BASS = 38

_SYMBOL = re.compile(r"([A-G][b#]?)([^/]*)(?:/(.+))?")


class Chord(NamedTuple):
    """Tones in the order of `QUALITIES`, the bass, and the places that decide the chord's name."""

    tones: tuple[Tone, ...]
    bass: Tone
    core: tuple[int, ...]

    def without_fifth(self) -> tuple[Tone, ...]:
        return self.tones[:FIFTH] + self.tones[FIFTH + 1 :]


@cache
def chord(symbol: str) -> Chord:
    """Read a symbol such as `D7/F#`. Raises ValueError."""
    match = _SYMBOL.fullmatch(symbol)
    if match is None or match[2] not in QUALITIES:
        raise ValueError(f"{symbol!r} is not a chord symbol")
    members = tuple(tone.on(place_of(match[1])) for tone in tones(QUALITIES[match[2]]))
    core = tuple(tone.place for tone in members[:CORE] if not tone.doubtful)
    return Chord(members, tones(match[3] or match[1])[0], core)


def chords(symbols: str) -> list[Chord]:
    return [chord(symbol) for symbol in symbols.split()]


def options(text: str) -> list[list[Chord]]:
    """Read progressions with commas between them. One that is listed twice is twice as likely."""
    return [chords(option) for option in text.split(",")]


def close_position(members: Sequence[Tone], lowest: int) -> list[Tone]:
    """The inversion that fills the octave from the key `lowest`."""
    return sorted(tone.at_or_above(lowest) for tone in members)


def any_voicing(rng: random.Random, members: Sequence[Tone], bass: Tone) -> list[Tone]:
    """A close, dropped, two-handed or freely spread voicing over a bass."""
    bass = bass.at_or_above(MIDDLE_C - OCTAVE)
    others = [tone for tone in members if tone.place != bass.place]
    kind = rng.choices(["close", "open", "two hands", "spread"], [5, 1, 3, 1])[0]
    if kind == "close":
        is_extended = len(members) > CORE
        above = (stacked if is_extended else close_position)(others, bass.midi + 1)
        return [bass, *above]
    if kind == "open":
        above = close_position(others, bass.midi + 1)
        return sorted([bass, above[0].octaves_up(1), *above[1:]])
    if kind == "two hands":
        left = rng.choice([[bass], [bass.octaves_up(-1), bass]])
        right = rng.choice([members, others]) if len(others) > 2 else members
        return left + close_position(right, bass.midi + rng.randint(3, 16))
    return stacked([bass, *rng.sample(others, len(others))], bass.midi - OCTAVE)


def lead_voices(rng: random.Random, progression: Sequence[Chord], voices: int) -> list[list[Tone]]:
    """Three or four parts, bass first, in which the upper ones move as little as they can."""
    gap = rng.choice([4, 4, 7])
    lowest = rng.randint(MIDDLE_C - 3, MIDDLE_C + 5)
    upper = [lowest + gap * voice for voice in range(voices - 1)]
    bass_key = rng.randint(LOWEST_BASS + 4, LOWEST_BASS + OCTAVE)
    voicings = []
    for harmony in progression:
        moved = _smoothest(_upper_tones(harmony, voices - 1), upper)
        upper = [tone.midi for tone in moved]
        bass = harmony.bass.nearest(bass_key)
        if bass.midi < LOWEST_BASS:
            bass = bass.octaves_up(1)
        while bass.midi >= upper[0]:
            bass = bass.octaves_up(-1)
        bass_key = bass.midi
        voicings.append([bass, *moved])
    return voicings


def _upper_tones(harmony: Chord, count: int) -> list[Tone]:
    """What the bass leaves to the other parts. The fifth is the first to be dropped."""
    members = harmony.tones
    root, third, fifth = members[: FIFTH + 1]
    needed = [
        tone for tone in (*harmony.without_fifth(), fifth) if tone.place != harmony.bass.place
    ]
    if len(needed) < count:
        is_italian_sixth = fifth.place - root.place == place_of("A#")
        is_six_four = harmony.bass.place == fifth.place
        needed.append(third if is_italian_sixth else fifth if is_six_four else root)
    return needed[:count]


def _smoothest(members: Sequence[Tone], keys: Sequence[int]) -> list[Tone]:
    def motion(voicing: list[Tone]) -> int:
        return sum((tone.midi - key) ** 2 for tone, key in zip(voicing, keys, strict=True))

    voicings = (
        [tone.nearest(key) for tone, key in zip(order, keys, strict=True)]
        for order in itertools.permutations(members)
    )
    return sorted(min(voicings, key=motion))

"""A sitting at the keyboard: passages with pauses between them, or a lesson round the keys."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from corpus import UNKNOWN, LabelledPiece
from fitting.exercises import blues, drills, jazz, lone_chords, modes, progressions, scales, tunes
from fitting.exercises.passage import Kind, Passage
from fitting.exercises.presses import Manner, Press, any_manner, perform
from spellers.pitch import TWIN

# Each takes whether the key is minor. Short kinds are drawn more often, as they add few notes.
KINDS: dict[Kind, float] = {
    scales.scale: 8,
    scales.finger_exercise: 3,
    scales.pentatonic: 2,
    scales.chromatic_line: 5,
    modes.church_mode: 3,
    modes.vamp: 9,
    blues.blues_scale: 2,
    blues.blues: 3.5,
    lone_chords.lone_interval: 7,
    lone_chords.lone_chord: 30,
    lone_chords.inversions: 1,
    lone_chords.arpeggio: 6,
    drills.qualities: 2.5,
    progressions.cadence: 6,
    progressions.phrase: 11,
    progressions.pop_loop: 3,
    progressions.substitution: 2.5,
    drills.resolving_seventh: 12,
    drills.two_five_one: 6,
    jazz.changes: 9,
    tunes.tune: 16,
}
# What these show takes many bars, so they are not cut.
WHOLE_KINDS = (modes.vamp, blues.blues, progressions.substitution)
LESSON_SHARE = 0.3
MINOR_SHARE = 0.45
SAME_KEY_SHARE = 0.15
PAUSE_MS = (1000.0, 25000.0)
BREATH_MS = (200.0, 3000.0)
NO_BREATH_SHARE = 0.45
MOST_NOTES = 80
BROKEN_OFF_SHARE = 0.15
FEWEST_STRIKES = 4  # A passage that breaks off sooner could not be named by anyone.
# From one key of a lesson to the next, in fifths. None draws each key anew.
MOVES = {None: 12, 7: 2, -7: 0.5, 1: 2, -1: 2, -2: 1, 2: 0.5}


@dataclass(frozen=True)
class Exercise(LabelledPiece):
    """`ages` counts the notes since the key last changed."""

    scales: NDArray[np.int64]
    ages: NDArray[np.int64]


def session(rng: random.Random) -> Exercise:
    """A lesson or some passages, from a cold start. Wrong and doubtful names are `UNKNOWN`."""
    played = _lesson(rng) if rng.random() < LESSON_SHARE else _passages(rng)
    return _labelled(f"exercise {rng.getrandbits(48):012x}", played)


def _passages(rng: random.Random) -> list[list[Press]]:
    played: list[list[Press]] = []
    tonic, minor, now = None, False, 0.0
    for _ in range(rng.randint(1, 5)):
        stays = tonic is not None and rng.random() < SAME_KEY_SHARE
        minor = minor if stays else rng.random() < MINOR_SHARE
        kind = _draw(rng, KINDS)
        passage = kind(rng, minor)
        if kind not in WHOLE_KINDS:
            _shorten(rng, passage, BROKEN_OFF_SHARE)
        tonic = _next_tonic(rng, passage, tonic, 0 if stays else None)
        played.append(perform(rng, passage, tonic, any_manner(rng, passage), now))
        now = _end(played[-1]) + _log_uniform(rng, *PAUSE_MS)
    return played


def _lesson(rng: random.Random) -> list[list[Press]]:
    """One drill or several, each time in a new key, often with no pause."""
    played: list[list[Press]] = []
    move = rng.choices(list(MOVES), list(MOVES.values()))[0]
    same_drill, same_manner, same_mode, same_gap = (rng.random() < 0.5 for _ in range(4))
    seed, minor, gap = rng.getrandbits(32), rng.random() < MINOR_SHARE, _gap(rng)
    tonic, now = None, 0.0
    manner: Manner | None = None
    for _ in range(rng.randint(2, 8)):
        chooser = random.Random(seed) if same_drill else rng
        passage = _draw(chooser, drills.DRILLS)(chooser, minor)
        _shorten(rng, passage, 0.0)
        if manner is None or not same_manner:
            manner = any_manner(rng, passage)
        tonic = _next_tonic(rng, passage, tonic, move)
        played.append(perform(rng, passage, tonic, manner, now))
        last_strike = max(press.onset for press in played[-1])
        last_step = passage.notes[-1].length * manner.step_ms
        now = max(last_strike + last_step, _end(played[-1]) - 30) + (gap if same_gap else _gap(rng))
        minor = minor if same_mode else rng.random() < MINOR_SHARE
    return played


def _gap(rng: random.Random) -> float:
    return 0.0 if rng.random() < NO_BREATH_SHARE else _log_uniform(rng, *BREATH_MS)


def _next_tonic(rng: random.Random, passage: Passage, last: int | None, move: int | None) -> int:
    """By fifths a player keeps to one side of the circle; otherwise, takes the usual name."""
    if last is None:
        return passage.tonality.any_tonic(rng)
    drawn = passage.tonality.any_tonic(rng, None if move is None else last + move)
    # Nobody goes from F# major to Gb major without a reason.
    if move == 0 or (drawn - last) % TWIN == 0:
        return passage.tonality.tonic_like(rng, last)
    return passage.tonality.tonic_like(rng, last + move) if move in (1, -1) else drawn


def _shorten(rng: random.Random, passage: Passage, broken_off_share: float) -> None:
    """Cut a long passage, and now and then any passage, between two strikes."""
    notes = passage.notes
    end = notes[MOST_NOTES].start if len(notes) > MOST_NOTES else math.inf
    starts = sorted({note.start for note in notes})
    if len(starts) > FEWEST_STRIKES and rng.random() < broken_off_share:
        end = min(end, rng.choice(starts[FEWEST_STRIKES : 3 * FEWEST_STRIKES]))
    passage.notes = [note for note in notes if note.start < end]


def _draw(rng: random.Random, kinds: Mapping[Kind, float]) -> Kind:
    return rng.choices(list(kinds), list(kinds.values()))[0]


def _log_uniform(rng: random.Random, least: float, most: float) -> float:
    return math.exp(rng.uniform(math.log(least), math.log(most)))


def _end(presses: list[Press]) -> float:
    return max(press.offset for press in presses)


def _labelled(title: str, passages: list[list[Press]]) -> Exercise:
    aged: list[tuple[Press, int]] = []
    for passage in passages:
        goes_on = aged and UNKNOWN != passage[0].key == aged[-1][0].key
        first_age = aged[-1][1] + 1 if goes_on else 0
        aged += [(press, age) for age, press in enumerate(sorted(passage), first_age)]
    presses, ages = zip(*sorted(aged), strict=True)
    table = np.array(presses).T
    onsets, offsets = table[:2].copy()
    midi, places, signatures, keys, scale_numbers = table[2:].astype(np.int64, order="C")
    # A key must come up before it goes down again.
    latest: dict[int, int] = {}
    for index, press in enumerate(presses):
        if (earlier := latest.get(press.midi)) is not None:
            offsets[earlier] = min(offsets[earlier], press.onset)
        latest[press.midi] = index
    meters, positions, values = np.full((3, len(presses)), UNKNOWN, dtype=np.int64)
    bars, staves, velocities, hands, voices = np.full((5, len(presses)), UNKNOWN, dtype=np.int64)
    columns = onsets, offsets, midi, places, meters, positions, values, bars, staves, signatures
    labels = keys, velocities, hands, voices, scale_numbers, np.array(ages)
    return Exercise(title, *columns, *labels)

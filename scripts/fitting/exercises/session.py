"""A sitting at the keyboard: a few passages, with pauses and changes of key between them."""

import math
import random
from collections.abc import Callable

import numpy as np

from corpus import UNKNOWN, LabelledPiece
from fitting.exercises import jazz, lone_chords, progressions, scales, tunes
from fitting.exercises.passage import Passage
from fitting.exercises.presses import Press, any_manner, perform
from spellers.pitch import TWIN

# Each takes whether the key is minor. Short kinds are drawn more often, as they add few notes.
KINDS: dict[Callable[[random.Random, bool], Passage], float] = {
    scales.scale: 10,
    scales.finger_exercise: 4,
    scales.church_mode: 4,
    scales.pentatonic: 2,
    scales.blues_scale: 2,
    scales.chromatic_line: 4,
    lone_chords.lone_interval: 6,
    lone_chords.lone_chord: 22,
    lone_chords.inversions: 1,
    lone_chords.arpeggio: 7,
    progressions.cadence: 6,
    progressions.phrase: 10,
    progressions.pop_loop: 3,
    jazz.changes: 7,
    jazz.blues: 2,
    tunes.tune: 14,
}
MINOR_SHARE = 0.45
SAME_KEY_SHARE = 0.15
PAUSE_MS = (2000.0, 25000.0)
BREATH_MS = (200.0, 1500.0)
MOST_NOTES = 80
BROKEN_OFF_SHARE = 0.15
FEWEST_STRIKES = 4  # A passage that breaks off sooner could not be named by anyone.
# A short exercise may be repeated a semitone or a fifth away. Moves are counted in fifths.
TRAVELLING_SHARE = 0.12
MOVES = [7, 7, -7, 1, -1]


def session(rng: random.Random) -> LabelledPiece:
    """One to five passages, from a cold start. Wrong notes and doubtful names are `UNKNOWN`."""
    presses: list[Press] = []
    tonic, minor, now = None, False, 0.0
    for _ in range(rng.randint(1, 5)):
        stays = tonic is not None and rng.random() < SAME_KEY_SHARE
        minor = minor if stays else rng.random() < MINOR_SHARE
        passage = rng.choices(list(KINDS), list(KINDS.values()))[0](rng, minor)
        _shorten(rng, passage)
        drawn = passage.tonality.any_tonic(rng)
        # Nobody goes from F# major to Gb major without a reason.
        if tonic is not None and (stays or (drawn - tonic) % TWIN == 0):
            drawn = passage.tonality.tonic_like(rng, tonic)
        played, tonic = _practise(rng, passage, drawn, now)
        presses += played
        now = _end(played) + math.exp(rng.uniform(*map(math.log, PAUSE_MS)))
    return _labelled(f"exercise {rng.getrandbits(48):012x}", presses)


def _shorten(rng: random.Random, passage: Passage) -> None:
    """Cut a long passage, and now and then any passage, between two strikes."""
    notes = passage.notes
    end = notes[MOST_NOTES].start if len(notes) > MOST_NOTES else math.inf
    starts = sorted({note.start for note in notes})
    if len(starts) > FEWEST_STRIKES and rng.random() < BROKEN_OFF_SHARE:
        end = min(end, rng.choice(starts[FEWEST_STRIKES : 3 * FEWEST_STRIKES]))
    passage.notes = [note for note in notes if note.start < end]


def _practise(
    rng: random.Random, passage: Passage, tonic: int, start_ms: float
) -> tuple[list[Press], int]:
    """Play a passage once, or in one key after another. Also gives the last tonic."""
    manner = any_manner(rng, passage)
    presses = perform(rng, passage, tonic, manner, start_ms)
    if rng.random() < TRAVELLING_SHARE:
        move = rng.choice(MOVES)
        for _ in range(min(rng.randint(1, 6), MOST_NOTES // len(passage.notes) - 1)):
            tonic = _moved(rng, passage, tonic, move)
            presses += perform(rng, passage, tonic, manner, _end(presses) + rng.uniform(*BREATH_MS))
    return presses, tonic


def _moved(rng: random.Random, passage: Passage, tonic: int, move: int) -> int:
    """By fifths a player keeps to one side of the circle; by semitones, takes the usual name."""
    if abs(move) == 1:
        return passage.tonality.tonic_like(rng, tonic + move)
    return passage.tonality.any_tonic(rng, sounding_like=tonic + move)


def _end(presses: list[Press]) -> float:
    return max(press.offset for press in presses)


def _labelled(title: str, presses: list[Press]) -> LabelledPiece:
    presses = sorted(presses, key=lambda press: press.onset)
    table = np.array(presses).T
    onsets, offsets = table[:2].copy()
    midi, places, signatures, keys = table[2:].astype(np.int64, order="C")
    # A key must come up before it goes down again.
    latest: dict[int, int] = {}
    for index, press in enumerate(presses):
        if (earlier := latest.get(press.midi)) is not None:
            offsets[earlier] = min(offsets[earlier], press.onset)
        latest[press.midi] = index
    bars, staves, velocities, hands = np.full((4, len(presses)), UNKNOWN, dtype=np.int64)
    return LabelledPiece(
        title, onsets, offsets, midi, places, bars, staves, signatures, keys, velocities, hands
    )

"""The network that rates chords, and the choice of one chord for each stretch of moments.

The same layers rate each of the twelve roots, on cues turned so that this root comes first.
"""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spellers.harmony.cues import FACTS, ROWS, Notes, describe
from spellers.jit import direct, kernel
from spellers.network import (
    Floats,
    apply,
    network_type,
    read_weights,
    record,
    rectify,
    scratch_fields,
)

WEIGHTS = Path(__file__).with_name("weights.npz")

# The kinds of chord, by their names in the tables of chords, with their semitones above the root.
KINDS = {
    "maj": (0, 4, 7),
    "min": (0, 3, 7),
    "dim": (0, 3, 6),
    "aug": (0, 4, 8),
    "sus2": (0, 2, 7),
    "sus4": (0, 5, 7),
    "7": (0, 4, 7, 10),
    "maj7": (0, 4, 7, 11),
    "m7": (0, 3, 7, 10),
    "m7b5": (0, 3, 6, 10),
    "dim7": (0, 3, 6, 9),
}
KIND_COUNT = len(KINDS)

# A moment's ratings, as log odds: each chord (12 * kind + root), no chord, that a chord begins
# here, each pitch class as the bass, and each as a note of the chord.
NO_CHORD = 12 * KIND_COUNT
BEGINS = NO_CHORD + 1
BASS = BEGINS + 1
MEMBER = BASS + 12
RATINGS = MEMBER + 12

# How much a moment counts live, and the log odds against a change. Chosen on validation pieces.
LIVE_WEIGHT, LIVE_COST = 1.5, 1.5

_WIDE, _NARROW = 64, 48
LAYERS = {
    "rows": (12 * ROWS, _WIDE),
    "facts": (FACTS, _WIDE),
    "middle": (_WIDE, _NARROW),
    "verdict": (_NARROW, KIND_COUNT + 4),  # Then the bass, member, no chord and begins.
}
NETWORK = network_type(LAYERS)
SCRATCH = record(**scratch_fields(LAYERS))


class Stretch(NamedTuple):
    """The moments from `start` up to `stop` have one chord, which may be `NO_CHORD`."""

    start: int
    stop: int
    chord: int


@cache
def shipped_network() -> NDArray[np.void]:
    return read_weights(WEIGHTS, NETWORK)


@kernel
def _rate(
    networks: NDArray[np.void],
    scratches: NDArray[np.void],
    notes: Notes,
    first: int,
    stop: int,
    now: float,
    rows: Floats,
    flat: Floats,
    facts: Floats,
    ratings: Floats,
) -> None:
    network, scratch = networks[0], scratches[0]
    describe(notes, first, stop, now, True, rows, facts)
    for at in range(12 * ROWS):  # Twice over, so that each root's view is a slice.
        flat[12 * ROWS + at] = flat[at]
    apply(network.facts, facts, scratch)
    for unit in range(_WIDE):
        facts[unit] = scratch.outputs[unit]
    ratings[NO_CHORD] = ratings[BEGINS] = 0
    for root in range(12):
        apply(network.rows, flat[root * ROWS :], scratch)
        for unit in range(_WIDE):
            scratch.outputs[unit] += facts[unit]
        rectify(scratch.outputs, scratch.inputs, _WIDE)
        apply(network.middle, scratch.inputs, scratch)
        rectify(scratch.outputs, scratch.inputs, _NARROW)
        apply(network.verdict, scratch.inputs, scratch)
        for kind in range(KIND_COUNT):
            ratings[12 * kind + root] = scratch.outputs[kind]
        ratings[BASS + root] = scratch.outputs[KIND_COUNT]
        ratings[MEMBER + root] = scratch.outputs[KIND_COUNT + 1]
        ratings[NO_CHORD] += scratch.outputs[KIND_COUNT + 2] / 12
        ratings[BEGINS] += scratch.outputs[KIND_COUNT + 3] / 12


class Rater:
    """The network, with room to work in."""

    def __init__(self) -> None:
        self._network, self._scratch = shipped_network(), np.zeros(1, SCRATCH)
        self._rate = direct(_rate)
        rows = np.zeros((24, ROWS), np.float32)
        self._cues = rows, rows.reshape(-1), np.zeros(max(FACTS, _WIDE), np.float32)

    def rate(self, notes: Notes, moments: Sequence[int], now: float) -> Floats:
        """A row of ratings for each moment, from what is known at `now`. See `moments_of`."""
        ratings, t = np.empty((len(moments) - 1, RATINGS), np.float32), float(now)
        for first, stop, row in zip(moments, moments[1:], ratings, strict=False):
            self._rate(self._network, self._scratch, notes, first, stop, t, *self._cues, row)
        return ratings


def best_stretches(
    ratings: Floats, weights: Sequence[float], before: int, cost: float
) -> list[Stretch]:
    """The likeliest chords after the chord `before`, by Viterbi's algorithm.

    Each moment's ratings count by its weight. To begin a chord costs `cost`, less the log odds
    that one begins there; it may be the same chord, as in another inversion. The moments before
    the first stretch go on with `before`.
    """
    gains = ratings[:, :BEGINS] * np.array(weights, np.float32)[:, None]
    scores, trail = opening_scores(before), []
    for gain, begins in zip(gains, ratings[:, BEGINS].tolist(), strict=True):
        best = int(scores.argmax())
        scores -= scores[best]
        trail.append((best, scores < begins - cost))
        scores = np.maximum(scores, begins - cost) + gain
    stretches, stop, chord = [], len(trail), int(scores.argmax())
    for moment in reversed(range(len(trail))):
        best, begun = trail[moment]
        if begun[chord]:
            stretches.append(Stretch(moment, stop, chord))
            stop, chord = moment, best
    return stretches[::-1]


def next_chord(ratings: Floats, before: int, scores: Floats) -> int | None:
    """One step of `best_stretches`, with no going back: the chord that begins, if one does.

    `scores` is brought up to date. Through it, the notes of a broken chord add up.
    """
    begins = ratings.item(BEGINS) - LIVE_COST
    np.maximum(scores, begins, out=scores)
    scores += LIVE_WEIGHT * ratings[:BEGINS]
    best = int(scores.argmax())
    scores -= scores[best]
    return best if best != before or begins > 0 else None


def opening_scores(chord: int = NO_CHORD) -> Floats:
    """Each chord's log odds against the one that is in force, before anything is heard."""
    scores = np.full(BEGINS, -np.inf, np.float32)
    scores[chord] = 0
    return scores

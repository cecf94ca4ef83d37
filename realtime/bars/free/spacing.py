"""Weighs the network's verdicts against the knowledge that one bar is about as long as the last.

This is the forward pass of a semi-Markov model. Each recent chord has a chance of being the latest
bar line, and a distribution for the length of the bar that it would have begun.
"""

import math

import numpy as np
from numpy.typing import NDArray

from realtime.bars.free.lstm import LENGTHS, LENGTHS_PER_OCTAVE, SHORTEST_BAR_MS
from spellers.jit import jitable, kernel

Vector = NDArray[np.float32]
Floats = NDArray[np.float64]

CHORDS = 96
STEPS_PER_LENGTH = 8  # Lengths are followed this much more finely than the network rates them.
STEPS = STEPS_PER_LENGTH * LENGTHS - STEPS_PER_LENGTH // 2
NEGLIGIBLE = 1e-5

# Tuned on the validation pieces of the fitting tables.
EAGERNESS = 3.0  # Added to the network's log odds, since a line needs a chord at the right time.
RUBATO_STEPS = 2.0  # How far like bars differ in length.
NEW_LENGTH = 0.09  # The chance that a bar is unlike the last.
RATING_TRUST = 0.2  # The power of the network's rating by which a length tends to last.
ANY_LENGTH = 0.1  # No length is rated below this share of the best.
OWN_SHARE = 0.3  # The network's odds get this share of the last word.
BEAT_TOLERANCE = 0.05  # Of a bar.
USUAL_FIT = 0.5  # The share of beats that an ordinary bar has chords on.
HINT_TRUST = 3.0
HINT_MARGIN = 0.3  # A bar that fits the hint no better than this counts against itself.


class Spacing:
    """Give `weigh` every chord, in order."""

    def __init__(self) -> None:
        self._count = 0
        self._times = np.full(CHORDS, -math.inf)
        self._chances = np.zeros(CHORDS)
        self._longer = np.zeros((CHORDS, STEPS + 1))

    def weigh(self, t: float, verdict: Vector, counts: int, certain: bool) -> float:
        """The log odds of a bar line at a chord. `counts` is a meter's upper number, or 0."""
        if certain:
            self._chances.fill(0)
        self._count += 1
        return _weigh(t, verdict, counts, self._count, self._times, self._chances, self._longer)


@kernel
def _weigh(
    t: float, verdict: Vector, counts: int, now: int, times: Floats, chances: Floats, longer: Floats
) -> float:
    """The arrays are rings. `longer[chord, step]` is the chance of a bar of that step or more."""
    times[now % CHORDS], chances[now % CHORDS] = t, 0
    ending = np.zeros(STEPS)
    ends, goes_on = 0.0, 0.0
    for line in range(max(0, now - CHORDS + 1), now):
        row = line % CHORDS
        if chances[row] < NEGLIGIBLE:
            continue
        octaves = math.log2((t - times[row] + 1) / SHORTEST_BAR_MS)
        step = math.floor(octaves * LENGTHS_PER_OCTAVE * STEPS_PER_LENGTH)
        if step < 0:
            goes_on += chances[row]
        elif step < STEPS:
            goes_on += chances[row] * longer[row, step + 1]
            chance = chances[row] * (longer[row, step] - longer[row, step + 1])
            chance *= math.exp(_meter_score(times, line, now, counts))
            ending[step] += chance
            ends += chance
    _expect_next(ending, ends, verdict[1:], longer[now % CHORDS])
    ends = ends * math.exp(verdict[0] + EAGERNESS) + 1e-30
    for row in range(CHORDS):
        chances[row] = 0 if chances[row] < NEGLIGIBLE else chances[row] / (ends + goes_on)
    chances[now % CHORDS] = ends / (ends + goes_on)
    return (1 - OWN_SHARE) * math.log(ends / (goes_on + 1e-40)) + OWN_SHARE * float(verdict[0])


@jitable
def _fit(times: Floats, line: int, now: int, beats: int) -> float:
    """The share of a bar's inner beats that have a chord on them."""
    start = times[line % CHORDS]
    length = times[now % CHORDS] - start
    tolerance, found = min(BEAT_TOLERANCE * beats, 0.25), 0.0
    for chord in range(line + 1, now):
        place = beats * (times[chord % CHORDS] - start) / length
        beat = math.floor(place + 0.5)
        if 0 < beat < beats:
            found += max(0.0, 1 - abs(place - beat) / tolerance)
    return min(1.0, found / max(1, beats - 1))


@jitable
def _meter_score(times: Floats, line: int, now: int, counts: int) -> float:
    """Any bar divides in two or three. A hinted one fits its meter better than a rival."""
    score = max(_fit(times, line, now, 2), _fit(times, line, now, 3)) - USUAL_FIT
    if counts > 1:
        rival = 2
        while counts % rival == 0:
            rival += 1
        hinted = _fit(times, line, now, counts)
        score = max(score, hinted - USUAL_FIT)
        score += HINT_TRUST * (hinted - _fit(times, line, now, rival) - HINT_MARGIN)
    return score


@jitable
def _expect_next(ending: Floats, total: float, scores: Vector, longer: Floats) -> None:
    """The next bar is about as long as the one that ends, or else as long as the network says."""
    best = scores[0]
    for score in scores:
        best = max(best, score)
    longer[:] = 0
    reach, alike = int(3 * RUBATO_STEPS), 0.0
    for step in range(STEPS):
        if ending[step] > total / 1000:
            rating = math.exp(RATING_TRUST * (scores[_length_of(step)] - best))
            share = (1 - NEW_LENGTH) * rating * ending[step] / total
            for other in range(max(0, step - reach), min(STEPS, step + reach + 1)):
                chance = share * _bell((other - step) / RUBATO_STEPS) / RUBATO_STEPS
                longer[other] += chance
                alike += chance
    ratings, rated = np.empty(LENGTHS), 0.0
    for length in range(LENGTHS):
        ratings[length] = math.exp(scores[length] - best) + ANY_LENGTH
        rated += STEPS_PER_LENGTH * ratings[length]
    for step in range(STEPS - 1, -1, -1):
        longer[step] += longer[step + 1] + (1 - alike) * ratings[_length_of(step)] / rated


@jitable
def _length_of(step: int) -> int:
    return (step + STEPS_PER_LENGTH // 2) // STEPS_PER_LENGTH


@jitable
def _bell(deviations: float) -> float:
    """A density with longer tails than the normal one."""
    spread = 1 + deviations * deviations / 3
    return 0.49 / (spread * spread * spread)

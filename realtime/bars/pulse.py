"""A beat that follows the playing.

Each reading says where in the bar the last chord fell, and has a Kalman filter of its own for the
time of that place and the length of a beat. Keeping a few lets later notes undo a wrong guess.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from realtime.notation.meter import Meter, beats_in, is_compound
from spellers.jit import jitable, kernel

Floats = NDArray[np.float64]

FASTEST_BEAT_MS, SLOWEST_BEAT_MS = 100.0, 3000.0  # Nobody counts outside these.
READINGS = 6
PARTS = 12  # Places are counted in twelfths of a beat.
REACH = 7  # A chord is tried at so many places on either side of where it seems to be.
# The columns of a reading. UNREST scales the tempo's freedom, and grows while the player is free.
PLACE, TIME, PERIOD, TIME_VARIANCE, COVARIANCE, PERIOD_VARIANCE, UNREST, CHANCE = range(8)
COLUMNS = 8

# Tuned on the fitting tables. The first four are standard deviations.
TIMING_MS = 17.0  # Of a note or a tap from where it is meant.
TEMPO_DRIFT = 0.015  # Of the tempo, in one beat.
WOBBLE = 0.0055  # Of a beat's length, with no change of tempo.
COUNT_ERROR = 0.02  # Of the tempo that is played from the one that was counted.
STRAY = 0.065  # The odds of a chord on no place at all, such as an ornament.
SYNCOPATION = 0.3  # An offbeat is this much less likely after more than a beat's wait.
RESTLESSNESS = 0.05
LOYALTY = 20.0  # How strongly readings are held to the usual tempo...
HABIT = 0.008  # ...and how far that moves towards the present one in a beat.
MOST_BEND = 1.5
FULL_CHORD = 3  # So many notes together, or a bass this many semitones below the usual one,
DEEP_BASS = 4  # make a downbeat more likely by these factors.
FULL_CHORD_ODDS, DEEP_BASS_ODDS = 2.0, 1.5

# The odds of a chord at each place of a beat.
_SIMPLE = np.array([1, 0, 0, 0.05, 0.055, 0, 0.2, 0, 0.08, 0.1, 0, 0])
_COMPOUND = np.array([1, 0, 0.1, 0, 0.2, 0, 0.1, 0, 0.2, 0, 0.1, 0])


class Pulse:
    """Beat number `beat`, which may have a fraction, fell at `time`; a beat lasts `period`."""

    def __init__(self, taps: Sequence[float], last_beat: int, meter: Meter) -> None:
        gaps = len(taps) - 1
        self.beat: float = last_beat
        self.time = self._last_chord = float(taps[-1])
        self.period = self._usual_period = (taps[-1] - taps[0]) / gaps
        self._odds = _COMPOUND if is_compound(meter) else _SIMPLE
        self._bar = PARTS * beats_in(meter)
        self._notes, self._bass, self._usual_bass = 0, 0, 0.0
        variance = TIMING_MS**2
        period_variance = 2 * variance / gaps**2 + (COUNT_ERROR * self.period) ** 2
        spread = variance, variance / gaps, period_variance
        self._readings = np.zeros((READINGS, COLUMNS))
        self._readings[0] = PARTS * last_beat, self.time, self.period, *spread, 1, 1

    def hear(self, midi: int, t: float) -> None:
        """Move towards the first note of a chord."""
        stress = FULL_CHORD_ODDS if self._notes >= FULL_CHORD else 1.0
        if self._notes:
            stress *= DEEP_BASS_ODDS if self._bass < self._usual_bass - DEEP_BASS else 1.0
            self._usual_bass += (self._bass - self._usual_bass) / 6
        else:
            self._usual_bass = midi
        self._notes, self._bass = 1, midi
        place, self.time, self.period = _follow(
            self._readings, float(t), self._odds, self._bar, stress, self._usual_period
        )
        self.beat = place / PARTS
        share = min(1.0, HABIT * max(0.0, t - self._last_chord) / self.period)
        self._usual_period += share * (self.period - self._usual_period)
        self._usual_period = min(max(self._usual_period, FASTEST_BEAT_MS), SLOWEST_BEAT_MS)
        self._last_chord = t

    def join(self, midi: int) -> None:
        """Take a further note of the chord."""
        if self._notes:
            self._notes += 1
            self._bass = min(self._bass, midi)


@kernel
def _follow(
    readings: Floats, t: float, odds: Floats, bar: int, stress: float, usual_period: float
) -> tuple[float, float, float]:
    """Try a chord at each place near each reading. `stress` is that of the chord before."""
    tried = np.zeros((READINGS * (2 * REACH + 2), COLUMNS))
    count = 0
    for reading in readings:
        if reading[CHANCE] > 0:
            last = int(reading[PLACE])
            reading[CHANCE] *= stress if last % bar == 0 else 1.0
            _copy(reading, tried[count])
            tried[count, CHANCE] *= STRAY / usual_period
            count += 1
            near = last + round(PARTS * max(0.0, t - reading[TIME]) / reading[PERIOD])
            for place in range(max(last + 1, near - REACH), near + REACH + 1):
                if odds[place % PARTS]:
                    _move(reading, place, t, usual_period, tried[count])
                    tried[count, CHANCE] *= odds[place % PARTS]
                    count += 1
    _keep_best(tried[:count], readings)
    return readings[0, PLACE], readings[0, TIME], readings[0, PERIOD]


@jitable
def _copy(source: Floats, target: Floats) -> None:
    for column in range(COLUMNS):
        target[column] = source[column]


@jitable
def _move(old: Floats, place: int, t: float, usual_period: float, new: Floats) -> None:
    """One step of the Kalman filter, for a chord at time `t` that is meant for `place`."""
    beats = (place - old[PLACE]) / PARTS
    freedom = old[UNREST] * beats * old[PERIOD] * old[PERIOD]
    drift = freedom * TEMPO_DRIFT * TEMPO_DRIFT
    covariance = old[COVARIANCE] + beats * (old[PERIOD_VARIANCE] + drift / 2)
    time_variance = old[TIME_VARIANCE] + freedom * WOBBLE * WOBBLE
    time_variance += beats * (2 * old[COVARIANCE] + beats * (old[PERIOD_VARIANCE] + drift / 3))
    variance = time_variance + TIMING_MS * TIMING_MS
    late, kept = t - old[TIME] - beats * old[PERIOD], TIMING_MS * TIMING_MS / variance
    period = old[PERIOD] + late * covariance / variance
    new[PLACE], new[TIME] = place, t - kept * late
    new[PERIOD] = min(max(period, usual_period / MOST_BEND), usual_period * MOST_BEND)
    new[TIME_VARIANCE], new[COVARIANCE] = kept * time_variance, kept * covariance
    new[PERIOD_VARIANCE] = old[PERIOD_VARIANCE] + drift - covariance * covariance / variance
    surprise = late * late / variance
    new[UNREST] = min(max(old[UNREST] * (1 + RESTLESSNESS * (min(surprise, 6) - 0.7)), 0.3), 30)
    bend, spread = math.log(new[PERIOD] / usual_period), 1 + surprise / 7
    likelihood = math.exp(-LOYALTY * beats * bend * bend) / math.sqrt(variance) / spread**4
    new[CHANCE] = old[CHANCE] * likelihood * (SYNCOPATION if place % PARTS and beats > 1 else 1)


@jitable
def _keep_best(tried: Floats, readings: Floats) -> None:
    """Readings that agree on the place become one. The likeliest comes first."""
    total = 0.0
    for reading in readings:
        best = 0
        for row in range(len(tried)):
            if tried[row, CHANCE] > tried[best, CHANCE]:
                best = row
        _copy(tried[best], reading)
        reading[CHANCE] = 0
        for other in tried:
            if other[PLACE] == reading[PLACE]:
                reading[CHANCE] += other[CHANCE]
                other[CHANCE] = 0
        total += reading[CHANCE]
    best = 0
    for row in range(READINGS):
        readings[row, CHANCE] /= total
        if readings[row, CHANCE] > readings[best, CHANCE]:
            best = row
    for column in range(COLUMNS):
        readings[0, column], readings[best, column] = readings[best, column], readings[0, column]

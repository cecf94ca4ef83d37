"""Follows playing that keeps a steady beat, and tells its meter.

This is the forward pass of a hidden Markov model. A state is a texture, the step of its bar on
which the last chord fell, and the length of a bar. One more state stands for playing with no beat.
"""

import math
from typing import NamedTuple

import numpy as np

from realtime.bars.free.textures import PERIODS, Floats, Ints, textures_for
from realtime.notation.meter import Meter
from spellers.jit import jitable, kernel

NEGLIGIBLE = 1e-8
PAUSE_MS, LONG_AGO_MS = 3000.0, 1e6

# Tuned on the validation pieces of the fitting tables.
FINGERS_MS, RUBATO = 18.0, 0.017  # The error of a gap between chords: fixed, and as its share.
DRIFT = 0.15  # The share of a length's chance that goes to each of its neighbours in a second.
NEW_TEXTURE = 0.1  # At a downbeat.
LOST_BEAT = 0.002
# A beat is likely to begin after a pause or another beat, and ever less so while there is none.
READY, UNREADY, READY_FADING = 0.6, 0.003, 0.85
# With no beat, a gap is now and then just like the last, and otherwise about as long as is usual.
SAME_GAP, SAME_GAP_OCTAVES, ANY_GAP_OCTAVES, USUAL_LEARNED = 0.1, 0.15, 0.85, 0.2


class Downbeat(NamedTuple):
    """The reading in which a chord is the first of its bar."""

    meter: Meter
    certainty: float  # Of that meter, beside the others and none.
    lead_ms: float  # From the line to the chord, which a rest or a tie may delay.
    bar_ms: float


class Steady:
    """Give `hear` every chord, in order. `loose` is the chance that there is no beat."""

    def __init__(self, hint: Meter | None) -> None:
        self.loose = 1.0
        self._textures = textures = textures_for(hint)
        self._chances = np.zeros((len(PERIODS), len(textures.moves)))
        self._scale = 1.0  # Which makes them shares of the whole.
        self._drifted = np.zeros_like(self._chances)
        self._firsts = np.zeros((2, len(textures.moves)))
        self._first, self._readiness = 0.0, READY
        self._last_gap = self._usual_gap = 400.0

    def hear(self, gap: float, line: float) -> float:
        """Take the time since the last chord, and the chance of a line by other evidence.

        Returns the chance that there is a steady beat, and that this chord is the first of a bar.
        """
        gap = min(max(gap, 1.0), LONG_AGO_MS)
        ready = READY if gap > PAUSE_MS else READY * (1 - self.loose) ** 2
        self._readiness = max(ready, READY_FADING * self._readiness, UNREADY)
        loose = self.loose * self._hear_loosely(gap)
        begins = loose * line * self._readiness
        loose *= line * line + (1 - line) * (1 - line)
        _, bounds, meter_of, moves, priors = self._textures
        chances, drifted, firsts = self._chances, self._drifted, self._firsts
        _drift(chances, min(DRIFT * gap / 1000, 1 / 3), self._scale, drifted)
        error_ms = math.hypot(FINGERS_MS, RUBATO * gap)
        steady = _move(drifted, chances, firsts, bounds, moves, gap, error_ms, line)
        _begin_bars(chances, bounds, meter_of, priors, NEW_TEXTURE, begins)
        self._scale = (1 - LOST_BEAT) / (steady + begins + loose)
        self.loose = 1 - (steady + begins) * self._scale
        self._first = float(firsts[0].sum()) * self._scale
        return self._first

    def downbeat(self, loose_line: float) -> Downbeat | None:
        """The likeliest meter if the last chord began a bar. `loose_line` is its rival's chance."""
        if self._first < NEGLIGIBLE:
            return None
        meters, bounds, meter_of, _, _ = self._textures
        chances, periods = self._firsts
        textures = np.repeat(np.arange(len(meter_of)), np.diff(bounds))
        by_meter = np.bincount(meter_of[textures], chances)
        best = int(by_meter.argmax())
        step = int((chances * (meter_of[textures] == best)).argmax())
        begin, end = bounds[textures[step] :][:2].tolist()
        bar_ms = float(periods[step] / chances[step])
        certainty = float(by_meter[best]) * self._scale / (self._first + loose_line)
        return Downbeat(meters[best], certainty, bar_ms * (step - begin) / (end - begin), bar_ms)

    def _hear_loosely(self, gap: float) -> float:
        """The density of a gap where there is no beat."""
        alike = _bell(math.log2(gap / self._last_gap), SAME_GAP_OCTAVES)
        usual = _bell(math.log2(gap / self._usual_gap), ANY_GAP_OCTAVES)
        self._last_gap = gap
        if gap < PAUSE_MS:
            self._usual_gap *= (gap / self._usual_gap) ** USUAL_LEARNED
        return (SAME_GAP * alike + (1 - SAME_GAP) * usual) / (gap * math.log(2))


@jitable
def _bell(error: float, width: float) -> float:
    """Student's t with three degrees of freedom."""
    spread = 1 + error * error / (3 * width * width)
    return 0.368 / (width * spread * spread)


@kernel
def _drift(chances: Floats, share: float, scale: float, drifted: Floats) -> None:
    """Let the tempo change, and leave `chances` empty."""
    last, stays, leaves = len(chances) - 1, scale * (1 - 2 * share), scale * share
    for period in range(last + 1):
        own, new = chances[period], drifted[period]
        shorter, longer = chances[max(period - 1, 0)], chances[min(period + 1, last)]
        for step in range(len(own)):
            new[step] = stays * own[step] + leaves * (shorter[step] + longer[step])
    chances.fill(0)


@kernel
def _move(
    before: Floats,
    after: Floats,
    firsts: Floats,
    bounds: Ints,
    moves: Floats,
    gap: float,
    error_ms: float,
    line: float,
) -> float:
    """Go on to the steps on either side of a chord, and return the sum of their chances.

    `firsts` gets each step's chance of being its bar's first, and that times the bar's length.
    """
    firsts.fill(0)
    total = 0.0
    for period in range(len(PERIODS)):
        for texture in range(len(bounds) - 1):
            begin, end = bounds[texture], bounds[texture + 1]
            step_ms = PERIODS[period] / (end - begin)
            fewest = int(gap / step_ms)
            for step in range(begin, end):
                if before[period, step] < NEGLIGIBLE:
                    continue
                for moved in range(fewest, min(fewest + 2, moves.shape[1])):
                    chance, to = before[period, step] * moves[step, moved], step + moved
                    chance *= _bell(gap - moved * step_ms, error_ms)
                    chance *= 1 - line if to < end else line
                    if to >= end:
                        to = begin + (to - begin) % (end - begin)
                        firsts[0, to] += chance
                        firsts[1, to] += chance * PERIODS[period]
                    after[period, to] += chance
                    total += chance
    return total


@kernel
def _begin_bars(
    chances: Floats, bounds: Ints, meter_of: Ints, priors: Floats, changing: float, begins: float
) -> None:
    """On a downbeat the texture may change within its meter, or a beat may begin."""
    old = np.empty(len(meter_of))
    for period in range(len(PERIODS)):
        for texture in range(len(old)):
            old[texture] = chances[period, bounds[texture]]
        for texture in range(len(old)):
            kin, count = 0.0, 0
            for other in range(len(old)):
                if meter_of[other] == meter_of[texture]:
                    kin, count = kin + old[other], count + 1
            gained = changing * (kin / count - old[texture]) + begins * priors[texture, period]
            chances[period, bounds[texture]] += gained

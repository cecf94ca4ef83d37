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
LONG_AGO_MS = 1e6

# Tuned on the validation pieces of the fitting tables.
FINGERS_MS, RUBATO = 20.0, 0.02  # The error of a gap between chords: fixed, and as its share.
DRIFT = 0.15  # The share of a length's chance that goes to each of its neighbours in a second.
NEW_TEXTURE = 0.1  # At a downbeat.
FIRST_BEAT, NEW_BEAT, LOST_BEAT = 0.5, 0.003, 0.002  # The chances of leaving and entering "no beat".
READY_FADING, PAUSE_MS, SUREST = 0.8, 3000.0, 0.9997
DOUBT = 1.0  # What "no beat" is multiplied by at each chord.
SAME_GAP, SAME_GAP_OCTAVES, ANY_GAP_OCTAVES = 0.4, 0.15, 1.2  # A gap with no beat, beside the last.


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
        self._first = 0.0
        self._readiness = FIRST_BEAT
        self._last_gap = LONG_AGO_MS

    def hear(self, gap: float, line: float) -> float:
        """Take the time since the last chord, and the chance of a line by other evidence.

        Returns the chance that there is a steady beat, and that this chord is the first of a bar.
        """
        line = min(line, SUREST)
        as_first, as_other = line, 1 - line
        gap = min(gap, LONG_AGO_MS)
        wanted = max(NEW_BEAT, FIRST_BEAT * (1 - self.loose) ** 2)
        self._readiness = FIRST_BEAT if gap > PAUSE_MS else max(wanted, READY_FADING * self._readiness)
        loose = self.loose * DOUBT * self._loose_density(gap)
        begins = loose * as_first * self._readiness
        loose *= line * as_first + (1 - line) * as_other
        _, bounds, meter_of, moves, priors = self._textures
        chances, drifted, firsts = self._chances, self._drifted, self._firsts
        _drift(chances, min(DRIFT * gap / 1000, 1 / 3), self._scale, drifted)
        error_ms = math.hypot(FINGERS_MS, RUBATO * gap)
        steady = _move(drifted, chances, firsts, bounds, moves, gap, error_ms, as_first, as_other)
        _begin_bars(chances, bounds, meter_of, priors, NEW_TEXTURE, begins)
        self._scale = (1 - LOST_BEAT) / (steady + begins + loose)
        self.loose, self._last_gap = 1 - (steady + begins) * self._scale, gap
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

    def _loose_density(self, gap: float) -> float:
        """With no beat, a gap is anything, but often like the last."""
        alike = _bell(math.log2((gap + 1) / (self._last_gap + 1)) / SAME_GAP_OCTAVES)
        anyhow = _bell(math.log2((gap + 1) / 400) / ANY_GAP_OCTAVES)
        per_octave = SAME_GAP * alike / SAME_GAP_OCTAVES + (1 - SAME_GAP) * anyhow / ANY_GAP_OCTAVES
        return per_octave / ((gap + 1) * math.log(2))


@jitable
def _bell(deviations: float) -> float:
    """Student's t with three degrees of freedom."""
    spread = 1 + deviations * deviations / 3
    return 0.368 / (spread * spread)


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
    as_first: float,
    as_other: float,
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
                    chance *= _bell((gap - moved * step_ms) / error_ms) / error_ms
                    chance *= as_other if to < end else as_first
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

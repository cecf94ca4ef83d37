"""How likely each rhythm is in each meter: the stronger a place, the likelier a chord on it."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.notation.meter import Meter, beats_in, is_compound

STEPS = 24  # To a beat.
LONGEST_GAP = 16 * STEPS

# The chance of a chord at each step within a beat.
_STRAIGHT = {12: 0.4, 6: 0.05, 18: 0.1, 8: 0.015, 16: 0.015}
_STRAIGHT |= dict.fromkeys((3, 4, 9, 15, 20, 21), 0.004)
_SWUNG = {16: 0.5, 8: 0.02, 12: 0.01, 6: 0.002, 18: 0.004}
_DOTTED = {8: 0.4, 16: 0.55, 4: 0.03, 12: 0.06, 20: 0.06} | dict.fromkeys(range(2, 24, 4), 0.002)
_DOWNBEAT, _MIDDLE, _BEAT = 0.93, 0.8, 0.7
_GOING_ON = 0.8  # The chance that a quick note is followed by the next of its kind.
_REPEAT, _REPEATED_TUPLET = 0.4, 1.0
_BAR_STRESS = 0.5  # What a downbeat is stressed by, beyond any beat.
_MIDDLE_ACCENT = 0.4  # Beside that of a downbeat.


class Feel(NamedTuple):
    """A meter, and how its beats divide."""

    meter: Meter
    rarity: float  # What it costs for each second, beside common time.
    moves: NDArray[np.float64]  # The cost of each gap from each place. Gap 0 is to begin there.
    repeats: NDArray[np.float64]  # The cost of each gap that is the last one again.
    weights: NDArray[np.float64]  # How much of a downbeat each place is.
    levels: NDArray[np.float64]  # And how much of a beat.


@cache
def feels() -> list[Feel]:
    """Those that are tried. Each stands for its family: no ear tells 3/4 from 3/8."""
    return [
        _feel((4, 4), _STRAIGHT, 0.0),
        _feel((3, 4), _STRAIGHT, 0.1),
        _feel((2, 4), _STRAIGHT, 0.3),
        _feel((6, 8), _DOTTED, 0.3),
        _feel((9, 8), _DOTTED, 0.2),
        _feel((4, 4), _SWUNG, 0.0),
    ]


def _feel(meter: Meter, within: dict[int, float], rarity: float) -> Feel:
    beats = beats_in(meter)
    places = beats * STEPS
    chances = np.array([within.get(place % STEPS, 0.0) for place in range(places)])
    weights = np.zeros(places)
    chances[::STEPS] = _BEAT
    if beats == 4:
        chances[places // 2], weights[places // 2] = _MIDDLE, _MIDDLE_ACCENT
    chances[0], weights[0] = _DOWNBEAT, 1.0
    levels = np.minimum(chances / _BEAT, 1) + _BAR_STRESS * weights
    moves = np.zeros((places, LONGEST_GAP))
    for place in np.flatnonzero(chances).tolist():
        ahead = chances[(place + np.arange(LONGEST_GAP)) % places]
        ahead[0] = 0
        if (kind := math.gcd(place, STEPS)) < STEPS and ahead[kind]:
            ahead[kind] = max(ahead[kind], _GOING_ON)
        moves[place, 1:] = ahead[1:] * np.cumprod(1 - ahead)[:-1]
        moves[place, 0] = chances[place] * (1 if place else places / 4) / places
    gaps = np.arange(LONGEST_GAP)
    is_plain = np.isin(gaps, (2, 4, 8) if is_compound(meter) else (3, 6, 12)) | (gaps % STEPS == 0)
    repeats = np.where(is_plain, _REPEAT, np.where(gaps < 12, _REPEATED_TUPLET, np.inf))
    with np.errstate(divide="ignore"):
        return Feel(meter, rarity, -np.log(moves), repeats, weights, levels)

"""The likeliest path of a player through places in the bar and tempos: a Viterbi search."""

import math

import numpy as np
from numpy.typing import NDArray

from realtime.bars.hindsight.feels import STEPS
from spellers.jit import jitable, kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

TEMPO_STEP = 0.05  # From one tempo to the next, as a natural logarithm.
BEATS_MS = 240.0 * np.exp(TEMPO_STEP * np.arange(44))
NEVER = 1e9

_BEAM = 20.0  # A path that costs so much more than the best is given up.
_WIDEST_TURN = 2  # Tempos, from one chord to the next.
_SHORTEST, _LONGEST = 0.4, 1.7  # A gap as written, against the gap as played.
_FREEDOM = 4.0  # Degrees of it, in the Student's distribution of a gap's error.


@kernel
def search(
    gaps: Floats,
    spreads: Floats,
    wanders: Floats,
    togethers: Floats,
    accents: Floats,
    moves: Floats,
    repeats: Floats,
    tempos: Floats,
    steps: Ints,
    taken: Ints,
) -> float:
    """Write each chord's `steps` from the first bar line and the tempo `taken`. Returns the cost.

    Costs are negative logarithms of chances. Each chord has the gap since the one before, the
    spread of that, the variance of the change of tempo, the cost of being written with the one
    before, and a cost for each place and each tempo. `moves[place, length]` is the cost of a
    written gap, and `repeats[length]` that of the same gap again.
    """
    count, places, speeds = len(gaps), len(moves), len(BEATS_MS)
    costs, turned = np.empty((places, speeds)), np.empty((places, speeds))
    turns = np.zeros((count, places, speeds), np.int8)
    lengths = np.zeros((count, places, speeds), np.int16)
    errors = np.empty(moves.shape[1])
    for place in range(places):
        costs[place] = accents[0, place] + moves[place, 0]
    for chord in range(1, count):
        limit = costs.min() + _BEAM
        _turn(costs, limit, wanders[chord], turned, turns[chord])
        costs[:] = NEVER
        for speed in range(speeds):
            if turned[:, speed].min() >= limit:
                continue
            played = gaps[chord] * STEPS / BEATS_MS[speed]
            least = max(1, int(_SHORTEST * played))
            most = min(len(errors), int(_LONGEST * played) + 4)
            for length in range(least, most):
                error = math.log(played / length) / spreads[chord]
                errors[length] = (_FREEDOM + 1) / 2 * math.log(1 + error * error / _FREEDOM)
            for place in range(places):
                if turned[place, speed] >= limit:
                    continue
                before = turned[place, speed] + tempos[chord, speed]
                last = lengths[chord - 1, place, speed + turns[chord, place, speed]]
                if before + togethers[chord] < costs[place, speed]:
                    costs[place, speed] = before + togethers[chord]
                    lengths[chord, place, speed] = 0
                for length in range(least, most):
                    move = moves[place, length]
                    if move < NEVER:
                        to = (place + length) % places
                        if length == last and to % length == 0:
                            move = min(move, repeats[length])
                        cost = before + move + errors[length] + accents[chord, to]
                        if cost < costs[to, speed]:
                            costs[to, speed], lengths[chord, to, speed] = cost, length
    place, speed = divmod(int(costs.argmin()), speeds)
    for chord in range(count - 1, 0, -1):
        steps[chord], taken[chord] = lengths[chord, place, speed], speed
        place = (place - steps[chord]) % places
        speed += turns[chord, place, speed]
    steps[0], taken[0] = place, speed
    for chord in range(1, count):
        steps[chord] += steps[chord - 1]
    return float(costs.min())


@jitable
def _turn(
    costs: Floats, limit: float, wander: float, turned: Floats, turns: NDArray[np.int8]
) -> None:
    """Let the tempo change. `turns` tells how far off each tempo's best forerunner lies."""
    places, speeds = costs.shape
    turned[:] = NEVER
    for place in range(places):
        for old in range(speeds):
            if costs[place, old] < limit:
                for new in range(max(0, old - _WIDEST_TURN), min(speeds, old + _WIDEST_TURN + 1)):
                    cost = costs[place, old] + (new - old) ** 2 / (2 * wander)
                    if cost < turned[place, new]:
                        turned[place, new], turns[place, new] = cost, old - new

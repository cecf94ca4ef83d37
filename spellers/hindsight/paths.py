"""The cheapest way through a piece: Viterbi's algorithm."""

import numpy as np
from numpy.typing import NDArray

from spellers.jit import kernel
from spellers.piece import Floats, Ints
from spellers.pitch import TWIN

FIFTHS = np.arange(TWIN)
FIFTHS_UP = (FIFTHS - FIFTHS[:, None]) % TWIN  # On the circle, from a row to a column.
FIFTHS_APART = np.minimum(FIFTHS_UP, TWIN - FIFTHS_UP)


def cheapest_path(costs: Floats, moves: Floats, weights: Floats) -> Ints:
    """A state for each row of `costs`.

    To change state costs `moves`, from a row to a column, times that step's entry in `weights`.
    """
    # Rounded, so that the last bit of a logarithm cannot decide a tie.
    sums, moves, weights = (
        np.round(each, 4).astype(float, "C") for each in (costs, moves, weights)
    )
    came_from, path = np.zeros(costs.shape, np.uint8), np.zeros(len(costs), np.int64)
    _search(sums, moves, weights, came_from, path)
    return path


@kernel
def _search(
    sums: Floats, moves: Floats, weights: Floats, came_from: NDArray[np.uint8], path: Ints
) -> None:
    steps, states = sums.shape
    for step in range(1, steps):
        for state in range(states):
            least, came_from[step, state] = sums[step - 1, state], state
            for origin in range(states):
                cost = sums[step - 1, origin] + moves[origin, state] * weights[step]
                if cost < least and origin != state:
                    least, came_from[step, state] = cost, origin
            sums[step, state] += least
    for state in range(states):
        if sums[-1, state] < sums[-1, path[-1]]:
            path[-1] = state
    for step in range(steps - 1, 0, -1):
        path[step - 1] = came_from[step, path[step]]


def run_starts(path: Ints) -> Ints:
    """Where each run of equal states begins."""
    return np.append(0, np.flatnonzero(np.diff(path)) + 1)


def nearest_twin(fifths: Ints, to: Ints | Floats) -> Ints:
    """Each place on the circle of fifths, written on the side of another."""
    twins: Ints = fifths + TWIN * np.floor((to - fifths) / TWIN + 0.5).astype(np.int64)
    return twins

"""Eighths that are played long and short, and written straight."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from realtime.notation.rhythm.search import Floats
from realtime.notation.rhythm.timing import QUARTER

THIRD, HALF = QUARTER // 3, QUARTER // 2
FEWEST_PAIRS = 2  # In a bar, to begin with.
SWUNG_PLACES = 0.57, 0.71  # Of a beat: later than an eighth, and sooner than a sixteenth.
ON_BEAT = 0.14
AROUND = 48  # Beats on each side, over which hindsight hears swing.
LEAST_PAIRS, LEAST_SHARE = 4, 0.6  # Of the divided beats there.


def straightened(positions: Sequence[int], was_swung: bool) -> list[int] | None:
    """Even eighths for a bar's long and short triplets, or None if they are meant as triplets."""
    struck = set(positions)
    triplets = {at for at in struck if at % QUARTER == THIRD}
    shorts = {
        at
        for at in struck
        if at % QUARTER == 2 * THIRD and not triplets & {at - THIRD, at + 2 * THIRD}
    }
    fewest = 1 if was_swung else max(FEWEST_PAIRS, len(triplets) + 1)
    if len(shorts) < fewest or has_eighths(positions):
        return None
    # A pair with quicker notes in it would change its order.
    shorts -= {at - at % QUARTER + 2 * THIRD for at in struck - shorts if at % QUARTER}
    return [at - 2 * THIRD + HALF if at in shorts else at for at in positions]


def has_eighths(positions: Sequence[int]) -> bool:
    return any(at % QUARTER == HALF for at in positions)


def swung_beats(onsets: Floats, beats: Floats) -> NDArray[np.bool_]:
    """Whether the playing around each of some beats swings. All are in quarters, in order."""
    beat, phase = np.divmod(onsets, 1)
    is_off = (phase > ON_BEAT) & (phase < 1 - ON_BEAT)
    divided, index = np.unique(beat[is_off], return_inverse=True)
    is_swung = (phase[is_off] > SWUNG_PLACES[0]) & (phase[is_off] < SWUNG_PLACES[1])
    pairs = np.cumsum([0, *(np.bincount(index, ~is_swung, len(divided)) == 0)])
    first, after = (np.searchsorted(divided, beats + way * AROUND) for way in (-1, 1))
    swung: NDArray[np.bool_] = pairs[after] - pairs[first] >= np.maximum(
        LEAST_PAIRS, LEAST_SHARE * (after - first)
    )
    return swung

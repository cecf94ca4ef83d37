"""Eighths that are played long and short, and written straight."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from realtime.notation.rhythm.exact import TOLERANCE
from realtime.notation.rhythm.search import Floats
from realtime.notation.rhythm.timing import QUARTER

THIRD, HALF = QUARTER // 3, QUARTER // 2
FEWEST_PAIRS = 2  # In a bar, to begin with.
SWUNG_PLACES = 0.57, 0.71  # Of a beat: later than an eighth, and sooner than a sixteenth.
ON_BEAT, ON_EIGHTH = 0.14, 0.06
AROUND = 48  # Beats on each side, over which hindsight hears swing.
LEAST_PAIRS, LEAST_SHARE = 4, 0.6  # Of the divided beats there.


def straightened(positions: Sequence[int], was_swung: bool, is_sure: bool) -> list[int] | None:
    """Even eighths for a bar's long and short triplets, or None if they are meant as triplets."""
    struck = set(positions)
    triplets = {at for at in struck if at % QUARTER == THIRD}
    shorts = {
        at
        for at in struck
        if at % QUARTER == 2 * THIRD and not triplets & {at - THIRD, at + 2 * THIRD}
    }
    fewest = 1 if was_swung or is_sure else max(FEWEST_PAIRS, len(triplets) + 1)
    if len(shorts) < fewest or (has_eighths(positions) and not is_sure):
        return None
    # A pair with quicker notes in it would change its order.
    shorts -= {at - at % QUARTER + 2 * THIRD for at in struck - shorts if at % QUARTER}
    return [at - 2 * THIRD + HALF if at in shorts else at for at in positions]


def has_eighths(positions: Sequence[int]) -> bool:
    return any(at % QUARTER == HALF for at in positions)


def swung_beats(onsets: Floats, beats: Floats) -> NDArray[np.bool_]:
    """Whether the playing around each of some beats swings. All are in quarters, in order."""
    beat, phase = np.divmod(onsets, 1)
    is_off = _is_off(phase)
    divided, index = np.unique(beat[is_off], return_inverse=True)
    is_pair = np.bincount(index, ~_is_swung(phase[is_off]), len(divided)) == 0
    is_even = np.bincount(index, np.abs(phase[is_off] - 0.5) < ON_EIGHTH, len(divided)) > 0
    first, after = (np.searchsorted(divided, beats + way * AROUND) for way in (-1, 1))
    pairs, evens = (sums[after] - sums[first] for sums in map(_sums, (is_pair, is_even)))
    others = after - first - pairs - evens  # Triplets, mostly, which swing has too.
    is_clear = pairs >= np.maximum(LEAST_PAIRS, LEAST_SHARE * (pairs + evens + others / 2))
    # Where most of a passage swings, only even eighths end that.
    swung: NDArray[np.bool_] = is_clear | ((is_clear.mean() > 0.5) & (pairs >= evens))
    return swung


def evened(onsets: Floats, ends: Floats, is_swung: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    """One staff's notes as they were before a program swung their eighths. All are in quarters."""
    beat, phase = np.divmod(onsets, 1)
    is_late = is_swung & _is_swung(phase)
    if not is_late.any():
        return onsets, ends
    place = np.median(phase[is_late])
    is_late &= np.abs(phase - place) <= TOLERANCE
    others = beat[_is_off(phase) & ~is_late]
    is_moved = is_late & ~np.isin(beat, others)
    end_beat, end_phase = np.divmod(ends, 1)
    is_cut = is_swung & (end_phase > 0.75 * place) & (end_phase <= place + TOLERANCE)
    is_cut &= ~np.isin(end_beat, others)
    return (
        np.where(is_moved, beat + 0.5, onsets),
        np.where(is_cut, end_beat + end_phase * 0.5 / place, ends),
    )


def _is_off(phase: Floats) -> NDArray[np.bool_]:
    return (phase > ON_BEAT) & (phase < 1 - ON_BEAT)


def _is_swung(phase: Floats) -> NDArray[np.bool_]:
    return (phase > SWUNG_PLACES[0]) & (phase < SWUNG_PLACES[1])


def _sums(chosen: NDArray[np.bool_]) -> NDArray[np.int64]:
    return np.append(0, np.cumsum(chosen))

"""Eighths that are played long and short, and written straight."""

from collections.abc import Sequence

from realtime.notation.rhythm.timing import QUARTER

THIRD, HALF = QUARTER // 3, QUARTER // 2
FEWEST_PAIRS = 2  # In a bar, to begin with.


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

"""An exercise that is played in one key after another, and so has a signature for each."""

from collections import Counter
from itertools import pairwise

import numpy as np

from spellers.hindsight.paths import run_starts
from spellers.keys import RELATIVE_MINOR
from spellers.piece import Floats, Ints
from spellers.pitch import TWIN, pitch_class

FEWEST_KEYS, FEWEST_NOTES = 3, 8
LEAST_LIKENESS = 0.7  # The share of its moves that an exercise has in common with the one before.
DOUBT = 8  # Notes. A key may be heard to change so far from the breath before it.

_DEGREES = np.array([0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6])  # Alike in major and minor.


def drill_keys(onsets: Floats, midi: Ints, local_keys: Ints) -> Ints | None:
    """Each note's key, if most of the passage is one exercise in several keys.

    Keys are places on the circle of fifths, and 12 more in minor.
    """
    changes = run_starts(local_keys)
    if len(changes) < FEWEST_KEYS:
        return None
    gaps, starts = np.diff(onsets, prepend=onsets[0]), [0]
    for change in changes[1:].tolist():
        near = np.arange(max(change - DOUBT, starts[-1]), min(change + DOUBT, len(midi)))
        near = near[gaps[near] >= 0.8 * gaps[near].max()]
        # A scale is heard late, and begins after the last of a cadence's long chords.
        starts.append(int(near[-1] if near[-1] <= change else near[near >= change][0]))
    keys, sizes = local_keys[changes], np.diff([*starts, len(midi)])
    moves = [*map(_moves, np.split(midi, starts[1:]), keys.tolist())]
    repeated = sum(
        size
        for size, (before, after) in zip(sizes[1:].tolist(), pairwise(moves), strict=True)
        if size >= FEWEST_NOTES
        and (before & after).total() >= LEAST_LIKENESS * max(before.total(), after.total())
    )
    return np.repeat(keys, sizes) if repeated >= LEAST_LIKENESS * sizes[1:].sum() else None


def _moves(midi: Ints, key: int) -> Counter[tuple[int, int]]:
    minor, fifths = divmod(key, TWIN)
    degrees = _DEGREES[(midi - pitch_class(fifths + RELATIVE_MINOR * minor)) % 12]
    return Counter(pairwise(degrees.tolist()))

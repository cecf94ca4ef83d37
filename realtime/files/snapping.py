"""Whether a MIDI file's notes lie on its grid, and if so their bars and places for a table."""

from typing import NamedTuple

import numpy as np

from realtime.files.key_ups import Ints
from realtime.files.timeline import BARLINE_SLACK, Timeline
from spellers.piece import Floats

TOLERANCE = 1 / 200  # Quarter notes. Two ticks of the usual 480: rounding, but not a human hand.
# Scores have trills and grace notes off the grid. Of a performance a sixth is on it by chance.
LEAST_SHARE_ON_GRID = 0.7
# Sequencers lift a key early, to part it from the next: by up to this share, and this long.
GAP_SHARE, LONGEST_GAP = 0.25, 0.2

_COMMON = (8, 6, 5)  # Steps to a quarter note.
_ALL = (1, 2, 4, 3, 6, 8, 5, 12, 7, 16, 9, 10, 11, 13, 14, 24)  # Plainest first.
_UNITS = int(np.lcm.reduce(_ALL))
_MOST_QUARTERS = 1e12  # Places up to here cannot overflow.


class Snapped(NamedTuple):
    """Each note's bar, from 1, and its start and end in a small unit that divides a quarter."""

    bars: Ints
    starts: Ints
    ends: Ints


def snapped(timeline: Timeline, on_ticks: Ints, off_ticks: Ints) -> Snapped | None:
    """None if the notes are not on the grid."""
    onsets, offsets = timeline.quarters(on_ticks), timeline.quarters(off_ticks)
    if not timeline.has_bars or offsets.max(initial=0) > _MOST_QUARTERS:
        return None
    quarters, bars, lengths = np.array(
        [(each.quarter, each.bar, each.quarters_per_bar) for each in timeline.stretches]
    ).T

    def places(times: Floats) -> tuple[Floats, Floats]:
        """The bar of each time, and the quarter notes since its line."""
        at = np.searchsorted(quarters, times + BARLINE_SLACK, "right") - 1
        place = bars[at] + (times - quarters[at]) / lengths[at]
        numbers = np.floor(place + BARLINE_SLACK / lengths[at])
        return numbers, (place - numbers) * lengths[at]

    into_bar = places(np.unique(onsets))[1]
    fits = np.any([_miss(into_bar, steps) <= TOLERANCE for steps in _COMMON], axis=0)
    if fits.sum() < LEAST_SHARE_ON_GRID * len(into_bar):
        return None
    starts = _plainest(onsets, np.full_like(onsets, TOLERANCE))
    slack = np.minimum((offsets - onsets) * GAP_SHARE, LONGEST_GAP) + TOLERANCE
    ends = _plainest(offsets, slack)
    # A note that lasts to the next is as long as the step between them, in a tuplet too.
    steps = np.append(np.unique(starts), 0)
    following = steps[np.searchsorted(steps[:-1], (offsets - TOLERANCE) * _UNITS)]
    ends = np.where(np.abs(following / _UNITS - offsets) <= slack, following, ends)
    numbers = places(starts / _UNITS)[0].astype(np.int64) + 1
    return Snapped(numbers, starts, np.where(ends > starts, ends, starts + _UNITS // 4))


def _miss(quarters: Floats, steps: int) -> Floats:
    return np.asarray(np.abs(np.rint(quarters * steps) / steps - quarters))


def _plainest(quarters: Floats, slack: Floats) -> Ints:
    """The plainest place near each, or else the nearest 32nd."""
    steps = np.full(len(quarters), 8)
    for each in reversed(_ALL):
        steps[_miss(quarters, each) <= slack] = each
    return np.asarray(np.rint(quarters * steps).astype(np.int64) * (_UNITS // steps))

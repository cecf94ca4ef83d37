"""Whether a MIDI file's notes lie on its grid, and if so their bars and written lengths.

Positions are whole numbers of `QUARTER` to a quarter note. A bar is cut into cells of a quarter,
or of an eighth in meters such as 6/8, and each staff divides each cell in one way.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.files.columns import groups
from realtime.files.timeline import Stretch, Timeline
from realtime.notation.meter import Meter

Ints = NDArray[np.int64]

QUARTER = 32 * 9 * 5 * 7 * 11 * 13
TOLERANCE = QUARTER // 200  # Two ticks of the usual 480: rounding, but not a human hand.
# Scores have trills and grace notes off the grid. Of a performance a sixth is on it by chance.
LEAST_SHARE_ON_GRID = 0.7
COMMON_STEPS = (QUARTER // 8, QUARTER // 6, QUARTER // 5)
DIVISIONS = (1, 2, 4, 3, 6, 8, 5, 12, 7, 16)  # Of a cell, plainest first.
RUN_DIVISIONS = (9, 10, 11, 13, 14, 24)  # These need a run of notes, as one fits them by chance.
LEAST_RUN = 5
ORNAMENT_DIVISION = 8  # For a cell that none of them fits.
# Sequencers lift a key early, to part it from the next: by up to this share, and this long.
GAP_SHARE = 0.25
LONGEST_GAP = QUARTER // 5
_BARLINE_STEP = QUARTER // 96
_MOST_QUARTERS = 1e12  # Positions up to here cannot overflow.


class Bar(NamedTuple):
    """A bar of a score. An upbeat is shorter than its meter says."""

    start: int
    end: int
    meter: Meter


def cell_of(meter: Meter) -> int:
    """The span that a tuplet divides."""
    return QUARTER if meter[1] <= 4 else QUARTER // 2


class Barring:
    """The bars of a time line, counted from 0, worked out only where they are asked for."""

    def __init__(self, timeline: Timeline) -> None:
        self._stretches = timeline.stretches
        self._starts, self._numbers, self._lengths, self._cells = np.array(
            [self._first_bar(stretch) for stretch in self._stretches]
        ).T

    def numbers(self, positions: Ints) -> Ints:
        """The bar of each position."""
        run = self._run(positions)
        numbers: Ints = self._numbers[run] + (positions - self._starts[run]) // self._lengths[run]
        return numbers

    def cells(self, positions: Ints) -> tuple[Ints, Ints]:
        """The start and the length of each position's cell."""
        run = self._run(positions)
        into_bar = (positions - self._starts[run]) % self._lengths[run]
        return positions - into_bar % self._cells[run], self._cells[run]

    def bar(self, number: int) -> Bar:
        """A bar by its number."""
        stretch = self._stretches[self._run_of(number)]
        start, end = self._start(number), self._start(number + 1)
        return Bar(start, end, stretch.meter)

    def _start(self, number: int) -> int:
        run = self._run_of(number)
        return int(self._starts[run] + (number - self._numbers[run]) * self._lengths[run])

    def _run(self, positions: Ints) -> Ints:
        return np.searchsorted(self._starts, positions, side="right") - 1

    def _run_of(self, number: int) -> int:
        return int(np.searchsorted(self._numbers, number, side="right")) - 1

    @staticmethod
    def _first_bar(stretch: Stretch) -> tuple[int, int, int, int]:
        """The start, number, length and cell of the bar in which a stretch begins."""
        number = math.floor(stretch.bar + 1e-9)
        start = (stretch.quarter - (stretch.bar - number) * stretch.quarters_per_bar) * QUARTER
        length = round(stretch.quarters_per_bar * QUARTER)
        return round(start / _BARLINE_STEP) * _BARLINE_STEP, number, length, cell_of(stretch.meter)


class Score(NamedTuple):
    """Where each note is written."""

    starts: Ints
    ends: Ints
    staves: Ints
    barring: Barring


def score_of(timeline: Timeline, on_ticks: Ints, off_ticks: Ints, staves: Ints) -> Score | None:
    """The notes as written, or None if the file's tempo and meter are not the music's."""
    if not timeline.has_bars:
        return None
    last = np.array([timeline.stretches[-1].tick, off_ticks.max(initial=0)])
    if timeline.quarters(last).max() > _MOST_QUARTERS:
        return None
    onsets, offsets = (
        np.rint(timeline.quarters(ticks) * QUARTER).astype(np.int64)
        for ticks in (on_ticks, off_ticks)
    )
    barring = Barring(timeline)
    if not _is_on_grid(np.unique(onsets), barring):
        return None
    starts, ends = np.empty_like(onsets), np.empty_like(offsets)
    for rows in groups(staves):
        starts[rows], ends[rows] = _quantise(onsets[rows], offsets[rows], barring)
    return Score(starts, ends, staves, barring)


def _is_on_grid(onsets: Ints, barring: Barring) -> bool:
    into_cell = onsets - barring.cells(onsets + TOLERANCE)[0]
    fits = np.any([_fits(into_cell, step) for step in COMMON_STEPS], axis=0)
    return bool(fits.sum() >= LEAST_SHARE_ON_GRID * len(onsets))


def _fits(positions: Ints, step: Ints | int) -> NDArray[np.bool_]:
    fits: NDArray[np.bool_] = np.abs(_nearest(positions, step) - positions) <= TOLERANCE
    return fits


def _nearest(positions: Ints, step: Ints | int) -> Ints:
    return np.asarray((positions + step // 2) // step * step, np.int64)


def _quantise(onsets: Ints, offsets: Ints, barring: Barring) -> tuple[Ints, Ints]:
    """One staff's starts and ends. The onsets decide how each cell divides."""
    cell_starts, cell_lengths = barring.cells(onsets + TOLERANCE)
    cells, index = np.unique(cell_starts, return_inverse=True)
    into_cell = onsets - cell_starts
    divisions = np.full(len(cells), ORNAMENT_DIVISION)
    is_run = np.bincount(index[np.unique(onsets, return_index=True)[1]]) >= LEAST_RUN
    for division in reversed(DIVISIONS + RUN_DIVISIONS):
        misses = np.bincount(index, ~_fits(into_cell, cell_lengths // division))
        divisions[(misses == 0) & (is_run | (division in DIVISIONS))] = division
    steps = cell_lengths // divisions[index]
    starts = cell_starts + _nearest(into_cell, steps)
    ends = _ends(offsets, offsets - onsets, barring, cells, divisions)
    # In a finely divided cell, an early key-up would leave a scrap of a rest before the next note.
    places = np.unique(starts)
    following = places[np.searchsorted(places, ends).clip(max=len(places) - 1)]
    is_early = (following > ends) & (following - offsets <= _slack(offsets - onsets))
    ends = np.where(is_early, following, ends)
    # A note too short to write gets one step of its cell, and at most a quarter of a plain one.
    _, lengths, parts = _divided(starts, barring, cells, divisions)
    shortest = lengths // np.where(_is_tuplet(parts), parts, np.maximum(parts, 4))
    return starts, np.where(ends > starts, ends, starts + shortest)


def _divided(
    positions: Ints, barring: Barring, cells: Ints, divisions: Ints
) -> tuple[Ints, Ints, Ints]:
    """The start, length and division of each position's cell."""
    cell_starts, cell_lengths = barring.cells(positions)
    found = np.searchsorted(cells, cell_starts).clip(max=len(cells) - 1)
    return cell_starts, cell_lengths, np.where(cells[found] == cell_starts, divisions[found], 1)


def _is_tuplet(divisions: Ints) -> NDArray[np.bool_]:
    return np.asarray(divisions & (divisions - 1), np.bool_)


def _slack(lengths: Ints) -> NDArray[np.float64]:
    return np.asarray(np.minimum(lengths * GAP_SHARE, LONGEST_GAP) + TOLERANCE)


def _ends(offsets: Ints, lengths: Ints, barring: Barring, cells: Ints, divisions: Ints) -> Ints:
    """Move each key-up to the plainest position near it that its cell allows."""
    cell_starts, cell_lengths, division = _divided(offsets, barring, cells, divisions)
    is_tuplet = _is_tuplet(division)
    into_cell = offsets - cell_starts
    slack = _slack(lengths)
    ends = _nearest(into_cell, cell_lengths // np.where(is_tuplet, division, 16))
    for halves in (8, 4, 2, 1):
        plainer = _nearest(into_cell, cell_lengths // halves)
        ends = np.where(~is_tuplet & (np.abs(plainer - into_cell) <= slack), plainer, ends)
    return cell_starts + ends

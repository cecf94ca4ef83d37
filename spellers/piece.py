"""A finished piece as every whole-piece algorithm takes it, and the spelling that it returns."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spellers.jit import kernel
from spellers.keys import Key, number_of

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

MIDI_KEYS = 128
STEP_MS = 400.0  # Notes without onsets are a melody at a moderate pace.
LONGEST_GUESS_MS = 2000.0  # A note without a duration lasts until the next, but not through a rest.
LARGEST = 1e15  # Whole numbers are exact up to here, and no sum of them overflows.

CHUNK_MS = 2000.0  # Stands in for a bar where there are none.
ROLL_MS = 35.0  # Notes of one played chord follow each other within this time.
GRACE_MS = 150.0  # A grace note can come this far ahead of the bar that it belongs to.
LONGEST_BAR = 1000  # Notes. It bounds the memory and the weights of a search through one bar.


class Spelling(NamedTuple):
    """An algorithm's answer: a place on the line of fifths for each note, and the piece's key."""

    places: Ints
    key: Key
    local_keys: Ints | None = None  # For each note an index into KEYS, if the algorithm has them.
    pruned: bool = False  # Whether a search gave up paths that might have been the best.
    signatures: Ints | None = None  # Likewise each note's home key, if that may change.

    @property
    def homes(self) -> Ints:
        """Each note's home key, whether or not it changes."""
        if self.signatures is None:
            return np.full(len(self.places), number_of(self.key))
        return self.signatures


@dataclass(frozen=True)
class Piece:
    """Notes by onset, then pitch, a column to an array. Times are in milliseconds."""

    midi: Ints
    onsets: Floats
    durations: Floats
    bars: Ints | None
    staves: Ints
    order: Ints  # Where each note stood in the input.

    @classmethod
    def from_columns(
        cls,
        midi: ArrayLike,
        onsets: ArrayLike | None = None,
        durations: ArrayLike | None = None,
        bars: ArrayLike | None = None,
        staves: ArrayLike | None = None,
    ) -> "Piece":
        """Check and sort notes given in any order. A duration of NaN is unknown.

        Raises ValueError, naming the first note at fault.
        """
        keys = numbers("MIDI number", midi)
        count = len(keys)
        is_key = (keys >= 0) & (keys < MIDI_KEYS) & (keys == np.floor(keys))
        _require(is_key, "MIDI number", keys, "a whole number from 0 to 127")
        times = numbers("onset", np.arange(count) * STEP_MS if onsets is None else onsets, count)
        _require(np.abs(times) < LARGEST, "onset", times, "a finite time in milliseconds")
        lengths = np.full(count, np.nan)
        if durations is not None:
            lengths = numbers("duration", durations, count)
            is_length = ~((lengths < 0) | (lengths >= LARGEST))
            _require(is_length, "duration", lengths, "a finite time of 0 ms or more")

        order = np.arange(count) if _is_sorted(times, keys) else np.lexsort((keys, times))
        times, lengths = times[order], lengths[order]
        _guess_durations(times, lengths)
        return cls(
            midi=keys.astype(np.int64)[order],
            onsets=times,
            durations=lengths,
            bars=None if bars is None else _labels("bar", bars, count)[order],
            staves=np.zeros_like(order)
            if staves is None
            else _labels("staff", staves, count)[order],
            order=order,
        )

    def __len__(self) -> int:
        return len(self.midi)

    def as_given(self, values: Ints) -> Ints:
        """Put one value for each note back into the order of the input."""
        unsorted = np.empty_like(values)
        unsorted[self.order] = values
        return unsorted

    def bar_bounds(self) -> Ints:
        """The index of each bar's first note, then the number of notes."""
        starts = (
            _chunk_starts(self.onsets) if self.bars is None else _bar_starts(self.onsets, self.bars)
        )
        return _bounds(starts, LONGEST_BAR)

    def chord_bounds(self) -> Ints:
        """The index of the first note at each onset, then the number of notes."""
        return _bounds(np.diff(self.onsets, prepend=-np.inf) > 0, len(self))

    def parts(self) -> list[Ints]:
        """The indices of each staff's notes."""
        by_staff = np.argsort(self.staves, kind="stable")
        return np.split(by_staff, np.flatnonzero(np.diff(self.staves[by_staff])) + 1)


def numbers(name: str, column: ArrayLike, count: int | None = None) -> Floats:
    """A column as floats, with NaN for None. Raises ValueError."""
    try:
        given = np.asarray(column)
        values = given.astype(np.float64) if given.dtype.kind in "iufO" else None
    except (TypeError, ValueError, OverflowError):
        values = None
    if values is None or values.ndim != 1:
        raise ValueError(f"each note's {name} must be one plain number")
    if count is not None and len(values) != count:
        raise ValueError(f"there are {count} notes, but {len(values)} values for their {name}")
    return values


def _labels(name: str, column: ArrayLike, count: int) -> Ints:
    values = numbers(name, column, count)
    is_whole = (np.abs(values) < LARGEST) & (values == np.floor(values))
    _require(is_whole, name, values, "a whole number")
    return values.astype(np.int64)


def _require(is_good: NDArray[np.bool_], name: str, values: Floats, wanted: str) -> None:
    if not is_good.all():
        index = int(is_good.argmin())
        found = "missing" if np.isnan(values[index]) else f"{values[index]:g}"
        raise ValueError(f"the {name} of the note at index {index} is {found}: give {wanted}")


def _is_sorted(onsets: Floats, midi: Floats) -> bool:
    gaps = np.diff(onsets)
    return bool(((gaps > 0) | ((gaps == 0) & (np.diff(midi) >= 0))).all())


def _guess_durations(onsets: Floats, durations: Floats) -> None:
    unknown = np.flatnonzero(np.isnan(durations))
    if len(unknown):
        next_onsets = np.append(onsets, onsets[-1] + STEP_MS)
        gaps = next_onsets[np.searchsorted(onsets, onsets[unknown], "right")] - onsets[unknown]
        durations[unknown] = np.minimum(gaps, LONGEST_GUESS_MS)


@kernel
def _chunk_starts(onsets: Floats) -> NDArray[np.bool_]:
    """Cut about every two seconds, between chords."""
    starts = np.zeros(len(onsets), np.bool_)
    began = onsets[0]
    for note in range(1, len(onsets)):
        if onsets[note] - began >= CHUNK_MS and onsets[note] - onsets[note - 1] > ROLL_MS:
            starts[note] = True
            began = onsets[note]
    return starts


@kernel
def _bar_starts(onsets: Floats, bars: Ints) -> NDArray[np.bool_]:
    """Cut where the number changes, but not back to a bar that a grace note has only just left."""
    starts = np.zeros(len(onsets), np.bool_)
    bar, left, began = bars[0], bars[0], onsets[0]
    for note in range(1, len(onsets)):
        if bars[note] != bar and not (bars[note] == left and onsets[note] - began < GRACE_MS):
            starts[note] = True
            bar, left, began = bars[note], bar, onsets[note]
    return starts


@kernel
def _bounds(starts: NDArray[np.bool_], longest: int) -> Ints:
    bounds = np.zeros(len(starts) + 1, np.int64)
    count = 1
    for note in range(1, len(starts)):
        if starts[note] or note - bounds[count - 1] == longest:
            bounds[count] = note
            count += 1
    bounds[count] = len(starts)
    return bounds[: count + 1]

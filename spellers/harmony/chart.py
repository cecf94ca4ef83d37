"""The chords to print over some notes, heard with the beat and with the notes that follow."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spellers.chords.naming import Chord, name_chord
from spellers.chords.roman import Tonality
from spellers.harmony.cues import (
    BEATS,
    COLUMNS,
    END,
    KEY,
    ONSET,
    PLACE,
    REACH,
    RELEASE,
    REST_MS,
    Notes,
    moments_of,
)
from spellers.harmony.model import MEMBER, NO_CHORD, Rater, Stretch, best_stretches
from spellers.harmony.symbols import symbol_of
from spellers.keys import Key
from spellers.network import Floats
from spellers.pitch import Pitch

CHANGE_COST = 1.5
FULL_WEIGHT_MS = 400.0  # A shorter moment counts for less.
HELD_MS = 350.0  # Keys that stay down together for so long are a chord that is struck and held.
LONG_MS = 900.0  # After so long, its top note is of the chord even if it sounds like a tune.
_BLOCK = 3  # Keys, at least.


class ChartNote(NamedTuple):
    """A note, with the times of its key-down, its key-up and the end of its sound.

    `place` is where it is written, in bars, and `beats` how many its bar has: 0 if there is no
    beat. A numeral counts from the `key` and `scale` of the note that its chord stands over.
    """

    pitch: Pitch
    onset: float
    release: float
    end: float
    place: float = 0.0
    beats: int = 0
    key: Key = Key(0)
    scale: str | None = None


class Change(NamedTuple):
    """A chord that begins with the note whose index is `first`."""

    first: int
    chord: Chord
    key: Key


class InForce(NamedTuple):
    """The model's last chord, and the last symbol that was printed."""

    chord: int = NO_CHORD
    symbol: str | None = None


def chart_of(notes: Sequence[ChartNote]) -> list[Change]:
    """The changes of chord in a whole passage, whose notes are in order of key-down."""
    rows = np.array([(*n[1:4], n.pitch.midi, n.place, n.beats) for n in notes], np.float64)
    pitches = [note.pitch for note in notes]
    span = range(len(notes))
    return changes_in(
        rows.reshape(-1, COLUMNS), pitches, span, lambda at: (notes[at].key, notes[at].scale)
    )[0]


def changes_in(
    notes: Notes,
    pitches: Sequence[Pitch],
    span: range,
    key_at: Callable[[int], tuple[Key, str | None]],
    before: InForce = InForce(),  # noqa: B008
    now: float = math.inf,
) -> tuple[list[Change], InForce]:
    """The changes among a span of notes, from all that is known at `now`, and what they leave."""
    if not span:
        return [], before
    moments = moments_of(notes, span.start, span.stop)
    ratings = Rater().rate(notes, moments, now)
    times = notes[moments[: len(moments) - (span.stop == len(notes))], ONSET].tolist()
    lengths = [later - t for t, later in pairwise([*times, math.inf])][: len(ratings)]
    weights = [min(length / FULL_WEIGHT_MS, 1.5) for length in lengths]
    changes: list[Change] = []
    chord, symbols = before.chord, [before.symbol]
    stretches = best_stretches(ratings, weights, before.chord, CHANGE_COST)
    for start, stop, chord in _with_blocks_apart(stretches, before.chord, notes, moments, ratings):
        first, last = moments[start], moments[stop]
        key, scale = key_at(first)
        struck, heard = pitches[first : moments[start + 1]], pitches[first:last]
        named = symbol_of(chord, ratings[start], struck, heard, Tonality.of(key, scale))
        held = [pitches[at] for at in _held_chord(notes, first, last)]
        exact = name_chord(held, key, scale) if held else None
        if exact and exact.roman and not _is_rootless(named, chord, held):
            named = exact
        if named is None:
            continue
        if changes and _share_a_place(notes, changes[-1].first, first):
            first = changes.pop().first
            symbols.pop()
        if named.symbol != symbols[-1] or _follows_a_rest(notes, first):
            changes.append(Change(first, named, key))
            symbols.append(named.symbol)
    return changes, InForce(chord, symbols[-1])


def _with_blocks_apart(
    stretches: list[Stretch], before: int, notes: Notes, moments: Sequence[int], ratings: Floats
) -> Iterator[Stretch]:
    """Where one harmony is nothing but held chords, such as C, C/E and C6, each has its name."""

    def is_named(moment: int) -> bool:
        struck = notes[moments[moment] : moments[moment + 1]]
        is_long = struck[:, RELEASE].min() >= struck[0, ONSET] + LONG_MS
        return bool(is_long or ratings[moment, MEMBER + struck[:, KEY].astype(int) % 12].min() > 0)

    going_on = Stretch(0, stretches[0].start if stretches else len(ratings), before)
    for stretch in going_on, *stretches:
        start, stop, chord = stretch
        starts = set() if stretch is going_on else {start}
        if all(_held_chord(notes, *moments[at : at + 2]) for at in range(start, stop)):
            starts.update(filter(is_named, range(start, stop)))
        yield from (Stretch(*each, chord) for each in pairwise([*sorted(starts), stop]))


def _held_chord(notes: Notes, first: int, stop: int) -> list[int]:
    """The notes that are held, if those from `first` to `stop` strike one chord and no more."""
    if stop - first < _BLOCK:
        return []
    begin = max(0, first - REACH)
    until = notes[stop - 1, ONSET] + HELD_MS
    down = (begin + np.flatnonzero(notes[begin:stop, RELEASE] >= until)).tolist()
    struck = set(notes[first:stop, KEY].tolist())
    is_whole = len(struck) >= _BLOCK and struck <= set(notes[down, KEY].tolist())
    return down if is_whole else []


def _is_rootless(named: Chord | None, chord: int, held: Sequence[Pitch]) -> bool:
    """Whether the model hears a ninth or a thirteenth chord on a root that is not played."""
    is_extended = named is not None and any(each in named.symbol for each in ("9", "13"))
    return is_extended and all(pitch.midi % 12 != chord % 12 for pitch in held)


def _share_a_place(notes: Notes, one: int, other: int) -> bool:
    return bool(notes[one, BEATS] > 0 and notes[one, PLACE] >= notes[other, PLACE])


def _follows_a_rest(notes: Notes, first: int) -> bool:
    ends = notes[max(0, first - REACH) : first, END]
    return bool(ends.max(initial=-math.inf) < notes[first, ONSET] - REST_MS)

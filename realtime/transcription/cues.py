"""What the networks of hands and tune are told of each note: mostly, where its neighbours lie."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from realtime.transcription.played import Columns
from spellers.network import Floats
from spellers.piece import Ints

AROUND = 16  # Notes on each side.
NEAREST = 3  # So many on each side are described one by one.
REACH = 17  # Semitones. Keys that are further off count as this far.
ROLL_MS, TOGETHER_MS, JUST_MS, LATELY_MS = 30.0, 45.0, 220.0, 1200.0
CUES = 222

_KEYS = 2 * REACH + 1
_HEIGHTS = np.arange(34, 94, 5, dtype=np.float32)
_BLACK = np.array([0, 1, 0, 1, 0, 0, 1, 0, 1, 0, 1, 0], np.float32)
_IS_LATER = np.arange(-AROUND, AROUND + 1) > 0
_NEAR = [AROUND + step for step in range(-NEAREST, NEAREST + 1) if step]
_FAR_MS = 1e5


def reading_order(notes: Columns) -> Ints:
    """Chord by chord, each from the bottom up, whichever finger came first."""
    chords = np.cumsum(np.diff(notes.onsets, prepend=-np.inf) > ROLL_MS)
    # A quick run is no chord.
    since = notes.onsets - notes.onsets[np.searchsorted(chords, chords)]
    return np.lexsort((notes.keys, since // (3 * ROLL_MS), chords))


def cues_of(notes: Columns) -> Floats:
    """A row for each note. Give them in `reading_order`."""
    count = len(notes.keys)
    lengths = (notes.releases - notes.onsets).clip(10, _FAR_MS).astype(np.float32)
    apart = _others(notes.onsets, np.inf).clip(-_FAR_MS, _FAR_MS)
    apart[:, AROUND] = _FAR_MS  # A note is not its own neighbour.
    apart_ups = _others(notes.releases, np.inf).clip(-_FAR_MS, _FAR_MS)
    is_there = np.abs(apart) < _FAR_MS
    steps = np.where(is_there, _others(notes.keys, 0), np.float32(0))
    louder = np.where(is_there, _others(notes.velocities, 0) / 20, np.float32(0)).clip(-2, 2)
    together, just, lately = (_nearness(apart, ms) for ms in (TOGETHER_MS, JUST_MS, LATELY_MS))
    overlap = np.where(apart > 0, lengths[:, None] - apart, lengths[:, None] + apart_ups) * is_there
    held = (overlap / 80).clip(0, 1) * (1 - together)
    soon = (just + lately / 4) * (1 - together)

    slots = np.arange(count)[:, None] * _KEYS + REACH + steps.clip(-REACH, REACH).astype(np.int64)
    kinds = together, held, soon * _IS_LATER, soon * ~_IS_LATER
    rows = [np.bincount(slots.ravel(), k.ravel(), count * _KEYS).reshape(count, -1) for k in kinds]
    octaves, ends_with = (steps / 12).clip(-3, 3), _nearness(apart_ups, TOGETHER_MS)
    columns = [_BLACK[notes.keys % 12], np.log(lengths / 300), _nearness(lengths, JUST_MS)]
    for weights in together, held, just, lately:
        total, spread = weights.sum(axis=1) + 0.3, weights * octaves
        columns += [np.log1p(total), spread.max(axis=1), spread.min(axis=1)]
        columns += [spread.sum(axis=1) / total, (weights * louder).sum(axis=1) / total]
    columns.append((together * (apart / 30).clip(-2, 2)).sum(axis=1))
    gaps = np.log1p(np.abs(apart[:, _NEAR]).clip(0, 4000) / 50) / 2
    nearest = [each[:, _NEAR] for each in (octaves, together, held, louder, ends_with)]
    heights = ((notes.keys[:, None] - _HEIGHTS) / 8).clip(-1, 1)
    sides = [(w * (steps * way > 0)).sum(axis=1) / 2 for w in (together, held) for way in (-1, 1)]
    leaps = np.minimum(np.abs(steps[:, _NEAR]) / 6, 2)
    table = [*(np.minimum(row, 2) for row in rows), heights, gaps, leaps, *nearest]
    return np.column_stack([*table, *columns, *sides]).astype(np.float32)


def _others(column: np.ndarray, beyond: float) -> Floats:
    """For each note, its neighbours' values less its own."""
    padded = np.pad(column.astype(np.float64), AROUND, constant_values=beyond)
    others: Floats = sliding_window_view(padded, 2 * AROUND + 1) - column[:, None]
    return others.astype(np.float32)


def _nearness(ms: Floats, half_ms: float) -> Floats:
    square = np.float32(half_ms * half_ms)
    nearness: Floats = np.divide(square, square + ms * ms)
    return nearness

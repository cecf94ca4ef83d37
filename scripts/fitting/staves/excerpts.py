"""Excerpts to fit on: performances varied a little, and scores and drills given a touch."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from corpus import UNKNOWN, LabelledPiece
from fitting.bars.rubato import rubato, touch, unevenness
from fitting.staves.practice import Drill, drill
from realtime.notation.note import UPPER

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

EXCERPT = 200  # Notes.


class Excerpt(NamedTuple):
    """Notes in order of key-down."""

    onsets: Floats
    offsets: Floats
    midi: Ints
    velocities: Ints
    staves: Ints


def excerpt(piece: LabelledPiece, random: Generator) -> Excerpt:
    """A piece with velocities was played; any other is a score."""
    start = max(0, int(random.integers(-EXCERPT // 4, max(1, len(piece.midi) - EXCERPT // 2))))
    rows = np.arange(start, min(start + EXCERPT, len(piece.midi)))
    if len(rows) > EXCERPT // 2:  # Thinned a little, so that no passage is learned by heart.
        rows = rows[random.random(len(rows)) >= random.choice([0, 0, 0.04, 0.1])]
    midi = np.clip(piece.midi[rows] + round(random.normal(0, 3)), 0, 127)
    is_score = piece.velocities[start] == UNKNOWN
    stretch = random.lognormal(-0.2, 0.35) if is_score else random.lognormal(0, 0.25)
    onsets, offsets = stretch * piece.onsets[rows], stretch * piece.offsets[rows]
    if is_score:
        return _perform(onsets, offsets, midi, piece.hands[rows], 0.15, random)
    lengths = (offsets - onsets) * random.lognormal(0, 0.15, len(rows))
    onsets = onsets + random.normal(0, 6, len(rows))
    velocities = piece.velocities[rows] * random.choice([0, 0.7, 1, 1, 1]) + 1
    return _in_order(onsets, onsets + lengths, midi, velocities.astype(np.int64), piece.hands[rows])


def exercise(random: Generator, drill: Callable[[Generator], Drill] = drill) -> Excerpt:
    """A drill, or two with a pause between, in which the player may change hands."""
    parts, start = [], 0.0
    for _ in range(random.integers(1, 3)):
        beats, lengths, keys, staves = np.array(sorted(drill(random))[:EXCERPT]).T
        beat_ms = random.uniform(350, 1000)
        onsets = start + beat_ms * beats
        parts.append((onsets, onsets + beat_ms * lengths, np.clip(keys, 0, 127), staves))
        start = parts[-1][1].max() + random.uniform(2500, 9000)
    onsets, offsets, keys, staves = map(np.concatenate, zip(*parts, strict=True))
    return _perform(onsets, offsets, keys.astype(np.int64), staves.astype(np.int64), 0.4, random)


def _perform(
    onsets: Floats, offsets: Floats, midi: Ints, staves: Ints, sequenced: float, random: Generator
) -> Excerpt:
    """`sequenced` is the chance of a machine's timing and velocities."""
    kept = np.unique(128 * np.round(onsets) + midi, return_index=True)[1]  # A key sounds once.
    onsets, offsets, midi, staves = np.round(onsets[kept]), offsets[kept], midi[kept], staves[kept]
    count, is_upper = len(midi), staves == UPPER
    if random.random() < sequenced:
        # A chord comes from the bottom up, from the top down, or track by track.
        order = [midi, -midi, 128 * np.abs(staves) + midi][random.integers(3)]
        ends = onsets + (offsets - onsets) * random.choice([1, 0.95, 0.8, 0.5]) - 1
        return _in_order(onsets + order * 1e-5, ends, midi, np.full(count, 64), staves)
    times, first, chord_of = np.unique(onsets, return_index=True, return_inverse=True)
    played = rubato(times, np.zeros(len(times), np.bool_), random)
    ends = np.interp(offsets, [*times, times[-1] + 1e4], [*played, played[-1] + 1e4])
    lengths = touch(ends - played[chord_of], random.random() < 0.6, random)
    # The tune is louder, and so its hammers arrive sooner.
    is_tune = is_upper & (np.diff(chord_of, append=count) != 0)
    stress = random.uniform(0, 6) * is_upper + random.uniform(0, 14) * is_tune
    stress += random.normal(0, 7, count)
    velocities = 60 + random.choice([0, 1, 1, 1]) * (stress + random.normal(0, 5, count)[chord_of])
    onsets = played[chord_of] + unevenness(first, chord_of, random) - random.uniform(0, 1) * stress
    return _in_order(onsets, onsets + lengths, midi, velocities.astype(np.int64), staves)


def _in_order(
    onsets: Floats, offsets: Floats, midi: Ints, velocities: Ints, staves: Ints
) -> Excerpt:
    order = np.argsort(onsets, kind="stable")
    return Excerpt(onsets[order], offsets[order], midi[order], velocities[order], staves[order])

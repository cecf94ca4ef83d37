"""Turns a score into playing: a tempo that wanders, uneven hands, accents, touch and pedal."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpus import LabelledPiece

Floats = NDArray[np.float64]
MELODY_STAFF = 1
LONGEST_EXCERPT = 2500  # Notes. A quartet's movements are longer than anything else by far.


class Playing(NamedTuple):
    """Notes in order of key-down, with the times at which the pedal goes down."""

    onsets: Floats
    offsets: Floats
    midi: NDArray[np.int64]
    velocities: NDArray[np.int64]
    bars: NDArray[np.int64]
    pedals: Floats


def perform(piece: LabelledPiece, random: np.random.Generator) -> Playing:
    """One of the many ways to play an excerpt, from a sequencer's to a romantic pianist's."""
    kept = _choose_notes(piece, random)
    onsets, offsets, bars = piece.onsets[kept], piece.offsets[kept], piece.bars[kept]
    midi = np.clip(piece.midi[kept] + random.integers(-6, 7), 21, 108)
    times, first, chord_of = np.unique(onsets, return_index=True, return_inverse=True)
    downbeats = np.diff(bars[first], prepend=-1) != 0
    played = rubato(times, downbeats, random)
    offsets = np.interp(offsets, [*times, times[-1] + 1e4], [*played, played[-1] + 1e4])
    onsets = played[chord_of] + unevenness(first, chord_of, random)
    pedals = _pedals(played, downbeats, midi[first], random)
    lengths = touch(offsets - played[chord_of], len(pedals) > 0, random)
    velocities = _velocities(downbeats[chord_of], chord_of, random)
    order = np.argsort(onsets, kind="stable")
    columns = onsets, onsets + lengths, midi, velocities, bars
    return Playing._make([*(column[order] for column in columns), pedals])


def _choose_notes(piece: LabelledPiece, random: np.random.Generator) -> NDArray[np.int64]:
    """Now and then the tune alone, or all but the tune. A keyboard has no unisons."""
    wanted = random.random(len(piece.midi)) > random.choice([0, 0.03])
    part = random.random()
    if part < 0.1:
        wanted &= piece.staves == MELODY_STAFF
    elif part < (0.35 if piece.staves.max() > 2 else 0.15):
        wanted &= piece.staves != MELODY_STAFF
    if wanted.sum() < 16:
        wanted[:] = True
    kept = np.flatnonzero(wanted)
    kept = kept[np.unique(128 * piece.onsets[kept] + piece.midi[kept], return_index=True)[1]]
    start = random.integers(max(1, len(kept) - LONGEST_EXCERPT))
    return kept[start : start + LONGEST_EXCERPT]


def _wander(count: int, span: int, random: np.random.Generator) -> Floats:
    """Noise of about unit size that changes over `span` steps."""
    knots = random.normal(size=count // span + 2)
    return np.interp(np.arange(count) / span, np.arange(len(knots)), knots)


def rubato(times: Floats, downbeats: NDArray[np.bool_], random: np.random.Generator) -> Floats:
    count, freedom = len(times), random.choice([0.0, 0.3, 1.0, 1.0, 1.8])
    slowness = random.normal(0, 0.27) + 0.06 * _wander(count, 80, random)
    slowness += freedom * (0.07 * _wander(count, 12, random) + 0.05 * _wander(count, 3, random))
    slowness += freedom * downbeats * random.exponential(0.04, count)
    slowness += freedom * (random.random(count) < 0.015) * random.exponential(0.3, count)
    return 1000 + np.cumsum(np.diff(times, prepend=times[0]) * np.exp(slowness))


def unevenness(
    first: NDArray[np.intp], chord_of: NDArray[np.intp], random: np.random.Generator
) -> Floats:
    """Each finger is a little early or late, and a few chords are rolled from the bass up."""
    jitter = random.normal(0, random.choice([0.0, 8.0, 12.0, 15.0, 20.0]), len(chord_of))
    rolled = random.random(len(first)) < random.choice([0, 0.02, 0.06])
    step = rolled * random.uniform(15, 70, len(first))
    late: Floats = jitter + step[chord_of] * (np.arange(len(chord_of)) - first[chord_of])
    return late


def _pedals(
    played: Floats,
    downbeats: NDArray[np.bool_],
    basses: NDArray[np.int64],
    random: np.random.Generator,
) -> Floats:
    """A pedal is changed just after a downbeat or a new bass note, but far from always."""
    if random.random() < 0.6:
        return np.zeros(0)
    new_bass = np.diff(basses, prepend=127) < -2
    chance = np.where(downbeats, random.uniform(0.5, 1), random.uniform(0, 0.7) * new_bass)
    changed = played[random.random(len(played)) < chance + random.uniform(0, 0.12)]
    return np.sort(changed + random.uniform(0, 250) + random.exponential(50, len(changed)))


def touch(lengths: Floats, pedalled: bool, random: np.random.Generator) -> Floats:
    """Legato or detached by the passage. Hands leave long notes to a pedal, heard or not."""
    count, freedom = len(lengths), random.choice([0.0, 0.5, 1.0, 1.0])
    share = random.uniform(0.8, 1.0) + freedom * (0.3 * _wander(count, 30, random) - 0.15)
    lengths = lengths * np.clip(share + freedom * random.normal(0, 0.15, count), 0.15, 1.3)
    if random.random() < (0.6 if pedalled else 0.2):
        lengths = np.minimum(lengths, random.uniform(200, 900) * random.lognormal(0, 0.6, count))
    audible: Floats = np.maximum(lengths, 30)
    return audible


def _velocities(
    on_downbeat: NDArray[np.bool_], chord_of: NDArray[np.intp], random: np.random.Generator
) -> NDArray[np.int64]:
    """Most players stress a downbeat far less than they vary; a few mark every one."""
    count = len(chord_of)
    accent, spread = [(0, 0), (1, 8), (3, 8), (3, 6), (6, 6), (20, 4)][random.integers(6)]
    varied = _wander(count, 40, random) + 0.8 * random.normal(size=count)
    varied += 0.6 * random.normal(size=count)[chord_of]
    velocities = random.uniform(50, 85) + accent * on_downbeat + spread * varied
    return np.clip(velocities, 1, 127).astype(np.int64)

"""The bars of a whole passage, which can be heard to its end before any is decided."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.bars.hindsight import stretches
from realtime.beats.priors import Priors
from realtime.notation.tempo_map import TempoMap


class Playing(NamedTuple):
    """Notes in order of key-down, and the times at which the sustain pedal goes down."""

    onsets: NDArray[np.float64]
    key_ups: NDArray[np.float64]
    keys: NDArray[np.int64]
    velocities: NDArray[np.int64]
    pedals: NDArray[np.float64]


class Found(NamedTuple):
    """`bars` is on the notes' clock. It is the very grid of the priors if that was borne out."""

    bars: TempoMap
    swung: bool


def find_bars(playing: Playing, priors: Priors) -> Found | None:
    """None where there is no beat. Raises ValueError for priors that cannot be met."""
    if priors.grid:
        return Found(priors.grid, bool(priors.swing))
    messages = [
        (t, bytes((0xB0, 64, value))) for t in playing.pedals.tolist() for value in (0, 127)
    ]
    for down, up, key, velocity in zip(*(column.tolist() for column in playing[:4]), strict=True):
        messages += (down, bytes((0x90, key, max(velocity, 1)))), (up, bytes((0x90, key, 0)))
    chords = stretches.chords_of(sorted(messages, key=lambda message: message[0]))
    if not len(chords.times) or not (bars := stretches._bars(chords.between(0, len(chords.times)))):
        return None
    start = float(chords.times[0])
    moved = (each._replace(start_ms=each.start_ms + start) for each in bars.sections)
    return Found(TempoMap(moved), False)

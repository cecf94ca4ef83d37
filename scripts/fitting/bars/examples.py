"""The moments of a playing, as the daemon hears them, with what the score says of each."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitting.bars.rubato import Playing
from realtime.bars.free.cues import CUES
from realtime.bars.free.lstm import LENGTHS, LENGTHS_PER_OCTAVE, SHORTEST_BAR_MS
from realtime.bars.free.moments import MOST_RESTS, Moments

REST = -1
PEDAL = -1


class Examples(NamedTuple):
    """A row for each moment. `downbeats` is 1, 0 or REST; `lengths` is the class of its bar."""

    cues: NDArray[np.float16]
    downbeats: NDArray[np.int8]
    lengths: NDArray[np.int8]
    times: NDArray[np.float64]


def examples_of(playing: Playing) -> Examples:
    cues, times = _listen(playing)
    is_chord = cues[:, 0] > 0
    lines = playing.onsets[np.unique(playing.bars, return_index=True)[1]]
    lines.sort()
    downbeats = np.where(is_chord, 0, REST).astype(np.int8)
    downbeats[np.searchsorted(times, lines, side="right") - 1] = 1
    bar_ms = np.diff(lines, append=2 * lines[-1] - lines[-min(2, len(lines))] + 1)
    ending = np.clip(np.searchsorted(lines, times) - 1, 0, None)
    octaves = np.log2(np.maximum(bar_ms[ending], 1) / SHORTEST_BAR_MS)
    lengths = np.clip(np.round(octaves * LENGTHS_PER_OCTAVE), 0, LENGTHS - 1).astype(np.int8)
    return Examples(cues.astype(np.float16), downbeats, lengths, times)


def _listen(playing: Playing) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
    count, pedals = len(playing.midi), np.full(len(playing.pedals), PEDAL)
    when = np.concatenate([playing.offsets, playing.onsets, playing.pedals])
    keys = np.concatenate([playing.midi, playing.midi, pedals])
    velocities = np.concatenate([np.zeros(count, np.int64), playing.velocities, pedals])
    order = np.argsort(when, kind="stable")
    events = zip(
        when[order].tolist(), keys[order].tolist(), velocities[order].tolist(), strict=True
    )
    cues = np.empty((count * (1 + MOST_RESTS), CUES), np.float32)
    moments = Moments()
    times: list[float] = []
    for t, midi, velocity in [*events, (math.nextafter(math.inf, 0), PEDAL, 0)]:
        while moments.deadline <= t:
            times.append(moments.close(cues[len(times)]))
        if midi == PEDAL:
            moments.pedal()
        elif velocity:
            moments.strike(midi, velocity, t)
        else:
            moments.release(midi, t)
    return cues[: len(times)], np.array(times)

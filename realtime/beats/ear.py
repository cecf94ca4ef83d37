"""Groups key-downs into chords, and describes each for the network. A lone note is a chord too."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.beats import cues
from realtime.beats.cues import CUES, RELEASED, STRUCK, VELOCITY, Cues, Floats
from realtime.beats.feels import FEELS
from realtime.beats.priors import Priors
from realtime.notation.note import CHORD_MS

WIDEST_CHORD_MS = 150.0  # A glissando would otherwise be one endless chord.
LONG_AGO = -1e15
UNTOLD = -1.0  # In place of a chord's share of its bar.


class Playing(NamedTuple):
    """Notes in order of key-down, and the times at which the sustain pedal goes down."""

    onsets: Floats
    key_ups: Floats
    keys: NDArray[np.int64]
    velocities: NDArray[np.int64]
    pedals: Floats


class Ear:
    """Notes only write to a table. The work is done by `close`, which is due at `deadline`."""

    def __init__(self, priors: Priors) -> None:
        self.deadline = math.inf
        self.chord_began: float | None = None
        self._pedalled = LONG_AGO
        self._told = np.zeros(cues.TOLD)
        self._keys = np.full((3, 128), LONG_AGO)
        self._struck, self._released = self._keys[STRUCK], self._keys[RELEASED]
        self._velocity = self._keys[VELOCITY]
        self.begin_again(priors)

    def begin_again(self, priors: Priors) -> None:
        """Forget the chords so far."""
        past = np.zeros((cues.PAST_CHORDS, cues.PAST_COLUMNS))
        past[:, cues.TIME] = LONG_AGO
        self._memory = (
            past,
            np.zeros((len(cues.FADE_MS), 12)),
            np.zeros((cues.LAGS, cues.ACCENTS)),
            np.zeros(cues.PAST_COLUMNS),
        )
        feels = priors.feels
        self._told[cues.BEAT_MS] = priors.bar_ms(feels[0]) / feels[0].beats
        self._told[cues.TOLD_FEELS :] = [feel in feels and feels != FEELS for feel in FEELS]

    def strike(self, midi: int, velocity: int, t: float) -> None:
        """A key went down."""
        if self.chord_began is None:
            self.chord_began = t
        self._struck[midi], self._released[midi], self._velocity[midi] = t, math.inf, velocity
        self.deadline = min(t + CHORD_MS, self.chord_began + WIDEST_CHORD_MS)

    def release(self, midi: int, t: float) -> None:
        """A key came up."""
        self._released[midi] = t

    def pedal(self, t: float) -> None:
        """The sustain pedal went down."""
        self._pedalled = t

    def close(self, into: Cues, share: float = UNTOLD) -> float:
        """Describe the chord that is due, and return its time."""
        assert self.chord_began is not None
        t, self._told[cues.SHARE] = float(self.chord_began), share
        cues.describe(t, float(self._pedalled), self._told, self._keys, *self._memory, into)
        self.chord_began, self.deadline = None, math.inf
        return t


def listen(playing: Playing, priors: Priors, shares: Mapping[float, float]) -> tuple[Floats, Cues]:
    """The time and the cues of each chord. `shares` has the places that are known, by key-down."""
    count, pedals = len(playing.keys), np.full(len(playing.pedals), -1)
    ups = np.maximum(playing.key_ups, playing.onsets + 1)
    when = np.concatenate([ups, playing.onsets, playing.pedals, [math.inf]])
    keys = np.concatenate([playing.keys, playing.keys, pedals, [-1]])
    velocities = np.concatenate([np.zeros(count), playing.velocities.clip(1), pedals, [-1]])
    order = np.argsort(when, kind="stable")
    described = np.empty((count, CUES), np.float32)
    ear, share = Ear(priors), UNTOLD
    times: list[float] = []
    for t, key, velocity in zip(
        *(c[order].tolist() for c in (when, keys, velocities)), strict=True
    ):
        if ear.chord_began is not None and ear.deadline <= t:
            times.append(ear.close(described[len(times)], share))
            share = UNTOLD
        if velocity > 0:
            ear.strike(key, velocity, t)
            share = shares.get(t, share)
        elif key >= 0:
            ear.release(key, t)
        else:
            ear.pedal(t)
    return np.array(times), described[: len(times)]

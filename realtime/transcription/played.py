"""The notes that a score is made from."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spellers.keys import Key
from spellers.piece import Floats, Ints
from spellers.pitch import Pitch

# Free playing begins anew after such a gap between key-downs, and such a time with no key down.
SILENCE_MS, KEYS_UP_MS = 3850.0, 1500.0
LONGEST_NOTE_MS = 10_000.0  # Or after this gap, whatever is held.

Pedal = Sequence[tuple[float, float]]  # When it goes down and comes up, in order.


class Played(NamedTuple):
    """A note with its settled name. Times are in milliseconds, on any one clock."""

    id: int
    pitch: Pitch
    onset: float
    release: float  # Of the key, whatever a pedal does.
    velocity: int = 64
    part: int = 0
    staff: int = 0  # 1 or 2 where the hand is known.
    key: Key | None = None  # The signature, where that is settled.


class Columns(NamedTuple):
    """Notes in order of key-down, as the models take them."""

    onsets: Floats
    releases: Floats
    keys: Ints
    velocities: Ints

    @classmethod
    def of(cls, notes: Sequence[Played]) -> "Columns":
        return cls(
            np.array([note.onset for note in notes], np.float64),
            np.array([note.release for note in notes], np.float64),
            np.array([note.pitch.midi for note in notes], np.int64),
            np.array([note.velocity for note in notes], np.int64),
        )

    def at(self, rows: Ints | slice) -> "Columns":
        return Columns(
            self.onsets[rows], self.releases[rows], self.keys[rows], self.velocities[rows]
        )

    def between_silences(self) -> list[slice]:
        gaps = np.diff(self.onsets)
        quiet = self.onsets[1:] - np.maximum.accumulate(self.releases)[:-1]
        is_silence = ((gaps >= SILENCE_MS) & (quiet >= KEYS_UP_MS)) | (gaps >= LONGEST_NOTE_MS)
        cuts = [0, *(np.flatnonzero(is_silence) + 1).tolist(), len(self.onsets)]
        return [slice(first, after) for first, after in pairwise(cuts)]

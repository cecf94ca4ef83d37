"""Which staff of a grand staff a note stands on."""

from collections import deque

import numpy as np

from realtime.notation.hands import HINDSIGHT, RING, STATE, judge, shipped_networks
from realtime.notation.note import LOWER, UPPER, Note
from spellers.pitch import Pitch


class Staves:
    """Gives each key-down a staff, and reviews it once. Notes are numbered from 0, in order."""

    def __init__(self) -> None:
        self._networks = shipped_networks()
        self._states = np.zeros(1, STATE)
        self._ups = self._states["ups"][0]
        self._count = self._first = 0
        self._unreviewed: deque[Note] = deque()

    def strike(self, midi: int, velocity: int, t: float) -> int:
        """The staff of the next note, from the past alone."""
        number = self._count - self._first
        left = judge(self._networks, self._states, number, t, int(midi), int(velocity))
        self._count += 1
        return LOWER if left > 0.5 else UPPER

    def doubt(self, note: Note) -> None:
        """Have the note that was just struck reviewed."""
        self._unreviewed.append(note)

    def key_up(self, note: Note, t: float) -> None:
        """A key came up, whether or not a pedal holds its note."""
        if note.id >= self._first and self._count - note.id <= RING:
            self._ups[(note.id - self._first) % RING] = t

    def review(self, through: int, t: float) -> None:
        """Make staves final: up to this id, and wherever more hindsight would be of no use."""
        notes, through = self._unreviewed, max(through, self._count - 1 - HINDSIGHT)
        while notes and notes[0].id <= through:
            note = notes.popleft()
            left = judge(self._networks, self._states, note.id - self._first, t, 0, 0)
            note.staff = LOWER if left > 0.5 else UPPER

    def forget(self, t: float) -> None:
        """Make every staff final, and hear the next note as the first."""
        self.review(self._count, t)
        self._states["count"], self._first = 0, self._count


def is_on_treble(pitch: Pitch) -> bool:
    """From middle C up, as written: Cb4 is, and B#3 is not."""
    return pitch.octave >= 4

"""Which staff of a grand staff a note stands on."""

import math
from collections import deque

import numpy as np

from realtime.notation.hands import HINDSIGHT, RING, STATE, judge, shipped_networks
from realtime.notation.lone_line import LoneLine, Scale
from realtime.notation.note import LOWER, UPPER, Note
from spellers.jit import direct
from spellers.pitch import Pitch

PAUSE_MS = 2500.0  # Between key-downs. After it either hand may begin anew.


class Staves:
    """Gives each key-down a staff, and reviews it once. Notes are numbered from 0, in order."""

    def __init__(self) -> None:
        self._networks = shipped_networks()
        self._states = np.zeros(1, STATE)
        self._judge = direct(judge)
        # NumPy is slow at single numbers.
        self._ups, self._lefts = self._states["ups"][0].data, self._states["lefts"][0].data
        self._count = self._first = 0
        self._last_down = -math.inf
        self._line: LoneLine | Scale = Scale(0, 0, math.inf)
        self._unreviewed: deque[tuple[Note, LoneLine | Scale]] = deque()

    def strike(self, midi: int, velocity: int, t: float) -> int:
        """The staff of the next note, from the past alone."""
        number, midi = self._count - self._first, int(midi)
        left = self._judge(self._networks, self._states, number, t, midi, int(velocity))
        if t - self._last_down > PAUSE_MS and not any(self._is_down(number - n, t) for n in (1, 2)):
            self._line = LoneLine(self._count, midi, t)
        elif not self._line.takes(midi, t, self._is_down(number - 2, t)):
            self._line = Scale(self._count, midi, t)
        self._count, self._last_down = self._count + 1, t
        staff = self._line.staff_for(left)
        return self._put(number, staff) if self._line.has(self._count - 1) else staff

    def doubt(self, note: Note) -> None:
        """Have the note that was just struck reviewed."""
        self._unreviewed.append((note, self._line))

    def key_up(self, note: Note, t: float) -> None:
        """A key came up, whether or not a pedal holds its note."""
        if note.id >= self._first and self._count - note.id <= RING:
            self._ups[(note.id - self._first) % RING] = t

    def review(self, through: int, t: float) -> None:
        """Make staves final: up to this id, and wherever more hindsight would be of no use."""
        notes, through = self._unreviewed, max(through, self._count - 1 - HINDSIGHT)
        while notes and notes[0][0].id <= through:
            note, line = notes.popleft()
            number = note.id - self._first
            if line.has(note.id):
                note.staff = self._put(number, line.staff)
            else:
                left = self._judge(self._networks, self._states, number, t, 0, 0)
                note.staff = LOWER if left > 0.5 else UPPER

    def forget(self, t: float) -> None:
        """Make every staff final, and hear the next note as the first."""
        self.review(self._count, t)
        self._states["count"], self._first, self._last_down = 0, self._count, -math.inf

    def _is_down(self, number: int, t: float) -> bool:
        return number >= 0 and self._ups[number % RING] > t

    def _put(self, number: int, staff: int) -> int:
        """Tell the networks too, so that they go on from it."""
        self._lefts[number % RING] = staff == LOWER
        return staff


def is_on_treble(pitch: Pitch) -> bool:
    """From middle C up, as written: Cb4 is, and B#3 is not."""
    return pitch.octave >= 4

"""Groups the playing into moments: chords, and the rests that show how long a chord lasts."""

import math

import numpy as np

from realtime.bars.free import cues
from realtime.bars.free.cues import RELEASED, STRUCK, VELOCITY, Cues
from realtime.notation.note import CHORD_MS

WIDEST_CHORD_MS = 150.0  # A glissando would otherwise be one endless chord.
REST_MS = 700.0
MOST_RESTS = 4
LONG_AGO = -1e6


class Moments:
    """Notes only write to a table. The work is done by `close`, which is due at `deadline`."""

    def __init__(self) -> None:
        self.deadline = math.inf
        self.chord_began: float | None = None
        self._rests = 0
        self._pedalled = False
        self._keys = np.full((3, 128), LONG_AGO)
        self._struck, self._released = self._keys[STRUCK], self._keys[RELEASED]
        self._velocity = self._keys[VELOCITY]
        past = np.zeros((cues.PAST_CHORDS, cues.PAST_COLUMNS))
        past[:, cues.TIME] = LONG_AGO
        self._accents = past[0, cues.ACCENT + cues.THICK :]
        self._memory = (
            past,
            np.zeros((len(cues.FADE_MS), 12)),
            np.zeros((cues.LAGS, cues.ACCENTS)),
            np.zeros(cues.PAST_COLUMNS),
        )

    @property
    def accents(self) -> list[float]:
        """How thick, low, new and loud the last chord was, beside those before it."""
        return list(self._accents.tolist())

    def strike(self, midi: int, velocity: int, t: float) -> None:
        """A key went down."""
        if self.chord_began is None:
            self.chord_began = t
        self._struck[midi], self._released[midi], self._velocity[midi] = t, math.inf, velocity
        self.deadline = min(t + CHORD_MS, self.chord_began + WIDEST_CHORD_MS)

    def release(self, midi: int, t: float) -> None:
        """A key came up."""
        self._released[midi] = t

    def pedal(self) -> None:
        """The sustain pedal went down."""
        self._pedalled = True

    def close(self, into: Cues) -> float:
        """Describe the chord or rest that is due, and return its time."""
        t = float(self.deadline if self.chord_began is None else self.chord_began)
        self._rests = self._rests + 1 if self.chord_began is None else 0
        cues.describe(t, self._pedalled, self._keys, *self._memory, into)
        self.deadline = t + REST_MS if self._rests < MOST_RESTS else math.inf
        self.chord_began, self._pedalled = None, False
        return t

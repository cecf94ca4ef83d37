"""The beat model as one plays: the ear, the network's first stage and the search."""

import numpy as np

from realtime.beats.cues import CUES
from realtime.beats.ear import Ear
from realtime.beats.feels import NO_BEAT
from realtime.beats.network import RATINGS, Stage
from realtime.beats.priors import Priors
from realtime.beats.search import Search, trust

MOST_LAG = 64  # Chords, of which 2.4 s hold fewer.
FEWEST_CHORDS = 3


class Follower:
    """Give the keys and the pedal to `ear`, and call `hear` when its chord is over."""

    def __init__(self, priors: Priors) -> None:
        self.ear = Ear(priors)
        self._cues = np.zeros(CUES, np.float32)
        self._logits, self._chances = np.zeros((2, RATINGS), np.float32)
        self._last = 0.0
        self.begin_again(priors)

    def begin_again(self, priors: Priors) -> None:
        """Forget all but the keys that are down and the chord that is being struck."""
        self.ear.begin_again(priors)
        self.search = Search(priors, trust("live"), MOST_LAG)
        self._network = Stage()
        self._is_odd = priors.is_odd  # The network takes it for no beat at all.

    @property
    def has_beat(self) -> bool:
        is_steady = self._is_odd or self._chances[NO_BEAT] < 0.25
        return self.search.count >= FEWEST_CHORDS and bool(is_steady)

    def hear(self) -> None:
        """Take the ear's chord."""
        t = self.ear.close(self._cues)
        self._logits[:] = 0
        self._network.rate(self._cues, self._logits, self._chances)
        self.search.hear(t - self._last, self._chances)
        self._last = t

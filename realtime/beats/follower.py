"""The beat model as one plays: the ear, the network's first stage and the search."""

import numpy as np

from realtime.beats.beam import Chances
from realtime.beats.cues import CUES
from realtime.beats.ear import UNTOLD, Ear
from realtime.beats.feels import FEELS, NO_BEAT
from realtime.beats.network import RATINGS, Stage
from realtime.beats.priors import Priors
from realtime.beats.search import CERTAIN, Place, Search, trust

MOST_LAG = 64  # Chords, of which 2.4 s hold fewer.
FEWEST_CHORDS = 3

# A player who counts in means to keep time, and knows the bars better than the network does.
# Chosen on the validation songs.
_COUNTED_IN = {
    "places": 0.08,
    "moves": 0.4,
    "rubato": 0.02,
    "wander": 0.02,
    "pause": 8.0,
    "together": 4.0,
    "afresh": 60.0,
    "rare_feel": 0.02,
}

_UNRATED: Chances = np.ones(RATINGS, np.float32)


class Follower:
    """Give the keys and the pedal to `ear`, and call `hear` when its chord is over."""

    def __init__(self, priors: Priors, is_counted_in: bool = False) -> None:
        self._trust = trust("live")._replace(**(_COUNTED_IN if is_counted_in else {}))
        self.ear = Ear(priors)
        self._cues = np.zeros(CUES, np.float32)
        self._logits, self._chances = np.zeros((2, RATINGS), np.float32)
        self._last = 0.0
        self.begin_again(priors)

    def begin_again(self, priors: Priors) -> None:
        """Forget all but the keys that are down and the chord that is being struck."""
        self.ear.begin_again(priors)
        self.search = Search(priors, self._trust, MOST_LAG)
        self._network = Stage()
        self._is_odd = priors.feels[0] not in FEELS  # The network takes it for no beat at all.
        self._follows_tap = False

    @property
    def has_beat(self) -> bool:
        is_steady = self._is_odd or self._chances[NO_BEAT] < 0.25
        return self.search.count >= FEWEST_CHORDS and bool(is_steady)

    def tap(self, t: float, share: float) -> None:
        """Begin from a beat whose share of the bar is known."""
        self.search.hear(0.0, _UNRATED, share, CERTAIN)
        self._last, self._follows_tap = t, True

    def guess(self, t: float) -> Place:
        """Where a chord that begins now is, by its time alone."""
        return self.search.guess(t - self._last, _UNRATED)

    def hear(self) -> None:
        """Take the ear's chord."""
        began = self.ear.chord_began
        guess = self.guess(began) if self._follows_tap and began is not None else None
        t = self.ear.close(self._cues, guess.share if guess else UNTOLD)
        self._logits[:] = 0
        self._network.rate(self._cues, self._logits, self._chances)
        self.search.hear(t - self._last, self._chances)
        self._last, self._follows_tap = t, False

"""Which key a chord's numeral counts from, where the chords so far say more than the local key."""

import math

from spellers.chords.naming import Chord
from spellers.keys import Key
from spellers.live.hearing import REST_MS
from spellers.pitch import place_of

MODULATION_CHORDS = 3  # Another key takes over from a fixed one at so many chords in a row.


class Analysis:
    """Follows the chords since the last rest."""

    def __init__(self) -> None:
        self._silent_since = -math.inf
        self._may_be_blues = True
        self._local: Key | None = None  # The last local key, and how many chords it has had.
        self._chords = 0
        self._root = ""

    def listen(self, t: float, is_sounding: bool) -> None:
        """Start anew after a rest."""
        if t - self._silent_since > REST_MS:
            self._may_be_blues, self._local = True, None
        self._silent_since = math.inf if is_sounding else min(t, self._silent_since)

    def key_for(
        self, chord: Chord, local: Key, scale: str | None, fixed: Key | None
    ) -> tuple[Key, str | None]:
        """Take in a chord, and give the key and scale of its numeral."""
        home = fixed or local
        if local != self._local:
            self._local, self._chords, self._root = local, 0, ""
        self._chords += chord.root != self._root
        self._root = chord.root
        self._may_be_blues &= _is_blues_chord(chord, home)
        # A blues shows in its first chord, long before its scale is heard.
        if self._may_be_blues and home.mode == "major":
            return home, "blues"
        if home.tonic != local.tonic and self._chords < MODULATION_CHORDS:
            return home, None
        return local, scale


def _is_blues_chord(chord: Chord, key: Key) -> bool:
    """Whether it is a dominant chord on I, IV or V."""
    is_dominant = chord.quality.startswith("dominant")
    return is_dominant and abs(place_of(chord.root) - place_of(key.tonic)) <= 1

"""Names the meter of free bars, when the last few agree in length and divide in one way only."""

from collections import deque
from itertools import pairwise
from typing import NamedTuple

from realtime.notation.meter import Meter, beats_in, quarters_in

WITNESSES = 3  # So many bars must agree.
STEADY = 1.12  # The most by which one bar may be longer than its neighbour.
TOLERANCE = 0.035  # Of a bar: how far a chord may lie from its place.
FASTEST_QUARTER_MS = 300.0  # Quicker quarter notes may as well be the eighths of a shorter meter.
CLEAR = 0.5  # A meter's own places must be struck this often, and its rivals' half as often.
TIDY = 0.75  # The share of all chords that must lie on some even division of the meter...
TIDY_WITHIN = 0.2  # ...within this much of a step. Aimless playing strikes any place by chance.
MARKED = 0.3  # By how much a downbeat's length or one of its accents exceeds its bar's mean.

# The places in a bar that speak for a meter, and those that speak against it.
_SIGNS: dict[Meter, tuple[tuple[float, ...], tuple[float, ...]]] = {
    (4, 4): ((1 / 4, 1 / 2, 3 / 4), (1 / 3, 2 / 3)),
    (3, 4): ((1 / 3, 2 / 3), (1 / 4, 1 / 2, 3 / 4)),
    (6, 8): ((1 / 3, 1 / 2, 5 / 6), (1 / 4, 2 / 3, 3 / 4)),
}


class Strike(NamedTuple):
    """A chord's time, and its accents of each kind."""

    time: float
    accents: list[float]


class Meters:
    """`found` is the meter of the latest bars, or None."""

    def __init__(self) -> None:
        self.found: Meter | None = None
        self._marked: deque[bool] = deque(maxlen=WITNESSES)
        self._lengths: deque[float] = deque(maxlen=WITNESSES)
        self._places: deque[list[float]] = deque(maxlen=WITNESSES)

    def take_bar(self, chords: list[Strike], end: float, hint: Meter | None) -> None:
        """Take a bar's chords. A meter, once found, stands until contradicted.

        Unhinted, it is found only in bars whose first chords stand out: even notes fit any bar.
        """
        self._marked.append(_is_marked(chords, end))
        length = end - chords[0].time
        self._lengths.append(length)
        self._places.append([(t - chords[0].time) / length for t, _ in chords[1:]])
        steady = all(a < b * STEADY and b < a * STEADY for a, b in pairwise(self._lengths))
        if not steady or len(self._lengths) < WITNESSES:
            self.found = None
        elif hint and self._bears_out(hint):
            self.found = hint
        else:
            shown = [m for m in _SIGNS if length >= self._shortest(m) and self._shows(m)]
            if len(shown) == 1 and all(self._marked):
                self.found = shown[0]
            elif self.found not in _SIGNS or self._is_contradicted(self.found):
                self.found = None

    def forget(self) -> None:
        """The playing has broken off."""
        self.found = None
        self._lengths.clear()

    @staticmethod
    def _shortest(meter: Meter) -> float:
        return FASTEST_QUARTER_MS * quarters_in(meter)

    def _struck(self, *places: float) -> float:
        """The share of these places, over all the bars, that have a chord."""
        hits = sum(
            any(abs(chord - place) < TOLERANCE for chord in bar)
            for bar in self._places
            for place in places
        )
        return hits / (WITNESSES * len(places)) if places else 1.0

    def _shows(self, meter: Meter) -> bool:
        signs, against = _SIGNS[meter]
        stands_out = self._struck(*signs) > max(CLEAR, 2 * self._struck(*against) + 0.1)
        return stands_out and self._is_tidy(meter)

    def _is_tidy(self, meter: Meter) -> bool:
        places = [place for bar in self._places for place in bar]
        for steps in range(meter[0], 5 * meter[0], meter[0]):
            within = min(TIDY_WITHIN, TOLERANCE * steps)
            on_steps = sum(abs(place * steps - round(place * steps)) < within for place in places)
            if on_steps >= TIDY * len(places):
                return True
        return False

    def _is_contradicted(self, meter: Meter) -> bool:
        signs, against = _SIGNS[meter]
        return self._struck(*against) > self._struck(*signs)

    def _bears_out(self, hint: Meter) -> bool:
        beats = beats_in(hint)
        if hint in _SIGNS and self._is_contradicted(hint):
            return False
        is_struck = self._struck(*(beat / beats for beat in range(1, beats))) > CLEAR
        return is_struck and self._is_tidy(hint)


def _is_marked(chords: list[Strike], end: float) -> bool:
    start, count = chords[0].time, len(chords)
    is_long = count > 1 and chords[1].time - start > (1 + MARKED) * (end - start) / count
    kinds = zip(*(chord.accents for chord in chords), strict=True)
    return is_long or any(kind[0] > sum(kind) / count + MARKED for kind in kinds)

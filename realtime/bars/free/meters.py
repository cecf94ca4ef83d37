"""Decides whether to name the meter that the beat suggests: a false one is worse than none."""

from typing import NamedTuple

from realtime.bars.free.steady import Downbeat
from realtime.notation.meter import Meter

# Each pair is what it takes to name a meter, and to name it again.
CERTAINTY, CERTAINTY_AGAIN = 0.6, 0.2
STRESS, STRESS_AGAIN = 0.55, 0.3  # The network's own belief in the latest lines.
STRESS_LEARNED = 0.4
MARKED = 0.3  # By how much a downbeat's length or one of its accents exceeds its bar's mean.


class Strike(NamedTuple):
    """A chord's time, and its accents of each kind."""

    time: float
    accents: list[float]


class Meters:
    """Is told of each line since the last silence."""

    def __init__(self) -> None:
        self._named: Meter | None = None
        self._stress = 0.5

    def names(
        self,
        found: Downbeat | None,
        stress: float,
        bar: list[Strike],
        end: float,
        hint: Meter | None,
    ) -> bool:
        """Whether the bar that follows `bar` has the meter of `found`."""
        self._stress += STRESS_LEARNED * (stress - self._stress)
        if found is None:
            is_named = False
        elif found.meter == self._named:
            is_stressed = found.meter == hint or self._stress > STRESS_AGAIN
            is_named = is_stressed and found.certainty > CERTAINTY_AGAIN
        else:
            is_stressed = found.meter == hint or (self._stress > STRESS and _is_marked(bar, end))
            is_named = is_stressed and found.certainty > CERTAINTY and len(bar) > 1
        self._named = found.meter if found and is_named else None
        return is_named


def _is_marked(chords: list[Strike], end: float) -> bool:
    start, count = chords[0].time, len(chords)
    is_long = count > 1 and chords[1].time - start > (1 + MARKED) * (end - start) / count
    kinds = zip(*(chord.accents for chord in chords), strict=True)
    return is_long or any(kind[0] > sum(kind) / count + MARKED for kind in kinds)

"""The kinds of bar that are told apart, and the places in them that the network rates.

A feel is a number of beats and the way that they divide. Each stands for a family of meters, since
no ear tells 3/4 from 3/8, or 2/4 from 4/4 with its note values doubled.
"""

from functools import cache
from typing import NamedTuple

from realtime.notation.meter import Meter

STEPS = 24  # To a beat.
LONGEST_GAP = 12 * STEPS


class Feel(NamedTuple):
    meter: Meter  # How it is written, unless the player names another.
    beats: int
    in_three: bool

    @property
    def places(self) -> int:
        return self.beats * STEPS


FEELS = COMMON, WALTZ, JIG, TWELVE, NINE, SWUNG = (
    Feel((4, 4), 4, False),
    Feel((3, 4), 3, False),
    Feel((6, 8), 2, True),
    Feel((12, 8), 4, True),
    Feel((9, 8), 3, True),
    Feel((4, 4), 4, True),
)
# By a meter's upper number. Its beats may well be played as triplets.
_FAMILIES = {
    2: (COMMON, SWUNG, JIG),
    3: (WALTZ, NINE),
    4: (COMMON, SWUNG, TWELVE),
    6: (JIG,),
    8: (COMMON,),
    9: (NINE,),
    12: (TWELVE,),
}

# The steps of a beat that have a rating of their own. All the others share one more.
_RATED_STEPS = {False: (0, 6, 8, 12, 16, 18), True: (0, 4, 8, 12, 16, 20)}
_RATINGS_A_BEAT = 7
BEATS = sum(feel.beats for feel in FEELS)
NO_BEAT = BEATS * _RATINGS_A_BEAT  # The last rating, for aimless playing.
PLACE_RATINGS = NO_BEAT + 1

# The lengths of bar that are rated.
SHORTEST_BAR_MS, BARS_AN_OCTAVE, BAR_RATINGS = 400.0, 4, 19


def feels_of(meter: Meter | None, swing: bool | None = None) -> tuple[Feel, ...]:
    """Those that a meter may be played in, the usual one first. Only fours can swing."""
    feels = _FAMILIES.get(meter[0], (Feel(meter, meter[0], False),)) if meter else FEELS
    if swing is None or SWUNG not in feels:
        return feels
    return tuple(feel for feel in feels if (feel == SWUNG) == swing)


def rated_beat(feel: Feel, beat: int) -> int:
    """Which of all the feels' beats this is. An odd meter borrows those of 4/4."""
    if feel in FEELS:
        return sum(each.beats for each in FEELS[: FEELS.index(feel)]) + beat
    return 0 if beat == 0 else 3 if beat == feel.beats - 1 else 2 - beat % 2


@cache
def place_ratings(feel: Feel) -> list[int]:
    """The rating that speaks for each place of a bar."""
    steps = _RATED_STEPS[feel.in_three]
    within = [steps.index(step) if step in steps else len(steps) for step in range(STEPS)]
    return [
        rated_beat(feel, beat) * _RATINGS_A_BEAT + rating
        for beat in range(feel.beats)
        for rating in within
    ]

"""A bar line that was found in free playing, and the beats from one such line to the next."""

from collections.abc import Sequence
from typing import NamedTuple

from realtime.beats.mapping import Point, map_through
from realtime.notation.meter import Meter
from realtime.notation.note import Note
from realtime.notation.rhythm.timing import Timing

MOST_BARS = 3  # From line to line, if all but the first are silent.


class Line(NamedTuple):
    """A bar's first note, and the chords that have been placed since. They count from its line."""

    first: Note
    meter: Meter | None
    points: list[Point]
    bars_since_last: int = 1


def timings_from(line: Line, notes: Sequence[Note], following: Line | None) -> list[Timing]:
    """The beats of a bar, then of any silent ones up to the following line.

    Empty if no beat is known, or if the notes run on beyond the bar.
    """
    if line.meter is None or not line.points:
        return []
    points, count = line.points, 1
    if following and following.points and points[-1].bars < 1:
        count, first = min(following.bars_since_last, MOST_BARS), following.points[0]
        points = [*points, first._replace(bars=first.bars + count)]
    bars = map_through(points)
    timings = [Timing(line.meter, bars.time_of(n), bars.time_of(n + 1)) for n in range(count)]
    timings[0].shares = [bars.bars_at(note.onset) for note in notes]
    return timings if timings[0].shares[-1] < 1 else []

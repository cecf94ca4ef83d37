"""A line that was found in free playing, and the beats from one such line to the next."""

from collections.abc import Sequence
from typing import NamedTuple

from realtime.notation.meter import Meter
from realtime.notation.note import Note
from realtime.notation.rhythm.timing import Timing

SQUEEZED, STRETCHED = 0.8, 1.3  # Beyond these shares of its due, a bar was cut short or held up.
MOST_BARS = 3  # From line to line, if all but the first are silent.
LAST_PLACE = 0.97


class Line(NamedTuple):
    """A bar's first note. `downbeat` lies before that if the bar begins with a rest or a tie."""

    first: Note
    downbeat: float
    meter: Meter | None = None
    bar_ms: float = 0.0


def timings_from(line: Line, notes: Sequence[Note], following: Line | None) -> list[Timing]:
    """Even beats for a bar, then for any silent ones up to the following line.

    Empty if no beat is known, or if the notes run on beyond the bar that it foretold.
    """
    if line.meter is None:
        return []
    start, bar_ms = line.downbeat, line.bar_ms
    last = notes[-1].onset - start
    if following:
        whole = following.downbeat - start
        bars = round(whole / bar_ms) if last < LAST_PLACE * bar_ms else 1
        bars = min(max(bars, 1), MOST_BARS)
        if SQUEEZED < whole / bars / bar_ms < STRETCHED and last < whole / bars:
            return _even(line.meter, start, whole / bars, bars, notes)
    return _even(line.meter, start, bar_ms, 1, notes) if last < LAST_PLACE * bar_ms else []


def _even(
    meter: Meter, start: float, bar_ms: float, count: int, notes: Sequence[Note]
) -> list[Timing]:
    bars = [Timing(meter, start + n * bar_ms, start + (n + 1) * bar_ms) for n in range(count)]
    bars[0].shares = [(note.onset - start) / bar_ms for note in notes]
    return bars

"""A tempo map through the chords that the search has placed."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from realtime.notation.meter import Meter
from realtime.notation.tempo_map import Section, TempoMap

QUICK_MS = 130.0  # Notes off the beat that come so fast are left for the rhythm to read finely.


class Point(NamedTuple):
    """A chord: when it came, and how many bars had gone by."""

    t: float
    bars: float
    meter: Meter
    bar_ms: float
    on_beat: bool


def map_through(points: Sequence[Point]) -> TempoMap:
    """Where points contradict each other, the later ones know better.

    So a grace note or a wrong note falls before the chord that it is written with.
    """
    kept = [points[-1]]
    for index in reversed(range(len(points) - 1)):
        point = points[index]
        is_quick = min(points[index + 1].t - point.t, point.t - points[index - 1].t) < QUICK_MS
        if point.bars < kept[-1].bars and (point.on_beat or not is_quick or index == 0):
            kept.append(point)
    if points[0].bars == kept[-1].bars:  # But nothing comes before the first.
        kept[-1] = points[0]
    sections = [
        Section(point.t, point.bars, (later.t - point.t) / (later.bars - point.bars), point.meter)
        for point, later in pairwise(reversed(kept))
    ]
    first, last = kept[-1], kept[0]
    lead_in = Section(first.t - first.bar_ms, first.bars - 1, first.bar_ms, first.meter)
    return TempoMap([lead_in, *sections, Section(last.t, last.bars, last.bar_ms, last.meter)])

"""Pedal marks, each at the chord or the bar line that it was meant for."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from realtime.notation.meter import quarters_in
from realtime.notation.written import WrittenBar, WrittenPedal
from realtime.transcription.bars import Bars
from realtime.transcription.played import Pedal, Played

EARLY_MS = 70.0  # The foot follows the chord that it catches, unless the next comes so soon.
SHORTEST_MS = 120.0

Place = tuple[int, int]  # The index of a bar, and a position in it.


def add_pedal(bars: Bars, heard: Sequence[Played], pedal: Pedal, part: int) -> None:
    """Mark the pedal under one part."""
    notes = [note for note in heard if note.part == part]
    if not (notes and pedal):
        return
    written = bars.parts[part]
    times, places = _places(bars, notes, written)
    marks: dict[Place, WrittenPedal] = {}
    lifted = 0
    for down, up in pedal:
        first = max(lifted, bisect_right(times, down + EARLY_MS) - 1)
        last = min(bisect_left(times, up), len(times) - 1)
        if last and up - times[last - 1] < times[last] - up:
            last -= 1
        if last > first and up - down >= SHORTEST_MS:
            start, stop = places[first], places[last]
            marks[start] = WrittenPedal(start[1], "change" if start in marks else "start")
            marks[stop], lifted = WrittenPedal(stop[1], "stop"), last
    by_bar = defaultdict(list)
    for (index, position), mark in marks.items():
        if mark.action == "stop" and not position:  # It closes the bar before.
            index, mark = index - 1, mark._replace(position=_length(written[index - 1]))
        by_bar[index].append(mark)
    for index, pedals in by_bar.items():
        written[index] = written[index]._replace(pedals=pedals)


def _places(
    bars: Bars, notes: Sequence[Played], written: Sequence[WrittenBar]
) -> tuple[list[float], list[Place]]:
    """Where a mark can stand, in order, and when that was played."""
    struck = bars.struck()
    found: dict[Place, float] = {}
    for note in notes:
        index, _, its = struck[note.id]
        found.setdefault((index, its.position), note.onset)
    for index, start in enumerate(bars.starts[1:], 1):
        found.setdefault((index, 0), start)
    places = sorted(found)
    last = max(note.release for note in notes[-8:])
    times = [*accumulate([*(found[place] for place in places), last], max)]
    return times, [*places, (len(written), 0)]


def _length(bar: WrittenBar) -> int:
    if bar.meter and bar.divisions:
        return bar.length or round(quarters_in(bar.meter) * bar.divisions)
    return max((note.position + 1 for note in bar.notes), default=1)

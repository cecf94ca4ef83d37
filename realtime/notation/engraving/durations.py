"""From one voice's chords to printed notes and rests that show the meter."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from realtime.notation.engraving.metric import Metric, Tuplet
from realtime.notation.written import WrittenNote

BREVE, QUARTER, EIGHTH = -3, 0, 1  # A value is named by how often a quarter note is halved.


class VoiceChord(NamedTuple):
    """Notes that begin and end together, lowest first. With none it is a rest."""

    start: int
    end: int
    notes: Sequence[WrittenNote] = ()


@dataclass(slots=True)
class Symbol:
    """One printed part of a chord or a rest. A rest for the whole bar has no `halvings`."""

    start: int
    end: int
    chord: VoiceChord
    halvings: int | None
    dotted: bool = False
    tuplet: Tuplet | None = None
    beams: Sequence[str] = ()
    hidden: bool = False
    stem: str | None = None  # Without one, the reader turns it as usual.
    graces: list[WrittenNote] = field(default_factory=list)


Voice = list[Symbol]


def symbols(chords: Sequence[VoiceChord], metric: Metric, start: int, end: int) -> list[Symbol]:
    """What a voice prints from `start` to `end`: its chords, tied where need be, and its rests."""
    if not chords and end - start == metric.length:
        return [Symbol(start, end, VoiceChord(start, end), None)]
    filled = [*with_rests(chords, start, end)]
    tuplets = metric.tuplets([start, *(chord.end for chord in filled)])
    edges = sorted({edge for tuplet in tuplets for edge in (tuplet.start, tuplet.end)})
    printed: list[Symbol] = []
    for chord in filled:
        cuts = chord.start, *(edge for edge in edges if chord.start < edge < chord.end), chord.end
        for first, last in pairwise(cuts):
            tuplet = next((each for each in tuplets if each.start <= first < each.end), None)
            printed += _split(first, last, chord, metric, tuplet)
    return printed


def with_rests(chords: Sequence[VoiceChord], start: int, end: int) -> Iterator[VoiceChord]:
    """The chords of a voice, with a rest in each gap."""
    for chord in chords:
        if chord.start > start:
            yield VoiceChord(start, chord.start)
        yield chord
        start = chord.end
    if start < end:
        yield VoiceChord(start, end)


def _split(
    start: int, end: int, chord: VoiceChord, metric: Metric, tuplet: Tuplet | None
) -> Iterator[Symbol]:
    """One symbol if that hides no beat, or else a cut at the strongest beat that it crosses."""
    cuts, index = _level(start, end, metric, tuplet)
    actual, normal = tuplet[2:] if tuplet else (1, 1)
    value = _value((end - start) * actual, metric.quarter * normal)
    part_start, part_end = cuts[index : index + 2]
    is_whole = (start, end) in ((cuts[0], cuts[-1]), (part_start, part_end))
    fits = _note_fits if chord.notes or tuplet else _rest_fits
    if value and (is_whole or fits(start, end, cuts, index, metric)):
        yield Symbol(start, end, chord, *value, tuplet)
        return
    cut = part_end if start > part_start else cuts[bisect_right(cuts, end - 1) - 1]
    yield from _split(start, cut, chord, metric, tuplet)
    yield from _split(cut, end, chord, metric, tuplet)


def _level(
    start: int, end: int, metric: Metric, tuplet: Tuplet | None
) -> tuple[Sequence[int], int]:
    """The cuts of the smallest level that holds a span, and the part in which that starts."""
    cuts: Sequence[int] = metric.cuts(0, metric.length)
    if tuplet:
        cuts = range(tuplet.start, tuplet.end + 1, (tuplet.end - tuplet.start) // tuplet.actual)
    while True:
        index = bisect_right(cuts, start) - 1
        if end > cuts[index + 1] or (start, end) == (cuts[0], cuts[-1]):
            return cuts, index
        if (start, end) == (cuts[index], cuts[index + 1]) and end - start <= metric.count:
            return cuts, index
        cuts = metric.cuts(cuts[index], cuts[index + 1])


def _note_fits(start: int, end: int, cuts: Sequence[int], index: int, metric: Metric) -> bool:
    """Whole parts, a dotted note, or the syncopation of short, long, short."""
    part, into, length = cuts[index + 1] - cuts[index], start - cuts[index], end - start
    if not into and end in cuts:
        return True
    if part > metric.count and part // metric.count % 3 == 0:  # Dotted beats are never hidden.
        return False
    if not into:
        return 2 * length == 3 * part
    return 2 * into == part and (length == part or (len(cuts) == 3 and end == cuts[-1]))


def _rest_fits(start: int, end: int, cuts: Sequence[int], index: int, metric: Metric) -> bool:
    """A rest hides no beat: it may only be dotted within one, or be two thirds of a dotted one."""
    if len(cuts) == 3:
        is_at_an_edge = start == cuts[0] or end == cuts[-1]
        is_dotted = 4 * (end - start) == 3 * (cuts[-1] - cuts[0])
        return is_at_an_edge and is_dotted and cuts[-1] - cuts[0] <= metric.quarter
    return (start, end) == (cuts[0], cuts[2]) and end - start <= metric.quarter


@lru_cache(maxsize=256)
def _value(length: int, quarter: int) -> tuple[int, bool] | None:
    """The halvings and the dot of the one note that has this length, if there is one."""
    common = math.gcd(length, quarter)
    top, bottom = length // common, quarter // common
    dotted = top % 3 == 0
    top = top // 3 * 2 if dotted else top
    halvings = bottom.bit_length() - top.bit_length()
    is_value = top.bit_count() == bottom.bit_count() == 1 and halvings >= BREVE
    return (halvings, dotted) if is_value else None

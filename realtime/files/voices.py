"""From a staff's written notes to the voices of each bar, in values that can be printed."""

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from realtime.files.rhythm import QUARTER, Bar, cell_of
from realtime.notation.meter import beats_in, quarters_in
from spellers.pitch import Pitch

# From the breve down to the 128th, each with and without a dot.
_PLAIN = [QUARTER * 8 // 2**halvings for halvings in range(9)]
_VALUES = sorted(_PLAIN + [value * 3 // 2 for value in _PLAIN[1:-1]], reverse=True)


class WrittenChord(NamedTuple):
    """Pitches that begin and end together. With none it is a rest."""

    start: int
    end: int
    pitches: tuple[Pitch, ...] = ()


class Symbol(NamedTuple):
    """One printed part of a chord. Three in the time of two have the `tuplet` (3, 2)."""

    start: int
    end: int
    chord: WrittenChord
    tuplet: tuple[int, int] | None = None


def voices(notes: Iterable[tuple[int, int, Pitch]]) -> Iterator[tuple[int, WrittenChord]]:
    """Each chord of a staff in order of time, with the first voice that is free for it."""
    spans: dict[tuple[int, int], list[Pitch]] = defaultdict(list)
    for start, end, pitch in notes:
        spans[start, end].append(pitch)
    chords = [
        WrittenChord(*span, each) for span, pitches in spans.items() for each in _apart(pitches)
    ]
    free: list[int] = []
    busy: list[tuple[int, int]] = []
    for chord in sorted(chords, key=lambda chord: (chord.start, -chord.pitches[-1].midi)):
        while busy and busy[0][0] <= chord.start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        voice = heapq.heappop(free) if free else len(busy)
        heapq.heappush(busy, (chord.end, voice))
        yield voice, chord


def _apart(pitches: list[Pitch]) -> list[tuple[Pitch, ...]]:
    """A key that two voices strike at once cannot stand twice in one chord."""
    chords: dict[int, list[Pitch]] = defaultdict(list)
    for _, unison in itertools.groupby(sorted(pitches), key=lambda pitch: pitch.midi):
        for number, pitch in enumerate(unison):
            chords[number].append(pitch)
    return [tuple(chord) for chord in chords.values()]


def symbols(chords: list[WrittenChord], bar: Bar) -> Iterator[Symbol]:
    """What one voice prints in a bar: its chords, tied where they must be, and its rests."""
    spans = list(_filled(chords, bar))
    cell = cell_of(bar.meter)
    steps: dict[int, int] = {}  # For each cell that has a tuplet, the step that it moves in.
    for _, end, _ in spans:
        index, into_cell = divmod(end - bar.start, cell)
        steps[index] = math.gcd(steps.get(index, cell), into_cell)
    steps = {index: step for index, step in steps.items() if step % _PLAIN[-1]}
    edges = {bar.start + cell * edge for index in steps for edge in (index, index + 1)}
    for first, last, chord in spans:
        cuts = [first, *sorted(edge for edge in edges if first < edge < last), last]
        for start, end in itertools.pairwise(cuts):
            if step := steps.get((start - bar.start) // cell):
                yield from _in_tuplet(start, end, chord, cell // step)
            else:
                yield from _on_beats(start, end, chord, bar)


def _filled(chords: list[WrittenChord], bar: Bar) -> Iterator[tuple[int, int, WrittenChord]]:
    """The share of each chord in a bar, and the rests between them."""
    position = bar.start
    for chord in chords:
        if chord.start > position:
            yield position, chord.start, WrittenChord(position, chord.start)
        position = min(chord.end, bar.end)
        yield max(chord.start, bar.start), position, chord
    if position < bar.end:
        yield position, bar.end, WrittenChord(position, bar.end)


def _in_tuplet(start: int, end: int, chord: WrittenChord, division: int) -> Iterator[Symbol]:
    actual = division // (division & -division)  # Its odd factor.
    normal = 2 ** (actual.bit_length() - 1)
    lengths = [value * normal // actual for value in _VALUES if value * normal % actual == 0]
    while start < end:
        length = next((length for length in lengths if length <= end - start), end - start)
        yield Symbol(start, start + length, chord, (actual, normal))
        start += length


def _on_beats(start: int, end: int, chord: WrittenChord, bar: Bar) -> Iterator[Symbol]:
    """A value that begins off the beat stops at the next one, so that the beats can be seen."""
    beat = round(quarters_in(bar.meter) * QUARTER) // beats_in(bar.meter)
    while start < end:
        room = end - start
        if into_beat := (start - bar.start) % beat:
            room = min(room, beat - into_beat)
        fitting = [value for value in _VALUES if value <= room]
        whole_beats = [value for value in fitting if value % beat == 0]
        is_dotted_beat = beat not in _PLAIN
        length = room if room in _VALUES and not is_dotted_beat else (whole_beats or fitting)[0]
        yield Symbol(start, start + length, chord)
        start += length

"""The parts of a MIDI file on the grid, bar by bar."""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

from realtime.files.columns import groups
from realtime.files.notes import Recording
from realtime.files.rhythm import QUARTER, Bar, Ints, Score
from realtime.files.timeline import Timeline
from realtime.notation.engraving.clefs import Clef
from realtime.notation.meter import MINUTE_MS, Meter, beats_in, quarters_in
from realtime.notation.musicxml import GRAND_STAFF, Part
from realtime.notation.written import WrittenBar, WrittenNote, WrittenTempo
from spellers.keys import Key
from spellers.pitch import Pitch

LONGEST_SILENCE = 32  # Bars. Of a longer one the rest is left out, and the numbers jump.

MIDDLE_C = 60
_TREBLE_REACH, _BASS_REACH = 55, 67  # The keys beyond which each clef needs many ledger lines.
_SHARE_BEYOND = 0.1


def size_of(score: Score, most: int) -> int:
    """Its notes, once for each of their bars, and its bars on each staff. Stops above `most`."""
    first, last = _bar_spans(score)
    notes = int((last - first + 1).sum())
    if notes > most:
        return notes
    return notes + len(_bar_numbers(score)) * len(np.unique(score.staves))


def parts_of(score: Score, recording: Recording, pitches: list[Pitch], key: Key) -> list[Part]:
    """A part for each channel of each track. One with both hands gets two staves, as do a pair."""
    stream = recording.stream
    midi, tracks = stream.messages[recording.strikes, 1], stream.tracks[recording.strikes]
    sheet = _Sheet(score, stream.timeline, pitches, key)
    members = groups(score.staves)
    names = [recording.names[tracks[rows[0]]] for rows in members]
    clefs = [_clefs(midi[rows]) for rows in members]
    if clefs == [(Clef.TREBLE,), (Clef.BASS,)] and names[0] == names[1]:
        return [Part(sheet.bars(np.arange(len(midi)), score.staves), names[0] or "Piano")]
    parts = []
    for number, (rows, name, usual) in enumerate(zip(members, names, clefs, strict=True), 1):
        staves = np.ones(len(rows), np.int64)
        if usual == GRAND_STAFF:
            staves = _hands(score.starts[rows], score.ends[rows], midi[rows].astype(np.int64))
        unnamed = "Piano" if clefs == [GRAND_STAFF] else f"Staff {number}"
        parts.append(Part(sheet.bars(rows, staves), name or unnamed, usual))
    return parts or [Part(sheet.bars(score.staves, score.staves))]


def _clefs(keys: Ints) -> Sequence[Clef]:
    if min(np.mean(keys < _TREBLE_REACH), np.mean(keys > _BASS_REACH)) > _SHARE_BEYOND:
        return GRAND_STAFF
    return (Clef.TREBLE if np.median(keys) >= MIDDLE_C else Clef.BASS,)


def _hands(starts: Ints, ends: Ints, keys: Ints) -> Ints:
    return np.where(keys >= MIDDLE_C, 1, 2)


class _Sheet:
    """What all parts share: the bars with their meters and tempos, and the divisions."""

    def __init__(self, score: Score, timeline: Timeline, pitches: list[Pitch], key: Key) -> None:
        self._score, self._pitches, self._key = score, pitches, key
        bars = ((number, score.barring.bar(number)) for number in _bar_numbers(score))
        self._bars = {number: bar for number, bar in bars if bar.end > bar.start}
        self._stretches = timeline.stretches
        # A tempo that changes between two 32nds is marked at the nearer.
        step = QUARTER // 8
        self._changes = [round(each.quarter * 8) * step for each in self._stretches]
        lines = (line for bar in self._bars.values() for line in (bar.start, bar.end))
        notes = int(np.gcd.reduce(np.concatenate([score.starts, score.ends])))
        self._unit = math.gcd(QUARTER, notes, *lines, *self._changes)
        first, second = score.barring.bar(0), score.barring.bar(1)
        is_short = 0 < first.end - first.start < second.end - second.start
        self._has_upbeat = is_short and score.barring.bar(2).meter == second.meter

    def bars(self, rows: Ints, staves: Ints) -> Iterator[WrittenBar]:
        """The bars of the notes in these rows, which stand on these staves."""
        score, unit = self._score, self._unit
        columns = score.starts[rows], score.ends[rows], rows, staves
        coming = sorted(zip(*(column.tolist() for column in columns), strict=True), reverse=True)
        sounding: list[tuple[int, ...]] = []
        for number, bar in self._bars.items():
            sounding = [note for note in sounding if note[1] > bar.start]
            while coming and coming[-1][0] < bar.end:
                sounding.append(coming.pop())
            notes = []
            for start, end, row, staff in sounding:
                first, last = max(start, bar.start), min(end, bar.end)
                place = (first - bar.start) // unit, (last - first) // unit
                ties = end > last, start < first
                notes.append(WrittenNote(row, self._pitches[row], staff, 1, *place, *ties))
            yield self._written(number, bar, notes)

    def _written(self, number: int, bar: Bar, notes: list[WrittenNote]) -> WrittenBar:
        upbeat = self._has_upbeat and number == 0
        meter = self._score.barring.bar(1).meter if upbeat else bar.meter
        first = bisect_right(self._changes, bar.start)
        tempos = {  # Of several at one place, the last holds.
            (self._changes[index] - bar.start) // self._unit: self._bpm(index, meter)
            for index in range(first, bisect_left(self._changes, bar.end))
        }
        return WrittenBar(
            number + 1 - self._has_upbeat,
            meter,
            QUARTER // self._unit,
            self._bpm(first - 1, meter),
            self._key,
            notes,
            tempos=[*itertools.starmap(WrittenTempo, tempos.items())],
            length=(bar.end - bar.start) // self._unit,
            upbeat=upbeat,
        )

    def _bpm(self, stretch: int, meter: Meter) -> float:
        quarters = MINUTE_MS / self._stretches[stretch].ms_per_quarter
        return quarters * beats_in(meter) / quarters_in(meter)


def _bar_spans(score: Score) -> tuple[Ints, Ints]:
    """The first and the last bar of each note."""
    return score.barring.numbers(score.starts), score.barring.numbers(score.ends - 1)


def _bar_numbers(score: Score) -> list[int]:
    sounding = {0}
    for first, last in zip(*_bar_spans(score), strict=True):
        sounding.update(range(first, last + 1))
    numbers: list[int] = []
    for number, following in itertools.pairwise(sorted(sounding)):
        numbers += range(number, min(following, number + 1 + LONGEST_SILENCE))
    return [*numbers, max(sounding)]

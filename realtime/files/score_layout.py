"""The parts of a MIDI file on the grid, bar by bar."""

import heapq
import itertools
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

from realtime.files.columns import groups
from realtime.files.hand_tracks import TOO_WIDE, WIDEST_HAND
from realtime.files.midi import Stream, staves_by_track
from realtime.files.recording import Notes, Recording, Spelled
from realtime.files.rhythm import QUARTER, Bar, Ints, Score
from realtime.files.timeline import Timeline
from realtime.midi.spec import PROGRAM
from realtime.notation.engraving.clefs import Clef
from realtime.notation.meter import MINUTE_MS, Meter, beats_in, quarters_in
from realtime.notation.musicxml import GRAND_STAFF, Part
from realtime.notation.note import Note
from realtime.notation.staves import Staves
from realtime.notation.written import WrittenBar, WrittenNote, WrittenTempo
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


def parts_of(score: Score, recording: Recording, spelled: Spelled) -> list[Part]:
    """A part for each channel of each track. One with both hands gets two staves, as do a pair."""
    stream, strikes, notes = recording.stream, recording.strikes, spelled.notes
    sheet = _Sheet(_with_whole_unisons(score, notes), stream.timeline, spelled)
    members = groups(score.staves)
    names = [recording.names[stream.tracks[strikes[rows[0]]]] for rows in members]
    programs = [_program(stream, strikes[rows[0]]) for rows in members]
    clefs = [_clefs(score, notes.midi, rows, is_alone=len(members) == 1) for rows in members]
    if len(members) == 2 and len({*zip(names, programs, strict=True)}) == 1:
        hands = staves_by_track(stream)[strikes]
        if hands.all() or clefs == [(Clef.TREBLE,), (Clef.BASS,)]:
            bars = sheet.bars(np.arange(len(strikes)), hands if hands.all() else score.staves)
            return [Part(bars, names[0] or "Piano", program=programs[0])]
    parts = []
    for index, rows in enumerate(members):
        staves = np.ones(len(rows), np.int64)
        if clefs[index] == GRAND_STAFF:
            staves = _hands(notes, rows, stream.messages[strikes[rows], 2].tolist())
        name = names[index] or ("Piano" if clefs == [GRAND_STAFF] else f"Staff {index + 1}")
        parts.append(Part(sheet.bars(rows, staves), name, clefs[index], programs[index]))
    return parts or [Part(sheet.bars(score.staves, score.staves))]


def _program(stream: Stream, strike: int) -> int:
    """The sound that its channel has when a key goes down."""
    status, number, _ = stream.messages[:strike].T
    chosen = number[status == PROGRAM | stream.messages[strike, 0] & 0x0F]
    return int(chosen[-1]) if len(chosen) else 0


def _clefs(score: Score, midi: Ints, rows: Ints, is_alone: bool) -> Sequence[Clef]:
    """Two staves are for chords that need two hands, and for a solo that reaches far both ways."""
    keys = midi[rows]
    chords = np.unique(score.starts[rows], return_index=True)[1]
    spans = np.maximum.reduceat(keys, chords) - np.minimum.reduceat(keys, chords)
    is_wide = min(np.mean(keys < _TREBLE_REACH), np.mean(keys > _BASS_REACH)) > _SHARE_BEYOND
    overlaps = np.mean(score.starts[rows[1:]] < score.ends[rows[:-1]]) if len(rows) > 1 else 0
    if np.mean(spans > WIDEST_HAND) > TOO_WIDE or (is_wide and (is_alone or overlaps > TOO_WIDE)):
        return GRAND_STAFF
    return (Clef.TREBLE if np.median(keys) >= MIDDLE_C else Clef.BASS,)


def _hands(notes: Notes, rows: Ints, velocities: list[int]) -> Ints:
    """The staves that these notes would get if they were played."""
    staves, played = Staves(), list[Note]()
    key_ups: list[tuple[float, int]] = []
    columns = (column[rows].tolist() for column in (notes.midi, notes.onsets, notes.durations))
    for number, (key, onset, duration) in enumerate(zip(*columns, strict=True)):
        while key_ups and key_ups[0][0] <= onset:
            t, earlier = heapq.heappop(key_ups)
            staves.key_up(played[earlier], t)
        staves.strike(key, velocities[number], onset)
        played.append(Note(number, Pitch(key, 0), velocities[number], 1, "", onset))
        staves.doubt(played[-1])
        staves.review(-1, onset)
        heapq.heappush(key_ups, (onset + duration, number))
    for t, number in key_ups:
        staves.key_up(played[number], t)
    staves.forget(max(key_ups)[0])
    return np.array([note.staff for note in played])


def _with_whole_unisons(score: Score, notes: Notes) -> Score:
    """Where two voices strike one key, notation programs export one of them with no length."""
    order = np.lexsort((notes.durations, notes.midi, score.starts, score.staves))
    short, long = order[:-1], order[1:]
    is_twin = notes.durations[short] == 0
    for column in (notes.midi, score.starts, score.staves):
        is_twin &= column[short] == column[long]
    ends = score.ends.copy()
    ends[short[is_twin]] = score.ends[long[is_twin]]
    return score._replace(ends=ends)


class _Sheet:
    """What all parts share: the bars with their meters and tempos, and the divisions."""

    def __init__(self, score: Score, timeline: Timeline, spelled: Spelled) -> None:
        self._score, self._pitches = score, spelled.pitches
        bars = ((number, score.barring.bar(number)) for number in _bar_numbers(score))
        self._bars = {number: bar for number, bar in bars if bar.end > bar.start}
        numbers = score.barring.numbers(score.starts)
        struck = {int(numbers[rows[0]]): rows for rows in groups(numbers)}
        keys = spelled.keys_of_bars(struck.get(number, ()) for number in self._bars)
        self._keys = dict(zip(self._bars, keys, strict=True))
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
            self._keys[number],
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

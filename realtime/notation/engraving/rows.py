"""Which chords share a voice, and how voices share a staff."""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from realtime.notation.engraving.clefs import Clef, height_of
from realtime.notation.engraving.durations import Symbol, Voice, WrittenChord
from realtime.notation.engraving.metric import Metric
from realtime.notation.written import WrittenNote

Row = list[WrittenChord]

VOICES_TRIED = 8  # Looking at all would cost the square of a pile of notes.
MOST_VOICES = 3  # More are unreadable, and notation programs drop what is beyond four.
_REST_AS_LEAP = 7  # Semitones.


def parted(notes: Iterable[WrittenNote], shift: int) -> list[Row]:
    """The chords of each voice. Notes that overlap in one voice are parted into more."""
    spans: dict[tuple[int, int, int, int], list[WrittenNote]] = defaultdict(list)
    unisons: dict[tuple[int, ...], int] = defaultdict(int)
    for note in sorted(notes, key=lambda note: note.pitch.midi):
        span = note.voice, note.position + shift, note.position + note.value + shift
        unisons[*span, note.pitch.midi] += 1  # A key cannot stand twice in one chord.
        spans[*span, unisons[*span, note.pitch.midi]].append(note)
    voices: dict[int, Row] = defaultdict(list)
    for (number, start, end, _), members in sorted(
        spans.items(), key=lambda item: (item[0][:2], -item[1][-1].pitch.midi)
    ):
        voices[number].append(WrittenChord(start, end, members))
    return [row for chords in voices.values() for row in _rows(chords)]


def share_staff(voices: Sequence[Voice], metric: Metric, clef: Clef) -> None:
    """Hide the rests that say nothing, and turn stems apart where voices meet."""
    if len(voices) < 2:
        return
    notes = [[each for each in voice if each.chord.notes] for voice in voices[:VOICES_TRIED]]
    for index, voice in enumerate(voices):
        _hide_rests(voice, notes[:index] + notes[index + 1 :], metric, is_first=not index)
    shown = [[each for each in voice if not each.hidden] for voice in voices[:VOICES_TRIED]]
    for index, voice in enumerate(voices):
        others = shown[:index] + shown[index + 1 :]
        for group in _beamed(voice):
            if any(_during(other, group[0].start, group[-1].end) for other in others):
                is_down = index % 2 == 1
            else:
                heights = [height_of(note.pitch) for each in group for note in each.chord.notes]
                is_down = max(heights) + min(heights) >= 2 * clef.value
            for symbol in group:
                symbol.stem = "down" if is_down else "up"


def _rows(chords: Row) -> list[Row]:
    """The highest voice, the lowest, and any between. Each overlapping stretch is ranked anew."""
    rows: list[Row] = []
    lone = []
    for stretch in _stretches(chords):
        if len(stretch) == 1:
            lone += stretch
            continue
        highest, *others = sorted(_threaded(stretch), key=_height, reverse=True)
        *between, lowest = others if len(others) < MOST_VOICES else _tied_together(others)
        rows += ([] for _ in range(len(between) + 2 - len(rows)))
        for row, thread in zip(rows, (highest, lowest, *between), strict=False):
            row += thread
    if not rows:
        return [chords]
    upper, lower = rows[:2]
    is_upper_fuller = _fullness(upper) > _fullness(lower)
    for chord in lone:
        if len(chord.notes) > 1:  # Both voices move together, as they mostly do in a hymn.
            cut = 1 if is_upper_fuller else -1
            insort(upper, chord._replace(notes=chord.notes[cut:]), key=_start)
            insort(lower, chord._replace(notes=chord.notes[:cut]), key=_start)
        else:
            insort(min(upper, lower, key=lambda row: _distance(row, chord)), chord, key=_start)
    return rows


def _stretches(chords: Row) -> Iterator[Row]:
    """Cuts wherever all that sounds has ended."""
    first = end = 0
    for index, chord in enumerate(chords):
        if index and chord.start >= end:
            yield chords[first:index]
            first = index
        end = max(end, chord.end)
    yield chords[first:]


def _threaded(chords: Row) -> list[Row]:
    threads: list[Row] = []
    for chord in chords:
        if free := [each for each in threads[:VOICES_TRIED] if each[-1].end <= chord.start]:
            min(free, key=lambda each: _leap(each[-1], chord)).append(chord)
        else:
            threads.append([chord])
    return threads


def _tied_together(threads: Sequence[Row]) -> list[Row]:
    """One voice of chords, cut wherever a note comes or goes. Unisons stay apart, before it."""
    chords = sorted((chord for thread in threads for chord in thread), key=_start)
    edges = sorted({edge for chord in chords for edge in (chord.start, chord.end)})
    cuts: dict[int, list[WrittenNote]] = defaultdict(list)
    held_until: dict[int, int] = {}
    unisons = []
    for chord in chords:
        if any(held_until.get(note.pitch.midi, chord.start) > chord.start for note in chord.notes):
            unisons.append(chord)
            continue
        first, last = bisect_left(edges, chord.start), bisect_left(edges, chord.end) - 1
        for note in chord.notes:
            held_until[note.pitch.midi] = chord.end
            for cut in range(first, last + 1):
                is_tied, is_continued = note.tied or cut < last, note.continued or cut > first
                cuts[cut].append(note._replace(tied=is_tied, continued=is_continued))
    row = [
        WrittenChord(edges[cut], edges[cut + 1], sorted(notes, key=lambda note: note.pitch.midi))
        for cut, notes in sorted(cuts.items())
    ]
    return [*_threaded(unisons), row]


def _distance(row: Row, chord: WrittenChord) -> int:
    """To the voice's chord before it, or else to its first."""
    after = bisect_left(row, chord.start, key=_start)
    return _leap(row[after - 1], chord) if after else _leap(chord, row[0])


def _leap(before: WrittenChord, chord: WrittenChord) -> int:
    semitones = abs(before.notes[-1].pitch.midi - chord.notes[-1].pitch.midi)
    return semitones + _REST_AS_LEAP * (before.end < chord.start)


def _height(row: Row) -> float:
    total = sum(chord.notes[-1].pitch.midi * (chord.end - chord.start) for chord in row)
    return total / sum(chord.end - chord.start for chord in row)


def _fullness(row: Row) -> float:
    return sum(len(chord.notes) for chord in row) / len(row)


def _start(item: WrittenChord | Symbol) -> int:
    return item.start


def _hide_rests(voice: Voice, others: Sequence[Voice], metric: Metric, is_first: bool) -> None:
    """A rest is needed in a beat that its voice uses, and before an entry that nothing else places.

    The first voice also shows where the whole staff is silent.
    """
    beats = [bisect_right(metric.beats, (each.tuplet or each).start) for each in voice]
    used = {bisect_right(metric.beats, each.end - 1) for each in voice if each.chord.notes}
    used.update(beat for beat, each in zip(beats, voice, strict=True) if each.chord.notes)
    is_placed, following = True, None
    for beat, symbol in zip(reversed(beats), reversed(voice), strict=True):
        if not symbol.chord.notes and beat not in used:
            sounding = [_during(other, symbol.start, symbol.end) for other in others]
            if following is not None:
                entries = (_during(other, following, following + 1) for other in others)
                is_placed = any(found and found[0].start == following for found in entries)
            is_filled = any(_fills(found, symbol) for found in sounding)
            symbol.hidden, following = is_placed and (is_filled or not is_first), None
        else:
            following = symbol.start


def _during(symbols: Voice, start: int, end: int) -> Voice:
    first = bisect_right(symbols, start, key=lambda each: each.end)
    return symbols[first : bisect_left(symbols, end, key=_start)]


def _fills(symbols: Voice, rest: Symbol) -> bool:
    covered = sum(min(each.end, rest.end) - max(each.start, rest.start) for each in symbols)
    return covered == rest.end - rest.start


def _beamed(voice: Voice) -> Iterator[Voice]:
    """The notes under each beam, and each other note on its own."""
    group = []
    for symbol in voice:
        if symbol.chord.notes:
            group.append(symbol)
            if not symbol.beams or symbol.beams[0] == "end":
                yield group
                group = []

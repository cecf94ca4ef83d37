"""The chords of each voice, and how voices share a staff."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from realtime.notation.engraving.clefs import Clef, height_of
from realtime.notation.engraving.durations import Symbol, Voice, VoiceChord
from realtime.notation.engraving.metric import Metric
from realtime.notation.written import WrittenNote

Row = list[VoiceChord]


def chords_by_voice(notes: Iterable[WrittenNote], shift: int) -> list[Row]:
    """The chords of each voice. One lasts as long as its notes, but no longer than to the next."""
    voices: dict[int, dict[int, list[WrittenNote]]] = defaultdict(lambda: defaultdict(list))
    for note in sorted(notes, key=lambda note: (note.voice, note.position, note.pitch.midi)):
        voices[note.voice][note.position].append(note)
    rows = []
    for chords in voices.values():
        ends = [start + max(note.value for note in chord) for start, chord in chords.items()]
        ends = [*map(min, ends, [*chords][1:]), ends[-1]]
        spans = zip(chords.items(), ends, strict=True)
        rows.append([VoiceChord(at + shift, end + shift, chord) for (at, chord), end in spans])
    return rows


def share_staff(voices: Sequence[Voice], metric: Metric, clef: Clef) -> None:
    """Hide the rests that say nothing, and turn stems apart where voices meet."""
    if len(voices) < 2:
        return
    notes = [[each for each in voice if each.chord.notes] for voice in voices]
    for index, voice in enumerate(voices):
        _hide_rests(voice, notes[:index] + notes[index + 1 :], metric, is_first=not index)
    shown = [[each for each in voice if not each.hidden] for voice in voices]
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


def _start(item: Symbol) -> int:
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

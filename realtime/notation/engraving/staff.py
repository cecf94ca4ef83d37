"""One staff of one bar: its voices, and the sign before each note."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence

from realtime.notation.engraving.beams import beam
from realtime.notation.engraving.metric import Metric
from realtime.notation.engraving.values import QUARTER, Chord, Symbol, symbols, with_rests
from realtime.notation.signs import SignsInForce
from realtime.notation.written import WrittenNote
from spellers.pitch import sign_of

Voice = list[Symbol]

_VOICES_TRIED = 8  # Looking at all would cost the square of a pile of notes.


def parted(notes: Iterable[WrittenNote], shift: int) -> list[list[Chord]]:
    """The chords of each voice, highest first. What overlaps in one voice goes to a further one."""
    spans: dict[tuple[int, int, int, int], list[WrittenNote]] = defaultdict(list)
    unisons: dict[tuple[int, ...], int] = defaultdict(int)
    for note in sorted(notes, key=lambda note: note.pitch.midi):
        span = note.voice, note.position + shift, note.position + note.value + shift
        unisons[*span, note.pitch.midi] += 1  # A key cannot stand twice in one chord.
        spans[*span, unisons[*span, note.pitch.midi]].append(note)
    voices: dict[int, list[list[Chord]]] = defaultdict(list)
    for (number, start, end, _), members in sorted(
        spans.items(), key=lambda item: (item[0][:2], -item[1][-1].pitch.midi)
    ):
        chord, rows = Chord(start, end, members), voices[number]
        if free := [row for row in rows[:_VOICES_TRIED] if row[-1].end <= start]:
            min(free, key=lambda row: _leap(row[-1], chord)).append(chord)
        else:
            rows.append([chord])
    return [row for rows in voices.values() for row in sorted(rows, key=_height, reverse=True)]


def measured(chords: list[Chord], metric: Metric, start: int, end: int, is_first: bool) -> Voice:
    """A voice with its rests and beams. A lower one shows rests only in the beats that it uses."""
    voice = symbols(chords, metric, start, end)
    beam(voice, metric)
    if not is_first:
        beats = [bisect_right(metric.beats, (each.tuplet or each).start) for each in voice]
        used = {beat for beat, each in zip(beats, voice, strict=True) if each.chord.notes}
        for beat, symbol in zip(beats, voice, strict=True):
            symbol.hidden = beat not in used
    return voice


def unmeasured(chords: list[Chord], end: int) -> Voice:
    """A voice in which each step is a black note head, or nothing to be seen."""
    return [
        Symbol(step, step + 1, chord, QUARTER, hidden=not chord.notes)
        for chord in with_rests(chords, 0, end)
        for step in range(chord.start, chord.end)
    ]


def add_graces(voices: Sequence[Voice], graces: Iterable[WrittenNote], shift: int) -> None:
    """Put each before a note at its position, in its own voice if that has one."""
    for grace in graces:
        position = grace.position + shift
        places = [
            voice[min(bisect_left(voice, position, key=lambda each: each.start), len(voice) - 1)]
            for voice in voices[:_VOICES_TRIED]
        ]
        notes = [each for each in places if each.start == position and each.chord.notes]
        own = [each for each in notes if each.chord.notes[0].voice == grace.voice]
        (own or notes or places)[0].graces.append(grace)


def signs_of(
    voices: Sequence[Voice], signature: int, before: Iterable[WrittenNote]
) -> dict[int, tuple[str, bool]]:
    """By note id, each printed sign and whether it is a courtesy.

    One is owed where a letter was last altered otherwise: in the bar before, or in another octave.
    """
    moments: dict[tuple[int, int], list[WrittenNote]] = defaultdict(list)
    for voice in voices:
        for symbol in voice:
            for order, grace in enumerate(symbol.graces, -len(symbol.graces)):
                moments[symbol.start, order].append(grace)
            if symbol.start == symbol.chord.start:
                moments[symbol.start, 0] += (n for n in symbol.chord.notes if not n.continued)
    last = {n.pitch.step: n.pitch.alter for n in sorted(before, key=lambda note: note.position)}
    in_force = SignsInForce(signature)
    signs = {}
    for moment in sorted(moments):
        notes = moments[moment]
        names = [(note.pitch.step, note.pitch.alter) for note in notes]
        marks = in_force.mark([note.pitch for note in notes])
        for note, (step, alter), sign in zip(notes, names, marks, strict=True):
            if sign or last.get(step, alter) != alter:
                signs[note.id] = sign or sign_of(alter) or "n", not sign
        last.update(names)
    return signs


def _leap(before: Chord, chord: Chord) -> int:
    """Semitones, with a rest between them counting as a fifth."""
    return abs(before.notes[-1].pitch.midi - chord.notes[-1].pitch.midi) + 7 * (
        before.end < chord.start
    )


def _height(chords: list[Chord]) -> float:
    return sum(chord.notes[-1].pitch.midi for chord in chords) / len(chords)

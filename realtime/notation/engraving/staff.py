"""One staff of one bar: its voices, and the sign before each note."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence

from realtime.notation.engraving.beams import beam
from realtime.notation.engraving.durations import (
    QUARTER,
    Symbol,
    Voice,
    VoiceChord,
    symbols,
    with_rests,
)
from realtime.notation.engraving.metric import Metric
from realtime.notation.signs import SignsInForce
from realtime.notation.written import WrittenNote
from spellers.pitch import sign_of


def measured(chords: list[VoiceChord], metric: Metric, start: int, end: int) -> Voice:
    """A voice with its rests and beams."""
    voice = symbols(chords, metric, start, end)
    beam(voice, metric)
    return voice


def unmeasured(chords: list[VoiceChord], end: int) -> Voice:
    """A voice in which each step is a black note head, or nothing to be seen."""
    return [
        Symbol(step, step + 1, chord, QUARTER, hidden=not chord.notes, stem="none")
        for chord in with_rests(chords, 0, end)
        for step in range(chord.start, chord.end)
    ]


def add_graces(voices: Sequence[Voice], graces: Iterable[WrittenNote], shift: int) -> None:
    """Put each before a note at its position, in its own voice if that has one."""
    for grace in graces:
        position = grace.position + shift
        places = [
            voice[min(bisect_left(voice, position, key=lambda each: each.start), len(voice) - 1)]
            for voice in voices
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

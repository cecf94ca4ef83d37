"""The measures of one part, each stating what has changed since the one before."""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Generator, Iterator, Sequence

from realtime.notation.engraving.clefs import (
    Clef,
    ClefChange,
    OctaveLine,
    change_within,
    clef_for,
    octave_lines,
)
from realtime.notation.engraving.durations import Voice
from realtime.notation.engraving.metric import Metric, metric_of
from realtime.notation.engraving.rows import chords_by_voice, share_staff
from realtime.notation.engraving.staff import add_graces, measured, signs_of, unmeasured
from realtime.notation.meter import UNITS
from realtime.notation.musicxml.marks import Marks
from realtime.notation.musicxml.tempos import Tempo
from realtime.notation.musicxml.voice import voice_elements
from realtime.notation.written import WrittenBar, WrittenNote

VOICES_TO_A_STAFF = 4  # Notation programs number the second staff's voices from 5.

# The sign, its line, and the octaves by which it moves what is written.
_CLEFS = {
    Clef.TREBLE: ("G", 2, 0),
    Clef.BASS: ("F", 4, 0),
    Clef.ALTO: ("C", 3, 0),
    Clef.TREBLE_UP: ("G", 2, 1),
    Clef.TREBLE_DOWN: ("G", 2, -1),
    Clef.BASS_DOWN: ("F", 4, -1),
}
_LINES = {"double": "light-light", "final": "light-heavy"}


class Measures:
    """Give it bars in order. The first states everything, whatever came `before` it.

    A whole score has the same `divisions` throughout. Only there do clefs change inside a bar: a
    lone measure's are those that it states.
    """

    def __init__(
        self,
        usual: Sequence[Clef],
        leads: bool = True,
        before: WrittenBar | None = None,
        divisions: int | None = None,
    ) -> None:
        self._usual = usual
        self._clefs = list(usual)
        self._divisions = divisions
        self._is_score = divisions is not None
        self._marks = Marks(len(usual), leads, self._is_score, before)
        self._stated: list[str] = []
        self._signature = before and before.key.fifths
        self._before = self._by_staff(before.notes if before else ())
        self._choose_clefs(self._before)

    def measure(self, bar: WrittenBar, tempos: list[Tempo]) -> Iterator[str]:
        """One `measure` element. Empty pieces mark the places where it may pause."""
        bar, metric, length = _regular(bar)
        divisions = self._divisions or bar.divisions or 1
        scale = divisions // (bar.divisions or 1)
        shift = metric.length - length if metric and bar.upbeat else 0
        beats = metric.beats if metric else range(length)
        by_staff = self._by_staff(bar.notes)
        self._choose_clefs(by_staff)
        staves: list[tuple[list[Voice], ClefChange | None]] = []
        for index, notes in enumerate(by_staff):
            voices = yield from _voices(notes, metric, shift, length, self._clefs[index])
            may_change = self._is_score and len(voices) == 1
            change = change_within(voices[0], self._clefs[index], beats) if may_change else None
            if change:
                self._clefs[index] = change.first
            staves.append((voices, change))
        implicit = ' implicit="yes"' if bar.upbeat else ""
        yield f'<measure number="{bar.number}"{implicit}>{self._attributes(bar, divisions)}\n'
        all_marks = self._marks.of(bar, tempos, length if bar.closing == "final" else None)
        number = 0
        for staff, (voices, change) in enumerate(staves, 1):
            before = self._before[staff - 1] if bar.key.fifths == self._signature else ()
            signs = signs_of(voices, bar.key.fifths, before)
            yield ""
            opening, closing = self._registers(staff, voices, change, beats)
            marks = deque(mark for mark in all_marks if mark.staff == staff)
            number = max(number, VOICES_TO_A_STAFF * (staff - 1))
            for voice in voices:
                if number:
                    yield f"<backup><duration>{length * scale}</duration></backup>\n"
                number += 1
                elements = voice_elements(voice, number, staff, signs, scale)
                for symbol, element in zip(voice, elements, strict=True):
                    start, end = symbol.start - shift, symbol.end - shift
                    after = closing.get(symbol.end, "") if voice is voices[-1] else ""
                    while marks and (marks[0].position < end or symbol is voice[-1]):
                        ahead, behind = marks.popleft().around(start, end, scale)
                        after += behind
                        yield ahead
                    yield opening.pop(symbol.start, "") + element + after
        if closing_line := _LINES.get(bar.closing or "", None if metric else "dashed"):
            yield f'<barline location="right"><bar-style>{closing_line}</bar-style></barline>'
        yield "</measure>\n"
        self._before, self._signature = by_staff, bar.key.fifths

    def _registers(
        self, staff: int, voices: list[Voice], change: ClefChange | None, beats: Sequence[int]
    ) -> tuple[dict[int, str], dict[int, str]]:
        """A staff's clefs and octave lines: what stands before each position, and what after."""
        opening = {}
        if change:
            (voice,), (first, at, second) = voices, change
            lines = octave_lines([voice[:at]], first, beats)
            lines += octave_lines([voice[at:]], second, beats)
            opening[voice[at].start] = f"<attributes>{_clef(staff, second)}</attributes>\n"
            self._stated[self._stated.index(_clef(staff, first))] = _clef(staff, second)
            self._clefs[staff - 1] = second
        else:
            lines = octave_lines(voices, self._clefs[staff - 1], beats)
        for line in lines:
            opening[line.start] = opening.get(line.start, "") + _shift(line, staff)
        return opening, {line.end: _shift(line, staff, is_end=True) for line in lines}

    def _by_staff(self, notes: Sequence[WrittenNote]) -> list[list[WrittenNote]]:
        staves: list[list[WrittenNote]] = [[] for _ in self._usual]
        for note in notes:
            staves[min(note.staff, len(staves)) - 1].append(note)
        return staves

    def _choose_clefs(self, staves: list[list[WrittenNote]]) -> None:
        self._clefs = [
            clef_for((note.pitch for note in notes), usual, before)
            for notes, usual, before in zip(staves, self._usual, self._clefs, strict=True)
        ]

    def _attributes(self, bar: WrittenBar, divisions: int) -> str:
        time = "<senza-misura/>"
        if bar.meter:
            time = "<beats>{}</beats><beat-type>{}</beat-type>".format(*bar.meter)
        key = f"<key><fifths>{bar.key.fifths}</fifths><mode>{bar.key.mode}</mode></key>"
        if self._stated and bar.key.fifths == self._signature:
            key = self._stated[1]  # Another mode alone would print the same signature again.
        now = [
            f"<divisions>{divisions}</divisions>",
            key,
            f"<time>{time}</time>",
            f"<staves>{len(self._clefs)}</staves>",
            *(_clef(staff, clef) for staff, clef in enumerate(self._clefs, 1)),
        ]
        news = "".join(element for element in now if element not in self._stated)
        self._stated = now
        return news and f"<attributes>{news}</attributes>"


def _voices(
    notes: list[WrittenNote], metric: Metric | None, shift: int, length: int, clef: Clef
) -> Generator[str, None, list[Voice]]:
    """Returns the voices of one staff, after some pauses."""
    voices = []
    for chords in chords_by_voice((note for note in notes if not note.grace), shift) or [[]]:
        yield ""
        end = shift + length
        voices.append(measured(chords, metric, shift, end) if metric else unmeasured(chords, end))
    yield ""
    add_graces(voices, (note for note in notes if note.grace), shift)
    if metric:
        share_staff(voices, metric, clef)
    return voices


def _clef(staff: int, clef: Clef) -> str:
    sign, line, octaves = _CLEFS[clef]
    change = f"<clef-octave-change>{octaves}</clef-octave-change>" if octaves else ""
    return f'<clef number="{staff}"><sign>{sign}</sign><line>{line}</line>{change}</clef>'


def divisions_of(bar: WrittenBar) -> int:
    """The divisions of a quarter note in which a bar's notes and its counts are all whole."""
    if bar.meter is None or bar.divisions is None:
        return 1
    return bar.divisions * bar.meter[1] // math.gcd(bar.meter[1], 4 * bar.divisions)


def _regular(bar: WrittenBar) -> tuple[WrittenBar, Metric | None, int]:
    """A bar whose counts are whole and whose notes lie within it, its levels, and its length."""
    if bar.meter is None or bar.divisions is None:
        places = sorted({note.position for note in bar.notes})
        steps = {position: step for step, position in enumerate(places)}
        notes = [n._replace(position=steps[n.position], value=1, grace=False) for n in bar.notes]
        chords = [c._replace(position=steps[c.position]) for c in bar.chords if c.position in steps]
        pedals = [p._replace(position=bisect_left(places, p.position)) for p in bar.pedals]
        bar = bar._replace(meter=None, divisions=1, notes=notes, chords=chords, pedals=pedals)
        return bar._replace(upbeat=False), None, len(steps) or 1

    if (scale := divisions_of(bar) // bar.divisions) > 1:
        return _regular(_scaled(bar, bar.divisions * scale, scale))
    metric = metric_of(bar.meter, bar.divisions)
    length = min(bar.length or metric.length, metric.length)
    if length < metric.length and not bar.upbeat:  # Cut short: it gets a meter that it fills.
        for unit in (*UNITS, 64, 128):
            counts, rest = divmod(length * unit, 4 * bar.divisions)
            if unit >= bar.meter[1] and not rest:
                return _regular(bar._replace(meter=(counts, unit), length=None))
    notes = [
        note if 0 < note.value <= length - note.position else _cut(note, length)
        for note in bar.notes
    ]
    return bar._replace(notes=[n for n in notes if not (n.grace and n.continued)]), metric, length


def _scaled(bar: WrittenBar, divisions: int, scale: int) -> WrittenBar:
    return bar._replace(
        divisions=divisions,
        length=bar.length and bar.length * scale,
        notes=[n._replace(position=n.position * scale, value=n.value * scale) for n in bar.notes],
        chords=[chord._replace(position=chord.position * scale) for chord in bar.chords],
        pedals=[pedal._replace(position=pedal.position * scale) for pedal in bar.pedals],
    )


def _cut(note: WrittenNote, length: int) -> WrittenNote:
    value = min(note.value, length - note.position)
    return note._replace(value=value, grace=note.grace or value <= 0)


def _shift(line: OctaveLine, staff: int, is_end: bool = False) -> str:
    """The start or the end of an octave line."""
    kind = "stop" if is_end else "down" if line.is_above else "up"
    placement = {"down": ' placement="above"', "up": ' placement="below"'}.get(kind, "")
    return (
        f'<direction{placement}><direction-type><octave-shift type="{kind}" number="{staff}" '
        f'size="{1 + 7 * line.octaves}"/></direction-type><staff>{staff}</staff></direction>\n'
    )

"""What stands above and below the staves: tempos, remarks, chord symbols and the pedal."""

import re
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from realtime.notation.meter import Meter, is_compound, quarters_a_beat
from realtime.notation.musicxml.harmony import chord_symbol
from realtime.notation.musicxml.tempos import Tempo
from realtime.notation.written import WrittenBar

GUESS = "Bars and rhythm are a guess"

_UNITS = {1: "whole", 2: "half", 4: "quarter", 8: "eighth", 16: "16th", 32: "32nd", 64: "64th"}
_PEDAL_DOWN = '<pedal type="start" line="yes"/>', '<sound damper-pedal="yes"/>'
_PEDAL_UP = '<pedal type="stop" line="yes"/>', '<sound damper-pedal="no"/>'
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Mark(NamedTuple):
    """An element at a position. That of a `harmony` is parted where its offset belongs."""

    position: int
    head: str
    tail: str = ""
    staff: int = 1

    def around(self, start: int, end: int, scale: int) -> tuple[str, str]:
        """What stands before a note that lasts from `start` to `end`, and what after it."""
        if self.tail:
            offset = (min(self.position, end - 1) - start) * scale
            return self.head + (f"<offset>{offset}</offset>" if offset > 0 else "") + self.tail, ""
        if self.position <= start:
            return self.head, ""
        if self.position >= end:
            return "", self.head
        # Readers play a direction where it stands, whatever its offset says.
        step = f"<duration>{(end - self.position) * scale}</duration>"
        return "", f"<backup>{step}</backup>{self.head}<forward>{step}</forward>\n"


class Marks:
    """Give it the bars of one part in order: it marks what has changed.

    Only the part that `leads` has words and tempos. Only a score has numerals and the pedal, and
    says where bars are a guess.
    """

    def __init__(
        self, staves: int, leads: bool, is_score: bool, before: WrittenBar | None = None
    ) -> None:
        self._lowest, self._leads, self._is_score = staves, leads, is_score
        self._guessed = self._is_pedalled = False
        self._swung = bool(before and before.swung)

    def of(self, bar: WrittenBar, tempos: list[Tempo], ends_at: int | None) -> list[Mark]:
        """The marks of a bar, in order. `ends_at` is its length if the music ends with it."""
        marks = []
        if self._leads:
            marks += [_tempo(bar, tempo) for tempo in tempos]
            marks += map(_words, self._news(bar))
        for position, symbol, roman in bar.chords:
            if content := chord_symbol(symbol):
                marks.append(Mark(position, f"<harmony>{content}", "<staff>1</staff></harmony>\n"))
            if content and roman and self._is_score:
                # As words: music21 and partitura refuse a file whose `function` they cannot parse.
                marks.append(self._below(position, f"<words>{text(roman)}</words>"))
        if self._is_score:
            marks += self._pedals(bar, ends_at)
        return sorted(marks, key=lambda mark: mark.position)

    def _news(self, bar: WrittenBar) -> Iterator[str]:
        if bar.heading:
            yield text(bar.heading)
        is_guess = bar.guessed or bar.meter is None
        if self._is_score and bar.notes and is_guess != self._guessed:
            self._guessed = is_guess
            yield GUESS if is_guess else "In time"
        if bar.swung != self._swung and _has_offbeat(bar):
            self._swung = bar.swung
            yield "Swing" if bar.swung else "Straight"

    def _pedals(self, bar: WrittenBar, ends_at: int | None) -> Iterator[Mark]:
        """Each line that starts also stops, even in an excerpt that begins under the pedal."""
        for position, action in (*bar.pedals, *([(ends_at, "stop")] if ends_at else ())):
            # A change is a stop and a start, since MuseScore 3 and partitura ignore `change`.
            if self._is_pedalled:
                yield self._below(position, *_PEDAL_UP)
            self._is_pedalled = action != "stop"
            if self._is_pedalled:
                yield self._below(position, *_PEDAL_DOWN)

    def _below(self, position: int, content: str, sound: str = "") -> Mark:
        return Mark(position, _direction(content, sound, self._lowest, "below"), "", self._lowest)


def text(words: str) -> str:
    """Any text, as the content of an element."""
    return escape(_NOT_TEXT.sub(" ", words), quote=False)


def _has_offbeat(bar: WrittenBar) -> bool:
    """Whether it has an eighth that swing would move."""
    if not (bar.meter and bar.divisions):
        return False
    quarter, shift = bar.divisions, (bar.length or 0) * bar.upbeat
    return any(2 * ((note.position - shift) % quarter) == quarter for note in bar.notes)


def _tempo(bar: WrittenBar, tempo: Tempo) -> Mark:
    assert bar.meter
    shown = "<words/>"
    if tempo.printed:
        shown = _metronome(bar.meter, tempo.printed / quarters_a_beat(bar.meter), tempo.is_rough)
    sound = f'<sound tempo="{tempo.played:.3f}"/>'.replace(".000", "")
    return Mark(round(tempo.quarter * (bar.divisions or 0)), _direction(shown, sound))


def _metronome(meter: Meter, bpm: float, is_rough: bool) -> str:
    dotted = is_compound(meter)
    unit = _UNITS.get(meter[1] // (1 + dotted), "128th")
    return (
        f"<metronome><beat-unit>{unit}</beat-unit>{'<beat-unit-dot/>' * dotted}"
        f"<per-minute>{'c. ' * is_rough}{max(1, round(bpm))}</per-minute></metronome>"
    )


def _direction(content: str, sound: str = "", staff: int = 1, placement: str = "above") -> str:
    return (
        f'<direction placement="{placement}"><direction-type>{content}</direction-type>'
        f"<staff>{staff}</staff>{sound}</direction>\n"
    )


def _words(words: str) -> Mark:
    return Mark(0, _direction(f"<words>{words}</words>"))

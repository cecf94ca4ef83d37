"""What stands above the staff: tempos, remarks and chord symbols."""

import re
from collections.abc import Iterator
from html import escape
from typing import NamedTuple

from realtime.notation.meter import Meter, beats_in, is_compound, quarters_in
from realtime.notation.written import WrittenBar, WrittenTempo

GUESS = "Bars and rhythm are a guess"
# A tempo is marked again once it has moved by this share: on a grid, and in free playing.
DRIFT, FREE_DRIFT = 0.04, 0.3
MOST_TEMPOS = 2  # In a bar. More are a gradual change or a rubato: all played, but few printed.

_UNITS = {1: "whole", 2: "half", 4: "quarter", 8: "eighth", 16: "16th", 32: "32nd", 64: "64th"}
_SYMBOL = re.compile(r"([A-G])(#+|b+|)(\S*?)(?:/([A-G])(#+|b+|))?")  # An interval has a space.
_ALTERED = re.compile(r"(.*?[0-9]|)((?:[b#][0-9]+)+)")
_KINDS = {
    "": "major",
    "m": "minor",
    "dim": "diminished",
    "aug": "augmented",
    "5": "power",
    "6": "major-sixth",
    "m6": "minor-sixth",
    "7": "dominant",
    "maj7": "major-seventh",
    "m7": "minor-seventh",
    "m7b5": "half-diminished",
    "dim7": "diminished-seventh",
    "m(maj7)": "major-minor",
    "sus2": "suspended-second",
    "sus4": "suspended-fourth",
    **{
        f"{prefix}{number}": f"{kind}-{word}"
        for prefix, kind in (("", "dominant"), ("maj", "major"), ("m", "minor"))
        for number, word in ((9, "ninth"), (11, "11th"), (13, "13th"))
    },
}


class Mark(NamedTuple):
    """An element, parted where its offset belongs."""

    position: int
    head: str
    tail: str

    def at(self, start: int, end: int) -> str:
        """The element, to stand before a note that lasts from `start` to `end`."""
        offset = min(self.position, end - 1) - start
        return self.head + (f"<offset>{offset}</offset>" if offset > 0 else "") + self.tail


class Marks:
    """Give it bars in order: it marks what has changed. `remarks` says where bars are a guess."""

    def __init__(
        self, every_tempo: bool = False, remarks: bool = False, before: WrittenBar | None = None
    ) -> None:
        self._every_tempo = every_tempo
        self._remarks = remarks
        self._guessed = self._was_gradual = False
        self._swung = bool(before and before.swung)
        self._printed = self._played = 0.0  # In quarter notes a minute.
        if before and before.meter and before.bpm:
            bpm = before.tempos[-1].bpm if before.tempos else before.bpm
            self._printed = self._played = bpm * quarters_a_beat(before.meter)

    def of(self, bar: WrittenBar, shift: int) -> list[Mark]:
        """The marks of a bar, in order."""
        marks = [*self._tempos(bar), *map(_words, self._news(bar))]
        for position, symbol in bar.chords:
            if harmony := _harmony(symbol):
                marks.append(Mark(position, harmony, "<staff>1</staff></harmony>\n"))
        marks.sort(key=lambda mark: mark.position)
        return [mark._replace(position=mark.position + shift) for mark in marks]

    def _news(self, bar: WrittenBar) -> Iterator[str]:
        is_guess = bar.guessed or bar.meter is None
        if self._remarks and bar.notes and is_guess != self._guessed:
            self._guessed = is_guess
            yield GUESS if is_guess else "In time"
        if bar.swung != self._swung and _has_offbeat(bar):
            self._swung = bar.swung
            yield "Swing" if bar.swung else "Straight"

    def _tempos(self, bar: WrittenBar) -> Iterator[Mark]:
        if not (bar.meter and bar.bpm and bar.divisions):
            return
        beat = quarters_a_beat(bar.meter)
        drift = 0 if self._every_tempo else FREE_DRIFT if bar.guessed else DRIFT
        if len(bar.tempos) > MOST_TEMPOS or (self._was_gradual and bar.tempos):
            drift = FREE_DRIFT
        self._was_gradual = bool(bar.tempos)
        room_from = 0.0
        for position, bpm in (WrittenTempo(0, bar.bpm), *bar.tempos):
            quarters = bpm * beat
            sound = f'<sound tempo="{quarters:.3f}"/>'.replace(".000", "")
            has_moved = abs(quarters - self._printed) > max(drift * self._printed, beat / 2)
            if has_moved and position >= room_from:
                self._printed, room_from = quarters, position + beat * bar.divisions
                head = _direction(_metronome(bar.meter, bpm, bar.guessed))
            elif self._every_tempo and abs(quarters - self._played) > 1e-6:
                head = _direction("<words/>")
            else:
                continue
            self._played = quarters
            yield Mark(position, head, f"<staff>1</staff>{sound}</direction>\n")


def _has_offbeat(bar: WrittenBar) -> bool:
    """Whether it has an eighth that swing would move."""
    if not (bar.meter and bar.divisions):
        return False
    quarter, shift = bar.divisions, (bar.length or 0) * bar.upbeat
    return any(2 * ((note.position - shift) % quarter) == quarter for note in bar.notes)


def quarters_a_beat(meter: Meter) -> float:
    """The length of the beat that a tempo counts."""
    return quarters_in(meter) / beats_in(meter)


def _metronome(meter: Meter, bpm: float, is_rough: bool) -> str:
    dotted = is_compound(meter)
    unit = _UNITS.get(meter[1] // (1 + dotted), "128th")
    return (
        f"<metronome><beat-unit>{unit}</beat-unit>{'<beat-unit-dot/>' * dotted}"
        f"<per-minute>{'c. ' * is_rough}{max(1, round(bpm))}</per-minute></metronome>"
    )


def _direction(content: str) -> str:
    return f'<direction placement="above"><direction-type>{content}</direction-type>'


def _words(text: str) -> Mark:
    return Mark(0, _direction(f"<words>{text}</words>"), "<staff>1</staff></direction>\n")


def _harmony(symbol: str) -> str | None:
    """Readers print `text`, and play or transpose by the kind and the degrees."""
    match = _SYMBOL.fullmatch(symbol)
    if match is None:
        return None
    step, sign, suffix, bass, bass_sign = match.groups()
    degrees = ""
    altered = None if suffix in _KINDS else _ALTERED.fullmatch(suffix)
    if altered and altered[1] in _KINDS:
        suffix, degrees = altered[1], "".join(map(_degree, re.findall("[b#][0-9]+", altered[2])))
    kind = f'<kind text="{escape(suffix)}">{_KINDS.get(suffix, "other")}</kind>'
    over = _named("bass", bass, bass_sign) if bass else ""
    return f"<harmony>{_named('root', step, sign)}{kind}{over}{degrees}"


def _named(role: str, step: str, sign: str) -> str:
    alter = f"<{role}-alter>{sign.count('#') - sign.count('b')}</{role}-alter>" if sign else ""
    return f"<{role}><{role}-step>{step}</{role}-step>{alter}</{role}>"


def _degree(text: str) -> str:
    return (
        f"<degree><degree-value>{text[1:]}</degree-value>"
        f"<degree-alter>{1 if text[0] == '#' else -1}</degree-alter>"
        f"<degree-type>{'alter' if text[1:] == '5' else 'add'}</degree-type></degree>"
    )

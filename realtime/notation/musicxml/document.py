"""Whole documents: of one measure, or of a score."""

import re
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import chain, pairwise
from typing import NamedTuple

from realtime.notation.engraving.clefs import Clef
from realtime.notation.musicxml.marks import Marks
from realtime.notation.musicxml.measures import Measures
from realtime.notation.written import WrittenBar
from realtime.version import __version__

GRAND_STAFF = Clef.TREBLE, Clef.BASS

_OPENING = '<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="3.1">\n'
_CLOSING = "</score-partwise>\n"
# Without `supports`, readers work out accidentals and beams for themselves.
_ENCODING = (
    f"<identification><encoding><software>midispell {__version__}</software>"
    '<supports element="accidental" type="yes"/><supports element="beam" type="yes"/>'
    "</encoding></identification>\n"
)
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


class Part(NamedTuple):
    """An instrument, with the usual clef of each of its staves, and at least one bar."""

    bars: Iterable[WrittenBar]
    name: str = "Piano"
    clefs: Sequence[Clef] = GRAND_STAFF
    program: int = 0  # Its sound in General MIDI, from 0.


def measure_document(bar: WrittenBar, before: WrittenBar | None = None) -> Iterator[str]:
    """One bar of a piano, which states its own clefs, key and meter."""
    measures = Measures(GRAND_STAFF, Marks(before=before), before)
    yield f'{_OPENING}{_ENCODING}{_part_list([Part([bar])])}<part id="P1">\n'
    yield from measures.measure(bar)
    yield f"</part>\n{_CLOSING}"


def score_document(title: str, parts: Sequence[Part], every_tempo: bool = False) -> Iterator[str]:
    """Parts that have the same bars. Unless `every_tempo`, a tempo that only drifts is left out."""
    yield f"{_OPENING}<work><work-title>{_text(title)}</work-title></work>\n{_ENCODING}"
    yield _part_list(parts)
    for number, part in enumerate(parts, 1):
        yield f'<part id="P{number}">\n'
        marks = Marks(every_tempo, remarks=True) if number == 1 else None
        measures = Measures(part.clefs, marks)
        for bar, following in pairwise(chain(part.bars, [None])):
            assert bar is not None
            yield from measures.measure(bar, _closing_line(bar, following))
        yield "</part>\n"
    yield _CLOSING


def _part_list(parts: Sequence[Part]) -> str:
    shown = ' print-object="no"' if [part.name for part in parts] == ["Piano"] else ""
    entries = "".join(
        f'<score-part id="P{n}"><part-name{shown}>{_text(part.name)}</part-name>'
        f'<score-instrument id="I{n}"><instrument-name>{_text(part.name)}</instrument-name>'
        f'</score-instrument><midi-instrument id="I{n}">'
        f"<midi-program>{part.program + 1}</midi-program></midi-instrument></score-part>"
        for n, part in enumerate(parts, 1)
    )
    if len(parts) > 1:
        entries = (
            '<part-group type="start"><group-symbol>bracket</group-symbol></part-group>'
            f'{entries}<part-group type="stop"/>'
        )
    return f"<part-list>{entries}</part-list>\n"


def _closing_line(bar: WrittenBar, following: WrittenBar | None) -> str | None:
    if following is None:
        return "light-heavy"
    return "light-light" if following.key.fifths != bar.key.fifths else None


def _text(text: str) -> str:
    return escape(_NOT_TEXT.sub(" ", text), quote=False)

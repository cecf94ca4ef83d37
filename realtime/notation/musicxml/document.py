"""Whole documents: of one measure, or of a score."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from realtime.notation.engraving.clefs import Clef
from realtime.notation.musicxml.marks import text
from realtime.notation.musicxml.measures import Measures, divisions_of
from realtime.notation.musicxml.tempos import tempos_of_measure, tempos_of_score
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


class Part(NamedTuple):
    """An instrument, with the usual clef of each of its staves, and at least one bar."""

    bars: Iterable[WrittenBar]
    name: str = "Piano"
    clefs: Sequence[Clef] = GRAND_STAFF
    program: int = 0  # Its sound in General MIDI, from 0.


def measure_document(bar: WrittenBar, before: WrittenBar | None = None) -> Iterator[str]:
    """One bar of a piano, which states its own clefs, key and meter."""
    measures = Measures(GRAND_STAFF, before=before)
    yield f'{_OPENING}{_ENCODING}{_part_list([Part([bar])])}<part id="P1">\n'
    yield from measures.measure(bar, tempos_of_measure(bar, before))
    yield f"</part>\n{_CLOSING}"


def score_document(title: str, parts: Sequence[Part]) -> Iterator[str]:
    """Parts that have the same bars. The first has the tempos and words of all."""
    bars_of_parts = [_closed([*part.bars]) for part in parts]
    # partitura refuses a score whose divisions change.
    divisions = math.lcm(*{divisions_of(bar) for bars in bars_of_parts for bar in bars})
    tempos = tempos_of_score(bars_of_parts[0])
    yield f"{_OPENING}<work><work-title>{text(title)}</work-title></work>\n{_ENCODING}"
    yield _part_list(parts)
    for number, (part, bars) in enumerate(zip(parts, bars_of_parts, strict=True), 1):
        yield f'<part id="P{number}">\n'
        measures = Measures(part.clefs, leads=number == 1, divisions=divisions)
        for bar, its_tempos in zip(bars, tempos, strict=True):
            yield from measures.measure(bar, its_tempos)
        yield "</part>\n"
    yield _CLOSING


def _part_list(parts: Sequence[Part]) -> str:
    shown = ' print-object="no"' if [part.name for part in parts] == ["Piano"] else ""
    entries = "".join(
        f'<score-part id="P{n}"><part-name{shown}>{text(part.name)}</part-name>'
        f'<score-instrument id="I{n}"><instrument-name>{text(part.name)}</instrument-name>'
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


def _closed(bars: list[WrittenBar]) -> list[WrittenBar]:
    """With a double bar line before each change of signature, and a final one at the end."""
    closed = [
        bar._replace(closing=bar.closing or "double") if after.key.fifths != bar.key.fifths else bar
        for bar, after in pairwise(bars)
    ]
    return [*closed, bars[-1]._replace(closing="final")]

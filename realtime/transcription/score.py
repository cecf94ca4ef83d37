"""A finished score: joining several, choosing bars from one, and writing it out."""

from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import Literal, NamedTuple

from realtime.notation.musicxml import Part, score_document
from realtime.notation.written import WrittenBar
from spellers.keys import Key


class Score(NamedTuple):
    """Parts with the same bars, and the time at which each bar begins.

    `grid` says how the notes lie on the grid that was given, and is None if that was let go.
    """

    parts: list[Part]
    starts: list[float]
    grid: Literal["exact", "played"] | None = None


def joined(scores: Iterable[Score]) -> Score:
    """Scores of the same instruments, one after another, with the bars numbered through."""
    given = [*scores]
    filled = [score for score in given if score.starts]
    if not filled:
        return given[0] if given else Score([Part([])], [])
    parts = []
    for index, part in enumerate(filled[0].parts):
        bars: list[WrittenBar] = []
        for score in filled:
            shift = bars[-1].number if bars else 0
            if bars:
                bars[-1] = bars[-1]._replace(closing="final")
            bars += (bar._replace(number=bar.number + shift) for bar in score.parts[index].bars)
        parts.append(part._replace(bars=bars))
    grids = {score.grid for score in filled}
    starts = [start for score in filled for start in score.starts]
    return Score(parts, starts, grids.pop() if len(grids) == 1 else None)


def excerpt(score: Score, first: int, last: int) -> Score:
    """The bars that hold the notes with ids from `first` to `last`. Raises ValueError."""
    found = [
        index
        for part in score.parts
        for index, bar in enumerate(part.bars)
        if any(first <= note.id <= last for note in bar.notes)
    ]
    if not found:
        raise ValueError(f"the score has no note with an id from {first} to {last}")
    chosen = slice(min(found), max(found) + 1)
    parts = [part._replace(bars=_between([*part.bars], chosen)) for part in score.parts]
    return Score(parts, score.starts[chosen], score.grid)


def musicxml(score: Score, title: str = "Take") -> Iterator[str]:
    """The pieces of a document. A score with no notes has one empty bar."""
    parts = score.parts
    if not score.starts:
        empty = WrittenBar(1, None, None, None, Key(0), ())
        parts = [part._replace(bars=[empty]) for part in parts]
    elif len(parts) == 1:
        parts = [_without_empty_staff(parts[0])]
    return score_document(title, parts)


def _between(bars: list[WrittenBar], chosen: slice) -> list[WrittenBar]:
    """No tie leads in or out, and the chord that is in force is stated."""
    kept = bars[chosen]
    first, last = kept[0], kept[-1]
    ends = {note.id: note.position for note in last.notes}
    kept[-1] = last._replace(
        notes=[n._replace(tied=False) if n.position == ends[n.id] else n for n in last.notes]
    )
    notes = [n if n.position else n._replace(continued=False) for n in kept[0].notes]
    chords = [*first.chords]
    if not chords or chords[0].position:
        passage = takewhile(lambda bar: not bar.closing, reversed(bars[: chosen.start]))
        chords[:0] = next(([b.chords[-1]._replace(position=0)] for b in passage if b.chords), [])
    kept[0] = kept[0]._replace(notes=notes, chords=chords)
    return kept


def _without_empty_staff(part: Part) -> Part:
    staves = {note.staff for bar in part.bars for note in bar.notes}
    if len(part.clefs) == 1 or len(staves) != 1:
        return part
    bars = [bar._replace(notes=[n._replace(staff=1) for n in bar.notes]) for bar in part.bars]
    return part._replace(bars=bars, clefs=(part.clefs[staves.pop() - 1],))

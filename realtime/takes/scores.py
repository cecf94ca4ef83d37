"""A take as a score: each passage is transcribed by itself, and remembered."""

import math
from bisect import bisect_left, bisect_right
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from realtime.engine.kept_bars import KeptBars, Placed
from realtime.engine.take import NOTE, SECTION, Passage, Take
from realtime.notation.fair_copy import numbered, with_early_keys, with_whole_ties
from realtime.notation.musicxml import Part, score_document
from realtime.notation.note import Fields
from realtime.notation.tempo_map import Section, TempoMap
from realtime.takes.query import Query
from realtime.takes.store import NotFound, passage_of
from realtime.transcription import (
    HintError,
    Hints,
    Played,
    Score,
    excerpt,
    joined,
    musicxml,
    transcribe,
)
from spellers.keys import Key

REMEMBERED_NOTES = 120_000  # A full take, and the passage that is growing.
UNTITLED = "Take"


class _Material(NamedTuple):
    """All that a passage's score depends on."""

    notes: bytes
    until: float  # The end of the keys that are still down, or 0.
    pedal: tuple[tuple[float, float], ...]
    grid: bytes
    hints: Hints
    layout: str
    symbols: bool
    numerals: bool


# By first note, so that a passage that grows replaces its own last score.
_remembered: OrderedDict[tuple[str, int, str], tuple[_Material, Score]] = OrderedDict()


def score(take: Take, query: Query) -> Iterator[str]:
    """The pieces of a MusicXML file. Raises NotFound."""
    first, last = query.first or 0, query.last if query.last is not None else 2**64
    if query.passage is not None:
        passage_of(take, query.passage)
    scores = []
    for passage, material in _materials(take, query):
        ids = [NOTE.unpack_from(material.notes, at)[0] for at in (0, -NOTE.size)]
        if query.passage in (None, passage.number) and ids[0] <= last and first <= ids[1]:
            scores.append(_score_by_any_means(take, passage, material))
    whole = joined(scores)
    if (query.first, query.last) != (None, None):
        try:
            whole = excerpt(whole, first, last)
        except ValueError:
            raise NotFound("the score has no note with an id in that range") from None
    return musicxml(whole, take.entry.title or UNTITLED)


def feed_score(take: Take, kept: KeptBars, unfinished: Sequence[Placed]) -> Iterator[str]:
    """The same for the bars as the feed wrote them."""
    bars = (bar for bar, _ in (*kept.since(take.start), *unfinished))
    part = Part(with_whole_ties(numbered(with_early_keys(bars))))
    return score_document(take.entry.title or UNTITLED, [part])


def objection(take: Take, number: int, hints: Fields) -> str | None:
    """Why a passage cannot have these hints, if it cannot. Raises NotFound."""
    passage = passage_of(take, number)
    following = passage_of(take, number + 1).first if passage != take.passages[-1] else math.inf
    start = hints.get("start")
    if start is not None and not any(
        passage.first <= note.id == start < following for note in take.played()
    ):
        return f"note {start} is not in this passage, so its score cannot start there"
    tried = passage._replace(hints=hints | {"hidden": False})
    passages = tuple(tried if each is passage else each for each in take.passages)
    for each, material in _materials(take._replace(passages=passages), Query()):
        if each is tried:
            try:
                _score(take, tried, material)
            except HintError as error:
                return str(error)
    return None


def _materials(take: Take, query: Query) -> Iterator[tuple[Passage, _Material]]:
    """The passages that have notes. Those that are in none yet count with the nearest."""
    count, pedal = len(take.notes) // NOTE.size, [*take.pedalling()]
    passages = take.passages or [Passage(1, None, 0, 0, (0, 0), 0, False, {}, None, b"")]

    def index_of(note_id: int) -> int:
        return bisect_left(range(count), note_id, key=lambda index: note_at(index)[0])

    def note_at(index: int) -> tuple[int, float]:
        return NOTE.unpack_from(take.notes, index * NOTE.size)[:2]

    cuts = [0, *(index_of(passage.first) for passage in passages[1:]), count]
    for passage, start, stop in zip(passages, cuts, cuts[1:], strict=False):
        end = note_at(stop)[1] if stop < count else take.until
        start = max(start, index_of(passage.hints.get("start", 0)))
        if query.passage == passage.number and passage.revision and not passage.closed:
            stop = index_of(passage.last + 1)  # The feed's measures go on from there.
        if start < stop:
            part = take._replace(notes=take.notes[start * NOTE.size : stop * NOTE.size])
            until = max(note.up for note in part.played())
            early = bisect_right(pedal, part.start, key=itemgetter(1))
            late = bisect_left(pedal, min(until, end), key=itemgetter(0))
            spans = tuple((down, min(up, max(until, end))) for down, up in pedal[early:late])
            hints = _hints(passage, range(note_at(start)[0], note_at(stop - 1)[0] + 1), query)
            choices = hints, query.layout, query.symbols, query.numerals
            yield passage, _Material(part.notes, until, spans, passage.grid, *choices)


def _score_by_any_means(take: Take, passage: Passage, material: _Material) -> Score:
    """Hints that suited a passage may not suit it once it has grown."""
    try:
        return _score(take, passage, material)
    except HintError:
        hints = Hints(key=material.hints.key, hidden=material.hints.hidden)
        return _score(take, passage._replace(meter=None), material._replace(hints=hints))


def _score(take: Take, passage: Passage, material: _Material) -> Score:
    """Raises HintError."""
    hints = material.hints
    if hints.meter is None and not material.grid:
        material = material._replace(hints=hints._replace(meter=passage.meter))
    place = take.entry.id, passage.first, material.layout
    if place not in _remembered or _remembered[place][0] != material:
        _remembered[place] = material, _transcribed(take, material)
    _remembered.move_to_end(place)
    found = _remembered[place][1]
    size = sum(len(each.notes) for each, _ in _remembered.values()) // NOTE.size
    while size > REMEMBERED_NOTES:
        size -= len(_remembered.popitem(last=False)[1][0].notes) // NOTE.size
    return found


def _transcribed(take: Take, material: _Material) -> Score:
    notes = [
        Played(n.id, n.pitch, n.down, n.up, n.velocity, key=n.key)
        for n in take._replace(notes=material.notes, until=material.until).played()
    ]
    sections = [
        Section(ms, bar, bar_ms, (count, unit))
        for ms, bar, bar_ms, count, unit in SECTION.iter_unpack(material.grid)
    ]
    return transcribe(
        notes,
        material.hints,
        pedal=material.pedal,
        grid=TempoMap(sections) if sections else None,
        layout="lead" if material.layout == "lead" else "piano",
        symbols=material.symbols,
        numerals=material.numerals,
    )


def _hints(passage: Passage, shown: range, query: Query) -> Hints:
    """A downbeat before the `start`, or in a bar that is not shown yet, is left out."""
    fields = passage.hints
    left_out = range(passage.first, shown.start)
    downbeats = [note_id for note_id in fields.get("downbeats", ()) if note_id not in left_out]
    if query.passage is not None:
        downbeats = [note_id for note_id in downbeats if note_id in shown]
    return Hints(
        meter=tuple(fields["meter"]) if "meter" in fields else None,
        bpm=fields.get("bpm"),
        downbeats=tuple(downbeats),
        key=Key.parse(fields["key"]) if "key" in fields else None,
        swing=fields.get("swing"),
        hidden=fields.get("hidden", False),
    )

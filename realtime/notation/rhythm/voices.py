"""Puts one staff's notes into an upper and a lower voice.

A note that neither has room for shortens another, or else goes into a third voice of tied chords.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

INNER = 3
LOOKAHEAD = 16  # A long note is compared with so many of the notes that begin under it.


@dataclass(slots=True)
class Span:
    """A note on its way to being written. One that is tied in comes with its old voice."""

    midi: int
    position: int
    end: int
    voice: int = 0
    cuts: Sequence[int] = ()  # Where it is written again, under a tie.


def assign_voices(spans: Sequence[Span], may_shorten: bool = True) -> None:
    """Set the voice of each note, given in order of position, and maybe its end or its cuts."""
    if all(
        a.end <= b.position or (a.position, a.end) == (b.position, b.end)
        for a, b in pairwise(spans)
    ) and all(span.voice < 2 for span in spans):
        for span in spans:  # Most bars have one voice.
            span.voice = 1
        return
    positions = [span.position for span in spans]
    sounding: dict[int, list[Span]] = {}
    for position, together in groupby(spans, lambda span: span.position):
        sounding = {voice: chord for voice, chord in sounding.items() if chord[0].end > position}
        struck = list(together)
        if not may_shorten:
            struck = _without_inner(struck, room=2 - len(sounding))
            if not struck:
                continue
        chords = _chords(struck, room=2 if not sounding else 1)
        if len(chords) == 2:
            voices = [2, 1] if _old_voice(chords[0]) == 2 or _old_voice(chords[1]) == 1 else [1, 2]
        elif len(sounding) == 2:
            voices = [min(sounding, key=lambda v: abs(_height(sounding[v]) - _height(chords[0])))]
            _end_all(sounding[voices[0]], position)
        elif sounding:
            voices = [3 - next(iter(sounding))]
        else:
            first = bisect_left(positions, position + 1)
            under = spans[first : min(bisect_left(positions, chords[0][0].end), first + LOOKAHEAD)]
            is_lower = bool(under) and _height(under) > _height(chords[0])
            voices = [_old_voice(chords[0]) % INNER or 1 + is_lower]
        for voice, chord in zip(voices, chords, strict=True):
            sounding[voice] = chord
            for span in chord:
                span.voice = voice
    if not may_shorten:
        inner = [span for span in spans if span.voice == INNER]
        if any(a.position < b.position < a.end for a, b in pairwise(inner)):
            # Keys that are held one after another: a third voice would spare no ties.
            inner = [span for span in spans if span.voice > 1]
            for span in inner:
                span.voice = 2
        else:
            _share_chords(spans)
        _tie_together(inner)


def _share_chords(spans: Sequence[Span]) -> None:
    """Two lines stay apart where they move together, as they mostly do in a hymn."""
    lower = [span for span in spans if span.voice == 2]
    if not lower:
        return
    ends = [span.end for span in lower]
    is_lower_fuller = len(lower) > len(set(ends))
    for position, together in groupby((s for s in spans if s.voice == 1), lambda s: s.position):
        chord = sorted(together, key=lambda span: span.midi)
        beside = bisect_right(ends, position)
        if len(chord) > 1 and (beside == len(lower) or lower[beside].position >= chord[0].end):
            for span in chord[: -1 if is_lower_fuller else 1]:
                span.voice = 2


def _without_inner(spans: list[Span], room: int) -> list[Span]:
    """Of notes that begin together, the outer chords that there is room for."""
    by_end: dict[int, list[Span]] = {}
    for span in spans:
        by_end.setdefault(span.end, []).append(span)
    if len(by_end) <= room:
        return spans
    highest, *others = sorted(by_end.values(), key=_height, reverse=True)
    chords = sorted([highest, *reversed(others)], key=lambda chord: _old_voice(chord) == INNER)
    for chord in chords[room:]:
        for span in chord:
            span.voice = INNER
    return [span for chord in chords[:room] for span in chord]


def _tie_together(spans: Sequence[Span]) -> None:
    """Make one voice of chords from notes that overlap, cut wherever one comes or goes."""
    latest: dict[int, Span] = {}
    for span in spans:
        if (before := latest.get(span.midi)) and before.position < span.position < before.end:
            before.end = span.position
        latest[span.midi] = span
    edges = sorted({edge for span in spans for edge in (span.position, span.end)})
    for span in spans:
        span.cuts = edges[bisect_right(edges, span.position) : bisect_left(edges, span.end)]


def _chords(spans: list[Span], room: int) -> list[list[Span]]:
    """Notes that begin together, as so many chords at most, the upper first."""
    ends = sorted({span.end for span in spans})
    if len(ends) == 1 or room == 1:
        _end_all(spans, ends[0])
        return [spans]
    short = [span for span in spans if 2 * span.end < ends[0] + ends[-1]]
    long = [span for span in spans if 2 * span.end >= ends[0] + ends[-1]]
    _end_all(short, ends[0])
    _end_all(long, ends[-1])
    return sorted([short, long], key=_height, reverse=True)


def _end_all(spans: Sequence[Span], end: int) -> None:
    for span in spans:
        span.end = end


def _height(spans: Sequence[Span]) -> float:
    return sum(span.midi for span in spans) / len(spans)


def _old_voice(spans: Sequence[Span]) -> int:
    return max(span.voice for span in spans)

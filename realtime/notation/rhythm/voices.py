"""Puts one staff's notes into two voices at most, shortening any that would need a third."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

LOOKAHEAD = 16  # A long note is compared with so many of the notes that begin under it.


@dataclass(slots=True)
class Span:
    """A note on its way to being written. One that is tied in comes with its old voice."""

    midi: int
    position: int
    end: int
    voice: int = 0


def assign_voices(spans: Sequence[Span]) -> None:
    """Set the voice of each note, given in order of position, and maybe its end."""
    positions = [span.position for span in spans]
    sounding: dict[int, list[Span]] = {}
    for position, struck in groupby(spans, lambda span: span.position):
        sounding = {voice: chord for voice, chord in sounding.items() if chord[0].end > position}
        chords = _chords(list(struck), room=2 if not sounding else 1)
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
            voices = [_old_voice(chords[0]) or 1 + is_lower]
        for voice, chord in zip(voices, chords, strict=True):
            sounding[voice] = chord
            for span in chord:
                span.voice = voice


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

"""Clefs and octave lines, which keep far notes near their staff."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from enum import Enum
from functools import cache
from itertools import accumulate, groupby, permutations
from typing import NamedTuple

from realtime.notation.engraving.durations import Voice
from spellers.pitch import Pitch

OCTAVE = 7  # Lines and spaces.
# In lines and spaces from a staff's middle line: its third and its fourth ledger line.
FAR, TOO_FAR = 10, 12
_WORTH_A_CLEF = 4  # Ledger lines.


class Clef(Enum):
    """Its value is the height of its middle line."""

    TREBLE = 34
    BASS = 22
    ALTO = 28
    # With a small 8, for instruments that sound an octave from where they are written.
    TREBLE_UP = 41
    TREBLE_DOWN = 27
    BASS_DOWN = 15


# The clef that a staff changes to, where it has one.
_OTHER = {
    Clef.TREBLE: Clef.BASS,
    Clef.BASS: Clef.TREBLE,
    Clef.ALTO: Clef.TREBLE,
    Clef.BASS_DOWN: Clef.TREBLE_DOWN,
}
_GRAND = Clef.TREBLE, Clef.BASS


class OctaveLine(NamedTuple):
    """Notes from `start` to `end` are printed so many octaves nearer to their staff."""

    start: int
    end: int
    octaves: int
    is_above: bool


class ClefChange(NamedTuple):
    """A voice has one clef before the symbol with this index, and another from there."""

    first: Clef
    at: int
    second: Clef


def clef_for(pitches: Iterable[Pitch], usual: Clef, before: Clef) -> Clef:
    """The other clef is for a bar that lies well beyond the usual one, until that reads better."""
    heights = [height_of(pitch) for pitch in pitches]
    other = _OTHER.get(usual, usual)
    if not heights:
        return before
    saved = _ledger_lines(heights, usual) - _ledger_lines(heights, other)
    low, high = min(heights), max(heights)
    reach, other_reach = (max(high - clef.value, clef.value - low) for clef in (usual, other))
    if other_reach > max(reach, FAR - 1):
        return usual
    if before is other:
        return other if saved >= 0 else usual
    return other if reach >= FAR and saved >= max(3, len(heights) / 2) else usual


def change_within(voice: Voice, clef: Clef, beats: Sequence[int]) -> ClefChange | None:
    """For a bar in which a voice leaps so far that its clef does not serve. Best on a beat."""
    heights = [[height_of(note.pitch) for note in symbol.chord.notes] for symbol in voice]
    if clef not in _GRAND:
        return None
    if all(_outwards(clef) * (clef.value - h) < TOO_FAR for chord in heights for h in chord):
        return None
    lines = {each: [0, *accumulate(_ledger_lines(h, each) for h in heights)] for each in _GRAND}

    def cost(change: ClefChange) -> int:
        first, at, second = change
        is_on_beat = voice[at].start in beats
        return lines[first][at] + lines[second][-1] - lines[second][at] + 2 * (not is_on_beat)

    struck = [at for at, each in enumerate(voice) if heights[at] and each.start == each.chord.start]
    changes = (ClefChange(a, at, b) for a, b in permutations(_GRAND) for at in struck[1:])
    best = min(changes, key=cost, default=None)
    return best if best and cost(best) + _WORTH_A_CLEF <= lines[clef][-1] else None


def octave_lines(voices: Sequence[Voice], clef: Clef, beats: Sequence[int]) -> list[OctaveLine]:
    """Over whole beats above the treble staff, or below the bass staff.

    Where voices share the staff a line takes the whole bar, as engravers read no other rightly.
    """
    middle, outwards = clef.value, _outwards(clef)
    reaches: dict[int, list[int]] = {}
    spans: dict[int, tuple[int, int]] = {}
    for voice in voices:
        for symbol in voice:
            if notes := (*symbol.graces, *symbol.chord.notes):
                beat = bisect_right(beats, symbol.start) if len(voices) == 1 else 0
                spans[beat] = spans.get(beat, (symbol.start,))[0], symbol.end
                reach = reaches.setdefault(beat, [])
                reach += (outwards * (height_of(note.pitch) - middle) for note in notes)
    lines = []
    for can_move, group in groupby(reaches, lambda beat: min(reaches[beat]) > 0):
        run = [*group]
        if can_move and (most := max(max(reaches[beat]) for beat in run)) >= TOO_FAR:
            far = [beat for beat in run if max(reaches[beat]) >= FAR - 1]
            least = min(min(reaches[beat]) for beat in run if far[0] <= beat <= far[-1])
            octaves = 2 if most >= TOO_FAR + OCTAVE and least > OCTAVE else 1
            start, end = spans[far[0]][0], spans[far[-1]][1]
            if len(voices) > 1:
                start, end = voices[0][0].start, voices[0][-1].end
            lines.append(OctaveLine(start, end, octaves, outwards > 0))
    return lines


def _outwards(clef: Clef) -> int:
    return -1 if clef in (Clef.BASS, Clef.BASS_DOWN) else 1


def _ledger_lines(heights: Iterable[int], clef: Clef) -> int:
    middle = clef.value
    return sum([far // 2 - 2 for height in heights if (far := abs(height - middle)) > 5])


@cache
def height_of(pitch: Pitch) -> int:
    """In lines and spaces above C0."""
    return OCTAVE * pitch.octave + "CDEFGAB".index(pitch.step)

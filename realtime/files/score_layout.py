"""Which staves and bars a score has, and the chords of each."""

import itertools
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from realtime.files.columns import groups
from realtime.files.errors import FormatError
from realtime.files.notes import Notes
from realtime.files.rhythm import Bar, Ints, Score
from realtime.files.voices import WrittenChord, voices
from realtime.notation.staves import is_on_treble
from spellers.pitch import Pitch

# music21 holds a whole score in memory, at some 10 kB for each note and each bar of a staff.
MOST_SCORE_ITEMS = 200_000
LONGEST_SILENCE = 32  # Bars. Of a longer one the rest is left out, and the numbers jump.

MIDDLE_C = 60
_TREBLE_REACH, _BASS_REACH = 55, 67  # The keys beyond which each clef needs many ledger lines.
_SHARE_BEYOND = 0.1


class Staff(NamedTuple):
    """`chords` has the chords of each voice, for each bar by its number."""

    is_treble: bool
    chords: dict[int, dict[int, list[WrittenChord]]]


def checked_score(notes: Notes) -> Score:
    """The notes as written. Raises FormatError if they cannot be."""
    if notes.recording is None:
        raise FormatError("MusicXML needs the bars and beats of a MIDI file: use another --format")
    score = notes.score
    if score is None:
        raise FormatError(
            "this is a free performance, off the file's grid: for MusicXML its rhythm must be "
            "quantised first, in a sequencer or a notation program"
        )
    first, last = _bar_spans(score)
    items = int((last - first + 1).sum())
    if items > MOST_SCORE_ITEMS or (
        items + len(_bar_numbers(score)) * len(np.unique(score.staves)) > MOST_SCORE_ITEMS
    ):
        raise FormatError(
            f"the limit for MusicXML is {MOST_SCORE_ITEMS:,} notes and bars: split the file up, "
            "or use another --format"
        )
    return score


def bars_of(score: Score) -> dict[int, Bar]:
    """The bars to print, by their number from 0."""
    bars = {number: score.barring.bar(number) for number in _bar_numbers(score)}
    return {number: bar for number, bar in bars.items() if bar.end > bar.start}


def staves_of(score: Score, midi: Ints, pitches: list[Pitch]) -> list[Staff]:
    """A staff for each track and channel, or two for one that holds both hands."""
    staves = []
    for part in groups(score.staves):
        keys = midi[part]
        is_wide = min(np.mean(keys < _TREBLE_REACH), np.mean(keys > _BASS_REACH)) > _SHARE_BEYOND
        upper = np.array([is_on_treble(pitches[row]) for row in part], bool)
        for rows in (part[upper], part[~upper]) if is_wide else (part,):
            is_treble = bool(np.median(midi[rows]) >= MIDDLE_C)
            staves.append(Staff(is_treble, _chords(score, rows, pitches)))
    return staves or [Staff(True, {})]


def _chords(
    score: Score, rows: Ints, pitches: list[Pitch]
) -> dict[int, dict[int, list[WrittenChord]]]:
    named = [pitches[row] for row in rows]
    notes = zip(score.starts[rows].tolist(), score.ends[rows].tolist(), named, strict=True)
    bars: dict[int, dict[int, list[WrittenChord]]] = defaultdict(lambda: defaultdict(list))
    for voice, chord in voices(notes):
        first, last = score.barring.numbers(np.array([chord.start, chord.end - 1]))
        for number in range(first, last + 1):
            bars[number][voice].append(chord)
    return bars


def _bar_spans(score: Score) -> tuple[Ints, Ints]:
    """The first and the last bar of each note."""
    return score.barring.numbers(score.starts), score.barring.numbers(score.ends - 1)


def _bar_numbers(score: Score) -> list[int]:
    sounding = {0}
    for first, last in zip(*_bar_spans(score), strict=True):
        sounding.update(range(first, last + 1))
    numbers: list[int] = []
    for number, following in itertools.pairwise(sorted(sounding)):
        numbers += range(number, min(following, number + 1 + LONGEST_SILENCE))
    return [*numbers, max(sounding)]

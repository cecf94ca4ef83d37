"""Chord symbols and numerals over a passage's bars."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from realtime.notation.meter import beats_in, is_compound, quarters_in
from realtime.notation.written import WrittenBar, WrittenChord
from realtime.transcription.bars import MOST_CHORDS, Bars
from realtime.transcription.played import Pedal, Played
from spellers.harmony.chart import ChartNote, chart_of
from spellers.keys import Key

_HALF_BEATS = 2  # A chord whose notes are not written stands on the nearest of these.


def add_chords(
    bars: Bars, notes: Sequence[Played], pedal: Pedal, local_keys: Sequence[Key] | None
) -> None:
    """Put the changes of chord over the first part. With `local_keys` they get numerals."""
    written, struck = bars.parts[0], bars.struck()
    places = bars.places.tolist()
    for row, note in enumerate(notes):
        if note.id in struck:
            index, bar, its = struck[note.id]
            if whole := _whole(bar):
                places[row] = index + (its.position + _shift(bar)) / whole
    beats = [beats_in(bar.meter) if bar.meter else 0 for bar in written]
    keys = local_keys or [written[int(place)].key for place in places]
    chart = chart_of(
        [
            ChartNote(note.pitch, note.onset, note.release, end, place, beats[int(place)], key)
            for note, end, place, key in zip(notes, _ends(notes, pedal), places, keys, strict=True)
        ]
    )
    by_bar: dict[int, dict[int, WrittenChord]] = defaultdict(dict)
    stated = None
    for first, chord, key in chart:
        index, position = _position(written, places[first], notes[first].id in struck)
        roman = chord.roman if local_keys else None
        if roman and key != stated:
            roman, stated = f"{key}: {roman}", key
        by_bar[index][position] = WrittenChord(position, chord.symbol, roman)
    for index, chords in by_bar.items():
        written[index] = written[index]._replace(chords=sorted(chords.values()))


def _ends(notes: Sequence[Played], pedal: Pedal) -> list[float]:
    """When each note stops sounding."""
    releases = np.array([note.release for note in notes])
    downs, ups = np.array([(-np.inf, -np.inf), *pedal]).T
    ends: list[float] = np.maximum(releases, ups[np.searchsorted(downs, releases) - 1]).tolist()
    return ends


def _position(bars: Sequence[WrittenBar], place: float, is_written: bool) -> tuple[int, int]:
    index, bar = int(place), bars[int(place)]
    if not bar.meter:
        return index, round((place - index) * (MOST_CHORDS + 1))
    share = place - index
    if not is_written:
        steps = beats_in(bar.meter) * (3 if is_compound(bar.meter) else _HALF_BEATS)
        share = round(share * steps) / steps
        if share == 1 and index + 1 < len(bars):
            return index + 1, 0
    position = round(share * _whole(bar)) - _shift(bar)
    return index, max(0, min(position, (bar.length or _whole(bar)) - 1))


def _whole(bar: WrittenBar) -> int:
    return round(quarters_in(bar.meter) * bar.divisions) if bar.meter and bar.divisions else 0


def _shift(bar: WrittenBar) -> int:
    """What an upbeat leaves out."""
    return _whole(bar) - bar.length if bar.upbeat and bar.length else 0

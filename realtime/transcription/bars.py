"""The bars that a passage's parts share, with their notes but as yet no key and no marks."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from realtime.beats.hindsight import Found
from realtime.notation.note import CHORD_MS
from realtime.notation.rhythm.arranging import PLAIN_DIVISIONS
from realtime.notation.rhythm.swing import swung_beats
from realtime.notation.rhythm.timing import QUARTER, Timing
from realtime.notation.written import WrittenBar, WrittenNote, WrittenTempo
from realtime.transcription.barring import Barring
from realtime.transcription.hints import Hints
from realtime.transcription.played import Played
from realtime.transcription.rhythm import Filled, Rhythm
from spellers.keys import Key
from spellers.piece import Floats, Ints

LONGEST_SILENCE = 32  # Bars. Of a longer one the rest is left out, and the numbers jump.
MOST_CHORDS = 8  # To a bar with no beat.
LAST_UPBEAT = 0.2  # A last note in this share of its bar may be tied over, as a syncopation.

_EMPTY = Filled(PLAIN_DIVISIONS, [])


class Bars(NamedTuple):
    """For each part its bars, and the time at which each begins."""

    parts: list[list[WrittenBar]]
    starts: list[float]
    places: Floats  # Of each note that was heard, in these bars from 0.
    grid: Literal["exact", "played"] | None = None

    def struck(self) -> dict[int, tuple[int, WrittenBar, WrittenNote]]:
        """By id, where each written note begins: the index of its bar, the bar and the note."""
        return {
            note.id: (index, bar, note)
            for part in self.parts
            for index, bar in enumerate(part)
            for note in bar.notes
            if not note.continued
        }

    def numbers_of(self, heard: Sequence[Played]) -> Ints:
        """The index of each note's bar."""
        struck, places = self.struck(), self.places.tolist()
        pairs = zip(heard, places, strict=True)
        return np.array([struck[n.id][0] if n.id in struck else int(at) for n, at in pairs])


def measured(
    heard: Sequence[Played],
    parts: Sequence[Sequence[Played]],
    found: Found,
    on_grid: bool,
    hints: Hints,
) -> Bars:
    """Bars for the notes of each part, which are all or some of those that were `heard`."""
    barring = Barring(found.bars)
    places = barring.places(np.array([note.onset for note in heard]))
    swung = _swung_bars(barring, places, hints.swing, found.swung)
    rhythms = [Rhythm(notes, barring, on_grid, swung) for notes in parts]
    last = math.inf if on_grid else math.floor(places[-1] + LAST_UPBEAT)
    filled = [rhythm.bars(last) for rhythm in rhythms]
    sounding = {number for part in filled for number in part}
    if sum(map(len, parts)) < len(heard):  # The tune rests while the others play.
        sounding.update(np.floor(places + 0.05).astype(int).tolist())
    numbers = _with_rests(sorted(sounding))
    written: list[list[WrittenBar]] = [[] for _ in parts]
    for number in numbers:
        timing = barring.timing(number)
        tempos = barring.tempos(number) if on_grid else {0: barring.mean_bpm(number)}
        for bars, part in zip(written, filled, strict=True):
            bar = _bar(number - numbers[0] + 1, timing, tempos, part.get(number, _EMPTY))
            is_guess = not on_grid and not hints.are_of_bars
            bars.append(bar._replace(guessed=is_guess, swung=number in swung))
    if len(numbers) > 1:
        first = places[0] - numbers[0] if sum(map(len, parts)) < len(heard) else None
        _open_with_upbeat(written, first, bool(hints.upbeat))
    index = np.searchsorted(numbers, np.floor(places)).clip(max=len(numbers) - 1)
    is_exact = any(rhythm.is_exact for rhythm in rhythms)
    return Bars(
        written,
        [barring.start(number) for number in numbers],
        (index + places - np.array(numbers)[index]).clip(0, len(numbers) - 1e-6),
        ("exact" if is_exact else "played") if on_grid else None,
    )


def unmeasured(heard: Sequence[Played], parts: Sequence[Sequence[Played]]) -> Bars:
    """Where there is no beat, chords stand in their order, and lines fall in the longest gaps."""
    onsets = np.array([note.onset for note in heard])
    gaps = np.diff(onsets, prepend=-math.inf)
    chords: Ints = np.cumsum(gaps > CHORD_MS) - 1
    before, lines = gaps[gaps > CHORD_MS], [0]
    while len(before) - lines[-1] > MOST_CHORDS:
        first = lines[-1] + MOST_CHORDS // 2
        choice = before[first : lines[-1] + MOST_CHORDS + 1]
        lines.append(first + int(np.flatnonzero(choice >= 0.8 * choice.max())[-1]))
    index = np.searchsorted(lines, chords, "right") - 1
    positions = chords - np.array(lines)[index]
    place_of = dict(
        zip(
            (note.id for note in heard),
            zip(index.tolist(), positions.tolist(), strict=True),
            strict=True,
        )
    )
    written = []
    for part in parts:
        notes: list[list[WrittenNote]] = [[] for _ in lines]
        for note in part:
            bar, position = place_of[note.id]
            notes[bar].append(WrittenNote(note.id, note.pitch, note.staff, 1, position, 0))
        written.append(
            [WrittenBar(n, None, None, None, Key(0), its) for n, its in enumerate(notes, 1)]
        )
    starts = onsets[gaps > CHORD_MS][lines].tolist()
    return Bars(written, starts, index + positions / (MOST_CHORDS + 1))


def _swung_bars(barring: Barring, places: Floats, told: bool | None, heard: bool) -> set[int]:
    numbers = np.unique(np.floor(places))
    if told is None and not heard:
        numbers = numbers[swung_beats(barring.quarters(places), barring.quarters(numbers))]
    elif told is False:
        return set()
    near = {int(number) + step for number in numbers.tolist() for step in (0, 1)}
    return {number for number in near if barring.timing(number).cell == QUARTER}


def _with_rests(sounding: list[int]) -> list[int]:
    numbers: list[int] = []
    for number, following in pairwise(sounding):
        numbers += range(number, min(following, number + 1 + LONGEST_SILENCE))
    return [*numbers, sounding[-1]]


def _bar(number: int, timing: Timing, tempos: dict[int, float], filled: Filled) -> WrittenBar:
    unit = math.gcd(QUARTER // filled.divisions, timing.ticks, *tempos)
    (_, bpm), *changes = tempos.items()
    return WrittenBar(
        number,
        timing.meter,
        QUARTER // unit,
        bpm,
        Key(0),
        _scaled(filled.notes, QUARTER // filled.divisions // unit),
        tempos=[WrittenTempo(position // unit, each) for position, each in changes],
        length=timing.ticks // unit if timing.ticks < timing.whole else None,
    )


def _scaled(notes: list[WrittenNote], scale: int) -> list[WrittenNote]:
    if scale == 1:
        return notes
    return [n._replace(position=n.position * scale, value=n.value * scale) for n in notes]


def _open_with_upbeat(parts: list[list[WrittenBar]], first: float | None, is_told: bool) -> None:
    """A first bar is an upbeat if it is short, or if its first half is silent.

    `first` is the share of it at which the playing begins, if that is not written.
    """
    bar, following = parts[0][:2]
    if not (bar.meter and bar.divisions and following.meter):
        return
    unit, timing = QUARTER // bar.divisions, Timing(bar.meter, 0, 0)
    length, whole = (
        bar.length * unit if bar.length else timing.whole,
        Timing(following.meter, 0, 0).whole,
    )
    is_lone_meter = len(parts[0]) < 3 or parts[0][2].meter == following.meter
    meter = (
        following.meter if length < whole and is_lone_meter and not following.length else bar.meter
    )
    whole = Timing(meter, 0, 0).whole
    ticks = [n.position * (QUARTER // (p[0].divisions or 1)) for p in parts for n in p[0].notes]
    if first is not None:
        ticks.append(max(0, round(first * timing.whole / timing.cell - 0.3)) * timing.cell)
    cut = min(ticks)
    if any(tick % (QUARTER // 8) for tick in ticks):  # A tuplet stays whole.
        cut -= cut % timing.cell
    if length == whole and not (cut and (is_told or 2 * cut >= whole)):
        return
    for bars in parts:
        old = bars[0]
        unit = QUARTER // (old.divisions or 1)
        beats = timing.beat / Timing(meter, 0, 0).beat
        bpm = [old.bpm or 0.0, *(each.bpm for each in old.tempos if each.position * unit <= cut)][
            -1
        ]
        later = (each for each in old.tempos if each.position * unit > cut)
        bars[0] = old._replace(
            meter=meter,
            bpm=bpm * beats,
            notes=[note._replace(position=note.position - cut // unit) for note in old.notes],
            tempos=[WrittenTempo(each.position - cut // unit, each.bpm * beats) for each in later],
            length=(length - cut) // unit,
            upbeat=True,
        )
        bars[:] = [each._replace(number=each.number - 1) for each in bars]

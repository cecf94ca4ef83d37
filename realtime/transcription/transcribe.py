"""The one function from notes and hints to a score."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Literal, get_args

import numpy as np

from realtime.beats.ear import Playing
from realtime.beats.hindsight import Found, find_bars
from realtime.beats.priors import Priors
from realtime.faults import Guard
from realtime.notation.engraving.clefs import Clef
from realtime.notation.meter import (
    FASTEST_BPM,
    MINUTE_MS,
    SLOWEST_BPM,
    Meter,
    beats_in,
    quarters_in,
)
from realtime.notation.musicxml import Part
from realtime.notation.tempo_map import TempoMap
from realtime.transcription.bars import Bars, measured, unmeasured
from realtime.transcription.chords import add_chords
from realtime.transcription.hints import HintError, Hints, check_hints, downbeats_of
from realtime.transcription.lead import tune_of
from realtime.transcription.pedal import add_pedal
from realtime.transcription.played import SILENCE_MS, Columns, Pedal, Played
from realtime.transcription.score import Score, joined
from realtime.transcription.signatures import Heard, add_keys, keys_heard
from realtime.transcription.staves import with_staves
from spellers.keys import Key

Layout = Literal["piano", "lead"]
LAYOUTS: tuple[Layout, ...] = get_args(Layout)

PIANO = Part(())
LEAD = Part((), clefs=(Clef.TREBLE,))

# A fault in one of these leaves a score without that, and with all its notes.
_BEATS, _RHYTHM = Guard("finding a score's bars"), Guard("writing a score's rhythm")
_KEYS, _CHORDS = Guard("choosing a score's signatures"), Guard("naming a score's chords")
_PEDAL = Guard("marking a score's pedal")


def transcribe(
    notes: Sequence[Played],
    hints: Hints = Hints(),  # noqa: B008 (a tuple cannot change)
    *,
    pedal: Pedal = (),
    grid: TempoMap | None = None,
    parts: Sequence[Part] = (PIANO,),
    layout: Layout = "piano",
    symbols: bool = False,
    numerals: bool = False,
) -> Score:
    """The score of some notes, given in any order. Raises HintError.

    `grid` is a click's, a clock's or a file's bars, and is kept if the notes bear it out. `parts`
    are the instruments, without bars; one with two clefs is played by two hands. A lead sheet
    has chord `symbols` without being asked, and so has a score with `numerals`.
    """
    check_hints(notes, hints)
    shown = [LEAD] if layout == "lead" else parts
    if hints.hidden or not notes:
        return Score([part._replace(bars=[]) for part in shown], [])
    notes = sorted(notes, key=lambda note: (note.onset, note.pitch.midi, note.release))
    is_lead = layout == "lead"
    if not is_lead:
        notes = with_staves(notes, parts)
    scores = []
    for heard, found in _passages(notes, hints, pedal, grid):
        bars = _bars(heard, tune_of(heard) if is_lead else heard, len(shown), found, grid, hints)
        keys, pressed = None, _during(pedal, heard)
        with _KEYS:
            heard, keys = add_keys(bars, heard, hints.key)
        with _CHORDS:
            if numerals:
                add_chords(bars, heard, pressed, _local_keys(heard, keys, hints.key))
            elif symbols or is_lead:
                add_chords(bars, heard, pressed, None)
        with _PEDAL:
            add_pedal(bars, heard, () if is_lead else pressed, _pedalled(parts))
        filled = [part._replace(bars=its) for part, its in zip(shown, bars.parts, strict=True)]
        scores.append(Score(filled, bars.starts, bars.grid))
    return joined(scores)


def _bars(
    heard: list[Played],
    written: list[Played],
    parts: int,
    found: Found | None,
    grid: TempoMap | None,
    hints: Hints,
) -> Bars:
    by_part: list[list[Played]] = [[] for _ in range(parts)]
    for note in written:
        by_part[note.part].append(note)
    with _RHYTHM:
        if found:
            return measured(heard, by_part, found, found.bars is grid, hints)
    return unmeasured(heard, by_part)


def _during(pedal: Pedal, notes: list[Played]) -> Pedal:
    start, end = notes[0].onset, max(note.release for note in notes)
    first = bisect_right(pedal, start, key=itemgetter(1))
    return pedal[first : bisect_right(pedal, end, key=itemgetter(0))]


def _local_keys(notes: list[Played], heard: Heard | None, told: Key | None) -> list[Key]:
    return [told] * len(notes) if told else (heard or keys_heard(notes)).local_keys


def _passages(
    notes: list[Played], hints: Hints, pedal: Pedal, grid: TempoMap | None
) -> Iterator[tuple[list[Played], Found | None]]:
    """The notes between silences, with their bars. A grid that is kept runs through silences."""
    columns, pedals = Columns.of(notes), np.array([down for down, _ in pedal], np.float64)
    stretches, bpm = columns.between_silences(), hints.bpm
    if grid and hints.are_of_bars:
        # Its bar lines are overruled, but a click still tells the tempo.
        section, grid = grid.section_at(notes[len(notes) // 2].onset), None
        if not bpm and _beat(section.meter) == _beat(hints.meter or section.meter):
            bpm = min(
                max(MINUTE_MS * beats_in(section.meter) / section.bar_ms, SLOWEST_BPM), FASTEST_BPM
            )
    if grid and len(stretches) > 1:
        found = _find(Playing(*columns, pedals), Priors(swing=hints.swing, grid=grid))
        if found and found.bars is grid:
            yield notes, found
            return
    marked = [note.onset for note in downbeats_of(notes, hints)]
    for rows in stretches:
        first, after = rows.start, rows.stop
        start, end = notes[first].onset, notes[after].onset if after < len(notes) else math.inf
        priors = Priors(
            meter=hints.meter,
            bpm=bpm,
            downbeats=tuple(t for t in marked if start <= t < end),
            upbeat=None if first or hints.upbeat is None else float(hints.upbeat),
            swing=hints.swing,
            grid=grid,
        )
        pressed = pedals[slice(*np.searchsorted(pedals, (start - SILENCE_MS / 2, end)))]
        playing = Playing(*columns.at(rows), pressed)
        yield notes[rows], _find(playing, priors)


def _find(playing: Playing, priors: Priors) -> Found | None:
    objection = None
    with _BEATS:
        try:
            return find_bars(playing, priors)
        except ValueError as error:
            if priors._replace(grid=None) == Priors():  # No hint is to blame.
                raise
            objection = HintError(str(error))
    if objection:
        raise objection
    return None


def _beat(meter: Meter) -> float:
    return quarters_in(meter) / beats_in(meter)


def _pedalled(parts: Sequence[Part]) -> int:
    return next((index for index, part in enumerate(parts) if len(part.clefs) > 1), 0)

"""The one function from notes and hints to a score."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, get_args

import numpy as np

from realtime.beats.ear import Playing
from realtime.beats.hindsight import Found, find_bars
from realtime.beats.priors import Priors
from realtime.notation.engraving.clefs import Clef
from realtime.notation.musicxml import Part
from realtime.notation.tempo_map import TempoMap
from realtime.transcription.bars import measured, unmeasured
from realtime.transcription.chords import add_chords
from realtime.transcription.hints import HintError, Hints, check_hints, downbeats_of
from realtime.transcription.lead import tune_of
from realtime.transcription.pedal import add_pedal
from realtime.transcription.played import SILENCE_MS, Columns, Pedal, Played
from realtime.transcription.score import Score, joined
from realtime.transcription.signatures import add_keys, keys_heard
from realtime.transcription.staves import with_staves

Layout = Literal["piano", "lead"]
LAYOUTS: tuple[Layout, ...] = get_args(Layout)

PIANO = Part(())
LEAD = Part((), clefs=(Clef.TREBLE,))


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
    if layout != "lead":
        notes = with_staves(notes, parts)
    scores = []
    for heard, found in _passages(notes, hints, pedal, None if hints.are_of_bars else grid):
        by_part: list[list[Played]] = [[] for _ in shown]
        for note in tune_of(heard) if layout == "lead" else heard:
            by_part[note.part].append(note)
        if found:
            bars = measured(heard, by_part, found, found.bars is grid, hints)
        else:
            bars = unmeasured(heard, by_part)
        heard, keys = add_keys(bars, heard, hints.key)
        if numerals:
            local_keys = (
                [hints.key] * len(heard) if hints.key else (keys or keys_heard(heard)).local_keys
            )
            add_chords(bars, heard, pedal, local_keys)
        elif symbols or layout == "lead":
            add_chords(bars, heard, pedal, None)
        if layout != "lead":
            add_pedal(bars, heard, pedal, _pedalled(parts))
        filled = [part._replace(bars=its) for part, its in zip(shown, bars.parts, strict=True)]
        scores.append(Score(filled, bars.starts, bars.grid))
    return joined(scores)


def _passages(
    notes: list[Played], hints: Hints, pedal: Pedal, grid: TempoMap | None
) -> Iterator[tuple[list[Played], Found | None]]:
    """The notes between silences, with their bars. A grid that is kept runs through silences."""
    columns, pedals = Columns.of(notes), np.array([down for down, _ in pedal], np.float64)
    stretches = columns.between_silences()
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
            bpm=hints.bpm,
            downbeats=tuple(t for t in marked if start <= t < end),
            upbeat=None if first or hints.upbeat is None else float(hints.upbeat),
            swing=hints.swing,
            grid=grid,
        )
        pressed = pedals[slice(*np.searchsorted(pedals, (start - SILENCE_MS / 2, end)))]
        playing = Playing(*columns.at(rows), pressed)
        yield notes[rows], _find(playing, priors)


def _find(playing: Playing, priors: Priors) -> Found | None:
    try:
        return find_bars(playing, priors)
    except ValueError as error:
        raise HintError(str(error)) from None


def _pedalled(parts: Sequence[Part]) -> int:
    return next((index for index, part in enumerate(parts) if len(part.clefs) > 1), 0)

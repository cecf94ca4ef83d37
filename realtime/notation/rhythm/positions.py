"""Where in its bar each note is written."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from realtime.notation.meter import is_compound
from realtime.notation.note import Note
from realtime.notation.rhythm import exact, ornaments, swing
from realtime.notation.rhythm import search as beam
from realtime.notation.rhythm.search import Floats
from realtime.notation.rhythm.timing import FINEST, PHASES, QUARTER, Timing

PATTERNS = Path(__file__).with_name("patterns.npz")

# The most that a way of playing can fall behind the best, and so the cost of changing to it.
CHANGES = (10.0, 3.0, 3.0, 3.0, 7.0)
LAG_LEARNED = 0.15  # The share of a bar's usual lag that is expected of the next.
MOST_LAG_MS = 60.0


class Habits(NamedTuple):
    """What the bars before lead one to expect."""

    feels: tuple[float, ...] = (1.0, 0.0, 1.0, 1.0, 3.0)  # The cost of each way of playing.
    recent: tuple[float, ...] = (-1.0,) * beam.REMEMBERED
    compound: bool = False
    lag_ms: float = 0.0  # A player, or a cable, may be behind the beat all along.
    swung: bool = False


class Reading(NamedTuple):
    """The position in ticks of each note. Grace notes and rolled ones are given by index."""

    positions: list[int]
    graces: dict[int, int]  # The note that each belongs to.
    rolled: set[int]
    habits: Habits


@cache
def _patterns(compound: bool) -> Floats:
    with np.load(PATTERNS) as file:
        return np.array(file["compound" if compound else "simple"], np.float64)


def read_rhythm(
    notes: Sequence[Note],
    timing: Timing,
    habits: Habits,
    overrun: bool = False,
    swings: bool | None = None,
    is_exact: bool = False,
) -> Reading:
    """The likeliest reading of a bar. With `overrun`, notes may lie at or past its end.

    Hindsight may know whether the bar `swings`, and that a program has put it on the grid.
    """
    compound = is_compound(timing.meter)
    if compound != habits.compound:
        habits = Habits(compound=compound, lag_ms=habits.lag_ms)
    if not notes:
        return Reading([], {}, set(), habits)
    if timing.cell != QUARTER:
        swings = False
    fixed = exact.on_grid(notes, timing, range(len(notes))) if is_exact else {}
    if len(fixed) == len(notes):
        reading = Reading([fixed[index] for index in range(len(notes))], {}, set(), habits)
    else:
        reading = _search(ornaments.undoubled(notes), timing, habits, overrun, swings)
        if is_exact:
            reading = _with_fixed(reading, exact.on_grid(notes, timing, reading.graces))
    if swings is not False and (
        even := swing.straightened(reading.positions, habits.swung, bool(swings))
    ):
        return reading._replace(positions=even, habits=reading.habits._replace(swung=True))
    return reading


def _with_fixed(reading: Reading, fixed: dict[int, int]) -> Reading:
    positions = [fixed.get(index, at) for index, at in enumerate(reading.positions)]
    graces = {grace: main for grace, main in reading.graces.items() if grace not in fixed}
    for grace, main in graces.items():
        positions[grace] = positions[main]
    return Reading(positions, graces, reading.rolled - fixed.keys(), reading.habits)


def _search(
    notes: Sequence[Note], timing: Timing, habits: Habits, overrun: bool, swings: bool | None
) -> Reading:
    compound = habits.compound
    cell, patterns = timing.cell, _patterns(compound)
    cell_ms, scale = timing.quarter_ms * cell / QUARTER, cell // PHASES
    cells, lag = timing.whole / cell, habits.lag_ms / cell_ms
    places = [min(max(share * cells - lag, -1.0), cells + 1) for share in timing.shares]
    rolls = list(ornaments.rolls(notes))
    for roll in rolls:
        # A roll may begin on its beat or end on it.
        first, last = places[roll[0]], places[roll[-1]]
        place = min(max(round(first + last) / 2, first), last)
        places[roll.start : roll.stop] = [place] * len(roll)
    rolled = {index for roll in rolls for index in roll}
    table, mains = _describe(notes, places, rolled, timing.quarter_ms)

    beams = np.empty((len(notes) + 1, beam.BEAM, beam.COLUMNS))
    _begin(beams[0], habits, swings)
    limit = -(-timing.ticks // scale) + overrun * PHASES
    finest = max(1, cell // FINEST)
    beam.search(table, patterns, beams, cell_ms, timing.beat // cell, finest, limit)
    best, feels = _choose(beams[-1], patterns)

    positions, row = [0] * len(notes), best
    graces: dict[int, int] = {}
    for index in reversed(range(len(notes))):
        reading = beams[index + 1, row]
        positions[index], row = int(reading[beam.POSITION]) * scale, int(reading[beam.PARENT])
        if reading[beam.IS_GRACE]:
            graces[index] = graces.get(mains[index], mains[index])
            positions[index] = positions[graces[index]]
    lags = sorted(
        (place - position / cell) * cell_ms
        for index, (place, position) in enumerate(zip(places, positions, strict=True))
        if position % cell == 0 and index not in graces
    )
    lag_ms = habits.lag_ms + (LAG_LEARNED * lags[len(lags) // 2] if lags else 0.0)
    last = beams[-1, best].tolist()
    recent = last[beam.NODE], *last[beam.RECENT : -1]
    lag_ms = min(max(lag_ms, -MOST_LAG_MS), MOST_LAG_MS)
    swung = last[beam.FEEL] == beam.SWUNG if swing.has_eighths(positions) else habits.swung
    return Reading(positions, graces, rolled, Habits(feels, recent, compound, lag_ms, swung))


def _describe(
    notes: Sequence[Note], places: list[float], rolled: set[int], quarter_ms: float
) -> tuple[Floats, dict[int, int]]:
    """The notes as the search takes them, and the main note of any that may be a grace note."""
    rows, mains = [], {}
    latest: dict[int, Note] = {}
    for index, note in enumerate(notes):
        before, latest[note.staff] = latest.get(note.staff), note
        joining, gracing = 0.0, beam.NEVER
        if index not in rolled:
            joining = ornaments.joining_cost(before, note)
            if (main := ornaments.main_note(notes, index)) is not None:
                mains[index] = main
                gracing = ornaments.grace_cost(before, note, notes[main], quarter_ms)
        rows.append((places[index], note.staff - 1, joining, gracing))
    return np.array(rows, np.float64), mains


def _begin(readings: Floats, habits: Habits, swings: bool | None) -> None:
    """One reading for each way of playing, in order of cost."""
    readings[:] = beam.NEVER, -1, 0, 0, 0, 0, 0, 0, 0, -1, -1, *habits.recent
    feels = dict(enumerate(habits.feels))
    if swings:
        feels[beam.SWUNG] = 0.0
    elif swings is not None:
        del feels[beam.SWUNG]
    for row, (feel, cost) in enumerate(sorted(feels.items(), key=lambda pair: pair[1])):
        readings[row, beam.FEEL], readings[row, beam.COST] = feel, cost


def _choose(readings: Floats, patterns: Floats) -> tuple[int, tuple[float, ...]]:
    """The best of the whole readings, and how far each way of playing has fallen behind it."""
    best, least = 0, beam.NEVER
    feels = [beam.NEVER] * len(CHANGES)
    ways = readings[:, beam.FEEL].tolist()
    for row, cost in enumerate(readings[:, beam.COST].tolist()):
        if cost >= beam.NEVER:
            break
        feel = int(ways[row])
        if cost < feels[feel] and cost < least + CHANGES[feel]:
            cost += beam.stopping(readings[row].tolist(), patterns)
            feels[feel] = min(feels[feel], cost)
            if cost < least:
                best, least = row, cost
    return best, tuple(min(cost - least, most) for cost, most in zip(feels, CHANGES, strict=True))

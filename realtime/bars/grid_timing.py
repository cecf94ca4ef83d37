"""Gives the bars of a grid their timing."""

from dataclasses import replace

from realtime.bars.bar import PlayedBar
from realtime.bars.grid import Grid
from realtime.notation.note import CHORD_MS, Note
from realtime.notation.rhythm.positions import Habits, read_rhythm
from realtime.notation.rhythm.timing import Timing

# A bar whose last key-down is this close to the line may have caught the next one's downbeat.
NEAR_QUARTERS, NEAR_MS = 0.2, 140.0
TAIL = 24  # So many of its last notes are read to find out.
RUN = 3  # So many short notes lead to the downbeat, and are not its chord.


def timing_on(grid: Grid, index: int, notes: list[Note]) -> Timing:
    """A grid's bar, as far as it is known now."""
    start, end = grid.map.time_of(index), grid.map.time_of(index + 1)
    timing = Timing(grid.meter_of(index), start, end)
    if grid.source == "file":
        timing.length = min(1.0, grid.map.bars_at(max(start, end - 0.001)) - index)
    timing.shares = [share_of(grid, index, timing, note.onset) for note in notes]
    return timing


def share_of(grid: Grid, index: int, timing: Timing, t: float) -> float:
    """How far into its bar a key-down is. The bar before may be short, or at another tempo."""
    return _evenly(timing, t - timing.start) if t < timing.start else grid.map.bars_at(t) - index


def is_near_line(bar: PlayedBar, line: float) -> bool:
    if bar.timing is None or len(bar.notes) < 2:
        return False
    return line - bar.notes[-1].onset < min(NEAR_QUARTERS * bar.timing.quarter_ms, NEAR_MS)


def early_notes(bar: PlayedBar, line: float, following: Note | None, habits: Habits) -> int:
    """How many of a bar's last notes are, by their rhythm, the downbeat of the next."""
    if bar.timing is None or not is_near_line(bar, line):
        return 0
    notes = bar.notes[-TAIL:]
    timing, count = replace(bar.timing, end=line, shares=bar.timing.shares[-TAIL:]), len(notes)
    if following:
        notes.append(following)
        timing.shares.append(timing.length + _evenly(timing, following.onset - line))
    positions, early = read_rhythm(notes, timing, habits, overrun=True).positions, 0
    while early < count - 1 and positions[count - 1 - early] >= timing.ticks:
        early += 1
    if early == 0 or any(note.released is None for note in bar.notes[-early:]):
        return early
    is_run = early >= RUN or bar.notes[-early].onset - bar.notes[-early - 1].onset <= CHORD_MS
    return 0 if is_run else early


def _evenly(timing: Timing, ms: float) -> float:
    return timing.length * ms / max(timing.end - timing.start, 1.0)

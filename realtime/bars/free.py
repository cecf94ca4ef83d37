"""Bars without a grid: the open bar is cut, a little later, where the beat model finds a line."""

import math

from realtime.bars.bar import PlayedBar
from realtime.bars.finder import Finder
from realtime.bars.lines import Line
from realtime.bars.unsent import Unsent


def cut_at_lines(unsent: Unsent, finder: Finder, due_by: float) -> None:
    """Do the finder's work that is due."""
    while finder.deadline <= due_by and finder.deadline < math.inf:
        line, bar = finder.step(), unsent.open
        if line and bar and line.first.id > bar.notes[0].id:
            _cut(unsent, bar, line)
        elif line and bar and (line.first, line.meter) == (bar.notes[0], bar.meter):
            bar.line = line


def _cut(unsent: Unsent, bar: PlayedBar, line: Line) -> None:
    cut = bar.notes.index(line.first)
    bar.notes, notes = bar.notes[:cut], bar.notes[cut:]
    silent = bar.time_freely(line)
    unsent.end(silent[0].start if silent else line.first.onset, runs_on=True)
    for timing in silent:
        number, meter = unsent.number + 1, timing.meter
        unsent.pass_silent(
            PlayedBar(number, timing.start, "free", meter, [], timing.end, timing, runs_on=True)
        )
    start = line.first.onset
    unsent.begin(PlayedBar(unsent.number + 1, start, "free", line.meter, notes, line=line))

"""Beams that show the beats."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import groupby

from realtime.notation.engraving.durations import EIGHTH, Symbol
from realtime.notation.engraving.metric import Metric

MOST_BEAMS = 8  # That MusicXML has.


def beam(voice: Sequence[Symbol], metric: Metric) -> None:
    """Join the flagged notes of each beat, and plain eighths by fours, or by sixes in 3/4."""
    wide = _wide_group(metric)
    broken = {symbol.start // wide for symbol in voice if not _is_plain_eighth(symbol)}

    def group_of(symbol: Symbol) -> tuple[str, int] | None:
        if not symbol.chord.notes or (symbol.halvings or 0) < EIGHTH:
            return None
        if wide > 1 and symbol.start // wide not in broken:
            return "wide", symbol.start // wide
        return "beat", bisect_right(metric.beats, (symbol.tuplet or symbol).start)

    for group, members in groupby(voice, group_of):
        if group and len(joined := [*members]) > 1:
            flags = [min(symbol.halvings or 0, MOST_BEAMS) for symbol in joined]
            for index, symbol in enumerate(joined):
                symbol.beams = beams_of(flags, index, index > 0 and joined[index - 1].dotted)


def beams_of(flags: Sequence[int], index: int, after_dot: bool = False) -> list[str]:
    """What each beam does at one note of a group, given the flags of them all."""
    is_last = index == len(flags) - 1
    before, after = flags[index - 1] if index else 0, 0 if is_last else flags[index + 1]
    hook = "backward hook" if is_last or after_dot else "forward hook"
    return [
        (("continue" if after > level else "end") if before > level else "begin")
        if max(before, after) > level
        else hook
        for level in range(flags[index])
    ]


def _wide_group(metric: Metric) -> int:
    quarter = metric.quarter
    if metric.count == quarter and metric.length == 3 * quarter:
        return metric.length
    is_in_halves = metric.count > quarter or (metric.count, metric.length) == (quarter, 4 * quarter)
    return 2 * quarter if is_in_halves else 1


def _is_plain_eighth(symbol: Symbol) -> bool:
    is_eighth = symbol.halvings == EIGHTH and not symbol.dotted and not symbol.tuplet
    return is_eighth and bool(symbol.chord.notes)

"""Which tempos a score plays, and the few of them that it prints."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import median
from typing import NamedTuple

from realtime.notation.meter import quarters_a_beat, quarters_in
from realtime.notation.written import WrittenBar

# A tempo is printed again once it has moved by this share: a steady one, and one that wavers.
DRIFT, FREE_DRIFT = 0.04, 0.3
# So many tempos in a row that each last under four bars are a rubato.
STEADY_BARS = 3.9
LEAST_RUBATO = 4
NEW_TEMPO_BARS = 8  # In a rubato, so many bars on each side must agree that the tempo is new.


class Tempo(NamedTuple):
    """A tempo mark, so many quarter notes into its bar. Tempos are in quarter notes a minute."""

    quarter: float
    played: float
    printed: float | None = None
    is_rough: bool = False


class _Step(NamedTuple):
    """A tempo, where it begins, and how many bars it lasts."""

    bar: int
    quarter: float
    tempo: float
    bars: float
    beat: float  # In quarter notes.
    guessed: bool


def tempos_of_measure(bar: WrittenBar, before: WrittenBar | None) -> list[Tempo]:
    """For a measure on its own: its tempo, if that is not that of the bar before."""
    steps = [*_steps([before])][-1:] if before else []
    last = steps[0].tempo if steps else 0.0
    return [
        Tempo(0, step.tempo, step.tempo, step.guessed)
        for step in [*_steps([bar])][:1]
        if _differs(step, step.tempo, last, FREE_DRIFT if step.guessed else DRIFT)
    ]


def tempos_of_score(bars: Sequence[WrittenBar]) -> list[list[Tempo]]:
    """For each bar. Every tempo is played, so that a score lasts as long as its music did."""
    marks: list[list[Tempo]] = [[] for _ in bars]
    steps = _joined(_steps(bars))
    last = 0.0
    for step, (shown, is_rough) in zip(steps, _worth_printing(steps), strict=True):
        is_new = _differs(step, shown, last, FREE_DRIFT if is_rough else DRIFT)
        if is_new:
            last = shown
        printed = shown if is_new else None
        marks[step.bar].append(Tempo(step.quarter, step.tempo, printed, step.guessed))
    return marks


def _differs(step: _Step, tempo: float, last: float, drift: float) -> bool:
    return tempo > 0 and abs(tempo - last) > max(drift * last, step.beat / 2)


def _steps(bars: Sequence[WrittenBar]) -> Iterator[_Step]:
    for index, bar in enumerate(bars):
        if bar.meter and bar.bpm and bar.divisions:
            beat, whole = quarters_a_beat(bar.meter), quarters_in(bar.meter)
            tempos = {0.0: bar.bpm} | {at / bar.divisions: bpm for at, bpm in bar.tempos}
            ends = [*tempos, bar.length / bar.divisions if bar.length else whole][1:]
            for (start, bpm), end in zip(tempos.items(), ends, strict=True):
                yield _Step(index, start, bpm * beat, (end - start) / whole, beat, bar.guessed)


def _joined(steps: Iterator[_Step]) -> list[_Step]:
    joined: list[_Step] = []
    for step in steps:
        if joined and math.isclose(joined[-1].tempo, step.tempo, rel_tol=1e-6):
            joined[-1] = joined[-1]._replace(bars=joined[-1].bars + step.bars)
        else:
            joined.append(step)
    return joined


def _worth_printing(steps: list[_Step]) -> Iterator[tuple[float, bool]]:
    """For each step the tempo that a mark there would show, or 0, and whether it is rough."""
    first = 0
    for wavers, group in groupby(steps, lambda step: step.guessed or step.bars < STEADY_BARS):
        run = [*group]
        tempos = [step.tempo for step in run]
        if not run[0].guessed and (not wavers or len(run) < LEAST_RUBATO):
            yield from ((tempo, False) for tempo in tempos)
        elif not (first or run[0].guessed) and sorted(tempos) in (tempos, tempos[::-1]):
            yield from ((tempo, True) for tempo in tempos)  # It slows or hastens from the start.
        else:
            shown = dict(_tempos_of_rubato(run))
            is_passing = first and sum(step.bars for step in run) < NEW_TEMPO_BARS
            yield from ((0 if is_passing else shown.get(at, 0), True) for at in range(len(run)))
        first += len(run)


def _tempos_of_rubato(run: list[_Step]) -> Iterator[tuple[int, float]]:
    """The steps at which its usual tempo changes for good, each with the median up to the next."""
    firsts = [next(group) for _, group in groupby(range(len(run)), lambda at: run[at].bar)]
    ends = [*firsts[1:], len(run)]
    tempos = [median(step.tempo for step in run[a:b]) for a, b in zip(firsts, ends, strict=True)]
    span, cuts = NEW_TEMPO_BARS, [0]
    for at in range(span, len(tempos) - span + 1):
        old, new = median(tempos[at - span : at]), median(tempos[at : at + span])
        is_there = abs(tempos[at] - new) < abs(tempos[at] - old)
        if at - cuts[-1] >= span and is_there and abs(new - old) > FREE_DRIFT * min(old, new):
            cuts.append(at)
    for start, end in zip(cuts, [*cuts[1:], len(tempos)], strict=True):
        yield firsts[start], median(tempos[start:end])

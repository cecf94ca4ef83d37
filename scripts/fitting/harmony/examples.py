"""Moments with their right answers, and batches of their cues."""

from collections.abc import Iterable
from typing import NamedTuple

import numba
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from fitting.harmony.passages import NO_KIND, Passage
from spellers.harmony.cues import (
    END,
    FACTS,
    FUTURE_MS,
    GAP_MS,
    KEY,
    ONSET,
    PAST_MS,
    RELEASE,
    ROWS,
    Notes,
    describe,
    moments_of,
)
from spellers.harmony.model import KINDS, NO_CHORD
from spellers.network import Floats

LIVE_SHARE = 0.45  # Of the examples, which hear nothing after their moment.
BEAT_SHARE = 0.75  # Of the others, which know the beat.
_EARLY_MS = 60.0  # A key that goes down so long before a label begins is of that chord.
_KINDS = {kind: number for number, kind in enumerate(KINDS)}
_MASKS = [sum(1 << step for step in steps) for steps in KINDS.values()]

MOMENT = np.dtype(
    [
        *((name, "i8") for name in ("first", "stop", "chord", "bass", "begins")),
        *((name, "i8") for name in ("struck", "members")),  # A bit for each pitch class.
        *((name, "f8") for name in ("share", "clear_at")),
    ]
)


class Examples(NamedTuple):
    """Passages on one clock, with a silence between them."""

    notes: Notes
    moments: NDArray[np.void]


def examples_of(groups: Iterable[tuple[Iterable[Passage], float]]) -> Examples:
    """Each group of passages has its share of the draws, and a long moment is drawn more often."""
    all_notes, all_moments, count, t = [], [], 0, 0.0
    for passages, share in groups:
        group = []
        for passage in passages:
            moments, notes = _moments(passage), passage.notes.copy()
            shift = t - notes[0, ONSET]
            notes[:, [ONSET, RELEASE, END]] += shift
            moments["clear_at"] = passage.clear_at + shift
            moments["first"] += count
            moments["stop"] += count
            count, t = count + len(notes), notes[-1, ONSET] + 2 * PAST_MS
            all_notes.append(notes)
            group.append(moments)
        all_moments.append(np.concatenate(group))
        all_moments[-1]["share"] *= share / all_moments[-1]["share"].sum()
    return Examples(np.concatenate(all_notes), np.concatenate(all_moments))


def _moments(passage: Passage) -> NDArray[np.void]:
    notes, labels = passage.notes, passage.labels
    bounds = np.array(moments_of(notes, 0, len(notes)))
    moments = np.zeros(len(bounds) - 1, MOMENT)
    moments["first"], moments["stop"] = bounds[:-1], bounds[1:]
    times = notes[bounds[:-1], ONSET]
    lengths = np.diff(times, append=times[-1] + 1000)
    # A chord that is struck ahead of its beat counts for the label under most of its time.
    middles = times + np.clip(lengths / 2, _EARLY_MS, 3 * _EARLY_MS)
    at = np.searchsorted([label.start for label in labels], middles) - 1
    kinds = np.array([_KINDS.get(label.kind, -1) for label in labels])[at]
    ends, roots, basses = np.array([(x.end, x.root % 12, x.bass % 12) for x in labels])[at].T
    is_none = np.array([label.kind == NO_KIND for label in labels])[at]
    is_known = (at >= 0) & (middles < ends) & ((kinds >= 0) | is_none)
    moments["chord"] = np.where(is_none, NO_CHORD, 12 * kinds + roots)
    moments["bass"] = basses
    names = passage.names
    runs = np.cumsum([one != other for one, other in zip(names, [None, *names], strict=False)])
    moments["begins"] = (np.diff(np.where(at < 0, 0, runs[at]), prepend=0) != 0) & ~is_none
    bits = 1 << notes[:, KEY].astype(np.int64) % 12
    moments["struck"] = np.bitwise_or.reduceat(bits, bounds[:-1])
    tones = np.array(_MASKS)[kinds] << roots.astype(np.int64)
    voiced = np.bitwise_or.reduceat(bits * passage.voiced, bounds[:-1])
    moments["members"] = (tones | tones >> 12) & 0xFFF | voiced
    moments["share"] = np.clip(lengths, 60, 2000) ** 0.6
    moments["share"] /= moments["share"].sum() ** 0.6  # A few held chords count beside a toccata.
    known: NDArray[np.void] = moments[is_known]
    return known


class Drawer:
    """Draws batches. Each moment is heard anew: live, a little ahead or in hindsight."""

    def __init__(self, examples: Examples, random: Generator) -> None:
        self._examples, self._random = examples, random
        self._bounds = np.cumsum(examples.moments["share"])

    def draw(self, size: int) -> tuple[Floats, Floats, NDArray[np.void]]:
        (notes, moments), random = self._examples, self._random
        drawn = moments[np.searchsorted(self._bounds, random.uniform(0, self._bounds[-1], size))]
        is_live = random.random(size) < LIVE_SHARE
        ahead = np.where(is_live, GAP_MS, 2 * FUTURE_MS * random.random(size) ** 1.5 + GAP_MS)
        nows = notes[drawn["stop"] - 1, ONSET] + ahead
        with_beats = ~is_live & (random.random(size) < BEAT_SHARE)
        is_clear = nows > drawn["clear_at"]
        drawn, nows, with_beats = drawn[is_clear], nows[is_clear], with_beats[is_clear]
        rows = np.empty((len(drawn), 12, ROWS), np.float32)
        facts = np.empty((len(drawn), FACTS), np.float32)
        _describe_all(notes, drawn["first"], drawn["stop"], nows, with_beats, rows, facts)
        return rows, facts, drawn


@numba.njit  # type: ignore[untyped-decorator]
def _describe_all(
    notes: Notes,
    firsts: NDArray[np.int64],
    stops: NDArray[np.int64],
    nows: NDArray[np.float64],
    with_beats: NDArray[np.bool_],
    rows: Floats,
    facts: Floats,
) -> None:
    for at in range(len(firsts)):
        describe(notes, firsts[at], stops[at], nows[at], with_beats[at], rows[at], facts[at])

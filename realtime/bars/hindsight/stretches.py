"""Cuts a recording at its silences, and finds the meter and the beats of each passage."""

import math
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from realtime.bars.free.finder import SILENCE_MS
from realtime.bars.free.lstm import LENGTHS, LENGTHS_PER_OCTAVE, SHORTEST_BAR_MS
from realtime.bars.hindsight.chords import Chords, chords_of
from realtime.bars.hindsight.feels import STEPS, Feel, feels
from realtime.bars.hindsight.viterbi import BEATS_MS, NEVER, Floats, Ints, search
from realtime.notation.meter import COMMON_TIME, beats_in
from realtime.notation.tempo_map import Section, TempoMap

FEWEST_CHORDS = 8
SLOW_MS = 200.0
BROAD_MS = 1700.0  # A longer bar of 2/4 reads better in 4/4, with its values doubled.
MOST_CHORDS = 3000  # Of a passage, since the search keeps 13 kB for each.

# Tuned on the validation pieces of the fitting tables.
JITTER_MS, RUBATO = 25.0, 0.07  # The spread of a gap: this much, and this share of it.
WANDER, WANDER_A_SECOND = 0.1, 0.6  # The variance of a change of tempo, in the search's steps.
ORNAMENT_MS, ORNAMENT = 130.0, 4.0  # A chord so soon after the last may be written with it.
USUAL_ODDS, TRUST = -1.5, 0.6  # Of the network's downbeats.
RATING, ANY_LENGTH = 0.5, 0.02  # The trust in its lengths of bars, and the least chance of one.
STRESS = 1.0  # The trust that a chord which stands out is on a beat.
USUAL_BEAT_MS, ODD_TEMPO = 600.0, 1.0
PLAIN, LEAST_GAIN = 1.3, 0.12  # For each chord. Notes at random times reach neither.


class Passage(NamedTuple):
    """Its first key-down, and its bars in milliseconds from then. None where it has no beat."""

    start: float
    bars: TempoMap | None


def passages_of(messages: Iterable[tuple[float, bytes]]) -> Iterator[Passage]:
    """Give the MIDI messages of the channels that count, each with its time."""
    chords = chords_of(messages)
    for first, last in pairwise(_cuts(chords.times)):
        yield Passage(float(chords.times[first]), _bars(chords.between(first, last)))


def _cuts(times: Floats) -> list[int]:
    """At each silence, and at the longest gap of a passage that is too long."""
    gaps = np.diff(times, prepend=-math.inf)
    cuts: list[int] = []
    for silence in [*np.flatnonzero(gaps >= SILENCE_MS).tolist(), len(times)]:
        while cuts and silence - cuts[-1] > MOST_CHORDS:
            first = cuts[-1] + MOST_CHORDS // 2
            cuts.append(first + int(gaps[first : first + MOST_CHORDS // 2].argmax()))
        cuts.append(silence)
    return cuts


def _bars(chords: Chords) -> TempoMap | None:
    if len(chords.times) < FEWEST_CHORDS:
        return None
    path = min((_path(chords, feel) for feel in feels()), key=lambda path: path.cost)
    return _through_beats(chords.times, path.steps, path.feel) if path.has_beat else None


class _Path(NamedTuple):
    cost: float
    feel: Feel
    steps: Ints
    has_beat: bool


def _path(chords: Chords, feel: Feel) -> _Path:
    gaps = np.maximum(np.diff(chords.times, prepend=-1.0), 1.0)
    spreads = np.hypot(RUBATO, JITTER_MS / gaps)
    wanders = WANDER + WANDER_A_SECOND * gaps / 1000
    togethers = np.where(gaps < ORNAMENT_MS, ORNAMENT, NEVER)
    accents = TRUST * np.outer(USUAL_ODDS - chords.odds, feel.weights)
    accents -= STRESS * np.outer(chords.stresses, feel.levels)
    tempos = _tempo_costs(chords, gaps, feel)
    steps, speeds = np.zeros((2, len(gaps)), np.int64)
    cost = search(
        gaps, spreads, wanders, togethers, accents, feel.moves, feel.repeats, tempos, steps, speeds
    )
    rows = np.arange(len(gaps))
    of_rhythm = cost - accents[rows, steps % len(feel.moves)].sum() - tempos[rows, speeds].sum()
    return _Path(cost, feel, steps, _is_rhythm(of_rhythm / len(gaps), gaps[1:], spreads[1:]))


def _tempo_costs(chords: Chords, gaps: Floats, feel: Feel) -> Floats:
    """Usual tempos and meters are cheap, and so are bars as long as the network hears them."""
    oddness = ODD_TEMPO * np.log(BEATS_MS / USUAL_BEAT_MS) ** 2 + feel.rarity
    rated = LENGTHS_PER_OCTAVE * np.log2(BEATS_MS * beats_in(feel.meter) / SHORTEST_BAR_MS)
    chances = np.exp(chords.lengths - chords.lengths.max(axis=1, keepdims=True))
    surprises = -np.log(chances + ANY_LENGTH)[:, rated.astype(np.int64).clip(0, LENGTHS - 1)]
    downbeats = 1 / (1 + np.exp(-chords.odds))
    costs: Floats = np.outer(gaps / 1000, oddness) + RATING * downbeats[:, None] * surprises
    return costs


def _is_rhythm(cost: float, gaps: Floats, spreads: Floats) -> bool:
    """Whether a path of this cost for each chord is plain, or explains more than chance would."""
    if cost < PLAIN:
        return True
    by_path = cost + np.log(spreads / 0.375).mean()  # The height of Student's curve.
    by_chance = np.log(max(np.log(gaps).std(), RUBATO) * math.sqrt(2 * math.pi * math.e))
    return bool(by_chance - by_path > LEAST_GAIN)


def _through_beats(times: Floats, steps: Ints, feel: Feel) -> TempoMap | None:
    """A map through the beats and the slow notes between. The quick ones are read more finely."""
    gaps = np.diff(times, prepend=-math.inf, append=math.inf)
    is_slow = np.minimum(gaps[:-1], gaps[1:]) > SLOW_MS
    is_point = (np.diff(steps, append=-1) != 0) & ((steps % STEPS == 0) | is_slow)
    bars = steps[is_point] / (STEPS * beats_in(feel.meter))
    is_broad = times[-1] * len(feel.moves) > BROAD_MS * (steps[-1] - steps[0])
    meter = COMMON_TIME if feel.meter == (2, 4) and is_broad else feel.meter
    points = zip(times[is_point].tolist(), bars.tolist(), strict=True)
    sections = [
        Section(t, bar, (later - t) / (next_bar - bar), meter)
        for (t, bar), (later, next_bar) in pairwise(points)
    ]
    return TempoMap(sections) if sections else None

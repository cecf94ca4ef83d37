"""Chooses the search's constants by the notes that they place, in pieces new to the network."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tqdm import tqdm

from corpus import LabelledPiece, written_bars
from evaluation.placing import count_placed, hints_for, opening
from fitting.bars.players import Performance
from realtime.bars.finder import HINDSIGHT_MS, SPARE_NOTES
from realtime.beats.beam import Chances, Floats, Ints, Trust
from realtime.beats.ear import Playing, listen
from realtime.beats.feels import STEPS, SWUNG
from realtime.beats.follower import MOST_LAG
from realtime.beats.network import rate_all
from realtime.beats.priors import Priors
from realtime.beats.search import CERTAIN, Place, Search, Way
from realtime.notation.meter import MINUTE_MS, beats_in
from spellers.choices import LOOKAHEAD

_LIVE = Trust(
    places=0.5,
    moves=0.6,
    least_chance=0.001,
    jitter_ms=20.0,
    rubato=0.06,
    wander=0.04,
    pause=4.0,
    together=2.0,
    upbeat=4.0,
    afresh=14.0,
    rare_feel=0.2,
    told_tempo=2.0,
)
# `rare_feel` starts as high as costs nothing here, so that playing which shows no meter is in 4/4.
START: dict[Way, Trust] = {
    "live": _LIVE,
    "hindsight": _LIVE._replace(
        places=0.3, moves=0.5, rubato=0.05, pause=4.5, upbeat=3.0, afresh=30.0, rare_feel=0.35
    ),
}
FACTOR = 1.6
LEAST_GAIN = 0.004  # A few dozen pieces cannot show a smaller one.


class Case(NamedTuple):
    """A performance as the network rates it, which no constant changes."""

    printed: Floats
    chord_of: Ints  # Of each note.
    gaps: list[float]
    due: list[int]  # The last chord that is heard before each is judged live.
    live: Chances
    kept: Chances
    told: Chances
    priors: Priors
    first_share: float


def real_case(piece: LabelledPiece, weights: Path) -> Case:
    piece = opening(piece)
    playing = Playing(piece.onsets, piece.offsets, piece.midi, piece.velocities, np.zeros(0))
    hints = hints_for(piece)
    return _case(playing, written_bars(piece), Priors(hints.meter, hints.bpm), weights)


def simulated_case(performance: Performance, weights: Path) -> Case:
    playing, written, score = performance
    bpm = max(10, round(MINUTE_MS * beats_in(score.meter) / score.bar_ms, -1))
    if score.feel == SWUNG:
        written = _straightened(written)
    return _case(playing, written, Priors(score.meter, bpm), weights)


def _case(playing: Playing, printed: Floats, priors: Priors, weights: Path) -> Case:
    times, cues = listen(playing, Priors(), {})
    share = float(printed[~np.isnan(printed)][0] % 1)
    told = rate_all(listen(playing, priors, {playing.onsets[0]: share})[1], weights)[1]
    chord_of = np.searchsorted(times, playing.onsets, side="right") - 1
    chords = np.arange(len(times))
    ripening = np.searchsorted(chord_of, chords) + LOOKAHEAD - SPARE_NOTES - 1
    by_notes = np.append(chord_of, len(times))[ripening.clip(max=len(chord_of))]
    due = np.maximum(np.minimum(np.searchsorted(times, times + HINDSIGHT_MS), by_notes) - 1, chords)
    gaps = np.diff(times, prepend=times[0]).tolist()
    live, kept = rate_all(cues, weights)
    return Case(printed, chord_of, gaps, due.tolist(), live, kept, told, priors, share)


def placed(case: Case, way: Way, trust: Trust, weights: Path) -> Floats:
    """The strict and the forgiving share of a case's notes: live, or else kept and told."""
    if way == "live":
        search = Search(Priors(), trust, MOST_LAG, weights)
        path: list[Place] = []
        for chord, gap in enumerate(case.gaps):
            search.hear(gap, case.live[chord])
            while (judged := len(path)) <= chord and case.due[judged] <= chord:
                path.append(search.decide(chord - judged))
        return _count(case, path)
    counts = []
    for priors, chances, pull in (Priors(), case.kept, 0.0), (case.priors, case.told, CERTAIN):
        search = Search(priors, trust, len(case.gaps), weights)
        for chord, gap in enumerate(case.gaps):
            search.hear(gap, chances[chord], case.first_share, 0.0 if chord else pull)
        counts.append(_count(case, search.path()))
    return np.concatenate(counts)


def _count(case: Case, path: Sequence[Place]) -> Floats:
    bars = np.cumsum([place.lines for place in path]) + [place.share for place in path]
    bars = np.where([place.feel == SWUNG for place in path], _straightened(bars), bars)
    counts = np.array(count_placed(case.printed, bars[case.chord_of]), float)
    shares: Floats = counts[1:] / counts[0]
    return shares


def _straightened(bars: Floats) -> Floats:
    return np.where(np.abs(bars * 4 % 1 - 2 / 3) < 0.01, bars - 1 / STEPS, bars)


def choose(way: Way, groups: Sequence[Sequence[Case]], weights: Path) -> Trust:
    """Try each constant larger and smaller in turn. Every group of cases counts the same."""

    def share(trust: Trust) -> float:
        shares = [
            np.mean([placed(case, way, trust, weights) for case in cases]) for cases in groups
        ]
        return float(np.mean(shares))

    best = START[way]
    to_beat = share(best) + LEAST_GAIN
    for name in tqdm(Trust._fields, desc=f"choosing for {way}", disable=None):
        for factor in FACTOR, 1 / FACTOR:
            trial = best._replace(**{name: float(f"{getattr(best, name) * factor:.2g}")})
            if (found := share(trial)) > to_beat:
                best, to_beat = trial, found + LEAST_GAIN
                break
    return best

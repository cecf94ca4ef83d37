"""What the network is fitted on: chords as the daemon hears them, and what the score says."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import trange

from fitting.bars.players import Performance, excerpt, perform, varied
from fitting.bars.scores import (
    Floats,
    Score,
    broken_chords,
    even_pulse,
    in_order,
    made_easy,
    tune_of,
)
from realtime.beats import feels
from realtime.beats.cues import CUES
from realtime.beats.ear import listen
from realtime.beats.feels import LONGEST_GAP, STEPS, Feel
from realtime.beats.priors import Priors
from realtime.notation.meter import MINUTE_MS, beats_in

CHORDS = 112  # Of each example.
ONSETS = CHORDS + 22  # Some are left out, and quick ones merge.
# The network also learns to rate the written gap before each chord. The search has no use for that.
GAPS = np.array([0, 2, 3, 4, 6, 8, 9, 12, 16, 18, 24, 32, 36, 40, 48, 60, 72, 96, 144])
_GAP_RATING = np.searchsorted(np.sqrt(GAPS[:-1] * GAPS[1:]), np.arange(LONGEST_GAP + 1))
UNRATED = -100  # PyTorch's losses pass over it.
AIMLESS, PULSE, CHANGING = 0.04, 0.04, 0.06  # Shares of the examples.

BRISK = (0.6, 0.72, 0.86, 1.03)  # Lengths of bar, against a score's own.

# Each table's share of the rest, and how often it is played in each of these ways.
WAYS = ("whole", "tune", "accompaniment", "easy", "broken", "broken alone")
TABLES = {
    "songs": (0.2, (0.17, 0.2, 0.04, 0.04, 0.45, 0.1)),
    "hymns": (0.09, (0.6, 0.2, 0, 0.2, 0, 0)),
    "pop": (0.15, (0.55, 0.05, 0.35, 0.05, 0, 0)),
    "lieder": (0.28, (0.27, 0.23, 0.28, 0.22, 0, 0)),
    "piano": (0.28, (0.72, 0.1, 0.02, 0.16, 0, 0)),
}
Tables = dict[str, list[Score]]


class Examples(NamedTuple):
    """By example, then chord."""

    cues: NDArray[np.float16]
    answers: NDArray[np.int16]  # The right rating for the place, the gap and the bar's length.
    moves: NDArray[np.float64]  # How often each gap follows each place.


def at_brisk_tempos(tables: Tables) -> Tables:
    """A score with no tempo mark stands at 100 a minute, and most are played faster than that."""
    brisk = {
        name: [s._replace(bar_ms=share * s.bar_ms) for s in tables[name] for share in BRISK]
        for name in ("songs", "lieder", "piano")
        if name in tables
    }
    return tables | brisk


def draw(tables: Tables, onsets: int, random: np.random.Generator) -> Performance:
    """Someone plays something."""
    if random.random() < PULSE:
        score = even_pulse(random)
        return perform(score._replace(notes=score.notes[:onsets]), random, is_easy=True)
    return perform(*_arranged(tables, onsets, random))


def _arranged(
    tables: Tables, onsets: int, random: np.random.Generator
) -> tuple[Score, np.random.Generator, bool]:
    shares = np.array([TABLES[name][0] for name in tables])
    name = str(random.choice(list(tables), p=shares / shares.sum()))
    score = tables[name][random.integers(len(tables[name]))]
    notes, way = score.notes, random.choice(WAYS, p=TABLES[name][1])
    match way:
        case "tune":
            notes = tune_of(notes)
        case "accompaniment":
            notes = notes[~notes["is_tune"]]
        case "easy":
            notes = made_easy(score, random)
        case "broken":
            notes = in_order(tune_of(notes), broken_chords(score, random))
        case "broken alone":
            notes = broken_chords(score, random)
    if len(np.unique(notes["written"])) > 12:
        score = score._replace(notes=notes)
    is_easy = name in ("songs", "hymns") or way in ("tune", "easy")
    return varied(excerpt(score, onsets, random), random), random, is_easy


def chord_places(performance: Performance, times: Floats) -> Floats:
    """Each chord's place in bars, which is that of its first printed note. NaN if it has none."""
    places = np.full(len(times), math.nan)
    printed = np.flatnonzero(~np.isnan(performance.written))[::-1]
    chords = np.searchsorted(times, performance.playing.onsets[printed], side="right") - 1
    places[chords] = performance.written[printed]
    return places


def gather(tables: Tables, count: int, seed: int) -> Examples:
    random = np.random.default_rng(seed)
    examples = Examples(
        np.zeros((count, CHORDS, CUES), np.float16),
        np.zeros((count, CHORDS, 3), np.int16),
        np.zeros((feels.BEATS * STEPS, LONGEST_GAP + 1)),
    )
    for example in trange(count, desc="playing", disable=None):
        # Now and then one piece runs into the next, so that the network can change its mind.
        done, until = 0, random.integers(12, 80) if random.random() < CHANGING else CHORDS
        may_be_told = until == CHORDS
        while done < CHORDS:
            cues, answers = _example(tables, may_be_told, examples.moves, random)
            cues, answers = cues[done > 0 :][: until - done], answers[done > 0 :][: until - done]
            examples.cues[example, done : done + len(cues)] = cues
            examples.answers[example, done : done + len(cues)] = answers
            done, until, may_be_told = done + len(cues), CHORDS, False
    return examples


def _example(
    tables: Tables, may_be_told: bool, moves: Floats, random: np.random.Generator
) -> tuple[NDArray[np.float32], NDArray[np.int64]]:
    is_aimless = random.random() < AIMLESS
    if is_aimless:
        performance = perform(*_arranged(tables, ONSETS, random), is_aimless=True)
    else:
        performance = draw(tables, ONSETS, random)
    score = performance.score
    priors, shares = _told(performance, random) if may_be_told else (Priors(), {})
    times, cues = listen(performance.playing, priors, {} if is_aimless else shares)
    answers = np.full((len(times), 3), UNRATED)
    if is_aimless:
        answers[:, 0] = feels.NO_BEAT
        return cues, answers
    places = chord_places(performance, times)
    known = np.flatnonzero(~np.isnan(places))
    steps = np.round(places[known] * score.feel.places).astype(np.int64)
    # A grace note is written with the chord that follows.
    steps = steps[np.searchsorted(known, np.arange(len(times))).clip(max=len(known) - 1)]
    gaps = np.diff(steps).clip(0, LONGEST_GAP)
    answers[:, 0] = np.array(feels.place_ratings(score.feel))[steps % score.feel.places]
    answers[1:, 1] = _GAP_RATING[gaps]
    octaves = math.log2(score.bar_ms / feels.SHORTEST_BAR_MS)
    answers[:, 2] = min(max(round(octaves * feels.BARS_AN_OCTAVE), 0), feels.BAR_RATINGS - 1)
    np.add.at(moves, (_first_row(score.feel) + steps[:-1] % score.feel.places, gaps), 1)
    return cues, answers


def _first_row(feel: Feel) -> int:
    return feels.rated_beat(feel, 0) * STEPS


def _told(
    performance: Performance, random: np.random.Generator
) -> tuple[Priors, dict[float, float]]:
    """What the player says of the piece, which is mostly nothing."""
    playing, written, score = performance
    if random.random() < 0.66:
        return Priors(), {}
    meter = score.meter if random.random() < 0.85 else None
    bpm = MINUTE_MS * beats_in(meter or score.feel.meter) / score.bar_ms * random.lognormal(0, 0.1)
    shares = {}
    if random.random() < 0.6 and not math.isnan(written[0]):
        shares[playing.onsets[0]] = written[0] % 1
    elif random.random() < 0.4 and len(downbeats := playing.onsets[:60][written[:60] % 1 == 0]):
        shares[random.choice(downbeats)] = 0.0
    return Priors(meter, bpm if random.random() < 0.8 else None), shares


def move_costs(counts: Floats) -> NDArray[np.float32]:
    """The cost of each gap from each place. One that was never seen is as likely as its end."""
    costs = np.full(counts.shape, np.inf, np.float32)
    gaps = np.arange(LONGEST_GAP + 1)
    for feel in feels.FEELS:
        rows = slice(_first_row(feel), _first_row(feel) + feel.places)
        steps = np.arange(feel.places)
        is_place = steps % 2 == 0 if feel.in_three else (steps % 3 == 0) | (steps % 4 == 0)
        usual = (counts[rows].sum(axis=1) + 1) * is_place
        ends = usual[(steps[:, None] + gaps) % feel.places] / (gaps + 6) ** 2
        chances = (counts[rows] + 200 * ends / ends.sum(axis=1, keepdims=True)) * (ends > 0)
        chances /= chances.sum(axis=1, keepdims=True)
        with np.errstate(divide="ignore"):
            costs[rows] = np.round(-np.log(np.where(chances > 1e-5, chances, 0)), 1)
    return costs

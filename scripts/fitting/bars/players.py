"""Plays a score as someone might: a sequencer, a steady amateur, a learner, a romantic pianist."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpus import UNKNOWN
from fitting.bars import rubato
from fitting.bars.scores import Floats, Score, in_order
from realtime.beats.ear import Playing
from realtime.beats.feels import COMMON, SWUNG


class Performance(NamedTuple):
    playing: Playing
    written: Floats  # Each note's place in bars, or NaN.
    score: Score  # With the feel and the tempo that it was played in.


def excerpt(score: Score, onsets: int, random: np.random.Generator) -> Score:
    """So many onsets, from the top, from a bar line or from anywhere. A short piece is repeated."""
    notes, pedals = score.notes, score.pedals
    while len(starts := np.unique(notes["written"][~np.isnan(notes["written"])])) < 2 * onsets:
        again, bars = notes.copy(), math.floor(starts[-1] - starts[0] + 1e-6) + 1
        for column in ("start", "end", "written"):
            again[column] += bars
        notes, pedals = in_order(notes, again), np.concatenate([pedals, pedals + bars])
    first = int(random.integers(len(starts) - onsets))
    if (way := random.random()) < 0.45:
        first = 0
    elif way < 0.92:
        first = int(np.searchsorted(starts, math.floor(starts[first])))
    since, until = starts[first] - 0.01, starts[first + onsets - 1] + 0.01
    notes = notes[(notes["start"] > since) & (notes["start"] < until)]
    notes = notes[np.unique(notes["start"].round(4) + 1e4 * notes["key"], return_index=True)[1]]
    return score._replace(notes=in_order(notes), pedals=pedals[(pedals > since) & (pedals < until)])


def varied(score: Score, random: np.random.Generator) -> Score:
    """With some onsets left out and some keys moved, or the network would learn pieces by heart."""
    notes = score.notes.copy()
    onsets, onset_of = np.unique(notes["start"].round(3), return_inverse=True)
    chances = random.choice([0, 0.05, 0.15]) * np.where(onsets % 1 == 0, 0.15, 1)
    is_moved = random.random(len(notes)) < random.choice([0, 0.05, 0.15])
    notes["key"] += is_moved * random.choice([-4, -3, -2, 2, 3, 4], len(notes))
    return score._replace(notes=notes[(random.random(len(onsets)) >= chances)[onset_of]])


def perform(
    score: Score, random: np.random.Generator, is_easy: bool, is_aimless: bool = False
) -> Performance:
    notes = score.notes
    onsets = np.unique(notes["written"][~np.isnan(notes["written"])])
    written, meant = notes["written"].copy(), onsets
    sixteenths = np.mean(np.round(onsets * 16) % 2 == 1)
    if is_easy and score.feel == COMMON and sixteenths < 0.05 and random.random() < 0.2:
        is_late = np.abs(onsets * 4 % 1 - 0.5) < 0.01
        if is_late.mean() > 0.15:
            meant = onsets + is_late * random.uniform(0.1, 0.19) / 4
            written += (np.abs(written * 4 % 1 - 0.5) < 0.01) / 24
            score = score._replace(feel=SWUNG)
    bar_ms = score.bar_ms * random.lognormal(0.08, 0.2 if is_easy else 0.28)
    times, pauses = _times(meant, bar_ms, random, is_easy)
    bar_ms = float(np.median(np.diff(times) / np.diff(meant)))
    if is_aimless:
        gaps = random.lognormal(random.uniform(5.3, 7.2), random.uniform(0.3, 0.9), len(times))
        times = np.cumsum(gaps.clip(60, 3800))
    clock = [onsets[0] - 9, *onsets, onsets[-1] + 9]
    played = [times[0] - 9 * bar_ms, *times, times[-1] + 9 * bar_ms]
    downs, ups = np.interp([notes["start"], notes["end"]], clock, played)
    _, firsts, chord_of = np.unique(notes["start"].round(3), return_index=True, return_inverse=True)
    on_downbeat = np.abs((notes["start"] + 0.5) % 1 - 0.5) < 0.01
    pedals = np.interp(score.pedals, clock, played)
    velocities = notes["velocity"] + random.normal(0, random.choice([0, 4]), len(notes))
    if notes["velocity"][0] == UNKNOWN or (notes["is_tune"].any() and random.random() < 0.5):
        velocities = rubato.velocities(on_downbeat & ~is_aimless, chord_of, random)
        velocities += notes["is_tune"] * random.choice([0, 0, 10, 18])
        pedals = rubato.pedals(downs[firsts], on_downbeat[firsts], notes["key"][firsts], random)
    lengths = rubato.touch(ups - downs, len(pedals) > 0, random)
    downs += rubato.unevenness(firsts, chord_of, random)
    keys = notes["key"] + random.integers(-6, 7)
    # Some pauses begin with a wrong note, which the right one then replaces.
    slips = np.flatnonzero((pauses > 250) & (random.random(len(pauses)) < 0.25))
    rows = np.searchsorted(notes["start"], onsets[slips] - 0.01).clip(max=len(notes) - 1)
    every = np.concatenate([np.arange(len(notes)), rows])
    downs = np.concatenate([downs, times[slips] - pauses[slips]])
    lengths = np.concatenate([lengths, pauses[slips] / 2])
    keys = np.concatenate([keys, keys[rows] + random.choice([-2, -1, 1, 2], len(rows))])
    order = np.argsort(downs, kind="stable")
    loudness = velocities[every[order]].clip(1, 127).astype(np.int64)
    playing = Playing(
        downs[order], (downs + lengths)[order], keys[order].clip(21, 108), loudness, pedals
    )
    return Performance(playing, written[every[order]], score._replace(bar_ms=bar_ms))


def _times(
    onsets: Floats, bar_ms: float, random: np.random.Generator, is_easy: bool
) -> tuple[Floats, Floats]:
    """When each onset is played, and how much of the gap before it is a pause."""
    count, downbeats = len(onsets), np.abs((onsets + 0.5) % 1 - 0.5) < 0.01
    gaps = np.diff(onsets, prepend=onsets[0] - 0.25) * bar_ms
    beside_usual = gaps / np.median(gaps)
    gaps = np.diff(rubato.rubato(np.cumsum(gaps), downbeats, random), prepend=1000 - gaps[0])
    gaps *= bar_ms / np.median(gaps / np.diff(onsets, prepend=onsets[0] - 0.25))
    gaps *= abs(beside_usual) ** -random.choice([0, 0, 0.05, 0.12])  # Long notes are cut short.
    gaps *= random.lognormal(0, random.choice([0, 0.03, 0.06, 0.1]), count)
    phrase = (onsets - math.ceil(onsets[0]) - 1e-6) % 4 / 4
    gaps *= 1 + random.choice([0, 0, 0.15, 0.4]) * phrase**8
    chances = random.choice([0, 0, 0.005, 0.02, 0.05] if is_easy else [0, 0, 0, 0.005, 0.02])
    chances = chances * (1 + 3 * downbeats) + random.choice([0, 0, 0.1, 0.5]) * (beside_usual > 2.4)
    pauses: NDArray[np.float64] = (random.random(count) < chances) * random.lognormal(6, 0.6, count)
    times = np.cumsum((gaps + pauses).clip(max=5000))
    return np.maximum.accumulate(times + random.normal(0, random.choice([0, 8, 18]), count)), pauses

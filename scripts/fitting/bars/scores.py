"""Written music on a clock of bars, and the simpler ways in which people play it."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corpus import UNKNOWN, LabelledPiece, meter_of, written_bars
from realtime.beats.feels import FEELS, STEPS, SWUNG, Feel, feels_of
from realtime.notation.meter import Meter

Floats = NDArray[np.float64]

FEWEST_ONSETS = 20
NOTE = np.dtype(
    [
        ("start", "f8"),  # In bars, as is the end. A grace note starts early.
        ("end", "f8"),
        ("written", "f8"),  # The printed start, or NaN.
        ("key", "i8"),
        ("velocity", "i8"),
        ("is_tune", "?"),
    ]
)


class Score(NamedTuple):
    """A stretch with one meter and one tempo."""

    notes: NDArray[np.void]  # In order of start.
    pedals: Floats
    meter: Meter
    feel: Feel
    bar_ms: float


def scores_in(piece: LabelledPiece, pedals: Sequence[float]) -> Iterator[Score]:
    """Cut a piece with machine timing wherever its meter or tempo changes, or a bar is odd."""
    written = written_bars(piece)
    known = np.flatnonzero(~np.isnan(written))
    bars, firsts, onset_of = np.unique(written[known], return_index=True, return_inverse=True)
    if len(bars) < FEWEST_ONSETS:
        return
    times = np.bincount(onset_of, piece.onsets[known]) / np.bincount(onset_of)
    meters = piece.meters[known[firsts]]
    paces = np.diff(times) / np.diff(bars)
    usual = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(paces, 4, "edge"), 9), 1)
    is_odd = np.abs(paces - usual) * np.diff(bars) > 60 + 0.1 * np.diff(times)
    is_new = np.abs(np.diff(usual, prepend=usual[0])) > 0.25 * usual
    cuts = np.flatnonzero(is_odd | is_new | (np.diff(meters) != 0) | (paces <= 0)) + 1
    for first, last in pairwise([0, *cuts.tolist(), len(bars)]):
        meter = meter_of(int(meters[first]))
        if last - first < FEWEST_ONSETS or feels_of(meter)[0] not in FEELS:
            continue
        own, at = bars[first:last], times[first:last]
        bar_ms = float((at[-1] - at[0]) / (own[-1] - own[0]))
        clock = [at[0] - 9 * bar_ms, *at, at[-1] + 9 * bar_ms], [own[0] - 9, *own, own[-1] + 9]
        rows = (piece.onsets > at[0] - 40) & (piece.onsets < at[-1] + 40)
        is_upper = np.where(piece.staves == UNKNOWN, piece.voices, piece.staves) == 1
        notes = np.empty(rows.sum(), NOTE)
        notes["start"], notes["end"] = np.interp([piece.onsets[rows], piece.offsets[rows]], *clock)
        notes["written"], notes["key"] = written[rows], piece.midi[rows]
        notes["velocity"], notes["is_tune"] = piece.velocities[rows], is_upper[rows]
        downs = np.array([t for t in pedals if at[0] <= t <= at[-1]])
        yield Score(notes, np.interp(downs, *clock), meter, _feel(meter, own), bar_ms)


def _feel(meter: Meter, onsets: Floats) -> Feel:
    """Triplets all along are heard as a compound meter."""

    def plainness(feel: Feel) -> float:
        steps = np.round(onsets * feel.places)
        return float(np.mean(steps % (STEPS // (3 if feel.in_three else 4)) == 0))

    usual, *others = (feel for feel in feels_of(meter) if feel != SWUNG)
    return next((feel for feel in others if plainness(feel) > plainness(usual) + 0.25), usual)


def in_order(*parts: NDArray[np.void]) -> NDArray[np.void]:
    notes = np.concatenate(parts)
    return notes[np.lexsort((notes["key"], notes["start"]))]


def tune_of(notes: NDArray[np.void]) -> NDArray[np.void]:
    """The top line of the voice, or of the right hand."""
    upper = notes[notes["is_tune"] & ~np.isnan(notes["written"])]
    upper = upper[np.lexsort((upper["key"], upper["written"]))]
    return in_order(upper[np.diff(upper["written"], append=math.inf) > 0])


def made_easy(score: Score, random: np.random.Generator) -> NDArray[np.void]:
    """The tune over what the left hand has on the strong beats, as in a beginner's book."""
    beats = score.feel.beats
    parts = random.choice([1, 2 if beats % 2 == 0 else 1, beats])
    lower = score.notes[~score.notes["is_tune"]]
    lower = lower[np.abs((lower["written"] * parts + 0.5) % 1 - 0.5) < 0.01]
    if random.random() < 0.5:
        lower = lower[np.lexsort((lower["key"], lower["written"]))]
        lower = lower[np.diff(lower["written"], prepend=-math.inf) > 0]
    lower["end"] = lower["start"] + 1 / parts
    return in_order(tune_of(score.notes), lower)


def broken_chords(score: Score, random: np.random.Generator) -> NDArray[np.void]:
    """A lead sheet's chords in one of the usual figures for the left hand."""
    chords = score.notes[~score.notes["is_tune"]]
    if not len(chords):
        return score.notes[:0]
    changes, firsts = np.unique(chords["start"].round(3), return_index=True)
    voicings = [sorted(keys.tolist()) for keys in np.split(chords["key"], firsts[1:])]
    figure = _figure(score.feel, random)
    strikes = [slot for slot, tones in enumerate(figure) if tones]
    lengths = np.diff(strikes, append=strikes[0] + len(figure)) / len(figure)
    rows = []
    for bar in range(math.floor(changes[0]), math.ceil(chords["end"].max())):
        for slot, length in zip(strikes, lengths.tolist(), strict=True):
            start = bar + slot / len(figure)
            if (chord := int(np.searchsorted(changes, start + 0.01)) - 1) >= 0:
                bass, *upper = voicings[chord]
                keys = [bass, *(upper * 3 or [bass + 12] * 3)[:3], bass + 7, bass + 12, bass + 4]
                struck = {keys[int(tone)] for tone in figure[slot]}
                rows += [(start, start + length, start, key, UNKNOWN, False) for key in struck]
    return np.array(rows, NOTE)


def _figure(feel: Feel, random: np.random.Generator) -> list[str]:
    """What each part of a bar strikes: 0 the bass, 1 to 3 the chord, 4 to 6 above the bass."""
    beats, parts = feel.beats, 3 if feel.in_three else 2
    slots = beats * int(random.choice([1, parts, parts, 2 * parts]))
    cycles = ["1 3 2 3", "0 1 2 3", "0 4 5 4", "0 4 5 2 3 2 5 4", "0 6 4 5", "1 2 3 2", "0 5"]
    if slots % 3 == 0:
        cycles = ["1 2 3", "0 4 5", "0 1 2 3 2 1", "0 4 5 2 5 4", "1 3 2 3 2 3", "0 123 123"]
    block = str(random.choice(["123", "0123", "0", "04", "05"]))
    match random.integers(6):
        case 0 | 1:
            return (str(random.choice(cycles)).split() * slots)[:slots]
        case 2:
            return ["0", "123", "4", "123"] if beats == 4 else ["0", "123", "123"] * (4 - beats)
        case 3:
            return [block] * int(random.choice([1, 2 if beats % 2 == 0 else 1, beats]))
    # Comping, with the bass on the downbeat and the chord often off the beat.
    later = [str(random.choice(["", "", "123", block])) for _ in range(beats * parts - 1)]
    if beats == 4 and parts == 2 and random.random() < 0.5:
        later = ["", "", block, "", "", str(random.choice(["", block])), ""]
    return [str(random.choice(["0", block])), *later]


def even_pulse(random: np.random.Generator) -> Score:
    """Scales, repeated notes and wandering. With nothing to mark the bars they are in four."""
    gap_ms, count = math.exp(random.uniform(math.log(110), math.log(1100))), 200
    mark = random.choice(["", "", "", "accent", "pedal"])
    feel = FEELS[random.integers(2) if mark else 0]
    in_bar = feel.beats * (1 if gap_ms > 330 else 2 if gap_ms > 170 else 4)
    index, span = np.arange(count), random.choice([4, 7, 7, 14])
    degrees = [
        span - np.abs(index % (2 * span) - span),
        np.zeros(count, np.int64),
        np.cumsum(random.integers(-2, 3, count)).clip(-12, 12),
    ][random.integers(3)]
    notes = np.zeros(count, NOTE)
    notes["start"] = notes["written"] = index / in_bar
    notes["end"] = (index + 1) / in_bar
    notes["key"] = random.integers(48, 66) + (12 * degrees + 5) // 7
    notes["velocity"] = 60 + (mark == "accent") * (index % in_bar == 0) * random.integers(15, 45)
    pedals = np.arange(count // in_bar * (mark == "pedal")) + random.uniform(0.03, 0.1)
    return Score(notes, pedals, feel.meter, feel, gap_ms * in_bar)

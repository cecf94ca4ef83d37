"""What a chord says about the beat: timing, length, pedal, harmony, bass, accent, repetition."""

import math

import numpy as np
from numpy.typing import NDArray

from realtime.beats.feels import FEELS
from realtime.notation.note import CHORD_MS
from spellers.jit import jitable, kernel

Floats = NDArray[np.float64]
Cues = NDArray[np.float32]

# The rows of `keys`, which has a column for each MIDI number.
STRUCK, RELEASED, VELOCITY = range(3)

# The columns of `past`, which has a row for each of the latest chords, newest first.
TIME, LOWEST, HIGHEST, LOUDEST, ACCENT = range(5)
# The kinds of accent, from column ACCENT on. Each but the first is measured against its own mean.
ANY, THICK, LOW, NEW_HARMONY, LOUD = range(5)
ACCENTS = 5
PAST_CHORDS = 64
PAST_COLUMNS = ACCENT + ACCENTS
HELD_CHORDS = 6  # Long notes are watched for this many chords.

# The rows of `harmony` are pitch-class profiles that fade with these time constants.
FADE_MS = (400.0, 1500.0, 15000.0)

# `echoes` tells, for each kind of accent, how well it has come back after each lag.
SHORTEST_LAG_MS = 200.0
LAG_OCTAVES = 5
LAGS_PER_OCTAVE = 24
LAGS = LAG_OCTAVES * LAGS_PER_OCTAVE
ECHO_FADE_MS = 12000.0

# A length is given as its nearness to each of these, as a logarithm.
GAPS = tuple(math.log(70 * 1.6**band) for band in range(9))
RATIOS = tuple(map(math.log, (1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 1.0, 3 / 2, 2.0, 3.0, 4.0)))
PERIODS = (2, 3, 4, 6, 8, 9, 12, 16)  # In chords, and in lengths of the last gap.

# The entries of `told`: a beat's length, the chord's share of its bar, and a flag for each feel.
BEAT_MS, SHARE, TOLD_FEELS = range(3)
TOLD = TOLD_FEELS + len(FEELS)

_TIMING = 9 + len(GAPS) + 2 * len(RATIOS)
_KNOWN = 5 + len(RATIOS) + len(FEELS)
_REPEATS = ACCENTS * LAG_OCTAVES + 4 * len(PERIODS)
CUES = _TIMING + _KNOWN + 2 * HELD_CHORDS + 4 + 29 + 11 + _REPEATS


@kernel
def describe(
    t: float,
    pedalled: float,
    told: Floats,
    keys: Floats,
    past: Floats,
    harmony: Floats,
    echoes: Floats,
    usual: Floats,
    cues: Cues,
) -> None:
    """Fill `cues` for the chord that began at `t`, and remember it.

    `pedalled` is when the pedal last went down. `usual` is a row like those of `past`, and holds
    their running means.
    """
    cues[:] = 0
    now = np.zeros(PAST_COLUMNS)
    struck = np.zeros(12)
    _gather(t, keys, now, struck)
    if t - past[0, TIME] > ECHO_FADE_MS:
        for column in range(PAST_COLUMNS):
            usual[column] = now[column]
    at = _timing(now, pedalled, past, cues)
    at = _known(t - past[0, TIME], told, cues, at)
    at = _lengths(t, keys, past, cues, at)
    at = _harmony(now, struck, past, harmony, cues, at)
    at = _register(now, past, usual, cues, at)
    at = _periodicity(now, past, echoes, cues, at)
    _repetition(now, past, echoes, cues, at)
    for row in range(PAST_CHORDS - 1, -1, -1):
        for column in range(PAST_COLUMNS):
            past[row, column] = past[row - 1, column] if row else now[column]


@jitable
def _clip(value: float, most: float) -> float:
    return min(max(value, -most), most)


@jitable
def _gather(t: float, keys: Floats, now: Floats, struck: Floats) -> None:
    now[TIME], count = t, 0
    for midi in range(128):
        if keys[STRUCK, midi] >= t:
            if not count:
                now[LOWEST] = midi
            now[HIGHEST] = midi
            now[LOUDEST] = max(now[LOUDEST], keys[VELOCITY, midi])
            struck[midi % 12] = 1
            count += 1
    now[ACCENT + ANY], now[ACCENT + THICK] = 1, math.log(count)
    now[ACCENT + LOW], now[ACCENT + LOUD] = -now[LOWEST] / 12, now[LOUDEST] / 16


@jitable
def _log_gap(later: float, earlier: float) -> float:
    """Octaves above or below 400 ms."""
    return _clip(math.log2((later - earlier + 1) / 400), 4.0)


@jitable
def _near(ratio: float, cues: Cues, at: int) -> int:
    for band in range(len(RATIOS)):
        cues[at + band] = max(0.0, 1 - abs(math.log(ratio) - RATIOS[band]) / 0.3)
    return at + len(RATIOS)


@jitable
def _timing(now: Floats, pedalled: float, past: Floats, cues: Cues) -> int:
    """The gap before the chord: by itself, and beside each of the two gaps before."""
    t, last = now[TIME], past[0, TIME]
    gap = _log_gap(t, last)
    slowing = gap - _log_gap(last, past[1, TIME])
    cues[0], cues[1] = t - last > ECHO_FADE_MS, now[ACCENT + THICK]
    if pedalled > last + CHORD_MS:  # It follows the last chord, or it leads this one.
        cues[2], cues[3] = 1, min((pedalled - last) / (t - last), 1.0)
    cues[4], cues[5] = gap / 2, min((t - last) / 500, 4.0)
    cues[6], cues[7], cues[8] = _clip(slowing, 2.0), _clip(4 * slowing, 1.0), t - pedalled < 8000
    for band in range(len(GAPS)):
        cues[9 + band] = max(0.0, 1 - abs(math.log(t - last) - GAPS[band]) / 0.47)
    at = _near((t - last) / (last - past[1, TIME] + 1), cues, 9 + len(GAPS))
    return _near((t - last) / (past[1, TIME] - past[2, TIME] + 1), cues, at)


@jitable
def _known(gap: float, told: Floats, cues: Cues, at: int) -> int:
    """What the player has said of the tempo, of this chord's place and of the meter."""
    if told[BEAT_MS]:
        cues[at], cues[at + 1] = 1, _clip(math.log(gap / told[BEAT_MS]), 2.0)
        _near(gap / told[BEAT_MS], cues, at + 5)
    if told[SHARE] >= 0:
        turn = 2 * math.pi * told[SHARE]
        cues[at + 2], cues[at + 3], cues[at + 4] = 2, 2 * math.cos(turn), 2 * math.sin(turn)
    for feel in range(TOLD - TOLD_FEELS):
        cues[at + 5 + len(RATIOS) + feel] = told[TOLD_FEELS + feel]
    return at + _KNOWN


@jitable
def _lengths(t: float, keys: Floats, past: Floats, cues: Cues, at: int) -> int:
    """Which of the latest chords are still held, and what was let go since the last of them."""
    rest = at + 2 * HELD_CHORDS
    last_release = past[0, TIME]
    for midi in range(127, -1, -1):
        struck, released = keys[STRUCK, midi], keys[RELEASED, midi]
        if struck < t and released == math.inf:
            age = 0
            while age < HELD_CHORDS - 1 and struck < past[age, TIME]:
                age += 1
            cues[at + age] = min(cues[at + age] + 0.5, 2.0)
            cues[at + HELD_CHORDS + age] = _clip((72 - midi) / 18, 2.0)
            last_release = t
        elif struck < t and released > past[0, TIME] + 50:
            cues[rest] = min(cues[rest] + 0.3, 2.0)
            cues[rest + 1] = max(cues[rest + 1], 1 + _log_gap(released, struck) / 2)
            cues[rest + 2] = _clip((72 - midi) / 18, 2.0)
            last_release = max(last_release, released)
    cues[rest + 3] = max(0.0, t - last_release) / (t - past[0, TIME] + 1)
    return rest + 4


@jitable
def _harmony(
    now: Floats, struck: Floats, past: Floats, harmony: Floats, cues: Cues, at: int
) -> int:
    """How new the pitch classes are, and both they and the recent ones as seen from the bass."""
    bass = int(now[LOWEST])
    for span in range(len(FADE_MS)):
        fade = math.exp((past[0, TIME] - now[TIME]) / FADE_MS[span])
        strongest, new = 1e-9, 0.0
        for pitch_class in range(12):
            strongest = max(strongest, harmony[span, pitch_class])
        for interval in range(12):
            pitch_class = (bass + interval) % 12
            heard = harmony[span, pitch_class] / strongest
            new += struck[pitch_class] * (1 - heard) * (1 - heard)
            if span == 1:
                cues[at + 5 + interval], cues[at + 17 + interval] = heard, struck[pitch_class]
            elif interval == 0:
                cues[at + 3 + span // 2] = heard
            harmony[span, pitch_class] = fade * harmony[span, pitch_class] + struck[pitch_class]
        cues[at + span] = new / 2
    now[ACCENT + NEW_HARMONY] = cues[at + 1]
    return at + 29


@jitable
def _register(now: Floats, past: Floats, usual: Floats, cues: Cues, at: int) -> int:
    """Bass, top and loudness against the chords before. Makes the accents of `now` relative."""
    floor = past[0, LOWEST]
    for age in range(8):
        floor = min(floor, past[age, LOWEST])
        if age in (0, 2, 7):
            cues[at] = _clip((floor - now[LOWEST]) / 6, 2.0)
            at += 1
    leap = now[HIGHEST] - past[0, HIGHEST]
    cues[at], cues[at + 1] = _clip(leap / 6, 2.0), leap == 0
    cues[at + 2] = _clip((60 - now[LOWEST]) / 12, 3.0)
    cues[at + 3] = _clip((now[HIGHEST] - usual[HIGHEST]) / 12, 2.0)
    usual[HIGHEST] += (now[HIGHEST] - usual[HIGHEST]) / 8
    for column in range(ACCENT + THICK, PAST_COLUMNS):
        excess = now[column] - usual[column]
        usual[column] += excess / 8
        now[column] = cues[at + 3 + column - ACCENT] = _clip(excess, 2.0)
    return at + 8


@jitable
def _periodicity(now: Floats, past: Floats, echoes: Floats, cues: Cues, at: int) -> int:
    """For each octave of lags, the accent that the period found so far expects at this chord."""
    fade = math.exp((past[0, TIME] - now[TIME]) / ECHO_FADE_MS)
    strongest = np.full(ACCENTS, 0.5)
    for lag in range(LAGS):
        for kind in range(ACCENTS):
            echoes[lag, kind] *= fade
            strongest[kind] = max(strongest[kind], echoes[lag, kind])
    for age in range(PAST_CHORDS):
        octaves = math.log2((now[TIME] - past[age, TIME] + 1) / SHORTEST_LAG_MS)
        exact = octaves * LAGS_PER_OCTAVE
        if not 1 <= exact < LAGS - 2:
            continue
        for kind in range(ACCENTS):
            accent = past[age, ACCENT + kind]
            support = max(0.0, echoes[round(exact), kind]) / strongest[kind]
            cue = at + kind * LAG_OCTAVES + int(octaves)
            expected = support * support * support * accent
            cues[cue] = max(cues[cue], expected) if kind == ANY else _clip(cues[cue] + expected, 3)
            for lag in range(int(exact) - 1, int(exact) + 3):
                echoes[lag, kind] += accent * now[ACCENT + kind] * (1 - abs(lag - exact) / 2)
    return at + ACCENTS * LAG_OCTAVES


@jitable
def _repetition(now: Floats, past: Floats, echoes: Floats, cues: Cues, at: int) -> None:
    """Whether the bass and the tune's step come back after each period, and the accents too."""
    for period in PERIODS:
        then = past[period - 1]
        step, step_then = now[HIGHEST] - past[0, HIGHEST], then[HIGHEST] - past[period, HIGHEST]
        cues[at], cues[at + 1] = now[LOWEST] == then[LOWEST], max(0, 1 - abs(step - step_then) / 3)
        octaves = math.log2(period * (now[TIME] - past[0, TIME]) / SHORTEST_LAG_MS)
        lag = round(octaves * LAGS_PER_OCTAVE)
        if 0 <= lag < LAGS:
            cues[at + 2] = math.tanh(echoes[lag, ANY] / 12)
            accents = echoes[lag, THICK] + echoes[lag, LOW] + echoes[lag, NEW_HARMONY]
            cues[at + 3] = math.tanh((accents + echoes[lag, LOUD]) / 8)
        at += 4

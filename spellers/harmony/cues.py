"""What the network is told about one moment, that is, about keys that go down together.

Most cues are rows of twelve pitch classes. Those about later notes or about the beat are zero
where these are not known, so one network serves at the key-down and in hindsight.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from spellers.jit import jitable
from spellers.network import Floats

# A row for each note, in order of key-down. Times are milliseconds, and may be infinite.
# PLACE counts bars, so 3.25 is the second beat of bar 3 in 4/4. BEATS is 0 where there is no beat.
Notes: TypeAlias = NDArray[np.float64]
ONSET, RELEASE, END, KEY, PLACE, BEATS = range(6)
COLUMNS = 6

GAP_MS, LONGEST_MS = 30.0, 90.0  # A moment ends when no key goes down for so long, or at this age.
REACH = 64  # The notes that are heard before a moment, and after it.
PAST_MS, FUTURE_MS = 12_000.0, 5000.0
REST_MS = 2500.0  # No chord outlasts a silence of this length.

_LEGATO_MS = 120.0  # An earlier note that ends this soon does not sound with the moment.
_BASS_FADE = 0.008  # Semitones a millisecond: an older note must be so much lower to be the bass.
_STEP_MS = 900.0
_EARLY = 0.02  # Of a beat.

(
    _STRUCK,
    _STRUCK_LOW,
    _LOWEST,
    _HIGHEST,
    _LENGTH,
    _DOWN,
    _RINGING,
    _LOWEST_SOUNDING,
    _BASS,
    _SINCE_BASS,
    _NEXT_BASS,
    _BAR_BASS,
    _NEIGHBOUR,  # These four are two rows each, for the notes before and the notes after.
    _,
    _STEP,
    _,
    _IN_BEAT,
    _,
    _IN_BAR,
    _,
    _FADING,
) = range(21)
# The rows of fading counts: how fast they fade, and whether they favour low notes.
_FADE_MS = np.array([200.0, 700, 2000, 8000, 300, 1000, 3000, 200, 700, 2500, 400, 2000])
_IS_LOW = np.array([0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1])
_FADES = 0, 7, 12  # Where those of the past and of the future begin and end.
ROWS = _FADING + len(_FADE_MS)
FACTS = 20  # The cues that are single numbers.


def moments_of(notes: Notes, start: int, stop: int) -> list[int]:
    """The first note of each moment among some notes, and then `stop`."""
    firsts, began, last = [], 0.0, -np.inf
    for index, onset in enumerate(notes[start:stop, ONSET].tolist(), start):
        if onset >= last + GAP_MS or onset >= began + LONGEST_MS:
            firsts.append(index)
            began = onset
        last = onset
    return [*firsts, stop]


@jitable
def _squashed(value: float, half: float) -> float:
    return value / (value + half)


@jitable
def describe(
    notes: Notes, first: int, stop: int, now: float, with_beats: bool, rows: Floats, facts: Floats
) -> None:
    """Fill `rows[pitch class, row]` and `facts` for `notes[first:stop]`, as known at `now`."""
    for pc in range(12):
        for row in range(ROWS):
            rows[pc, row] = 0
    t, beats = notes[first, ONSET], notes[first, BEATS] * with_beats
    now, bar = min(now, t + FUTURE_MS), np.floor(notes[first, PLACE])
    beat = (notes[first, PLACE] - bar) * beats
    heard_at = min(now, notes[stop - 1, ONSET] + _LEGATO_MS)
    begin, end = first, stop
    while begin > max(0, first - REACH) and notes[begin - 1, ONSET] > t - PAST_MS:
        begin -= 1
    while end < min(len(notes), stop + REACH) and notes[end, ONSET] <= now:
        end += 1

    # The notes that stand out: a bass is low, and near in time.
    lowest = highest = sounding = bass = first
    next_bass = bar_bass = -1
    depth = next_depth = bar_depth = np.inf
    for at in range(begin, end):
        key = notes[at, KEY]
        faded = key + _BASS_FADE * abs(notes[at, ONSET] - t)
        if at < stop and faded < depth:
            bass, depth = at, faded
        if at >= stop and faded < next_depth:
            next_bass, next_depth = at, faded
        if at < stop and key < notes[sounding, KEY] and (at >= first or notes[at, END] > heard_at):
            sounding = at
        if first <= at < stop:
            lowest = at if key < notes[lowest, KEY] else lowest
            highest = at if key > notes[highest, KEY] else highest
        if beats * notes[at, BEATS] > 0 and 0 <= notes[at, PLACE] - bar < 1 and key < bar_depth:
            bar_bass, bar_depth = at, key
    for row, at in (
        (_LOWEST, lowest),
        (_HIGHEST, highest),
        (_LOWEST_SOUNDING, sounding),
        (_BASS, bass),
        (_NEXT_BASS, next_bass),
        (_BAR_BASS, bar_bass),
    ):
        if at >= 0:
            rows[int(notes[at, KEY]) % 12, row] = 1

    before = t - notes[first - 1, ONSET] if begin < first else PAST_MS
    after = (notes[stop, ONSET] if stop < end else now) - t
    down = together = 0.0
    for at in range(begin, end):
        key, onset = notes[at, KEY], notes[at, ONSET]
        pc, apart, is_later = int(key) % 12, abs(onset - t), int(at >= stop)
        above = max(0.0, key - notes[bass, KEY]) / 8
        low = 1 / (1 + above * above)
        length = _squashed(max(0.0, min(notes[at, RELEASE], now) - onset), 500.0)
        if at < stop and onset > notes[bass, ONSET] - GAP_MS:
            rows[pc, _SINCE_BASS] = 1
        if first <= at < stop:
            rows[pc, _STRUCK] += 0.3 if rows[pc, _STRUCK] else 1.0
            rows[pc, _STRUCK_LOW] += low
            rows[pc, _LENGTH] = max(float(rows[pc, _LENGTH]), 2 * length)
            continue
        if at < first and notes[at, END] > heard_at:
            is_down = notes[at, RELEASE] > heard_at
            rows[pc, _DOWN if is_down else _RINGING] = 1 - _squashed(apart, 4000.0)
            down += is_down
        if apart < (after if is_later else before) + 2 * GAP_MS:
            rows[pc, _NEIGHBOUR + is_later] = 1
        if apart < _STEP_MS:
            for struck in range(first, stop):
                if 0 < abs(notes[struck, KEY] - key) <= 2:
                    its, row = int(notes[struck, KEY]) % 12, _STEP + is_later
                    rows[its, row] = max(float(rows[its, row]), 1 - apart / _STEP_MS)
        elif at < first:
            together += abs(onset - notes[at + 1, ONSET]) < GAP_MS
        its_beat = (notes[at, PLACE] - bar) * beats
        if notes[at, BEATS] > 0 and 0 <= its_beat < beats:
            weight = (0.3 + length) * (0.5 + low)
            rows[pc, _IN_BAR + is_later] += weight
            if np.floor(its_beat + _EARLY) == np.floor(beat + _EARLY):
                rows[pc, _IN_BEAT + is_later] += weight
        for fade in range(_FADES[is_later], _FADES[is_later + 1]):
            distance = apart / _FADE_MS[fade]
            weight = (0.3 + length) / (1 + distance * distance)
            rows[pc, _FADING + fade] += weight * low if _IS_LOW[fade] else weight
    for row in range(_IN_BEAT, ROWS):
        most = 0.0
        for pc in range(12):
            most = max(most, float(rows[pc, row]))
        for pc in range(12):
            rows[pc, row] *= 1.5 / (most + 0.3)

    is_on_beat = beats > 0 and abs(beat - np.floor(beat + 0.5)) < 3 * _EARLY
    for index, fact in enumerate(
        (
            _squashed(stop - first, 3.0),
            1.0 * (stop - first == 1),
            _squashed(down, 2.0),
            together / max(1, first - begin),
            _squashed(first - begin, 8.0),
            (notes[lowest, KEY] - 60) / 24,
            (notes[highest, KEY] - notes[lowest, KEY]) / 24,
            (notes[lowest, KEY] - notes[bass, KEY]) / 24,
            (notes[bass, KEY] - 48) / 24,
            (notes[next_bass, KEY] - notes[lowest, KEY]) / 24 if next_bass >= 0 else 0.0,
            _squashed(t - notes[bass, ONSET] + LONGEST_MS, 600.0),
            _squashed(before, 100.0),
            _squashed(before, 1000.0),
            _squashed(after, 400.0),
            _squashed(now - t, 600.0),
            1.0 * (beats > 0),
            1.0 * is_on_beat,
            1.0 * (is_on_beat and beat < 0.5),
            1.0 * (beats > 0 and abs(2 * beat - beats) < 6 * _EARLY),
            beat / max(beats, 1.0),
        )
    ):
        facts[index] = 2 * fact

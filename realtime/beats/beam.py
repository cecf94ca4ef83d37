"""One step of the search through meter, place and tempo, after Cemgil and Kappen (2003).

A reading of the playing so far is a row: a place in the bar, and a Kalman filter for its tempo.
Each feel keeps its best few, so that none dies out while the opening is still unclear.
Costs are negative logarithms of chances.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.beats.feels import BAR_RATINGS, BARS_AN_OCTAVE, LONGEST_GAP, SHORTEST_BAR_MS
from realtime.beats.network import FIRST_BAR, Records
from spellers.jit import jitable, kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Chances = NDArray[np.float32]
Beams = NDArray[np.float32]

# TEMPO is the logarithm of a bar's length, and DOUBT its variance. LATE is how far the last chord
# is thought to have missed its time.
COST, PLACE, GAP, PARENT, TEMPO, DOUBT, LATE = range(7)
COLUMNS, WIDTH = 7, 16
AFRESH = -1  # In place of a GAP: the count begins here.
NEVER = 1e9

# The entries of a chord. A share of the bar that is known pulls with so much cost.
SINCE_MS, SHARE, PULL, LEAST_GAP = range(4)
# The columns of a feel. TOLD_MS is the length of bar that the player asked for, or 0.
PLACES, TOLD_MS = range(2)

_SHORTEST = math.log(SHORTEST_BAR_MS)
_BAND = math.log(2) / BARS_AN_OCTAVE
_SAME_TEMPO = 0.12  # Of two readings at one place and as near as this, one is kept.
_FREEDOM = 4.0  # Degrees of it, in the Student's distribution of a gap's error.
_ON_PLACE = 0.05  # Of a bar: further than this from a known share, the whole pull is paid.
_MARGIN = 6.0  # A reading is given up when it is so much worse than beginning afresh,
_SPREAD = 14.0  # or so much worse than the best of its feel.


class Trust(NamedTuple):
    """The constants of the search, which are chosen when the network is fitted."""

    places: float  # The weight of the network's rating of a place,
    moves: float  # and of how often a gap follows a place in written music.
    least_chance: float  # Nothing is rated lower.
    jitter_ms: float  # The spread of a key-down.
    rubato: float  # The spread of a gap, as a share of it.
    wander: float  # The spread of a second's change of tempo.
    pause: float  # The cost of time that counts for nothing,
    together: float  # of a chord that is written with the one before,
    upbeat: float  # of beginning off the bar line,
    afresh: float  # of losing count,
    rare_feel: float  # of a chord in another feel than the usual one,
    told_tempo: float  # and of straying from the tempo that the player asked for.

    def as_records(self) -> Records:
        """As a kernel takes it with no delay."""
        return np.array([self], [(name, "f8") for name in self._fields])


@kernel
def step(
    before: Beams,
    after: Beams,
    chord: Floats,
    ratings: Chances,
    feels: Floats,
    place_ratings: Ints,
    moves: NDArray[np.float32],
    trusts: Records,
) -> None:
    """Fill `after` with the best ways to go on from `before`. Both are by feel, then reading.

    `ratings` are the network's, as chances. `moves` has the cost of each gap from each place.
    """
    trust = trusts[0]
    places = np.empty(place_ratings.shape[1])
    likeliest = 0
    for band in range(BAR_RATINGS):
        if ratings[FIRST_BAR + band] > ratings[FIRST_BAR + likeliest]:
            likeliest = band
    best = _best(before)
    row = np.empty(COLUMNS)
    for feel in range(len(feels)):
        beam, count, told_ms = after[feel], int(feels[feel, PLACES]), feels[feel, TOLD_MS]
        for reading in range(WIDTH):
            beam[reading, COST], beam[reading, PLACE] = NEVER, -1
        for place in range(count):
            chance = ratings[place_ratings[feel, place]] + trust.least_chance
            miss = abs((place / count - chord[SHARE] + 0.5) % 1 - 0.5) / _ON_PLACE
            places[place] = chord[PULL] * min(miss * miss, 1.0)
            places[place] -= trust.places * math.log(chance)
        # A player may begin anywhere, and begins again from a bar line.
        limit = lowest = NEVER
        for place in range(count if best < 0 else 1):
            if moves[feel, place, 0] < NEVER:
                row[COST] = places[place] + (
                    trust.afresh if best >= 0 else trust.upbeat * (place > 0)
                )
                row[PLACE], row[GAP], row[PARENT], row[LATE] = place, AFRESH, best, 0
                row[TEMPO] = math.log(told_ms) if told_ms else _SHORTEST + likeliest * _BAND
                row[DOUBT] = 0.15**2 if told_ms else 0.3**2
                limit = _offer(beam, row)
        if best < 0:
            continue
        floor = before[best // WIDTH, best % WIDTH, COST]
        hopeless = floor + trust.afresh + _MARGIN
        for reading in range(WIDTH):
            hopeless = min(hopeless, before[feel, reading, COST] + _SPREAD)
        for reading in range(WIDTH):
            old = before[feel, reading]
            cost = old[COST] - floor
            if old[COST] > hopeless:
                continue
            place, since = int(old[PLACE]), max(chord[SINCE_MS] + old[LATE], 10.0)
            doubt = old[DOUBT] + trust.wander**2 * min(since / 1000, 2.0)
            played = since * count / math.exp(old[TEMPO])
            cost += trust.rare_feel * (feel > 0)
            if told_ms:
                cost += trust.told_tempo * (old[TEMPO] - math.log(told_ms)) ** 2
            longest = min(LONGEST_GAP, int(played * (1.8 + 15 * doubt)) + 3)
            for gap in range(int(chord[LEAST_GAP]), longest + 1):
                to = (place + gap) % count
                row[COST] = cost + trust.moves * moves[feel, place, gap] + places[to]
                if row[COST] < limit:
                    row[PLACE], row[GAP], row[PARENT] = to, gap, feel * WIDTH + reading
                    _time(old, row, since, played, doubt, trust)
                    if row[COST] < limit:
                        lowest = min(lowest, row[COST])
                        limit = min(_offer(beam, row), lowest + _SPREAD)


@jitable
def _time(old: Beams, row: Floats, since: float, played: float, doubt: float, trust: Trust) -> None:
    """Add the cost of the gap's timing, and learn from it. `played` is the gap in steps."""
    row[TEMPO], row[DOUBT], row[LATE] = old[TEMPO], doubt, 0
    if row[GAP] == 0:  # A grace note, a spread chord, or a wrong note and the right one.
        row[COST] += trust.together + min(since / 100, trust.pause)
        return
    error = math.log(played / row[GAP])
    jitter = (trust.jitter_ms / since) ** 2
    variance = trust.rubato**2 + jitter + doubt
    surprise = 1 + error * error / variance / _FREEDOM
    cost = (_FREEDOM + 1) / 2 * math.log(surprise) + math.log(variance / 0.03**2) / 2
    if error > 0 and trust.pause + error < cost:
        row[COST] += trust.pause + error
        return
    row[COST] += cost
    gain = 1 / (variance * surprise)  # A wild gap teaches little.
    row[TEMPO] += gain * doubt * error
    row[DOUBT] -= gain * doubt * doubt
    row[LATE] = gain * jitter * error * since / 2


@jitable
def _offer(beam: Beams, row: Floats) -> float:
    """Keep a reading in place of its twin or of the worst. Returns the cost to beat from now on."""
    target = 0
    for reading in range(WIDTH):
        if (
            beam[reading, PLACE] == row[PLACE]
            and abs(beam[reading, TEMPO] - row[TEMPO]) < _SAME_TEMPO
        ):
            target = reading
            break
        target = reading if beam[reading, COST] > beam[target, COST] else target
    if row[COST] < beam[target, COST]:
        for column in range(COLUMNS):
            beam[target, column] = row[column]
    worst = -NEVER
    for reading in range(WIDTH):
        worst = max(worst, beam[reading, COST])
    return worst


@jitable
def _best(beams: Beams) -> int:
    """The cheapest reading, counted through all the feels, or -1 if there is none."""
    best, least = -1, NEVER
    for feel in range(len(beams)):
        for reading in range(WIDTH):
            if beams[feel, reading, COST] < least:
                best, least = feel * WIDTH + reading, beams[feel, reading, COST]
    return best


@kernel
def decide(history: Beams, newest: int, age: int, chosen: Floats) -> int:
    """Copy the best reading, as it stood `age` chords ago, to `chosen`. Returns its feel.

    `history` is a ring of steps.
    """
    at = _best(history[newest % len(history)])
    for back in range(age):
        at = int(history[(newest - back) % len(history), at // WIDTH, at % WIDTH, PARENT])
    for column in range(COLUMNS):
        chosen[column] = history[(newest - age) % len(history), at // WIDTH, at % WIDTH, column]
    return at // WIDTH

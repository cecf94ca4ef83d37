"""A beam search for the positions of a bar's notes.

A reading pays for each cell's pattern of onsets by how rare it is, in printed music and in the
cells just played, and for each note by how far from its place it came. A Kalman filter carries a
lead or lag from note to note, so that a run which starts late is not late at every note.
"""

import math

import numpy as np
from numpy.typing import NDArray

from realtime.notation.rhythm.timing import PHASES
from spellers.jit import jitable, kernel

Floats = NDArray[np.float64]

# The columns of the patterns: a tree in preorder, with a node for each onset of a cell. A node's
# children lie before AFTER. CHANCE is given its parent, STOP is that of no further onset, and
# GRID is the fewest equal steps that hold the pattern so far.
PHASE, AFTER, CHANCE, STOP, GRID = range(5)
# Of a note: its time in cells, its staff from 0, and the costs of joining the last chord of that
# staff and of being a grace note.
PLACE, STAFF, JOINING, GRACING = range(4)
# Of a way of playing: a finger's error in ms, the lag's freedom as a share of a beat, whether the
# lag is nil on every beat, and where an offbeat eighth is played.
NOISE, FREEDOM, PINNED, OFFBEAT = range(4)
FEELS = np.array(
    [
        [3.0, 0.0, 1, 0.5],  # A sequencer.
        [13.0, 0.04, 1, 0.5],  # Steady.
        [16.0, 0.1, 1, 0.5],  # Rubato within the beat.
        [25.0, 0.015, 0, 0.5],  # Loose, or drifting from the beat.
        [22.0, 0.015, 0, 0.63],  # Swing.
    ]
)
EXACT, SWUNG = 0, 4
# Of a reading. STEP led to its position, LAST is the latest position of each staff, and RECENT
# the latest cells' patterns.
COST, POSITION, NODE, FEEL, LAG, VARIANCE, PARENT, IS_GRACE, STEP, LAST = range(10)
RECENT = LAST + 2
REMEMBERED = 12
COLUMNS = RECENT + REMEMBERED

BEAM = 24
NEVER = 1e9
MARGIN = 14.0  # A reading that costs this much more than the best is dropped.
TAIL = 4.0  # The degrees of freedom of the timing error, which is Student's t.
TRADITION = 2.0  # Printed music counts for so many cells just played...
FADING = 0.85  # ...each of which counts this much less than the one after.
EMPTY_CELL = 1.5
SYNCOPATION = 0.7  # For an offbeat note that no note on the next beat follows.
EVEN_STEPS = 0.5  # The chance that equal steps go on over a beat, as quarter triplets do.
SWUNG_TRIPLET = 1.0
QUICK_MS, QUICKER_MS = 100.0, 30.0  # One hand's notes are seldom closer than the first.
HANDS_APART = 1.6  # Two hands are less together than the fingers of one.


@kernel
def search(
    notes: Floats,
    patterns: Floats,
    beams: NDArray[np.float64],
    cell_ms: float,
    cells_per_beat: int,
    finest_grid: int,
    limit: int,
) -> None:
    """Fill `beams[n + 1]` with the best readings of the notes up to `n`, from `beams[0]`.

    Positions are below `limit`, with PHASES to a cell. An unused reading costs NEVER.
    """
    new = np.zeros(COLUMNS)
    for index in range(len(notes)):
        note, beam = notes[index], beams[index + 1]
        near = min(max(math.floor(note[PLACE]), 0), (limit - 1) // PHASES)
        for row in range(BEAM):
            beam[row, COST] = NEVER
        for row in range(BEAM):
            old = beams[index, row]
            if old[COST] > beams[index, 0, COST] + MARGIN:
                break
            position, node = int(old[POSITION]), int(old[NODE])
            _copy(old, new)
            new[COST], new[PARENT], new[IS_GRACE] = old[COST] + note[GRACING], row, 1
            _offer(new, beam)
            new[IS_GRACE] = 0
            if position >= 0:
                new[COST] = old[COST] + _timing(old, new, note, position, cell_ms, cells_per_beat)
                _offer(new, beam)
            # The next onset is a child of this node in the same cell, or of the root in a later.
            cell, is_later = position // PHASES, False
            while cell <= near + 1:
                child, cost, heard = node + 1, old[COST], _heard(new, node, patterns[node, AFTER])
                if is_later:
                    cost += EMPTY_CELL * (cell - position // PHASES - 1)
                    cost += stopping(old, patterns)
                while cell >= max(0, near - 1) and child < patterns[node, AFTER]:
                    to = cell * PHASES + int(patterns[child, PHASE])
                    if to < limit and patterns[child, GRID] <= finest_grid:
                        new[COST] = cost + _timing(old, new, note, to, cell_ms, cells_per_beat)
                        if new[COST] < min(beam[BEAM - 1, COST], beam[0, COST] + MARGIN):
                            chance = _heard(new, child, patterns[child, AFTER])
                            chance += TRADITION * patterns[child, CHANCE]
                            chance /= heard + TRADITION
                            if is_later and to % PHASES and to - position == old[STEP]:
                                chance += EVEN_STEPS * (1 - chance)
                            new[COST] -= math.log(chance)
                            new[NODE] = child
                            _offer(new, beam)
                    child = int(patterns[child, AFTER])
                if position >= 0 and not is_later:
                    for column in range(RECENT + 1, COLUMNS):
                        new[column] = old[column - 1]
                    new[RECENT] = node
                cell, node, is_later = max(cell + 1, near - 1), 0, True


@jitable
def stopping(reading: Floats, patterns: Floats) -> float:
    """The cost of a reading's cell having no further onset."""
    node = int(reading[NODE])
    if node == 0:
        return 0.0
    chance = _heard(reading, node, node + 1) + TRADITION * patterns[node, STOP]
    chance /= _heard(reading, node, patterns[node, AFTER]) + TRADITION
    step, phase = reading[STEP], reading[POSITION] % PHASES
    if phase < step < PHASES <= phase + step:  # Steps that came over a beat may go on.
        chance += EVEN_STEPS * (1 - chance)
    return -math.log(chance)


@jitable
def _heard(reading: Floats, first: float, after: float) -> float:
    """How much of the latest cells had a pattern among these nodes."""
    total, weight = 0.0, 1.0
    for column in range(RECENT, COLUMNS):
        if first <= reading[column] < after:
            total += weight
        weight *= FADING
    return total


@jitable
def _timing(
    old: Floats, new: Floats, note: Floats, to: int, cell_ms: float, cells_per_beat: int
) -> float:
    """Move a reading to a position, and return the cost of the note's coming when it did."""
    feel, last, position = int(old[FEEL]), LAST + int(note[STAFF]), int(old[POSITION])
    noise, lag, variance, cost = FEELS[feel, NOISE], old[LAG], old[VARIANCE], 0.0
    if to != position:
        beat = cells_per_beat * PHASES
        spread = (FEELS[feel, FREEDOM] * cell_ms * cells_per_beat) ** 2
        since = max(position, 0)
        if FEELS[feel, PINNED]:  # A Brownian bridge from beat to beat.
            if since // beat != to // beat:
                since, lag, variance = to - to % beat, 0.0, 0.0
            kept = (beat - to % beat) / (beat - since % beat)
            added = spread * kept * (to - since) / beat
        else:
            kept = math.exp(-(to - since) / beat / 2)
            added = spread * (1 - kept * kept)
        lag, variance = kept * lag, kept * kept * variance + added
        if position > 0 and position % PHASES and to > position - position % PHASES + PHASES:
            cost += SYNCOPATION
        if feel == SWUNG and to % PHASES and 2 * to % PHASES:
            cost += SWUNG_TRIPLET
    meant = to // PHASES + FEELS[feel, OFFBEAT] if 2 * (to % PHASES) == PHASES else to / PHASES
    late = (note[PLACE] - meant) * cell_ms - lag
    if to == old[last]:
        cost += note[JOINING]
    elif feel != EXACT:
        noise *= HANDS_APART if to == position else 1.0
        if old[last] >= 0:
            cost += (max(0.0, QUICK_MS - (to - old[last]) * cell_ms / PHASES) / QUICKER_MS) ** 2
    total = variance + noise * noise
    surprise = late * late / total
    gain = variance / (variance + noise * noise * (TAIL + surprise) / (TAIL + 1))
    new[POSITION], new[LAG], new[VARIANCE] = to, lag + gain * late, (1 - gain) * variance
    new[last], new[STEP] = to, to - position if to > position >= 0 else old[STEP]
    return cost + math.log(total) / 2 + (TAIL + 1) / 2 * math.log(1 + surprise / TAIL)


@jitable
def _offer(new: Floats, beam: Floats) -> None:
    """Keep a reading in order of cost, in place of a worse one with the same future."""
    row = 0
    while row < BEAM - 1 and beam[row, COST] < NEVER:
        same = beam[row, POSITION] == new[POSITION] and beam[row, NODE] == new[NODE]
        if same and beam[row, FEEL] == new[FEEL] and beam[row, IS_GRACE] == new[IS_GRACE]:
            break
        row += 1
    if new[COST] < beam[row, COST]:
        while row and new[COST] < beam[row - 1, COST]:
            _copy(beam[row - 1], beam[row])
            row -= 1
        _copy(new, beam[row])


@jitable
def _copy(source: Floats, target: Floats) -> None:
    for column in range(COLUMNS):
        target[column] = source[column]

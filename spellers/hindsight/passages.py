"""Each passage's centre, the side of the circle on which it is written, and its local key."""

import numpy as np

from spellers.hindsight.evidence import Evidence
from spellers.hindsight.paths import FIFTHS, FIFTHS_APART, cheapest_path, run_starts
from spellers.live.sides import MOST_REMOTE
from spellers.piece import Floats, Ints
from spellers.pitch import TWIN

_NOTE_WEIGHT = 0.25  # The beliefs about neighbouring notes are not independent.
_DOUBT = 0.01  # No belief is taken as certain.
_MOVE, _MOVE_PER_FIFTH = 3.0, 0.1
_UNSURE_NOTES = 8  # By so many a passage may begin earlier or later than it was heard to.

_WRITTEN = np.arange(-TWIN, TWIN)  # Each centre in flats, then in sharps.
NEAR_HOME = 2
_NEVER = 1e6
# Around each centre, the pitch classes that are beyond Gb or A#: E#, Cb and the like.
_NAMES = _WRITTEN[:, None] - 3 + (FIFTHS - _WRITTEN[:, None] + 3) % TWIN
_IS_RARE = (_NAMES < -6) | (_NAMES > 10)

# What writing a passage of 30 notes costs.
_USUAL_NOTES = 30
_RARE_NAMES = 3.5  # If all are.
_SHARP_SIDE, _SHARP_MINOR = -0.2, 0.5
_BELIEVED_SIDE = 0.6  # For each unit of the logit.
_BY_LENGTH = 0.3  # The power of its length by which these grow.
_LEAP = 0.16  # For each fifth from the last passage, whatever their lengths.
_APART = 0.8  # The share of that which an exercise is spared.


def centres_of(evidence: Evidence) -> Ints:
    """The signature that each span is spelled around, from 0 to 11 on the circle of fifths."""
    moves = _MOVE + _MOVE_PER_FIFTH * FIFTHS_APART
    return cheapest_path(_surprise(evidence, evidence.centres), moves, evidence.continuity)


def local_keys_of(evidence: Evidence) -> tuple[Ints, Ints]:
    """For each span, 1 if its key is minor, and that key's signature from 0 to 11."""
    costs = _surprise(evidence, evidence.keys.reshape(-1, 2 * TWIN))
    moves = _MOVE + _MOVE_PER_FIFTH * np.tile(FIFTHS_APART, (2, 2))
    return np.divmod(cheapest_path(costs, moves, evidence.continuity), TWIN)


def written(evidence: Evidence, centres: Ints, signatures: Ints | None = None) -> Ints:
    """Each centre in sharps or in flats. One that is near its signature takes that side."""
    starts = run_starts(centres)
    if signatures is not None:
        starts = np.union1d(starts, run_starts(signatures))
    sizes = np.add.reduceat(evidence.sizes, starts)[:, None]
    classes, minor, sharp_sides = (
        np.add.reduceat(sums, starts) / sizes
        for sums in (evidence.classes, evidence.keys[:, 1], evidence.sharp_sides)
    )
    sharp = _SHARP_SIDE + _SHARP_MINOR * minor.sum(axis=1)[:, None] - _BELIEVED_SIDE * sharp_sides
    costs: Floats = _RARE_NAMES * classes @ _IS_RARE.T
    costs[:, TWIN:] += sharp
    is_ruled_out = (centres[starts, None] != _WRITTEN % TWIN) | (np.abs(_WRITTEN) > MOST_REMOTE)
    apart = np.add.reduceat(evidence.apart, starts) / sizes[:, 0]
    if signatures is not None:
        near = NEAR_HOME * (apart[:, None] < 0.5)  # An exercise in B owes nothing to one in Db.
        is_ruled_out |= np.abs(_WRITTEN - signatures[starts, None]) >= TWIN - near
    costs *= (sizes / _USUAL_NOTES) ** _BY_LENGTH
    costs[is_ruled_out] = _NEVER
    leaps = _LEAP * np.abs(_WRITTEN - _WRITTEN[:, None])
    path = cheapest_path(costs, leaps, evidence.continuity[starts] * (1 - _APART * apart))
    return np.repeat(_WRITTEN[path], np.diff(starts, append=len(centres)))


def with_neighbours(centres: Ints) -> Ints:
    """Each note's centre, and that of the nearest other passage if it may belong there instead."""
    notes, starts = np.arange(len(centres)), run_starts(centres)[1:]
    passage = np.searchsorted(starts, notes, side="right")
    before, after = np.append(-np.inf, starts - 1)[passage], np.append(starts, np.inf)[passage]
    other = np.where(notes - before < after - notes, before, after)
    other = np.where(np.abs(other - notes) <= _UNSURE_NOTES, other, notes).astype(np.int64)
    return np.column_stack([centres, centres[other]])


def _surprise(evidence: Evidence, beliefs: Floats) -> Floats:
    sizes = evidence.sizes[:, None]
    return np.asarray(-np.log(beliefs / sizes + _DOUBT) * sizes * _NOTE_WEIGHT, np.float64)

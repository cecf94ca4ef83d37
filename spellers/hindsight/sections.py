"""Where an editor would change the signature: for a section, and not for a passing modulation."""

import numpy as np
from numpy.typing import NDArray

from spellers.hindsight.evidence import Evidence
from spellers.hindsight.paths import FIFTHS_UP, cheapest_path, run_starts
from spellers.piece import ROLL_MS, Floats, Ints, Piece

# What a note costs under a signature, by how many fifths above it its own key's signature lies.
_IN_MAJOR = np.array([0.0, 1.0, 1.4, 1.9, 2.1, 2.1, 2.1, 2.1, 2.1, 2.4, 1.7, 1.4])
_IN_MINOR = np.array([0.0, 0.6, 2.2, 2.8, 2.5, 2.1, 2.1, 2.1, 1.9, 1.8, 1.4, 0.7])
# And by its pitch class, from C under no sign. G# may be a leading tone.
_SIGNS = np.array([0, 0, 0, 0, 0, 0, 1, 1, 0.5, 1, 1, 0])
_SIGN_COST = 1.5
_FIRST_KEY, _LAST_KEY = 1.0, 1.8  # What it is worth that a piece begins and ends at home.
_OPENING_NOTES, _CLOSING_NOTES = 48, 16
_OUTER_KEYS = 2.0  # For a section's mode, against all that lies between them.

# What a change costs, by the fifths that it rises. A change of mode is the commonest.
_CHANGES = 6.5 + np.array([0, 0.2, 0.6, -0.6, -0.4, -0.2, 0.2, 0.2, -0.5, -0.5, 0.6, -0.2])
# The share that it costs less after a long note or a rest, for each factor of e in its length.
_BREAK_AT_LINE, _BREAK_IN_BAR = 0.15, 0.07
_LONGEST_BREAK = 8.0  # In usual steps from chord to chord.
_LENGTH_COST = 0.045
# In notes. A shorter tune hardly has sections, and a longer file holds several movements or pieces.
_SHORTEST_PIECE, _LONGEST_PIECE = 100, 5000


def signatures_of(piece: Piece, evidence: Evidence) -> Ints:
    """The signature of each span, from 0 to 11 on the circle of fifths."""
    bars = np.searchsorted(evidence.starts, piece.bar_bounds()[:-1])
    keys, classes = (np.add.reduceat(each, bars) for each in (evidence.keys, evidence.classes))
    costs = keys[:, 0] @ _IN_MAJOR[FIFTHS_UP].T + keys[:, 1] @ _IN_MINOR[FIFTHS_UP].T
    costs += _SIGN_COST * classes @ _SIGNS[FIFTHS_UP].T
    # What is a section in a song is an episode in a sonata.
    length = min(len(piece), _LONGEST_PIECE)
    costs /= np.sqrt(0.9 * length)
    first, last = _outer_keys(evidence, 0, len(evidence.starts))
    costs[0] -= _FIRST_KEY * first.sum(axis=0)
    costs[-1] -= _LAST_KEY * last.sum(axis=0)
    weights = 1 + _LENGTH_COST * np.log(length / 1000) - _breaks(piece, evidence.starts[bars])
    weights *= np.sqrt(max(1, _SHORTEST_PIECE / length))
    path = cheapest_path(costs, _CHANGES[FIFTHS_UP], weights)
    return np.repeat(path, np.diff(bars, append=len(evidence.starts)))


def modes_of(evidence: Evidence, signatures: Ints) -> NDArray[np.bool_]:
    """For each span, whether its section is in minor."""
    starts = run_starts(signatures).tolist()
    is_minor = np.zeros(len(signatures), np.bool_)
    for start, end in zip(starts, [*starts[1:], len(signatures)], strict=True):
        usual = evidence.keys[start:end].sum(axis=0) / evidence.sizes[start:end].sum()
        major, minor = (usual + _OUTER_KEYS * sum(_outer_keys(evidence, start, end)))[
            :, signatures[start]
        ]
        is_minor[start:end] = minor > major
    return is_minor


def _outer_keys(evidence: Evidence, start: int, end: int) -> tuple[Floats, Floats]:
    """The shares of the keys in which a run of spans begins, and of those in which it ends."""
    starts, sizes, keys = (
        each[start:end] for each in (evidence.starts, evidence.sizes, evidence.keys)
    )
    first = starts < starts[0] + _OPENING_NOTES
    last = starts + sizes > starts[-1] + sizes[-1] - _CLOSING_NOTES
    return keys[first].sum(axis=0) / sizes[first].sum(), keys[last].sum(axis=0) / sizes[last].sum()


def _breaks(piece: Piece, bars: Ints) -> Floats:
    """How far the music comes to rest before each bar."""
    gaps = np.diff(piece.onsets, prepend=piece.onsets[0])
    steps = gaps[gaps > ROLL_MS]
    lengths = np.log(np.clip(gaps / (np.median(steps) if len(steps) else 1), 1, _LONGEST_BREAK))
    in_bar = np.maximum.reduceat(np.append(lengths[1:], 0), bars)
    breaks: Floats = _BREAK_AT_LINE * lengths[bars] + _BREAK_IN_BAR * np.roll(in_bar, 1)
    return breaks

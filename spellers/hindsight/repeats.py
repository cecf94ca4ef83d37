"""A figure that is repeated note for note is named the same each time."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spellers.piece import Ints, Piece

AROUND = 3  # The notes before and after one, on its own staff, that make its figure.
NEAR = 3  # Fifths. Passages whose centres are further apart may well write it differently.
LEAST_REPEATS = 3


def with_repeats_alike(piece: Piece, places: Ints, centres: Ints, homes: Ints) -> Ints:
    """Each note gets the name that most of its repeats have, under the same signature."""
    if len(piece) < LEAST_REPEATS:
        return places
    order = np.argsort(piece.staves, kind="stable")
    windows = sliding_window_view(np.pad(piece.midi[order], AROUND), 2 * AROUND + 1)
    figures = windows @ 128 ** np.arange(2 * AROUND + 1) * 64 + homes[order]
    _, figure, counts = np.unique(figures, return_inverse=True, return_counts=True)
    names, centres = places[order], centres[order]
    lowest, highest = _bounds(names, figure)
    flattest, sharpest = _bounds(centres, figure)
    low_share = np.bincount(figure, names == lowest[figure]) / counts
    first = names[np.unique(figure, return_index=True)[1]]
    usual = np.select([low_share > 0.5, low_share < 0.5], [lowest, highest], first)
    agrees = (counts >= LEAST_REPEATS) & (sharpest - flattest <= NEAR)
    alike = places.copy()
    alike[order] = np.where(agrees[figure], usual[figure], names)
    return alike


def _bounds(values: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """The least and the greatest value of each group."""
    in_order = values[np.lexsort((values, groups))]
    ends = np.cumsum(np.bincount(groups))
    return in_order[np.append(0, ends[:-1])], in_order[ends - 1]

"""Krumhansl and Schmuckler's key finding: the baseline, and the key of spellers that find none."""

import numpy as np

from spellers.algorithms.placement import SCALE_CENTRE
from spellers.keys import KEY_COUNT, KEYS, NO_KEY, Key, is_minor, signature_of, tonic_of
from spellers.piece import Floats, Ints, Piece
from spellers.pitch import pitch_class

# Krumhansl and Kessler's (1982) ratings of each pitch class after a cadence, from the tonic up.
MAJOR_PROFILE = (6.35, 2.23, 3.48, 2.33, 4.38, 4.09, 2.52, 5.19, 2.39, 3.66, 2.29, 2.88)
MINOR_PROFILE = (6.33, 2.68, 3.52, 5.38, 2.60, 3.53, 2.54, 4.75, 3.98, 2.69, 3.34, 3.17)


def _standard_profile(key: int) -> Floats:
    ratings = np.array(MINOR_PROFILE if is_minor(key) else MAJOR_PROFILE)
    standard: Floats = (ratings - ratings.mean()) / ratings.std()
    return np.roll(standard, pitch_class(tonic_of(key)))


PROFILES = np.array([_standard_profile(key) for key in range(KEY_COUNT)])
_SIGNATURES = np.array([signature_of(key) for key in range(KEY_COUNT)])


def best_key(piece: Piece, centre: float = SCALE_CENTRE) -> int:
    """The key whose profile correlates best with how long each pitch class sounds.

    Of two enharmonic keys, it is the one whose names lie nearer `centre` on the line of fifths.
    """
    weights = piece.durations if piece.durations.any() else None
    sounding = np.bincount(piece.midi % 12, weights, minlength=12)
    # The profiles have one mean and one spread, so this product orders keys as correlation does.
    fit = (PROFILES * sounding).sum(axis=1)
    distance = np.abs(_SIGNATURES + SCALE_CENTRE - centre)
    return int(np.where(fit == fit.max(), distance, np.inf).argmin())


def key_for_names(piece: Piece, places: Ints, key: int) -> Key:
    """The fixed key if there is one, or else the best key on the same side as these names."""
    return KEYS[best_key(piece, float(places.mean())) if key == NO_KEY else key]

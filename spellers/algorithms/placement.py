"""Where on the line of fifths a piece lies, for the algorithms that find only its intervals."""

import numpy as np

from spellers.algorithms.name_sets import SHARP
from spellers.keys import (
    MOST_ACCIDENTALS,
    NO_KEY,
    SIGNATURE_COUNT,
    is_minor,
    leaned_key,
    number_of,
    signature_of,
)
from spellers.piece import Floats, Ints, Spelling
from spellers.pitch import FLATTEST, SHARPEST, TWIN

SCALE_CENTRE = 2  # A signature's seven names lie around the place this far above it.


def home_centre(key: int) -> float:
    """The middle of a fixed key's names, or of the white keys' if no key is fixed."""
    if key == NO_KEY:
        return float(SCALE_CENTRE)
    return float(SCALE_CENTRE + signature_of(key) + is_minor(key))  # A leading tone is one sharp.


def heard_centre(midi: Ints, weights: Floats | None = None) -> float:
    """The mean direction of some notes on the circle of fifths, on the white keys' side."""
    fifth = 2 * np.pi / TWIN
    directions = np.exp(1j * fifth * (np.arange(12) * SHARP - SCALE_CENTRE))
    pull = (np.bincount(midi % 12, weights, minlength=12) * directions).sum()
    # Rounded, so that the last bit of a sine cannot decide a tie.
    return round(SCALE_CENTRE + float(np.angle(np.round(pull, 6))) / fifth, 6)


def to_side_of(centre: float, places: Ints) -> Ints:
    """Shift all names enharmonically to lie around a centre, and mend any triple signs."""
    places = places + TWIN * round((centre - float(places.mean())) / TWIN)
    flattest = FLATTEST + (places - FLATTEST) % TWIN
    sharpest = SHARPEST - (SHARPEST - places) % TWIN
    return np.clip(places, flattest, sharpest)


def lean_whole(found: Spelling, direction: int) -> Spelling:
    """Move a piece whose key has a twin to the side of a lean."""
    key = leaned_key(found.key, direction)
    if key == found.key:
        return found
    local_keys = found.local_keys
    if local_keys is not None:
        signatures = local_keys % SIGNATURE_COUNT - MOST_ACCIDENTALS + TWIN * direction
        local_keys = local_keys + TWIN * direction * (abs(signatures) <= MOST_ACCIDENTALS)
    places = to_side_of(home_centre(number_of(key)), found.places)
    return found._replace(places=places, key=key, local_keys=local_keys)

"""Cambouropoulos's speller: in a shifting window, the names that make the commonest intervals."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from spellers.algorithms.krumhansl import key_for_names
from spellers.algorithms.parameters import check_choice, real_number, switch
from spellers.algorithms.placement import SCALE_CENTRE, heard_centre, home_centre
from spellers.jit import jitable, kernel
from spellers.keys import NO_KEY
from spellers.piece import Ints, Piece, Spelling
from spellers.pitch import TWIN, place_from, writable

# The penalties of intervals of 0 to 12 fifths, and what each pays for a white key with a sign.
PENALTIES = {
    "classes": ((0, 0, 0, 0, 0, 0, 1, 2, 1, 1, 1, 2, 2), 2),  # Table 2.
    "fifths": ((0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12), 13),  # Table 1.
    "reordered-fifths": ((0, 1, 2, 3, 4, 5, 6, 12, 7, 8, 9, 10, 11), 13),  # C to C# comes last.
}
WINDOWS = (3, 6, 9, 12, 15)
FLATTEST_PLAIN, SHARPEST_PLAIN = -6, 10  # From Gb to A#, no white key has a sign.
# Figure 7: a window takes its names from Gbb to A#, or from Gb to A##.
AREAS = (SHARPEST_PLAIN + 1 - 2 * TWIN, FLATTEST_PLAIN)
_FORBIDDEN = 10**6  # A doubly augmented or diminished interval.
_POINT = 1000  # What a point of penalty weighs, so that smaller things can break ties.


def spell(
    piece: Piece,
    key: int,
    *,
    window: int = 9,
    intervals: str = "classes",
    parsimony: float | None = None,
    centred: bool = True,
) -> Spelling:
    """`intervals` names a table of penalties. `parsimony` replaces its penalty for a white key.

    The paper counts signs from C major. `centred` counts them from the signature nearest the
    piece's notes, as if it were transposed there. A fixed key always does so.
    """
    check_choice("window", window, WINDOWS)
    check_choice("intervals", intervals, PENALTIES)
    near, usual = PENALTIES[intervals]
    parsimony = usual if parsimony is None else real_number("parsimony", parsimony, 0, 100)
    penalties = np.array([*near, *[_FORBIDDEN] * 2 * TWIN]) * _POINT
    is_heard = switch("centred", centred) and key == NO_KEY
    signature = round(heard_centre(piece.midi) if is_heard else home_centre(key)) - SCALE_CENTRE
    for_each_note = round(parsimony * (window - 1) * _POINT)
    places = _shift_window(piece.midi, signature, window // 3, penalties, for_each_note)
    return Spelling(places, key_for_names(piece, places, key))


@kernel
def _shift_window(midi: Ints, signature: int, third: int, penalties: Ints, parsimony: int) -> Ints:
    """Each window keeps the names of its first third, and decides those of its middle third."""
    moved = midi - 7 * signature
    places, trial = np.empty_like(midi), np.empty(3 * third, np.int64)
    for start in range(0, max(1, len(midi) - third), third):
        stop = min(start + 3 * third, len(midi))
        fixed = third if start else 0
        least = np.iinfo(np.int64).max
        for area in AREAS:
            for note in range(start, stop):
                is_fixed = note < start + fixed
                trial[note - start] = places[note] if is_fixed else place_from(area, moved[note])
            least = _try_all(
                trial[: stop - start], fixed, area, penalties, parsimony, least, places[start:stop]
            )
    for note in range(len(midi)):
        places[note] = writable(places[note] + signature)
    return places


@jitable
def _try_all(
    trial: Ints, fixed: int, area: int, penalties: Ints, parsimony: int, least: int, best: Ints
) -> int:
    """Put in `best` an area's cheapest spelling if it costs less than `least`; return the cost."""
    cost = 0
    for note in range(len(trial)):
        cost += _cost(trial, note, note, penalties, parsimony)
    for turn in range(1 << (len(trial) - fixed)):
        if turn:  # In a Gray code each spelling differs from the last in one note.
            note = fixed + trailing_zeros(turn)
            cost -= _cost(trial, note, len(trial), penalties, parsimony)
            trial[note] += TWIN if trial[note] < area + TWIN else -TWIN
            cost += _cost(trial, note, len(trial), penalties, parsimony)
        if cost < least:
            least = cost
            for note in range(fixed, len(trial)):
                best[note] = trial[note]
    return least


@jitable
def _cost(trial: Ints, note: int, others: int, penalties: Ints, parsimony: int) -> int:
    """The penalties of a name, and of its intervals with the window's first `others` notes."""
    place = trial[note]
    cost: int = abs(place - SCALE_CENTRE)  # Ties go to the names nearest the signature's.
    if not FLATTEST_PLAIN <= place <= SHARPEST_PLAIN:
        cost += parsimony
    for other in range(others):
        cost += penalties[abs(place - trial[other])]
    return cost

"""Temperley's three preference rules, applied chord by chord.

The original seeks the best reading of the whole piece, with its metre and its harmony. This one
has no metre, and decides each chord once, from the past and from the keys of the next chord.
"""

from typing import NamedTuple

import numpy as np

from spellers.algorithms.krumhansl import key_for_names
from spellers.algorithms.name_sets import SHARP
from spellers.algorithms.parameters import real_number
from spellers.algorithms.placement import heard_centre, home_centre, to_side_of
from spellers.jit import jitable, kernel
from spellers.keys import NO_KEY
from spellers.piece import Floats, Ints, Piece, Spelling
from spellers.pitch import TWIN, place_from

OPENING_NOTES = 32  # These set the first centre of gravity.
SHORTEST_MS, LONGEST_MS = 50.0, 1000.0  # A grace note has some weight, and a pedal point not all.
REACH = 2  # Fifths by which the twelve names open to a chord may lie off the centre.
REMOTE = 4  # Fifths from the centre, beyond which a note should leave by a minor second.
FARTHEST_DRIFT = 7  # A centre this far from the first is respelled, as a composer would.
ROOT_PULL = 0.1  # The misfit of each fifth between one root and the next.
FLAT_FIFTH = -6
# How ill a name fits a root, along the line of fifths: b5 b9 b6 b3 b7 4 1 5 2 6 3.
MISFIT = (0.6, 0.7, 1.0, 0.3, 0.4, 1.0, 0.0, 0.1, 1.0, 1.0, 0.2)


class _Rules(NamedTuple):
    half_life_ms: float
    voice_leading: float
    harmony: float


def spell(
    piece: Piece,
    key: int,
    *,
    half_life_ms: float = 8000.0,
    voice_leading: float = 4.0,
    harmony: float = 4.0,
) -> Spelling:
    """`voice_leading` and `harmony` weigh rules 2 and 3 against one fifth from the centre."""
    rules = _Rules(
        real_number("half_life_ms", half_life_ms, 1, 1e9),
        real_number("voice_leading", voice_leading, 0, 1000),
        real_number("harmony", harmony, 0, 1000),
    )
    masses = np.clip(piece.durations, SHORTEST_MS, LONGEST_MS)
    opening = heard_centre(piece.midi[:OPENING_NOTES], masses[:OPENING_NOTES])
    home = opening if key == NO_KEY else home_centre(key)
    places = _follow(piece.midi, piece.onsets, masses, piece.chord_bounds(), home, rules)
    places = to_side_of(home_centre(key), places)
    return Spelling(places, key_for_names(piece, places, key))


@kernel
def _follow(
    midi: Ints, onsets: Floats, masses: Floats, chords: Ints, home: float, rules: _Rules
) -> Ints:
    places = np.empty_like(midi)
    centre, mass, root = home, rules.half_life_ms, round(home)
    for chord in range(len(chords) - 1):
        start, stop = chords[chord], chords[chord + 1]
        following = midi[stop : chords[min(chord + 2, len(chords) - 1)]]
        root = _name_chord(midi[start:stop], following, centre, root, rules, places[start:stop])
        mass *= 0.5 ** ((onsets[start] - onsets[max(start - 1, 0)]) / rules.half_life_ms)
        for note in range(start, stop):
            mass += masses[note]
            centre += (places[note] - centre) * masses[note] / mass
        if abs(centre - home) > FARTHEST_DRIFT:
            shift = TWIN if centre < home else -TWIN
            centre, root = centre + shift, root + shift
    return places


@jitable
def _name_chord(
    keys: Ints, following: Ints, centre: float, last_root: int, rules: _Rules, places: Ints
) -> int:
    """Fill `places` from the best stretch of twelve names, and return the chord's root."""
    central = round(centre - (TWIN - 1) / 2)
    best, best_root, least = central, last_root, np.inf
    for lowest in range(central - REACH, central + REACH + 1):
        cost = 0.0
        for note, key in enumerate(keys):
            places[note] = place_from(lowest, key)
            distance = abs(places[note] - centre)
            cost += distance
            if distance > REMOTE and _leaves_chromatically(key, places[note], following, central):
                cost += rules.voice_leading
        root, misfit = _best_root(places, lowest, last_root)
        cost += rules.harmony * misfit
        if cost < least:
            best, best_root, least = lowest, root, cost
    for note, key in enumerate(keys):
        places[note] = place_from(best, key)
    return best_root


@jitable
def _leaves_chromatically(key: int, place: int, following: Ints, central: int) -> bool:
    """Rule 2: whether the next chord, named by rule 1 alone, keeps the letter a semitone away."""
    for neighbour in (key - 1, key + 1):
        if abs(place_from(central, neighbour) - place) == SHARP:
            index = np.searchsorted(following, neighbour)
            if index < len(following) and following[index] == neighbour:
                return True
    return False


@jitable
def _best_root(places: Ints, lowest: int, last_root: int) -> tuple[int, float]:
    """Rule 3: the root, near the last, on which the names stack best in thirds, and its misfit."""
    best, least = lowest, np.inf
    for root in range(lowest, lowest + TWIN):
        misfit = ROOT_PULL * abs(root - last_root)
        for place in places:
            degree = place - root - FLAT_FIFTH
            misfit += MISFIT[degree] if 0 <= degree < len(MISFIT) else 1.0
        if misfit < least:
            best, least = root, misfit
    return best, least

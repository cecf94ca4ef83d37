"""Longuet-Higgins's speller of melodies: names from a tonic that chromatic intervals can move."""

import numpy as np

from spellers.algorithms.krumhansl import key_for_names
from spellers.algorithms.name_sets import SHARP
from spellers.algorithms.placement import home_centre, to_side_of
from spellers.jit import jitable, kernel
from spellers.keys import NO_KEY, tonic_of
from spellers.piece import Ints, Piece, Spelling
from spellers.pitch import TWIN, chromatic_place

TRITONE = 6  # Fifths. Any wider interval is chromatic.
FLAT_SECOND, SHARP_FOURTH = -5, 6  # The ends of a chromatic harmonic scale, from its tonic.
MINOR_THIRD, MAJOR_SIXTH = -3, 3
SECOND, SEVENTH = 2, 5  # Between them on the line of fifths lie the sixth and the third.


def spell(piece: Piece, key: int) -> Spelling:
    """Each staff is one melody, in which a chord is read from the bass up."""
    places = np.empty_like(piece.midi)
    centre = home_centre(key)
    # The fullest staff chooses between enharmonic keys, and the others follow it.
    for rank, part in enumerate(sorted(piece.parts(), key=len, reverse=True)):
        classes = piece.midi[part] % 12
        is_new = np.diff(classes, prepend=-1) != 0  # Repeats and octaves count as one note.
        melody = classes[is_new]
        tonic = _opening_tonic(melody) if key == NO_KEY else tonic_of(key)
        places[part] = to_side_of(centre, _follow(melody, tonic)[np.cumsum(is_new) - 1])
        if rank == 0:
            centre = float(places[part].mean())
    return Spelling(places, key_for_names(piece, places, key))


def _opening_tonic(melody: Ints) -> int:
    """The first note, unless the second is more at home in the key of which it is the dominant."""
    first = chromatic_place(0, int(melody[0]))
    interval = chromatic_place(first, int(melody[:2][-1])) - first
    is_dominant = interval == MAJOR_SIXTH or (interval < 0 and interval != MINOR_THIRD)
    return first - is_dominant


@jitable
def _is_chromatic(one: int, other: int) -> bool:
    return abs(one - other) > TRITONE


@jitable
def _twin_towards(place: int, other: int) -> int:
    return place + TWIN if other > place else place - TWIN


@kernel
def _follow(melody: Ints, tonic: int) -> Ints:
    """Name each note `z` in the key, and then judge `y`, the note before it, in `w x y z`."""
    places = np.empty_like(melody)
    home = tonic
    for note in range(len(melody)):
        z = places[note] = chromatic_place(tonic, melody[note])
        if note == 0:
            continue
        w, x, y = places[max(note - 3, 0)], places[max(note - 2, 0)], places[note - 1]
        if _is_chromatic(x, y) and _is_chromatic(y, z):
            places[note - 1] = _twin_towards(y, z)
        elif note > 2 and _is_chromatic(x, y) and _is_chromatic(w, y) and _is_chromatic(x, z):
            y = places[note - 1] = _twin_towards(y, x)
            tonic = min(max(tonic, y - SHARP_FOURTH), y - FLAT_SECOND)
            if _is_chromatic(tonic, home):  # Or false modulations would spiral away for good.
                tonic = _twin_towards(tonic, home)
            places[note] = chromatic_place(tonic, melody[note])
        elif z - y == SHARP and SECOND <= z - tonic <= SEVENTH:
            places[note - 1] = y + TWIN  # It is the leading tone of `z`.
    return places

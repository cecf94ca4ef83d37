"""How each known chord is spelled, as tables that kernels can read.

A sound is a set of pitch classes, as a bit for each semitone above the bass. Its spellings are the
rows from `FIRST_ROW[sound]` up to `FIRST_ROW[sound + 1]`.
"""

from collections.abc import Iterator

import numpy as np

from spellers.chords.shapes import SHAPES, fifths_of
from spellers.pitch import pitch_class

ORDINARY, AUGMENTED_SIXTH, THIRD = range(3)  # The kinds of row.
# A row has each semitone's fifths above the bass, and then its kind, the root's fifths above the
# bass, and whether it is a second choice for that sound.
KIND, ROOT, SECOND_CHOICE = 12, 13, 14

# A chord that fits between F and E has no other spelling. Of three notes, only a triad is so firm:
# in scores, one of the others is too often a chromatic neighbour.
FIRM_SPAN = 5

# Any other chord is known with its root in the bass only.
_INVERTIBLE = frozenset(["", "m", "dim", "aug", "7", "maj7", "m7", "m7b5", "dim7", "6", "m6"])
_SHARP_ELEVENTH_FOR_FIFTH = [-2, 0, 4, 6]  # C E F# Bb, which is more plainly C7b5.
_TRIADS = [0, 1, 4], [-3, 0, 1]


def _chords() -> Iterator[tuple[int, list[int], bool]]:
    """Each chord's kind, its fifths above the root, and whether it is known in inversion."""
    for shape in (shape for shapes in SHAPES.values() for shape in shapes):
        if "no3" in shape.suffix:  # As often the start of an augmented sixth.
            continue
        kind = AUGMENTED_SIXTH if shape.has("#6") else ORDINARY
        degrees = list(shape.degrees.values())
        is_invertible = shape.suffix in _INVERTIBLE or kind == AUGMENTED_SIXTH
        yield kind, [fifths_of(degree) for degree in degrees], is_invertible
        if shape.has("#9"):  # As often written as a minor third.
            yield kind, [fifths_of(degree.replace("#9", "b3")) for degree in degrees], False
    for third in "3", "b3":
        yield THIRD, [0, fifths_of(third)], True


def _rows() -> Iterator[tuple[int, bool, list[int]]]:
    """Each spelling's sound, whether that has no other, and its row."""
    for kind, places, is_invertible in _chords():
        is_whole = len(places) > 3 or sorted(places) in _TRIADS
        is_firm = is_whole and max(places) - min(places) <= FIRM_SPAN
        for bass in places if is_invertible else [0]:
            above = {pitch_class(place - bass): place - bass for place in places}
            is_second = bass != 0 or sorted(places) == _SHARP_ELEVENTH_FOR_FIFTH
            row = [*(above.get(semitones, 0) for semitones in range(12)), kind, -bass, is_second]
            yield sum(1 << semitones for semitones in above), is_firm, row


_SOUNDS, _FIRM, _ROWS = zip(*sorted(_rows()), strict=True)
ROWS = np.array(_ROWS, np.int8)
FIRST_ROW = np.searchsorted(_SOUNDS, np.arange(2**12 + 1)).astype(np.int16)
IS_FIRM = np.isin(np.arange(2**12), np.compress(_FIRM, _SOUNDS))  # By sound.

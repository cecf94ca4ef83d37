"""How much a spelling counts for because it makes a known chord, in notes' worth of belief.

Among many notes the beliefs know a passing note or an augmented sixth, and the chord only breaks
near ties. With little context, a chord is taken to be what it sounds like.
"""

from spellers.chords.spellings import (
    AUGMENTED_SIXTH,
    KIND,
    ROOT,
    ROWS,
    SECOND_CHOICE,
    THIRD,
)
from spellers.jit import jitable
from spellers.keys import NO_KEY, is_minor, tonic_of
from spellers.live.memory import State
from spellers.pitch import alteration, pitch_class

_CONTEXT_NOTES = 12  # The strong favour fades out over so many.
_SLIGHT, _STRONG = 0.3, 3.0
_SWAPPED = 100.0  # The beliefs are those of the side that the player has left.

# What chooses between the spellings of a chord that has no key around it.
_ODD_ROOT, _DOUBLE_SIGN, _SECOND_CHOICE = 2.5, 0.75, 1.5
_FLATTEST_ROOT, _SHARPEST_ROOT = -6, 10  # Gb and A#.

_FLAT_SIXTH, _LEADING_TONE = -4, 5  # In fifths above a tonic.


@jitable
def bareness(state: State, size: int) -> float:
    """1 for a group of notes with nothing before it, and 0 once there is a context."""
    before = state.group[size - 1] + 1 - state.first_in_context - size
    return float(min(1.0, max(0.0, 1 - before / _CONTEXT_NOTES)))


@jitable
def favour(state: State, size: int, sound: int, row: int, bass: int, swapped: bool) -> float:
    """The worth of one row of `ROWS` on a named bass. `swapped`: the player overruled a name."""
    kind, root = ROWS[row, KIND], bass + ROWS[row, ROOT]
    is_alone = state.fixed_key == NO_KEY and state.newest + 1 - state.first_in_context <= size
    if kind == THIRD:
        return _STRONG * (is_alone and not swapped)
    strong = _SWAPPED if swapped else _STRONG * bareness(state, size)
    if kind == AUGMENTED_SIXTH:
        in_key = _is_flat_sixth(root, state.fixed_key) or _is_flat_sixth(root, state.shown_local)
        if is_alone or not in_key:
            strong = 0.0
    elif not swapped and _has_leading_tone(state.fixed_key, sound, bass):
        return 0.0
    if not swapped and _double_signs(sound, row, bass) > 1:  # Only a context makes that plain.
        strong = 0.0
    worth = _SLIGHT + strong
    return worth - _oddness(sound, row, bass) if is_alone else worth


@jitable
def _oddness(sound: int, row: int, bass: int) -> float:
    root = bass + ROWS[row, ROOT]
    oddness = _SECOND_CHOICE * ROWS[row, SECOND_CHOICE]
    if not _FLATTEST_ROOT <= root <= _SHARPEST_ROOT:
        oddness += _ODD_ROOT
    return float(oddness + _DOUBLE_SIGN * _double_signs(sound, row, bass))


@jitable
def _double_signs(sound: int, row: int, bass: int) -> int:
    count = 0
    for semitones in range(12):
        if sound >> semitones & 1 and abs(alteration(bass + ROWS[row, semitones])) > 1:
            count += 1
    return count


@jitable
def _is_flat_sixth(root: int, key: int) -> bool:
    return key != NO_KEY and pitch_class(root - tonic_of(key) - _FLAT_SIXTH) == 0


@jitable
def _has_leading_tone(key: int, sound: int, bass: int) -> bool:
    """A minor key's own scale makes chords that are not in thirds, such as D F G# in A minor."""
    if key == NO_KEY or not is_minor(key):
        return False
    return bool(sound >> pitch_class(tonic_of(key) + _LEADING_TONE - bass) & 1)

"""Make the names of notes that sound together agree.

Names agree when they fit in a short stretch of the line of fifths. Any stretch of twelve places
or fewer has one name for each pitch class, so choosing a stretch chooses all the names. The
spellings of a known chord compete with the stretches, and `chord_favour.py` gives them a start.
"""

from spellers.chords.spellings import FIRM_SPAN, FIRST_ROW, IS_FIRM, ROWS
from spellers.jit import inlined, jitable
from spellers.live.chord_favour import bareness, favour
from spellers.live.memory import (
    NO_PLACE,
    TWINS,
    Note,
    State,
    fill,
    most_believed,
    note_of,
    twin_index,
)
from spellers.pitch import FLATTEST, SHARPEST, TWIN, alteration, pitch_class, place_from

MOST_CHANGES = 2
_DIATONIC_SPAN = 6  # F to B.
_CHORD_SPAN = 10  # Ab to F#. One more makes a fifth look like a sixth: G# to Eb.
_PEDALLED_CLASSES = 4  # A pedal that holds more is holding a melody, not a chord.

_OUTSIDE = 1000.0  # Outweighs all beliefs together.
_INERTIA = 0.1  # A name does not change for a near tie.


@jitable
def gather(state: State, moment: int) -> int:
    """Put in `state.group` the notes that sounded at one note's key-down; return their number."""
    t = note_of(state, moment).onset
    classes = 0
    for note_id in range(state.first_sounding, moment + 1):
        if note_of(state, note_id).end > t:
            classes |= 1 << note_of(state, note_id).midi % 12
    with_pedal = _count(classes) <= _PEDALLED_CLASSES
    size = 0
    for note_id in range(state.first_sounding, moment + 1):
        note = note_of(state, note_id)
        if (note.end if with_pedal else note.key_up) > t or note_id == moment:
            state.group[size] = note_id
            size += 1
    return size


@jitable
def span(state: State, size: int) -> int:
    """The fifths between the group's flattest and sharpest names."""
    flattest, sharpest = SHARPEST, FLATTEST
    for member in range(size):
        place = note_of(state, state.group[member]).place
        flattest, sharpest = min(flattest, place), max(sharpest, place)
    return sharpest - flattest


@jitable
def allowed_span(state: State, size: int) -> int:
    sound = _sound(state, size)
    if IS_FIRM[sound]:
        return FIRM_SPAN
    return _CHORD_SPAN if sound < 0xFFF else TWIN - 1


@jitable
def is_doubtful(state: State, size: int) -> bool:
    """Whether the group's names are chromatic, or make a chord that has little context."""
    if span(state, size) > min(_DIATONIC_SPAN, allowed_span(state, size)):
        return True
    return size > 2 and bareness(state, size) > 0


@jitable
def is_free(state: State, note_id: int) -> bool:
    """Whether the speller may still change a name."""
    note = note_of(state, note_id)
    return bool(note_id > state.settled and note.changes < MOST_CHANGES and not note.preferred)


@inlined
def agree(state: State, size: int, deciding: int) -> None:
    """Give the group's free notes the agreeing names that they believe in most.

    `deciding` is the note whose turn it is. The others keep their last change for their own turn,
    unless agreement needs it. A preferred name that they cannot follow plainly stands alone.
    """
    if not _choose(state, size, deciding) or _needs_double_sign(state, size):
        others = _leave_out_preferred(state, size)
        if 0 < others < size:
            _choose(state, others, deciding)
        size = others
    for member in range(size):
        note_id = state.group[member]
        if is_free(state, note_id):
            rename(state, note_id, state.agreed[note_of(state, note_id).midi % 12])


@jitable
def rename(state: State, note_id: int, place: int) -> None:
    note = note_of(state, note_id)
    if note.place != place:
        note.place = place
        if note.announced != NO_PLACE:
            note.changes += 1
            state.first_renamed = min(state.first_renamed, note_id)


@jitable
def _choose(state: State, size: int, deciding: int) -> bool:
    """Set `state.agreed`, and tell whether the names that cannot change fit in with it."""
    _tally(state, size, deciding)
    score = _choose_chord(state, size, _choose_stretch(state, size))
    return score > -_OUTSIDE / 2


@inlined
def _choose_stretch(state: State, size: int) -> float:
    classes, width = _classes(state, size), allowed_span(state, size)
    best, best_score = FLATTEST, -1e30
    for lowest in range(FLATTEST, SHARPEST - width + 1):
        score = _score(state, classes, lowest, width)
        if score > best_score:
            best, best_score = lowest, score
    for pc in range(12):
        pinned = state.pinned[pc]
        state.agreed[pc] = _nearest(best, width, pc) if pinned == NO_PLACE else pinned
    return best_score


@inlined
def _choose_chord(state: State, size: int, to_beat: float) -> float:
    """Take the best spelling of a known chord instead, if it scores more."""
    lowest, sound, swapped = _lowest_key(state, size), _sound(state, size), _is_swapped(state, size)
    for row in range(FIRST_ROW[sound], FIRST_ROW[sound + 1]):
        for bass in range(place_from(FLATTEST, lowest), SHARPEST + 1, TWIN):
            score = _score_chord(state, sound, row, bass)
            if score > -_OUTSIDE / 2:
                score += favour(state, size, sound, row, bass, swapped)
                if score > to_beat:
                    to_beat = score
                    for semitones in range(12):
                        state.agreed[(lowest + semitones) % 12] = bass + ROWS[row, semitones]
    return to_beat


@jitable
def _is_swapped(state: State, size: int) -> bool:
    """Whether the player prefers a name that the speller would not have given."""
    for member in range(size):
        note = note_of(state, state.group[member])
        if note.preferred and note.place != most_believed(note):
            return True
    return False


@jitable
def _needs_double_sign(state: State, size: int) -> bool:
    """Whether `state.agreed` gives a note a double sign that it does not believe in."""
    for member in range(size):
        note = note_of(state, state.group[member])
        place = state.agreed[note.midi % 12]
        if not note.preferred and abs(alteration(place)) > 1 and place != most_believed(note):
            return True
    return False


@jitable
def _leave_out_preferred(state: State, size: int) -> int:
    kept = 0
    for member in range(size):
        if not note_of(state, state.group[member]).preferred:
            state.group[kept] = state.group[member]
            kept += 1
    return kept


@jitable
def _tally(state: State, size: int, deciding: int) -> None:
    """Sum the beliefs by pitch class, and pin the classes of notes that cannot change."""
    fill(state.pinned, NO_PLACE)
    for pc in range(12):
        fill(state.tally[pc], 0.0)
    for member in range(size):
        note_id = state.group[member]
        note = note_of(state, note_id)
        pc = note.midi % 12
        if not is_free(state, note_id):
            state.pinned[pc] = note.place
        for index in range(TWINS):
            state.tally[pc, index] += note.belief[index]
        state.tally[pc, twin_index(note.place)] += _inertia(note, note_id == deciding)


@jitable
def _inertia(note: Note, deciding: bool) -> float:
    if note.announced == NO_PLACE:
        return 0.0
    return 1.0 if note.changes > 0 and not deciding else _INERTIA


@jitable
def _score(state: State, classes: int, lowest: int, width: int) -> float:
    score = 0.0
    for pc in range(12):
        if not classes >> pc & 1:
            continue
        place = state.pinned[pc]
        if place == NO_PLACE:
            place = _nearest(lowest, width, pc)
            score += state.tally[pc, twin_index(place)]
        if not lowest <= place <= lowest + width:
            score -= _OUTSIDE
    return score


@jitable
def _score_chord(state: State, sound: int, row: int, bass: int) -> float:
    score = 0.0
    for semitones in range(12):
        if not sound >> semitones & 1:
            continue
        place = bass + ROWS[row, semitones]
        pc = pitch_class(place)
        if state.pinned[pc] == NO_PLACE and FLATTEST <= place <= SHARPEST:
            score += state.tally[pc, twin_index(place)]
        elif state.pinned[pc] != place:
            return -_OUTSIDE
    return score


@jitable
def _nearest(lowest: int, width: int, midi: int) -> int:
    """A key's name inside a stretch, or else as near to it as can be written."""
    around = lowest - (TWIN - 1 - width) // 2
    return place_from(max(FLATTEST, min(around, SHARPEST + 1 - TWIN)), midi)


@jitable
def _classes(state: State, size: int) -> int:
    """The group's pitch classes, a bit each."""
    classes = 0
    for member in range(size):
        classes |= 1 << note_of(state, state.group[member]).midi % 12
    return classes


@jitable
def _lowest_key(state: State, size: int) -> int:
    lowest = 127
    for member in range(size):
        lowest = min(lowest, note_of(state, state.group[member]).midi)
    return lowest


@jitable
def _sound(state: State, size: int) -> int:
    """The group's pitch classes, a bit for each semitone above its bass."""
    classes = _classes(state, size)
    return (classes | classes << 12) >> _lowest_key(state, size) % 12 & 0xFFF


@jitable
def _count(classes: int) -> int:
    count = 0
    while classes:
        classes &= classes - 1
        count += 1
    return count

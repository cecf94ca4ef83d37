"""A note's life: named at key-down, corrected by its chord, settled when its lookahead ends."""

import math

from spellers.jit import inlined, jitable
from spellers.keys import NO_KEY, is_minor, signature_of, tonic_of
from spellers.live.agreement import (
    agree,
    allowed_span,
    gather,
    is_doubtful,
    is_free,
    rename,
    span,
)
from spellers.live.features import earliness
from spellers.live.fitted import believe_network, review_by_network
from spellers.live.hearing import hear_key_down
from spellers.live.memory import (
    C_MAJOR,
    NO_PLACE,
    Note,
    State,
    fill,
    most_believed,
    note_of,
    twin_index,
)
from spellers.live.rules import name_by_rules
from spellers.live.shown_keys import believe_rules, show_home, show_keys
from spellers.network import Network
from spellers.pitch import place_from

_FIXED_KEY_NOTES = 8.0  # After so many, the key weighs half as much as all else.
# Three names in four are so certain, and reviewing them mends none in the validation pieces.
_CERTAIN, _CONTEXT_FOR_CERTAINTY = 0.995, 32


@inlined
def strike(state: State, network: Network, midi: int, t: float) -> None:
    """Give a new note its likeliest name, and update the keys. Call `announce` next."""
    hear_key_down(state, midi, t)
    if state.rules_only:
        believe_rules(state)
    else:
        believe_network(state, network)
    note = note_of(state, state.newest)
    _favour_fixed_key(state, note)
    note.preferred = state.preference[midi % 12] != NO_PLACE
    note.place = state.preference[midi % 12] if note.preferred else most_believed(note)
    note.announced = NO_PLACE
    show_keys(state)


@inlined
def announce(state: State, network: Network) -> None:
    """Make the newest name agree with its chord. Call `settle` next, for the note that is due."""
    note = note_of(state, state.newest)
    size = gather(state, state.newest)
    if is_doubtful(state, size):
        _reconsider(state, network, size, state.newest)
    note.announced = note.place


@inlined
def settle(state: State, network: Network, through: int, t: float) -> None:
    """Settle the notes up to an id, and those whose lookahead has run out."""
    through = max(through, state.newest - state.lookahead)
    while state.settled < min(through, state.newest) or deadline(state) <= t:
        note_id = state.settled + 1
        renamed = note_id < state.newest and _take_last_look(state, network, note_id)
        state.settled = note_id
        if renamed:
            _mend_sounding(state, network)


@jitable
def deadline(state: State) -> float:
    """When the oldest unsettled note must settle."""
    if state.settled == state.newest:
        return math.inf
    due: float = note_of(state, state.settled + 1).onset + state.lookahead_ms
    return due


@inlined
def prefer(state: State, network: Network, place: int, on: bool) -> None:
    """Give a pitch class the player's name, or stop doing so."""
    pc = place * 7 % 12
    if not on and state.preference[pc] != place:
        return
    state.preference[pc] = place if on else NO_PLACE
    for note_id in range(state.settled + 1, state.newest + 1):
        note = note_of(state, note_id)
        if note.midi % 12 == pc:
            note.preferred = on
            if on:
                rename(state, note_id, place)
    if state.settled < state.newest:
        size = gather(state, state.newest)
        if is_doubtful(state, size):
            _reconsider(state, network, size, -1)


@jitable
def fix_key(state: State, key: int) -> None:
    """Fix the home key, or free it. Unsettled notes follow it when they settle."""
    state.fixed_key = key
    if key != NO_KEY:
        state.shown_local = state.local_key = state.last_bar_key = key
        state.shown_scale, state.heard = is_minor(key), True
        show_home(state, key)


@jitable
def forget(state: State) -> None:
    """Drop the preferences, and let the next note find an endless silence before it."""
    state.last_touch = -math.inf
    state.first_in_context = state.first_sounding = state.newest + 1
    fill(state.preference, NO_PLACE)
    key = C_MAJOR if state.fixed_key == NO_KEY else state.fixed_key
    state.shown_home = state.shown_local = key
    state.shown_scale, state.heard = is_minor(key), state.fixed_key != NO_KEY
    state.local_age = 0


@inlined
def _take_last_look(state: State, network: Network, note_id: int) -> bool:
    """Review a note with its whole lookahead, among its chord. Tell whether names were chosen."""
    note = note_of(state, note_id)
    if not _is_certain(state, note):
        _review(state, network, note_id)
    chord_end = note_id
    while chord_end < state.newest and note_of(state, chord_end + 1).chord == note.chord:
        if note_of(state, chord_end + 1).onset >= note.key_up:
            break
        chord_end += 1
    size = gather(state, chord_end)
    if most_believed(note) == note.place and span(state, size) <= allowed_span(state, size):
        return False
    _reconsider(state, network, size, note_id)
    return True


@jitable
def _is_certain(state: State, note: Note) -> bool:
    """Near a start, a name can be certain in a key that turns out to be the wrong one."""
    if state.rules_only or state.lasting < 1 or state.context_size < _CONTEXT_FOR_CERTAINTY:
        return False
    return bool(note.belief[twin_index(note.place)] >= _CERTAIN)


@inlined
def _mend_sounding(state: State, network: Network) -> None:
    if state.settled < state.newest:
        size = gather(state, state.newest)
        if span(state, size) > allowed_span(state, size):
            _reconsider(state, network, size, -1)


@jitable
def _reconsider(state: State, network: Network, size: int, deciding: int) -> None:
    """Review the gathered notes with all that has been heard, and make their names agree."""
    for member in range(size):
        note_id = state.group[member]
        if is_free(state, note_id) and note_id != deciding and note_id < state.newest:
            _review(state, network, note_id)
    agree(state, size, deciding)


@jitable
def _review(state: State, network: Network, note_id: int) -> None:
    name_by_rules(state, note_id)
    if not state.rules_only:
        review_by_network(state, network, note_id)
    _favour_fixed_key(state, note_of(state, note_id))


@jitable
def _favour_fixed_key(state: State, note: Note) -> None:
    """A fixed key names the notes of its own scale, until the music has had time to say more."""
    if state.fixed_key == NO_KEY:
        return
    signature = signature_of(state.fixed_key)
    place = place_from(signature - 1, note.midi)
    is_leading_tone = is_minor(state.fixed_key) and place == tonic_of(state.fixed_key) + 5
    if place <= signature + 5 or is_leading_tone:
        note.belief[twin_index(place)] += earliness(state, _FIXED_KEY_NOTES)

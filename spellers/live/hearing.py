"""Take a key-down or a key-up into memory. Nothing here depends on the names that were given."""

import math

import numpy as np
from numpy.typing import NDArray

from spellers.jit import inlined, jitable
from spellers.keys import NO_KEY
from spellers.live.features import count_note
from spellers.live.layout import COUNT_ROWS
from spellers.live.memory import C_MAJOR, RING, State, note_of, scale
from spellers.live.rules import cut_bar, follow_keys, name_by_rules
from spellers.scales import SCALE_COUNT

# Notes are struck together if each follows the last closely and the whole is short. The gap
# is narrow, since the notes of a fast run must not be made to agree as a chord.
CHORD_GAP_MS = 35.0
CHORD_SPREAD_MS = 150.0

REST_MS = 2500.0  # A longer silence may be talk, or the end of the piece.
FORGET_MS = 30_000.0


@inlined
def hear_key_down(state: State, midi: int, t: float) -> None:
    """Remember a new note, and name it by the rules."""
    _fade(state, t)
    previous = note_of(state, state.newest)
    state.newest += 1
    note = note_of(state, state.newest)
    note.midi, note.onset, note.key_up, note.end = midi, t, math.inf, math.inf
    note.changes, note.preferred = 0, False
    note.chord = previous.chord
    if (
        state.newest == state.first_in_context
        or t - previous.onset > CHORD_GAP_MS
        or t - state.chord_start > CHORD_SPREAD_MS
    ):
        note.chord += 1
        state.chord_start = t
        cut_bar(state, t)
    state.last_touch = t
    _skip_silent_notes(state)
    follow_keys(state, midi)
    name_by_rules(state, state.newest)
    count_note(state)


@jitable
def hear_key_up(state: State, note_id: int, t: float, sustained: bool) -> None:
    """Lift a note's key and, unless a pedal sustains it, end its sound."""
    if not max(-1, state.newest - RING) < note_id <= state.newest:
        return
    note = note_of(state, note_id)
    if note.key_up == math.inf:
        note.key_up = t
        if note_id >= state.first_in_context:
            state.last_touch = max(state.last_touch, t)
    if not sustained:
        note.end = min(note.end, t)


@jitable
def release_until(state: State, offsets: NDArray[np.float64], t: float) -> None:
    """Lift the keys that come up by a time."""
    for note_id in range(max(state.first_sounding, state.newest + 1 - RING), state.newest + 1):
        if offsets[note_id] <= t and note_of(state, note_id).key_up == math.inf:
            hear_key_up(state, note_id, offsets[note_id], False)


@jitable
def _skip_silent_notes(state: State) -> None:
    earliest_unsettled = note_of(state, state.settled + 1).onset
    first = max(state.first_sounding, state.newest + 1 - RING)
    while first <= state.settled and note_of(state, first).end <= earliest_unsettled:
        first += 1
    state.first_sounding = first


@jitable
def _fade(state: State, t: float) -> None:
    """Weaken the context by the silence before a note."""
    state.memory_kept, state.silence = 1.0, t - state.last_touch
    if state.silence <= REST_MS or (state.last_touch > -math.inf and _key_is_down(state)):
        return
    left = max(0.0, (FORGET_MS - state.silence) / (FORGET_MS - REST_MS))
    # The network learns what to make of a faint memory. Counts would outvote a new piece for
    # long, so they fade much sooner: to 40% after 4 s, and to under 1% after 10 s.
    state.memory_kept = kept = _fourth_power(left)
    _weaken_counts(state, _fourth_power(kept))
    state.bar_start = -math.inf
    if _fourth_power(kept) < 0.25:
        state.first_in_context = state.newest + 1
        state.local_key = C_MAJOR if state.fixed_key == NO_KEY else state.fixed_key


@jitable
def _key_is_down(state: State) -> bool:
    for note_id in range(state.first_sounding, state.newest + 1):
        if note_id >= state.first_in_context and note_of(state, note_id).key_up == math.inf:
            return True
    return False


@jitable
def _fourth_power(value: float) -> float:
    return (value * value) * (value * value)


@jitable
def _weaken_counts(state: State, kept: float) -> None:
    state.context_size *= kept
    scale(state.global_costs, kept)
    scale(state.local_costs, kept)
    scale(state.home_weights, kept)
    scale(state.pulls, kept)
    state.pulled_notes *= kept
    for row in range(COUNT_ROWS):
        scale(state.counts[row], kept)
    for row in range(2):
        scale(state.local_weights[row], kept)
        scale(state.mode_weights[row], kept)
    for row in range(SCALE_COUNT):
        scale(state.scale_weights[row], kept)

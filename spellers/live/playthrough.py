"""Play a finished piece through the streaming speller, in one kernel call."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spellers.jit import jitable, kernel
from spellers.keys import KEYS, Key
from spellers.live.features import fifths_between
from spellers.live.hearing import release_until
from spellers.live.kernels import ANNOUNCE, SETTLE, act, hear
from spellers.live.memory import NO_PLACE, new_state, note_of
from spellers.live.weights import shipped_network
from spellers.network import record, sigmoid
from spellers.piece import Ints, Piece
from spellers.scales import SCALE_COUNT

_OPENING_NOTES = 16

_NOTE = record(
    onset="f8",
    midi="i8",
    centres=("i2", 2),  # As in the speller's memory.
    span="i4",  # The row of `BELIEFS` that it adds to.
    place="i2",
    shown_home="i2",
)
# What the network believes of some notes, summed, along the circle of fifths from C.
BELIEFS = record(centre=("f4", 12), sharp_side=("f4", 12), key=("f4", (2, 12)), apart="f4")
Beliefs = NDArray[np.void]


def spell_live(
    piece: Piece, key: int, lean: int = 0, centres: Ints | int = NO_PLACE
) -> tuple[Ints, Ints]:
    """Each note's settled name, and the home key shown with it."""
    notes, states = _notes(piece), new_state(key)
    notes["centres"], states["lean"] = centres, lean
    _play(states, shipped_network(), notes, piece.onsets + piece.durations, np.zeros(1, BELIEFS))
    return notes["place"].astype(np.int64), notes["shown_home"].astype(np.int64)


def beliefs_of(piece: Piece, key: int, spans: Ints) -> Beliefs:
    """What is believed at key-down, summed over the notes that have the same number in `spans`."""
    notes, beliefs = _notes(piece), np.zeros(spans[-1] + 1, BELIEFS)
    notes["span"], states = spans, new_state(key, lookahead=0)
    _play(states, shipped_network(), notes, piece.onsets + piece.durations, beliefs)
    return beliefs


def main_key(homes: Ints) -> Key:
    """The home key that was shown for most notes, once there had been time to hear one."""
    return KEYS[np.bincount(homes[min(_OPENING_NOTES, len(homes) - 1) :]).argmax()]


def _notes(piece: Piece) -> NDArray[np.void]:
    notes = np.zeros(len(piece), _NOTE)
    notes["onset"], notes["midi"], notes["centres"] = piece.onsets, piece.midi, NO_PLACE
    return notes


@kernel
def _play(
    states: NDArray[np.void],
    networks: NDArray[np.void],
    notes: NDArray[np.void],
    offsets: NDArray[np.float64],
    beliefs: Beliefs,
) -> None:
    state: Any = states[0]
    # For a plain constant, numba would compile `act` again.
    actions: Any = np.int64(ANNOUNCE), np.int64(SETTLE), np.int64(-1)
    announce, settle, none = actions
    for note_id in range(len(notes) + 1):
        first_unsettled = state.settled + 1
        if note_id < len(notes):
            note: Any = notes[note_id]
            release_until(state, offsets, note.onset)
            act(states, networks, settle, none, note.onset)
            for index in range(2):
                note_of(state, note_id).centres[index] = note.centres[index]
            hear(states, networks, note.midi, note.onset)
            act(states, networks, announce, none, note.onset)
            act(states, networks, settle, none, note.onset)
            note.shown_home = state.shown_home
            if state.lookahead == 0:  # No review has replaced the verdict on this note.
                _add_beliefs(state, fifths_between(0, note.midi), beliefs[note.span])
        else:
            act(states, networks, settle, note_id, -math.inf)
        for settled_id in range(first_unsettled, state.settled + 1):
            notes[settled_id]["place"] = note_of(state, settled_id).place


@jitable
def _add_beliefs(state: Any, own_fifth: int, sums: Any) -> None:
    sums.apart += sigmoid(state.scratch.verdict.apart[0])
    for fifth in range(12):
        sums.centre[(own_fifth + fifth) % 12] += state.scratch.verdict.centre[fifth]
        sums.sharp_side[fifth] += state.scratch.sides[fifth]
        for scale in range(SCALE_COUNT):
            sums.key[scale % 2, fifth] += state.key_belief[scale, fifth]

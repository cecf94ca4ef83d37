"""Play a finished piece through the streaming speller, in one kernel call."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spellers.jit import kernel
from spellers.keys import KEYS, Key
from spellers.live.hearing import release_until
from spellers.live.memory import new_state, note_of
from spellers.live.network import shipped_network
from spellers.live.stream import settle, strike

_OPENING_NOTES = 16


def spell_live(
    midi: NDArray[np.int64],
    onsets: NDArray[np.float64],
    offsets: NDArray[np.float64],
    key: int,
    lean: int,
) -> tuple[NDArray[np.int64], Key]:
    """The settled names of notes in onset order, and their key."""
    places, homes = np.empty(len(midi), np.int64), np.empty(len(midi), np.int64)
    states = new_state(key)
    states["lean"] = lean
    _play(
        states,
        shipped_network(),
        np.array(midi, np.int64),
        np.array(onsets, np.float64),
        np.array(offsets, np.float64),
        places,
        homes,
    )
    return places, main_key(homes)


def main_key(homes: NDArray[np.int64]) -> Key:
    """The home key that was shown for most notes, once there had been time to hear one."""
    return KEYS[np.bincount(homes[min(_OPENING_NOTES, len(homes) - 1) :]).argmax()]


@kernel
def _play(
    states: NDArray[np.void],
    networks: NDArray[np.void],
    midi: NDArray[np.int64],
    onsets: NDArray[np.float64],
    offsets: NDArray[np.float64],
    places: NDArray[np.int64],
    homes: NDArray[np.int64],
) -> None:
    state: Any = states[0]
    network = networks[0]
    for note_id in range(len(midi) + 1):
        first_unsettled = state.settled + 1
        if note_id < len(midi):
            release_until(state, offsets, onsets[note_id])
            settle(state, network, -1, onsets[note_id])
            strike(state, network, midi[note_id], onsets[note_id])
            homes[note_id] = state.shown_home
        else:
            settle(state, network, note_id, -math.inf)
        for settled_id in range(first_unsettled, state.settled + 1):
            places[settled_id] = note_of(state, settled_id).place

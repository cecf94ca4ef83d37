"""The streaming speller's two entry points. Two processes can compile them side by side."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from spellers.jit import kernel
from spellers.live.hearing import hear_key_up
from spellers.live.memory import NO_NOTE, note_of
from spellers.live.stream import announce, deadline, fix_key, forget, prefer, settle, strike

ANNOUNCE, RELEASE, SUSTAIN, SETTLE, PREFER, UNPREFER, FIX_KEY, FORGET = range(8)


@kernel
def hear(states: NDArray[np.void], networks: NDArray[np.void], midi: int, t: float) -> None:
    """Take in a key-down. What is due must have settled, and the next action is `ANNOUNCE`."""
    strike(states[0], networks[0], midi, t)


@kernel
def act(
    states: NDArray[np.void], networks: NDArray[np.void], action: int, value: int, t: float
) -> tuple[int, int, float, bool, tuple[int, int, int, bool]]:
    """Do one thing at a time `t`, and report."""
    state: Any = states[0]
    network = networks[0]
    if action == ANNOUNCE:
        announce(state, network)
    else:
        settle(state, network, value if action == SETTLE else -1, t)
    if action in (RELEASE, SUSTAIN):
        hear_key_up(state, value, t, action == SUSTAIN)
    elif action in (PREFER, UNPREFER):
        prefer(state, network, value, action == PREFER)
    elif action == FIX_KEY:
        fix_key(state, value)
    elif action == FORGET:
        forget(state)
    renamed = state.first_renamed != NO_NOTE
    first_name = note_of(state, state.newest).announced
    shown = state.shown_home, state.shown_local, state.shown_scale, state.heard
    return first_name, state.settled, deadline(state), renamed, shown

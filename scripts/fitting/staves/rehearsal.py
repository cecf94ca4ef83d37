"""Plays notes to the daemon's own kernel, and keeps what the networks were shown."""

import numba
import numpy as np
from numpy.typing import NDArray

from fitting.staves.excerpts import Excerpt
from realtime.notation.hands import FIRST_INPUTS, REVIEW_INPUTS, RING, STATE, Records, judge
from spellers.network import Floats


def listen(
    networks: Records, playing: Excerpt, lookahead: tuple[int, float], first: Floats, review: Floats
) -> Floats:
    """Fill a row of `first` and of `review` for each note. Returns both verdicts on each."""
    verdicts = np.zeros((len(playing.midi), 2), np.float32)
    _listen(networks, np.zeros(1, STATE), *playing[:4], *lookahead, first, review, verdicts)
    return verdicts


@numba.njit  # type: ignore[untyped-decorator]
def _listen(
    networks: Records,
    states: Records,
    onsets: NDArray[np.float64],
    offsets: NDArray[np.float64],
    midi: NDArray[np.int64],
    velocities: NDArray[np.int64],
    most_notes: int,
    most_ms: float,
    first: Floats,
    review: Floats,
    verdicts: Floats,
) -> None:
    state, struck, none = states[0], 0, np.int64(0)
    for old in range(len(midi)):
        due = onsets[old] + most_ms
        while struck < len(midi) and struck <= old + most_notes and onsets[struck] <= due:
            t = onsets[struck]
            verdicts[struck, 0] = judge(
                networks, states, struck, t, midi[struck], velocities[struck]
            )
            state.ups[struck % RING] = offsets[struck]  # The kernel ignores what is yet to come.
            for index in range(FIRST_INPUTS):
                first[struck, index] = state.cues[index]
            struck += 1
        now = onsets[struck - 1] if struck > old + most_notes else due
        verdicts[old, 1] = judge(networks, states, old, now, none, none)  # type: ignore[arg-type]
        for index in range(REVIEW_INPUTS):
            review[old, index] = state.cues[index]

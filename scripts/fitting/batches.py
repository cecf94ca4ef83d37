"""Play many sittings side by side through the live speller's own feature code."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from fitting.material import LABELLED_NOTE, Notes
from spellers.jit import kernel
from spellers.live.features import describe_key_down, describe_since
from spellers.live.hearing import hear_key_down, release_until
from spellers.live.layout import HEARD, SETTING, SINCE, size_of
from spellers.live.memory import new_state, note_of
from spellers.live.rules import name_by_rules
from spellers.live.stream import fix_key
from spellers.network import Floats, copy

STEPS = 48  # Notes of each sitting in a batch. No lookahead reaches past the last.
# Most notes are reviewed as by default; some early, as in a chord; some with a longer lookahead.
_LOOKAHEADS = [1, 2, 3, 5, 16, 32]
_LOOKAHEAD_SHARES = [0.05, 0.04, 0.03, 0.02, 0.81, 0.05]


class Batch(NamedTuple):
    """Each array is indexed by step, then sitting."""

    notes: Notes
    heard: Floats
    setting: Floats
    since: Floats
    kept: Floats  # The share of the memory that outlasts the silence before the note.
    reviewed_at: NDArray[np.int64]  # The step of the last note that the review has heard.


class Player:
    """One sitting, and how far it has been played."""

    def __init__(self, notes: Notes) -> None:
        self.notes, self.states, self.position = notes, new_state(), 0
        self._offsets = notes["offset"].copy()

    @property
    def is_done(self) -> bool:
        return self.position + STEPS > len(self.notes)

    def play(self, batch: Batch, lane: int) -> None:
        """Fill one lane of a batch, whose `reviewed_at` holds the wished steps."""
        _play(self.states, self.notes, self._offsets, lane, *batch)
        self.position += STEPS


def empty_batch(lanes: int, lookaheads: NDArray[np.int64] | int) -> Batch:
    heard, setting, since = (
        np.empty((STEPS, lanes, size_of(vector)), np.float32) for vector in (HEARD, SETTING, SINCE)
    )
    steps = np.arange(STEPS)[:, None].repeat(lanes, axis=1)
    notes, kept = np.empty(steps.shape, LABELLED_NOTE), np.empty(steps.shape, np.float32)
    return Batch(notes, heard, setting, since, kept, np.minimum(steps + lookaheads, STEPS - 1))


def batches(rng: Generator, lanes: list[Callable[[], Notes]]) -> Iterator[Batch]:
    """Endless batches. Each lane is a function that gives its next sitting."""
    players = [Player(next_sitting()) for next_sitting in lanes]
    while True:
        lookaheads = rng.choice(_LOOKAHEADS, (STEPS, len(lanes)), p=_LOOKAHEAD_SHARES)
        batch = empty_batch(len(lanes), lookaheads)
        for lane, next_sitting in enumerate(lanes):
            if players[lane].is_done:
                players[lane] = Player(next_sitting())
            players[lane].play(batch, lane)
        yield batch


@kernel
def _play(
    states: NDArray[np.void],
    sitting: Notes,
    offsets: NDArray[np.float64],
    lane: int,
    notes: Notes,
    heard: Floats,
    setting: Floats,
    since: Floats,
    kept: Floats,
    reviewed_at: NDArray[np.int64],
) -> None:
    state: Any = states[0]
    first, scratch = state.newest + 1, state.scratch
    for step in range(STEPS):
        note: Any = sitting[first + step]
        notes[step, lane] = note
        if note.fixed_key != state.fixed_key:
            fix_key(state, note.fixed_key)
        release_until(state, offsets, note.onset)
        state.settled = state.newest
        hear_key_down(state, note.midi, note.onset)
        describe_key_down(state)
        copy(scratch.heard.vector, heard[step, lane], heard.shape[2])
        copy(scratch.setting.vector, setting[step, lane], setting.shape[2])
        kept[step, lane] = state.memory_kept
        next_onset = sitting[min(first + step + 1, len(sitting) - 1)]["onset"]
        for earlier in range(step + 1):
            due = note_of(state, first + earlier).onset + state.lookahead_ms <= next_onset
            if reviewed_at[earlier, lane] == step or (reviewed_at[earlier, lane] > step and due):
                reviewed_at[earlier, lane] = step
                name_by_rules(state, first + earlier)
                describe_since(state, first + earlier)
                copy(scratch.since.vector, since[earlier, lane], since.shape[2])

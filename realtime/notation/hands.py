"""Two small networks that tell which hand plays a note: one at key-down, one in hindsight.

Both see the neighbouring notes from the note's own key, each shared out between the hands by what
has been made of it so far. That is their only memory, and it keeps a line in one hand.
"""

from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spellers.jit import jitable, kernel
from spellers.network import (
    Floats,
    Layer,
    apply,
    network_type,
    read_weights,
    record,
    rectify,
    scratch_fields,
    sigmoid,
)

Records = NDArray[np.void]  # An array of one, which is how a kernel takes a record.
State: TypeAlias = Any

WEIGHTS = Path(__file__).with_name("hands.npz")

PAST, HINDSIGHT = 32, 16  # The notes that are seen before a note, and at most after it.
RING = 64  # A note's slot is its number modulo this.
REACH = 20  # Semitones. Keys that are further off count as this far.
KEYS = 2 * REACH + 1
TOGETHER_MS, JUST_MS, LATELY_MS = 40.0, 250.0, 1500.0
FADING = 0.85  # What a note counts for, beside the one that is next nearer in order.

# The inputs. One side of a note, past or future, is a row of keys for each hand and kind of
# neighbour, then a summary of each hand, then the nearest notes one by one.
TOGETHER, HELD, NEAR, AROUND = range(4)
KINDS, SUMMARY, NEAREST, DETAILS = 4, 8, 5, 7
SUMMARIES_AT = 2 * KINDS * KEYS
NEAREST_AT = SUMMARIES_AT + 2 * SUMMARY
SIDE = NEAREST_AT + NEAREST * DETAILS
HEIGHTS = 16
FIRST_INPUTS = HEIGHTS + SIDE
OWN = 3  # What a review knows of the note itself.
REVIEW_INPUTS = FIRST_INPUTS + SIDE + OWN
WIDE, NARROW = 96, 48

LAYERS = {
    "first_intake": (FIRST_INPUTS, WIDE),
    "first_middle": (WIDE, NARROW),
    "first_verdict": (NARROW, 1),
    "review_intake": (REVIEW_INPUTS, WIDE),
    "review_middle": (WIDE, NARROW),
    "review_verdict": (NARROW, 1),
}
STATE = record(
    count=np.int64,
    downs=("f8", RING),
    ups=("f8", RING),
    keys=("i8", RING),
    velocities=("i8", RING),
    lefts=("f4", RING),  # The chance that the left hand played it.
    cues=("f4", REVIEW_INPUTS),
    **scratch_fields(LAYERS),
)


def read_networks(path: Path) -> Records:
    return read_weights(path, network_type(LAYERS))


@cache
def shipped_networks() -> Records:
    return read_networks(WEIGHTS)


@kernel
def judge(
    networks: Records, states: Records, number: int, now: float, key: int, velocity: int
) -> float:
    """The chance that the left hand plays a note. The next number strikes, an old one reviews."""
    network, state, slot = networks[0], states[0], number % RING
    cues = state.cues
    is_new = number == state.count
    if is_new:
        state.downs[slot], state.ups[slot] = now, np.inf
        state.keys[slot], state.velocities[slot] = key, velocity
        state.count += 1
    for index in range(FIRST_INPUTS if is_new else REVIEW_INPUTS):
        cues[index] = 0
    for step in range(HEIGHTS):
        cues[step] = _within((state.keys[slot] - 30 - 4 * step) / 8, 1.0)
    _describe(state, number, -1, min(PAST, number), now, cues[HEIGHTS:])
    if is_new:
        left = _run(network.first_intake, network.first_middle, network.first_verdict, state)
    else:
        later = min(HINDSIGHT, state.count - 1 - number)
        _describe(state, number, 1, later, now, cues[FIRST_INPUTS:])
        length = min(state.ups[slot], now) - state.downs[slot]
        own = FIRST_INPUTS + SIDE
        cues[own], cues[own + 1] = _nearness(length, JUST_MS), _nearness(length, LATELY_MS)
        cues[own + 2] = 2 * state.lefts[slot] - 1
        left = _run(network.review_intake, network.review_middle, network.review_verdict, state)
    state.lefts[slot] = left
    return float(left)


@jitable
def _run(intake: Layer, middle: Layer, verdict: Layer, state: State) -> np.float32:
    apply(intake, state.cues, state)
    rectify(state.outputs, state.inputs, WIDE)
    apply(middle, state.inputs, state)
    odds = verdict.bias[0]
    for unit in range(NARROW):  # `apply` is slow for a single output.
        if state.outputs[unit] > 0:
            odds += state.outputs[unit] * np.float32(verdict.weights[unit, 0]) * verdict.unit[0]
    return sigmoid(odds)


@jitable
def _describe(state: State, number: int, way: int, count: int, now: float, cues: Floats) -> None:
    """Write the `count` notes on one side of a note: before it if `way` is -1, after it if 1."""
    own, fade = number % RING, 1.0
    for order in range(count):
        other = (number + way * (order + 1)) % RING
        earlier, later = (other, own) if way < 0 else (own, other)
        apart = state.downs[later] - state.downs[earlier]
        overlap = min(state.ups[earlier], now) - state.downs[later]
        step = state.keys[other] - state.keys[own]
        together = _nearness(apart, TOGETHER_MS) if apart < 3 * TOGETHER_MS else 0.0
        just, lately = _nearness(apart, JUST_MS), _nearness(apart, LATELY_MS)
        is_held = overlap > 0 or state.ups[earlier] > now
        # In hindsight a legato's brief overlap can be told from a key that stays down.
        held = is_held * (1.0 if state.ups[earlier] > now else 1 - _nearness(overlap, TOGETHER_MS))
        louder = _within((state.velocities[other] - state.velocities[own]) / 20, 2.0)
        around = fade * (0.2 + 0.8 * lately)
        left = state.lefts[other]
        for hand in range(2):
            share = left if hand else 1 - left
            if share < 0.02:  # Inputs of zero cost nothing.
                continue
            row = hand * KINDS * KEYS + REACH + min(max(step, -REACH), REACH)
            cues[row + TOGETHER * KEYS] += share * together
            cues[row + HELD * KEYS] += share * held * (1 - together)
            cues[row + NEAR * KEYS] += share * just * (1 - together) * (apart < 4 * JUST_MS)
            cues[row + AROUND * KEYS] += share * around
            at = SUMMARIES_AT + hand * SUMMARY
            _summarise(cues[at:], share, step, louder, together, held, just, around)
        if order < NEAREST:
            at = NEAREST_AT + order * DETAILS
            cues[at], cues[at + 1] = _within(step / 12, 2.0), min(abs(step) / 6, 2.0)
            cues[at + 2], cues[at + 3], cues[at + 4] = together, just, held
            cues[at + 5], cues[at + 6] = lately, (2 * left - 1) * (0.2 + 0.8 * lately)
        fade *= FADING


@jitable
def _summarise(
    cues: Floats,
    share: float,
    step: int,
    louder: float,
    together: float,
    held: float,
    just: float,
    around: float,
) -> None:
    """How busy a hand is, where and how loudly, and how far it would have to stretch."""
    cues[0] += share * around / 3
    cues[1] += share * around * _within(step / 12, 3.0) / 3
    cues[2] += share * around * louder / 3
    cues[3] += share * together * louder
    cues[4] = max(cues[4], share * just)
    cues[5] = max(cues[5], share * together)
    cues[6] = max(cues[6], share * held * min(step / 12, 2.0))
    cues[7] = max(cues[7], share * held * min(-step / 12, 2.0))


@jitable
def _nearness(ms: float, half_ms: float) -> float:
    return half_ms * half_ms / (half_ms * half_ms + ms * ms)


@jitable
def _within(value: float, most: float) -> float:
    return min(max(value, -most), most)

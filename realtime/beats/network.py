"""The network that rates each chord: its feel and place, and its bar's length.

Its first stage runs forward, as one plays. In hindsight a second stage of the same make runs back
over what the first remembered, and adds to its ratings.
"""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from realtime.beats.cues import CUES
from realtime.beats.feels import BAR_RATINGS, PLACE_RATINGS
from spellers.jit import kernel
from spellers.network import (
    Floats,
    apply,
    network_type,
    read_weights,
    record,
    rectify,
    scratch_fields,
    sigmoid,
    softmax,
    tanh,
)

Records = NDArray[np.void]  # An array of one, which is how a kernel takes a record.

WEIGHTS = Path(__file__).with_name("weights")
FIRST_BAR = PLACE_RATINGS
RATINGS = FIRST_BAR + BAR_RATINGS
INTAKE, MEMORY = 64, 96
THOUGHT = INTAKE + MEMORY  # What a stage makes of a chord, and what it remembers.
INPUTS = {"forward": CUES, "backward": THOUGHT}


def layers_of(stage: str) -> dict[str, tuple[int, int]]:
    return {
        "intake": (INPUTS[stage], INTAKE),
        "gates": (THOUGHT, 4 * MEMORY),
        "ratings": (THOUGHT, RATINGS),
    }


_STATE = record(
    thought=("f4", THOUGHT), cells=("f4", MEMORY), **scratch_fields(layers_of("forward"))
)


@cache
def _read(folder: Path, stage: str) -> Records:
    return read_weights(folder / f"{stage}.npz", network_type(layers_of(stage)))


class Stage:
    """An LSTM between two layers."""

    def __init__(self, stage: str = "forward", weights: Path = WEIGHTS) -> None:
        self._networks = _read(weights, stage)
        self._states = np.zeros(1, _STATE)
        self.thought: Floats = self._states["thought"][0]

    def rate(self, inputs: Floats, logits: Floats, chances: Floats) -> None:
        """Take the next chord. Adds to its `logits`, and writes the `chances` that they give."""
        _rate(self._networks, self._states, inputs, logits, chances)


def rate_all(cues: Floats, weights: Path = WEIGHTS) -> tuple[Floats, Floats]:
    """Each chord's ratings as chances: as it is played, and in hindsight."""
    forward, backward = Stage("forward", weights), Stage("backward", weights)
    logits, live, hindsight = np.zeros((3, len(cues), RATINGS), np.float32)
    thoughts = np.empty((len(cues), THOUGHT), np.float32)
    for chord in range(len(cues)):
        forward.rate(cues[chord], logits[chord], live[chord])
        thoughts[chord] = forward.thought
    for chord in reversed(range(len(cues))):
        backward.rate(thoughts[chord], logits[chord], hindsight[chord])
    return live, hindsight


@kernel
def _rate(
    networks: Records, states: Records, inputs: Floats, logits: Floats, chances: Floats
) -> None:
    network, state = networks[0], states[0]
    apply(network.intake, inputs, state)
    rectify(state.outputs, state.thought, INTAKE)
    apply(network.gates, state.thought, state)
    cells, gates = state.cells, state.outputs
    for unit in range(MEMORY):
        write, keep = sigmoid(gates[unit]), sigmoid(gates[MEMORY + unit])
        cells[unit] = keep * cells[unit] + write * tanh(gates[2 * MEMORY + unit])
        state.thought[INTAKE + unit] = sigmoid(gates[3 * MEMORY + unit]) * tanh(cells[unit])
    apply(network.ratings, state.thought, state)
    for rating in range(RATINGS):
        logits[rating] += state.outputs[rating]
        chances[rating] = logits[rating]
    softmax(chances[:FIRST_BAR])
    softmax(chances[FIRST_BAR:])

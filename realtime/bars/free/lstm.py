"""A small recurrent network that tells, in hindsight, how much a moment sounds like a downbeat."""

from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from realtime.bars.free.cues import CUES
from spellers.jit import kernel
from spellers.network import (
    Floats,
    apply,
    copy,
    network_type,
    read_weights,
    record,
    rectify,
    scratch_fields,
    sigmoid,
    tanh,
)

Records = NDArray[np.void]  # An array of one, which is how a kernel takes a record.

WEIGHTS = Path(__file__).with_name("weights.npz")
INTAKE, MEMORY, SUMMARY, REVIEW = 56, 80, 24, 48
HINDSIGHT = 8  # A moment is judged by its own summary and those after it, this many in all.

# Beside the odds of a downbeat, the network rates these lengths for the bar that ends there.
SHORTEST_BAR_MS = 400.0
LENGTHS_PER_OCTAVE = 3
LENGTHS = 14

LAYERS = {
    "intake": (CUES, INTAKE),
    "gates": (INTAKE + MEMORY, 4 * MEMORY),
    "summary": (INTAKE + MEMORY, SUMMARY),
    "review": (HINDSIGHT * SUMMARY, REVIEW),
    "verdict": (REVIEW, 1 + LENGTHS),
}
_STATE = record(
    memory=("f4", MEMORY),
    cells=("f4", MEMORY),
    summaries=("f4", HINDSIGHT * SUMMARY),
    **scratch_fields(LAYERS),
)


@cache
def _read(path: Path) -> Records:
    return read_weights(path, network_type(LAYERS))


class Network:
    """Write a moment into `cues`, then call `hear`."""

    def __init__(self, weights: Path = WEIGHTS) -> None:
        self.cues = np.zeros(CUES, np.float32)
        self._networks = _read(weights)
        self._states = np.zeros(1, _STATE)
        self._verdict = np.zeros(1 + LENGTHS, np.float32)

    def hear(self) -> None:
        """Take the next moment."""
        _hear(self._networks, self._states, self.cues)

    def verdict(self, age: int) -> Floats:
        """The log odds of a downbeat `age` moments ago, then a score for each length of bar."""
        _judge(self._networks, self._states, age, self._verdict)
        return self._verdict


@kernel
def _hear(networks: Records, states: Records, cues: Floats) -> None:
    """One step of an LSTM, and the summary of its input and output."""
    network, state = networks[0], states[0]
    apply(network.intake, cues, state)
    rectify(state.outputs, state.inputs, INTAKE)
    memory, cells, gates = state.inputs[INTAKE:], state.cells, state.outputs
    copy(state.memory, memory, MEMORY)
    apply(network.gates, state.inputs, state)
    for unit in range(MEMORY):
        write, keep = sigmoid(gates[unit]), sigmoid(gates[MEMORY + unit])
        cells[unit] = keep * cells[unit] + write * tanh(gates[2 * MEMORY + unit])
        memory[unit] = sigmoid(gates[3 * MEMORY + unit]) * tanh(cells[unit])
    copy(memory, state.memory, MEMORY)
    apply(network.summary, state.inputs, state)
    newest = (HINDSIGHT - 1) * SUMMARY
    copy(state.summaries[SUMMARY:], state.summaries, newest)
    copy(state.outputs, state.summaries[newest:], SUMMARY)


@kernel
def _judge(networks: Records, states: Records, age: int, verdict: Floats) -> None:
    """Moments that have not come yet count as zeros."""
    network, state = networks[0], states[0]
    heard = state.summaries[(HINDSIGHT - 1 - age) * SUMMARY :]
    for index in range(HINDSIGHT * SUMMARY):
        state.inputs[index] = heard[index] if index < len(heard) else 0
    apply(network.review, state.inputs, state)
    rectify(state.outputs, state.inputs, REVIEW)
    apply(network.verdict, state.inputs, state)
    copy(state.outputs, verdict, len(verdict))

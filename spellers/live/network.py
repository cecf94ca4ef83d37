"""The fitted stage's weights and arithmetic.

Sums run in a fixed order and call no maths library, so every machine gets the same bits.
"""

import functools
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spellers.jit import jitable
from spellers.live.layout import LAYERS, TABLES, record
from spellers.live.memory import fill

Network: TypeAlias = Any
Layer: TypeAlias = Any
Scratch: TypeAlias = Any
Floats: TypeAlias = NDArray[np.float32]

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")

# A row of weights for each input, a byte each, so that they stay in the processor's cache.
NETWORK = record(
    **{
        name: record(weights=("i1", (inputs, outputs)), unit=("f4", outputs), bias=("f4", outputs))
        for name, (inputs, outputs) in LAYERS.items()
    },
    **{name: ("f4", size) for name, size in TABLES.items()},
)

# A plain number would turn a whole expression into double precision.
ZERO, ONE, TWO = np.float32(0), np.float32(1), np.float32(2)
_LARGEST_EXPONENT = np.float32(30)
_SQUARINGS = 8
_ROOT = np.float32(1 / 2**_SQUARINGS)


def read_network(path: Path) -> NDArray[np.void]:
    """An array that holds one network. The file is plain numbers: reading it runs no code."""
    networks = np.zeros(1, dtype=NETWORK)
    with np.load(path, allow_pickle=False) as arrays:
        for name in TABLES:
            networks[name] = arrays[name]
        for name in LAYERS:
            for part in ("weights", "unit", "bias"):
                networks[name][part] = arrays[f"{name}.{part}"]
    return networks


@functools.cache
def shipped_network() -> NDArray[np.void]:
    return read_network(WEIGHTS_FILE)


@jitable
def apply(layer: Layer, inputs: Floats, scratch: Scratch) -> None:
    """Put a layer's outputs in `scratch.outputs`. Inputs of zero, about half, cost nothing."""
    weights, sums, rows, values = layer.weights, scratch.outputs, scratch.rows, scratch.values
    count = 0
    for row in range(weights.shape[0]):
        rows[count], values[count] = row, inputs[row]
        count += inputs[row] != 0
    for spare in range(count, count + 3):
        rows[spare], values[spare] = 0, 0
    fill(sums[: len(layer.bias)], 0.0)
    for at in range(0, count, 4):  # Four rows for each pass over the sums.
        a, b, c, d = rows[at], rows[at + 1], rows[at + 2], rows[at + 3]
        of_a, of_b, of_c, of_d = values[at], values[at + 1], values[at + 2], values[at + 3]
        for output in range(len(layer.bias)):
            first = of_a * np.float32(weights[a, output]) + of_b * np.float32(weights[b, output])
            second = of_c * np.float32(weights[c, output]) + of_d * np.float32(weights[d, output])
            sums[output] += first + second
    for output in range(len(layer.bias)):
        sums[output] = sums[output] * layer.unit[output] + layer.bias[output]


@jitable
def copy(source: Floats, target: Floats, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@jitable
def rectify(source: Floats, target: Floats, count: int) -> None:
    for index in range(count):
        target[index] = source[index] if source[index] > ZERO else ZERO


@jitable
def exp(x: np.float32) -> np.float32:
    """Three terms of the series give the 256th root."""
    x = x if x < _LARGEST_EXPONENT else _LARGEST_EXPONENT
    x = (x if x > -_LARGEST_EXPONENT else -_LARGEST_EXPONENT) * _ROOT
    power = ONE + x + x * x / TWO
    for _ in range(_SQUARINGS):
        power *= power
    return power


@jitable
def sigmoid(x: np.float32) -> np.float32:
    return ONE / (ONE + exp(-x))


@jitable
def tanh(x: np.float32) -> np.float32:
    return TWO * sigmoid(TWO * x) - ONE


@jitable
def softmax(values: Floats) -> None:
    """Turn logits into probabilities, in place."""
    largest, total = values[0], ZERO
    for value in values:
        largest = max(largest, value)
    for index in range(len(values)):
        values[index] = exp(values[index] - largest)
        total += values[index]
    for index in range(len(values)):
        values[index] /= total

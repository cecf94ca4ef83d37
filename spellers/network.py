"""What every fitted part is made of: layers of byte weights, their file, and their arithmetic.

Sums run in a fixed order and call no maths library, so every machine gets the same bits.
A network is a record with a field for each layer and table. Kernels take it as an argument.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spellers.jit import any_size, inlined, jitable

Network: TypeAlias = Any
Layer: TypeAlias = Any
Scratch: TypeAlias = Any
Floats: TypeAlias = NDArray[np.float32]

# A plain number would turn a whole expression into double precision.
ZERO, ONE, TWO = np.float32(0), np.float32(1), np.float32(2)
_LARGEST_EXPONENT = np.float32(30)
_SQUARINGS = 8
_ROOT = np.float32(1 / 2**_SQUARINGS)
_LARGEST_BYTE = 127
_SPARE_ROWS = 3  # `apply` pads the inputs to a multiple of four.


def record(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def network_type(
    layers: Mapping[str, tuple[int, int]], tables: Mapping[str, int] | None = None
) -> np.dtype[np.void]:
    """The record for layers of so many inputs and outputs, and for plain tables of numbers."""
    # A row of weights for each input, a byte each, so that they stay in the processor's cache.
    fields: dict[str, Any] = {
        name: record(weights=("i1", (inputs, outputs)), unit=("f4", outputs), bias=("f4", outputs))
        for name, (inputs, outputs) in layers.items()
    }
    return record(**fields, **{name: ("f4", size) for name, size in (tables or {}).items()})


def scratch_fields(layers: Mapping[str, tuple[int, int]]) -> dict[str, tuple[str, int]]:
    """The fields that `apply` works in, and `inputs` to carry one layer's outputs to the next."""
    widest = max(map(max, layers.values())) + _SPARE_ROWS
    return {
        **dict.fromkeys(("inputs", "outputs", "values"), ("f4", widest)),
        "rows": ("u2", widest),
    }


def read_weights(path: Path, network: np.dtype[np.void]) -> NDArray[np.void]:
    """An array that holds one network. The file is plain numbers: reading it runs no code."""
    networks = np.zeros(1, dtype=network)
    with np.load(path, allow_pickle=False) as arrays:
        for name in network.names or ():
            if parts := network[name].names:
                for part in parts:
                    networks[name][part] = arrays[f"{name}.{part}"]
            else:
                networks[name] = arrays[name]
    return networks


def write_weights(
    path: Path,
    layers: Mapping[str, tuple[Floats, Floats]],
    tables: Mapping[str, Floats] | None = None,
) -> None:
    """Write each layer's weights, a row for each input, as bytes with a unit for each output.

    A layer is its weights and its biases. The file is replaced only once it is whole.
    """
    arrays: dict[str, Any] = dict(tables or {})
    for name, (weights, bias) in layers.items():
        unit = np.abs(weights).max(axis=0) / _LARGEST_BYTE
        arrays[f"{name}.weights"] = np.round(weights / np.where(unit, unit, ONE)).astype(np.int8)
        arrays[f"{name}.unit"], arrays[f"{name}.bias"] = unit, bias
    partial = path.with_name(path.name + ".part")
    with partial.open("wb") as file:
        np.savez_compressed(file, **arrays)
    partial.replace(path)


@inlined
def apply(layer: Layer, inputs: Floats, scratch: Scratch) -> None:
    """Put a layer's outputs in `scratch.outputs`. Inputs of zero, about half, cost nothing."""
    _apply(
        any_size(layer.weights),
        any_size(layer.unit),
        any_size(layer.bias),
        any_size(inputs),
        any_size(scratch.outputs),
        any_size(scratch.rows),
        any_size(scratch.values),
    )


@jitable
def _apply(
    weights: NDArray[np.int8],
    unit: Floats,
    bias: Floats,
    inputs: Floats,
    sums: Floats,
    rows: NDArray[np.uint16],
    values: Floats,
) -> None:
    count = 0
    for row in range(weights.shape[0]):
        rows[count], values[count] = row, inputs[row]
        count += inputs[row] != 0
    for spare in range(count, count + _SPARE_ROWS):
        rows[spare], values[spare] = 0, 0
    for output in range(len(bias)):
        sums[output] = 0
    for at in range(0, count, 4):  # Four rows for each pass over the sums.
        a, b, c, d = rows[at], rows[at + 1], rows[at + 2], rows[at + 3]
        of_a, of_b, of_c, of_d = values[at], values[at + 1], values[at + 2], values[at + 3]
        for output in range(len(bias)):
            first = of_a * np.float32(weights[a, output]) + of_b * np.float32(weights[b, output])
            second = of_c * np.float32(weights[c, output]) + of_d * np.float32(weights[d, output])
            sums[output] += first + second
    for output in range(len(bias)):
        sums[output] = sums[output] * unit[output] + bias[output]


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
    for index in range(len(values)):  # Apart from the sum, this takes eight values at a time.
        values[index] = exp(values[index] - largest)
    for value in values:
        total += value
    for index in range(len(values)):
        values[index] /= total

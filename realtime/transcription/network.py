"""A two-way LSTM that answers one question of each note, with the whole passage in view.

One set of weights tells the left hand from the right, and another the tune from the rest.
"""

from functools import cache
from pathlib import Path

import numpy as np

from realtime.transcription.cues import CUES, cues_of, reading_order
from realtime.transcription.played import Columns
from spellers.network import Floats, network_type, read_weights

HANDS, TUNE = (Path(__file__).with_name(name) for name in ("hands.npz", "tune.npz"))

MEMORY, DEPTH = 56, 2
WIDTH = 2 * MEMORY
WAYS = "forth", "back"
LAYERS = {
    "intake": (CUES, WIDTH),
    **{f"{way}{level}": (WIDTH + MEMORY, 4 * MEMORY) for way in WAYS for level in range(DEPTH)},
    "verdict": (WIDTH, 1),
}
# Notes are read in windows, many at once. Those in a window's margins only give it context.
WINDOW, MARGIN, BATCH = 192, 32, 48

Layers = dict[str, tuple[Floats, Floats]]


def odds_of(notes: Columns, weights: Path) -> Floats:
    """For each note, the log odds of the left hand, or of the tune."""
    order, layers = reading_order(notes), read_layers(weights)
    count = len(order)
    size, stride = min(WINDOW, count), WINDOW - 2 * MARGIN
    starts = np.array([*range(0, count - size, stride), count - size])
    odds = np.empty(count, np.float32)
    for batch in np.split(starts, range(BATCH, len(starts), BATCH)):
        rows = order[batch[0] : batch[-1] + size]
        cues = cues_of(notes.at(rows))
        windows = _run(layers, cues, np.arange(size)[:, None] + batch - batch[0])
        for start, window in zip(batch.tolist(), windows.T, strict=True):
            margin = MARGIN if start else 0
            odds[order[start + margin : start + size]] = window[margin:]
    return odds


@cache
def read_layers(path: Path) -> Layers:
    (network,) = read_weights(path, network_type(LAYERS))
    return {
        name: (network[name]["weights"] * network[name]["unit"], network[name]["bias"])
        for name in LAYERS
    }


def _run(layers: Layers, cues: Floats, windows: np.ndarray) -> Floats:
    """`windows` has the rows of `cues` that each reads, a column to a window."""
    weights, bias = layers["intake"]
    state = np.maximum(cues @ weights + bias, 0)[windows]
    for level in range(DEPTH):
        forth = _lstm(state, *layers[f"forth{level}"])
        back = _lstm(state[::-1], *layers[f"back{level}"])[::-1]
        state = state + np.concatenate([forth, back], axis=2)
    weights, bias = layers["verdict"]
    odds: Floats = (state @ weights + bias)[..., 0]
    return odds


def _lstm(inputs: Floats, weights: Floats, bias: Floats) -> Floats:
    # A sigmoid is a tanh of half the input, halved and raised: so one call serves all gates.
    halves = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), MEMORY)
    weights = weights * halves
    steps, windows, _ = inputs.shape
    gates = inputs.reshape(-1, WIDTH) @ weights[:WIDTH] + bias * halves
    memories = np.zeros((steps + 1, windows, MEMORY), np.float32)
    cells, raised = memories[0], 1 - halves
    for step, given in enumerate(gates.reshape(steps, windows, -1)):
        opened = np.tanh(given + memories[step] @ weights[WIDTH:]) * halves + raised
        write, keep, news, show = opened.reshape(windows, 4, MEMORY).swapaxes(0, 1)
        cells = keep * cells + write * news
        memories[step + 1] = show * np.tanh(cells)
    return memories[1:]

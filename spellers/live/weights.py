"""The fitted stage's weights."""

import functools
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from spellers.live.layout import LAYERS, TABLES
from spellers.network import network_type, read_weights

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")
NETWORK = network_type(LAYERS, TABLES)


def read_network(path: Path) -> NDArray[np.void]:
    return read_weights(path, NETWORK)


@functools.cache
def shipped_network() -> NDArray[np.void]:
    return read_network(WEIGHTS_FILE)

"""The weights files and the arithmetic of the fitted parts."""

import math

import numpy as np
import pytest

from spellers import network
from spellers.live.weights import WEIGHTS_FILE, read_network


def test_the_weights_are_under_a_megabyte():
    assert WEIGHTS_FILE.stat().st_size < 1_000_000
    assert read_network(WEIGHTS_FILE).nbytes < 1_000_000


def test_a_weights_file_cannot_run_code(tmp_path):
    np.savez(tmp_path / "pickled.npz", table=np.array([print], dtype=object))
    with pytest.raises(ValueError, match="allow_pickle"):
        network.read_weights(tmp_path / "pickled.npz", network.network_type({}, {"table": 1}))


@pytest.mark.parametrize("inputs", [1, 4, 5, 30])
def test_a_saved_layer_gives_its_sums_to_the_nearest_byte(tmp_path, inputs):
    random = np.random.default_rng(inputs)
    weights, bias, given = (
        random.normal(size=size).astype("f4") for size in ((inputs, 3), 3, inputs)
    )
    weights[:, 0] = 0  # An output that fitting has switched off.
    sizes, path = {"only": (inputs, 3)}, tmp_path / "weights.npz"
    network.write_weights(path, {"only": (weights, bias)}, {"table": bias})
    (saved,) = network.read_weights(path, network.network_type(sizes, {"table": 3})).view(
        np.recarray
    )
    (scratch,) = np.zeros(1, network.record(**network.scratch_fields(sizes))).view(np.recarray)
    network.apply(saved.only, given, scratch)
    rounding = np.abs(given).sum() * np.abs(weights).max() / 254
    assert scratch.outputs[:3] == pytest.approx(given @ weights + bias, abs=float(rounding))
    assert saved.table.tolist() == bias.tolist()


@pytest.mark.parametrize("x", [-1000, -12, -3, -0.5, 0, 0.01, 1, 7, 1000])
def test_the_curves_follow_the_maths_library(x):
    assert network.tanh(np.float32(x)) == pytest.approx(math.tanh(x), abs=1e-4)
    assert network.sigmoid(np.float32(x)) == pytest.approx((1 + math.tanh(x / 2)) / 2, abs=1e-4)

"""The networks of `realtime.notation.hands` in PyTorch, and their training.

Their inputs hold their own verdicts on other notes. So the examples are made afresh all along, by
the daemon's kernel with the weights so far, and the networks learn to live with their own errors.
"""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional
from tqdm import trange

from corpus import UNKNOWN
from fitting.staves.excerpts import EXCERPT, Excerpt
from fitting.staves.rehearsal import listen
from realtime.notation.hands import (
    FIRST_INPUTS,
    HINDSIGHT,
    LAYERS,
    REVIEW_INPUTS,
    Records,
    read_networks,
)
from realtime.notation.note import LOWER
from spellers.network import write_weights

FRESH = 16_384  # The notes that are played in a round...
KEPT_ROUNDS = 8  # ...and for how long they are drawn from.
UPDATES, BATCH = 64, 512  # In each round.
LEARNING_RATE = 4e-3
SHORT_LOOKAHEAD = 0.1  # The share of excerpts that are reviewed early.


class Model(nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.ModuleDict({name: nn.Linear(*size) for name, size in LAYERS.items()})

    def forward(self, network: str, cues: Tensor) -> Tensor:
        """The log odds of the left hand, by `first` or by `review`."""
        taken = self.layers[f"{network}_intake"](cues).relu()
        weighed = self.layers[f"{network}_middle"](taken).relu()
        return self.layers[f"{network}_verdict"](weighed)[:, 0]

    def save(self, path: Path) -> None:
        """Write the weights as the daemon loads them."""
        layers = {
            name: (layer.weight.detach().numpy().T, layer.bias.detach().numpy())
            for name, layer in self.layers.items()
        }
        write_weights(path, layers)


class _Pool:
    """The examples of the last few rounds."""

    def __init__(self) -> None:
        rows = KEPT_ROUNDS * FRESH + 2 * EXCERPT
        self.first = np.zeros((rows, FIRST_INPUTS), np.float32)
        self.review = np.zeros((rows, REVIEW_INPUTS), np.float32)
        self.staves = np.full(rows, UNKNOWN)

    def refill(
        self, turn: int, networks: Records, play: Callable[[], Excerpt], random: Generator
    ) -> None:
        row = start = turn % KEPT_ROUNDS * FRESH
        while row < start + FRESH:
            playing, lookahead = play(), (HINDSIGHT, 4000.0)
            if random.random() < SHORT_LOOKAHEAD:
                lookahead = int(random.integers(HINDSIGHT)), random.uniform(0, 4000)
            listen(networks, playing, lookahead, self.first[row:], self.review[row:])
            self.staves[row : row + len(playing.staves)] = playing.staves
            row += len(playing.staves)


def train(play: Callable[[], Excerpt], rounds: int, seed: int, scratch: Path) -> Model:
    """`play` gives an excerpt at each call. The weights of each round pass through `scratch`."""
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    random, model, pool = np.random.default_rng([seed, 1]), Model(), _Pool()
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, LEARNING_RATE, rounds * UPDATES, pct_start=0.05
    )
    cues = {"first": torch.from_numpy(pool.first), "review": torch.from_numpy(pool.review)}
    for turn in trange(rounds, desc="fitting", disable=None):
        model.save(scratch)
        pool.refill(turn, read_networks(scratch), play, random)
        known = np.flatnonzero(pool.staves != UNKNOWN)
        for rows in random.choice(known, (UPDATES, BATCH)):
            is_left = torch.from_numpy(pool.staves[rows] == LOWER).float()
            optimiser.zero_grad()
            for network, inputs in cues.items():
                odds = model(network, inputs.index_select(0, torch.from_numpy(rows)))
                functional.binary_cross_entropy_with_logits(odds, is_left).backward()
            optimiser.step()
            schedule.step()
    torch.set_flush_denormal(False)  # It is a setting of the whole process.
    return model

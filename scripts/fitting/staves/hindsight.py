"""The network of `realtime.transcription.network` in PyTorch, and its training."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional
from tqdm import trange

from corpus import UNKNOWN
from fitting.staves.excerpts import Excerpt
from realtime.transcription.cues import CUES, cues_of, reading_order
from realtime.transcription.network import DEPTH, MEMORY, WAYS, WIDTH
from realtime.transcription.played import Columns
from spellers.network import Floats, write_weights

ROWS, STEPS = 16, 96  # Of a batch.
FRESH = 16  # Batches are made so many at a time, and each note serves in two of them.
LEARNING_RATE = 4e-3


class Model(nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.intake, self.verdict = nn.Linear(CUES, WIDTH), nn.Linear(WIDTH, 1)
        self.levels = nn.ModuleList(
            nn.LSTM(WIDTH, MEMORY, bidirectional=True) for _ in range(DEPTH)
        )

    def forward(self, cues: Tensor) -> Tensor:
        state = self.intake(cues).relu()
        for level in self.levels:
            state = state + level(state)[0]
        return self.verdict(state)[..., 0]

    def save(self, path: Path) -> None:
        """Write the weights as `odds_of` reads them."""
        layers = {
            name: (layer.weight.detach().numpy().T, layer.bias.detach().numpy())
            for name, layer in (("intake", self.intake), ("verdict", self.verdict))
        }
        for number, level in enumerate(self.levels):
            for way, parts in zip(WAYS, level.all_weights, strict=True):
                of_input, of_memory, *biases = (part.detach().numpy() for part in parts)
                layers[f"{way}{number}"] = np.hstack([of_input, of_memory]).T, sum(biases)
        write_weights(path, layers)


def train(play: Callable[[], Excerpt], answer: int, updates: int, seed: int) -> Model:
    """Learn to tell the notes whose label is `answer`. `play` gives an excerpt at each call."""
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    random, model = np.random.default_rng([seed, 1]), Model()
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, updates, pct_start=0.1)
    for update in trange(updates, desc="fitting", disable=None):
        if update % (2 * FRESH) == 0:
            cues, labels = _examples(play, FRESH * ROWS * STEPS)
            starts = np.arange(0, FRESH * ROWS * STEPS, STEPS // 2)
            batches = iter(random.permutation(starts).reshape(-1, ROWS))
        rows = (np.arange(STEPS)[:, None] + next(batches)) % len(labels)
        loss = functional.binary_cross_entropy_with_logits(
            model(torch.from_numpy(cues[rows])),
            torch.from_numpy(labels[rows] == answer).float(),
            torch.from_numpy(labels[rows] != UNKNOWN).float(),
        )
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(model.parameters(), 0.5)
        optimiser.step()
        schedule.step()
    torch.set_flush_denormal(False)  # It is a setting of the whole process.
    return model


def _examples(play: Callable[[], Excerpt], count: int) -> tuple[Floats, NDArray[np.int64]]:
    """Excerpts one after another, until there are so many notes."""
    cues, labels = [], []
    while count > 0:
        excerpt = play()
        order = reading_order(Columns(*excerpt[:4]))
        cues.append(cues_of(Columns(*excerpt[:4]).at(order)))
        labels.append(excerpt.staves[order])
        count -= len(order)
    return np.concatenate(cues), np.concatenate(labels)

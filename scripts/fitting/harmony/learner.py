"""The network of `spellers.harmony.model` in PyTorch, and its training."""

from pathlib import Path

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn
from torch.nn import functional
from tqdm import trange

from fitting.harmony.examples import Drawer, Examples
from spellers.harmony.cues import ROWS
from spellers.harmony.model import KIND_COUNT, KINDS, LAYERS, NO_CHORD
from spellers.network import write_weights

BATCH = 384
LEARNING_RATE = 6e-3

_TURNS = (torch.arange(12)[:, None] - torch.arange(12)) % 12  # By pitch class, then root.
_TRIADS = [steps[:3] for steps in KINDS.values()]
# Whether two chords have the same root and triad.
_ALIKE = torch.block_diag(
    torch.kron(torch.tensor([[float(a == b) for a in _TRIADS] for b in _TRIADS]), torch.eye(12)),
    torch.ones(1, 1),
)


class Model(nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.ModuleDict({name: nn.Linear(*size) for name, size in LAYERS.items()})

    def forward(self, rows: Tensor, facts: Tensor) -> Tensor:
        """The last layer's outputs for each root. Turning the weights is quicker than the cues."""
        first, size = self.layers["rows"], len(rows)
        turned = first.weight.T.reshape(12, ROWS, -1)[_TURNS].transpose(1, 2)
        sums = (rows.view(size, -1) @ turned.reshape(12 * ROWS, -1)).view(size, 12, -1)
        hidden = (sums + (self.layers["facts"](facts) + first.bias)[:, None]).relu_()
        return self.layers["verdict"](self.layers["middle"](hidden).relu_())

    def save(self, path: Path) -> None:
        """Write the weights as the daemon loads them."""
        layers = {
            name: (layer.weight.detach().numpy().T, layer.bias.detach().numpy())
            for name, layer in self.layers.items()
        }
        write_weights(path, layers)


def loss_of(outputs: Tensor, moments: NDArray[np.void]) -> Tensor:
    chord, bass, begins, struck, members = (
        torch.from_numpy(moments[name].copy())
        for name in ("chord", "bass", "begins", "struck", "members")
    )
    as_bass, as_member, as_none, as_beginning = outputs[:, :, KIND_COUNT:].unbind(2)
    kinds = outputs[:, :, :KIND_COUNT].transpose(1, 2).flatten(1)
    logs = torch.cat([kinds, as_none.mean(1, keepdim=True)], 1).log_softmax(1)
    # A wrong seventh matters less than a wrong root or third.
    triads = ((logs.exp() * _ALIKE[chord]).sum(1) + 1e-9).log()
    has_chord, bits = chord != NO_CHORD, torch.arange(12)
    binary = functional.binary_cross_entropy_with_logits
    asked = (struck[:, None] >> bits & 1) * has_chord[:, None]
    return (
        0.5 * (functional.nll_loss(logs, chord) - triads.mean())
        + 0.3 * (functional.cross_entropy(as_bass, bass, reduction="none") * has_chord).mean()
        + 0.7 * binary(as_beginning.mean(1), begins.float())
        + 3.0 * binary(as_member, (members[:, None] >> bits & 1).float(), asked.float())
    )


def train(examples: Examples, steps: int, seed: int) -> Model:
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    model, drawer = Model(), Drawer(examples, np.random.default_rng(seed))
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.03, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, LEARNING_RATE, steps, pct_start=0.1, anneal_strategy="linear"
    )
    for _ in trange(steps, desc="fitting", disable=None):
        rows, facts, moments = drawer.draw(BATCH)
        optimiser.zero_grad()
        loss_of(model(torch.from_numpy(rows), torch.from_numpy(facts)), moments).backward()
        optimiser.step()
        schedule.step()
    torch.set_flush_denormal(False)  # It is a setting of the whole process.
    return model

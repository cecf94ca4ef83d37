"""The network of `realtime.beats.network` in PyTorch, and its training."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional
from tqdm import trange

from fitting.bars.examples import CHORDS, GAPS, Examples
from realtime.beats.network import FIRST_BAR, INPUTS, INTAKE, MEMORY, RATINGS, THOUGHT, layers_of
from spellers.network import Floats, write_weights

Layers = dict[str, tuple[Floats, Floats]]

CHORDS_AN_UPDATE = 24 * CHORDS
LENGTHS = (CHORDS // 4, CHORDS // 2, CHORDS, CHORDS)  # A short tune must do without more hindsight.
LEARNING_RATE, WEIGHT_DECAY = 8e-3, 0.08
DROPOUT = 0.06
# Where the ratings of place, gap and bar lie, and the weight of each in the loss.
AFTER_GAPS, OUTPUTS = FIRST_BAR + len(GAPS), RATINGS + len(GAPS)
HEADS = ((0, FIRST_BAR, 1.0), (FIRST_BAR, AFTER_GAPS, 0.6), (AFTER_GAPS, OUTPUTS, 0.25))
SHIPPED = [*range(FIRST_BAR), *range(AFTER_GAPS, OUTPUTS)]


class Stage(nn.Module):  # type: ignore[misc]
    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.intake = nn.Linear(inputs, INTAKE)
        self.memory = nn.LSTM(INTAKE, MEMORY)
        self.ratings = nn.Linear(THOUGHT, OUTPUTS)

    def forward(self, inputs: Tensor) -> tuple[Tensor, Tensor]:
        taken = self.intake(inputs).relu()
        thoughts = torch.cat([taken, self.memory(taken)[0]], -1)
        return self.ratings(thoughts), thoughts

    def save(self, path: Path) -> None:
        lstm = self.memory
        pairs = {
            "intake": (self.intake.weight, self.intake.bias),
            "gates": (
                torch.cat([lstm.weight_ih_l0, lstm.weight_hh_l0], 1),
                lstm.bias_ih_l0 + lstm.bias_hh_l0,
            ),
            "ratings": (self.ratings.weight[SHIPPED], self.ratings.bias[SHIPPED]),
        }
        layers = {
            name: (weight.detach().numpy().T, bias.detach().numpy())
            for name, (weight, bias) in pairs.items()
        }
        write_weights(path, layers)

    def load(self, layers: Layers) -> None:
        """Take saved weights. The ratings of gaps, which are not saved, begin again."""
        intake, gates, ratings = (
            (torch.tensor(weights).T, torch.tensor(bias)) for weights, bias in layers.values()
        )
        lstm = self.memory
        self.intake.weight.data[:], self.intake.bias.data[:] = intake
        lstm.weight_ih_l0.data[:], lstm.weight_hh_l0.data[:] = gates[0].split([INTAKE, MEMORY], 1)
        lstm.bias_ih_l0.data[:], lstm.bias_hh_l0.data[:] = gates[1], 0
        self.ratings.weight.data[SHIPPED], self.ratings.bias.data[SHIPPED] = ratings


class Model(nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.stages = nn.ModuleList(map(Stage, INPUTS.values()))

    def forward(self, cues: Tensor) -> tuple[Tensor, Tensor]:
        """The ratings as one plays and in hindsight. All are by chord, then example."""
        live, thoughts = self.stages[0](cues)
        return live, live + self.stages[1](thoughts.flip(0))[0].flip(0)

    def save(self, folder: Path) -> None:
        """Write the weights as the daemon loads them."""
        for name, stage in zip(INPUTS, self.stages, strict=True):
            stage.save(folder / f"{name}.npz")


def train(examples: Examples, updates: int, seed: int, start: Mapping[str, Layers] | None) -> Model:
    """From nothing, or gently from earlier weights."""
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    model = Model()
    if start:
        for name, stage in zip(INPUTS, model.stages, strict=True):
            stage.load(start[name])
    matrices = {each: torch.zeros_like(each) for each in model.parameters() if each.dim() == 2}
    biases = torch.optim.Adam([each for each in model.parameters() if each.dim() == 1])
    cues, answers = torch.from_numpy(examples.cues), torch.from_numpy(examples.answers)
    for update in trange(updates, desc="fitting", disable=None):
        length = LENGTHS[update % len(LENGTHS)]
        rows = torch.randint(len(cues), (CHORDS_AN_UPDATE // length,))
        right = answers[rows, :length].transpose(0, 1).flatten(0, 1).long()
        model.zero_grad()
        heard = cues[rows, :length].transpose(0, 1).float().contiguous()
        heard *= (torch.rand(heard.shape[1:]) > DROPOUT) / (1 - DROPOUT)
        for_each = model(heard)
        live, in_hindsight = (_loss(ratings.flatten(0, 1), right) for ratings in for_each)
        (live + in_hindsight).backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        rate = LEARNING_RATE * min((update + 1) / 30, 1, 1.25 * (1 - update / updates))
        rate *= 0.4 if start else 1
        biases.param_groups[0]["lr"] = rate
        biases.step()
        for weights, momentum in matrices.items():
            _muon(weights, momentum, rate)
    torch.set_flush_denormal(False)  # It is a setting of the whole process.
    return model


def average_with(folder: Path, earlier: Mapping[str, Layers]) -> None:
    """Move saved weights half way back to earlier ones (Wortsman and others, 2022)."""
    for stage, layers in saved(folder).items():
        mean = {
            name: ((weights + earlier[stage][name][0]) / 2, (bias + earlier[stage][name][1]) / 2)
            for name, (weights, bias) in layers.items()
        }
        write_weights(folder / f"{stage}.npz", mean)


def saved(folder: Path) -> dict[str, Layers]:
    """Each stage's layers."""
    stages = {}
    for stage in INPUTS:
        with np.load(folder / f"{stage}.npz") as file:
            stages[stage] = {
                name: (file[f"{name}.weights"] * file[f"{name}.unit"], file[f"{name}.bias"])
                for name in layers_of(stage)
            }
    return stages


def _muon(weights: Tensor, momentum: Tensor, rate: float) -> None:
    """A step of Muon (Jordan and others, 2024), which needs fewer updates than Adam.

    PyTorch's own works in 16 bits, which most processors do thirty times more slowly.
    """
    momentum.lerp_(weights.grad, 0.07)
    step = weights.grad.lerp(momentum, 0.93)
    is_tall = step.shape[0] > step.shape[1]
    step = (step.T if is_tall else step) / (step.norm() + 1e-7)
    for _ in range(5):  # Towards the nearest orthogonal matrix.
        square = step @ step.T
        step = 3.4445 * step + (2.0315 * square @ square - 4.775 * square) @ step
    weights.data *= 1 - rate * WEIGHT_DECAY
    weights.data -= 0.2 * rate * max(step.shape) ** 0.5 * (step.T if is_tall else step)


def _loss(ratings: Tensor, right: Tensor) -> Tensor:
    return sum(
        weight * functional.cross_entropy(ratings[:, first:last], right[:, head])
        for head, (first, last, weight) in enumerate(HEADS)
    )

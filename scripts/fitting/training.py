"""The fitting loop, with a report on the validation pieces."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import torch
from tqdm import tqdm

from fitting.batches import Batch, batches
from fitting.losses import losses, total
from fitting.material import EXERCISES, Notes, Source
from fitting.model import Model
from fitting.muon import Muon
from fitting.performing import sitting
from spellers.live.layout import MEMORY

# Sittings played side by side, by source. They set each source's share of the notes.
LANES = {
    "lieder": 64,
    "piano": 48,
    "quartets": 14,
    "songs": 5,
    "hymns": 4,
    "pop": 11,
    EXERCISES: 46,
}
OTHER_LANES = 32
GROUPS = 8  # Sets of lanes that take turns, so that successive steps hear different pieces.

LEARNING_RATE = 0.007
WEIGHT_DECAY = 0.15
WARM_UP_STEPS = 100
COOL_DOWN_SHARE = 0.6
REPORTS = 4
_VALIDATION_LANES, _VALIDATION_STEPS = 64, 50


def fit(
    tables: list[Source],
    exercises: Source,
    *,
    steps: int,
    seed: int,
    output: Path,
) -> None:
    """Fit a model from random weights. It is written at each report and at the end."""
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    rng, model = np.random.default_rng(seed), Model()
    sources = [source for source in (*tables, exercises) if source.fitting]
    lanes: list[Callable[[], Notes]] = [
        partial(sitting, rng, [] if source is exercises else source.fitting, exercises.fitting)
        for source in sources
        for _ in range(LANES.get(source.name, OTHER_LANES))
    ]
    optimisers = _optimisers(model)
    groups = [_heard(model, batches(rng, lanes), len(lanes)) for _ in range(GROUPS)]
    for step in tqdm(range(steps), disable=None):
        model.zero_grad()
        total(*next(groups[step % GROUPS])).backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = _rate(step, steps)
            optimiser.step()
        if (steps - 1 - step) % max(1, steps // REPORTS) == 0:
            model.save(output)
            for source in sources:
                if source.validation:
                    tqdm.write(f"step {step + 1} {_report(model, source)}")


def _rate(step: int, steps: int) -> float:
    cooled = (1 - step / steps) / COOL_DOWN_SHARE
    return LEARNING_RATE * min((step + 1) / WARM_UP_STEPS, 1, cooled)


def _optimisers(model: Model) -> list[torch.optim.Optimizer]:
    """Muon for the matrices, and Adam for the rest."""
    matrices = [values for values in model.parameters() if values.ndim == 2]
    vectors = [values for values in model.parameters() if values.ndim == 1]
    return [Muon(matrices, WEIGHT_DECAY), torch.optim.Adam(vectors)]


def _heard(
    model: Model, supply: Iterator[Batch], lanes: int
) -> Iterator[tuple[Batch, dict[str, torch.Tensor]]]:
    memory = torch.zeros(lanes, MEMORY)
    for batch in supply:
        answers = model(batch, memory)
        memory = answers.memory
        yield batch, losses(model, batch, answers)


def _report(model: Model, source: Source) -> str:
    """Mean losses and error rates, per hundred notes, on the same sittings each time."""
    rng = np.random.default_rng(0)
    material = ([], source.validation) if source.name == EXERCISES else (source.validation, [])
    supply = batches(rng, [partial(sitting, rng, *material)] * _VALIDATION_LANES)
    model.eval()
    with torch.no_grad():
        heard = _heard(model, supply, _VALIDATION_LANES)
        found = [each for _, each in itertools.islice(heard, _VALIDATION_STEPS)]
    model.train()
    means = {name: torch.stack([each[name] for each in found]).float().mean() for name in found[0]}
    figures = ", ".join(f"{name} {100 * mean:.2f}" for name, mean in means.items())
    return f"{source.name}: {figures}"

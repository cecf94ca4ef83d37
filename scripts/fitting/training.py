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
from fitting.performing import sitting
from spellers.live.layout import MEMORY

# Sittings played side by side, by source. They set each source's share of the notes.
LANES = {"lieder": 66, "piano": 52, "quartets": 18, "songs": 6, EXERCISES: 50}
OTHER_LANES = 32
GROUPS = 8  # Sets of lanes that take turns, so that successive steps hear different pieces.

LEARNING_RATE = 0.008
WEIGHT_DECAY = 0.15
WARM_UP_STEPS = 100
REPORTS = 4
_VALIDATION_LANES, _VALIDATION_STEPS = 64, 50


def fit(
    tables: list[Source],
    exercises: Source,
    *,
    steps: int,
    seed: int,
    bfloat16: bool,
    start: Path | None,
    output: Path,
) -> None:
    """Fit a model, afresh or on from `start`. It is written at each report and at the end."""
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    rng, model = np.random.default_rng(seed), Model()
    if start is not None:
        model.load(start)
    sources = [source for source in (*tables, exercises) if source.fitting]
    lanes: list[Callable[[], Notes]] = [
        partial(sitting, rng, [] if source is exercises else source.fitting, exercises.fitting)
        for source in sources
        for _ in range(LANES.get(source.name, OTHER_LANES))
    ]
    optimisers, peak_rate = _optimisers(model), LEARNING_RATE / (1 if start is None else 2)
    groups = [_heard(model, batches(rng, lanes), len(lanes), bfloat16) for _ in range(GROUPS)]
    for step in tqdm(range(steps), disable=None):
        model.zero_grad()
        total(*next(groups[step % GROUPS])).backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        rate = peak_rate * min((step + 1) / WARM_UP_STEPS, 1 - step / steps)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate
            optimiser.step()
        if (steps - 1 - step) % max(1, steps // REPORTS) == 0:
            model.save(output)
            for source in sources:
                if source.validation:
                    tqdm.write(f"step {step + 1} {_report(model, source, bfloat16)}")


def _optimisers(model: Model) -> list[torch.optim.Optimizer]:
    """Muon for the matrices, which it fits in far fewer steps, and Adam for the rest."""
    matrices = [values for values in model.parameters() if values.ndim == 2]
    vectors = [values for values in model.parameters() if values.ndim == 1]
    return [
        torch.optim.Muon(matrices, weight_decay=WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw"),
        torch.optim.Adam(vectors),
    ]


def _heard(
    model: Model, supply: Iterator[Batch], lanes: int, bfloat16: bool
) -> Iterator[tuple[Batch, dict[str, torch.Tensor]]]:
    memory = torch.zeros(lanes, MEMORY)
    for batch in supply:
        with torch.autocast("cpu", torch.bfloat16, enabled=bfloat16):
            answers = model(batch, memory)
        memory = answers.memory
        yield batch, losses(model, batch, answers)


def _report(model: Model, source: Source, bfloat16: bool) -> str:
    """Mean losses and error rates, per hundred notes, on the same sittings each time."""
    rng = np.random.default_rng(0)
    material = ([], source.validation) if source.name == EXERCISES else (source.validation, [])
    supply = batches(rng, [partial(sitting, rng, *material)] * _VALIDATION_LANES)
    model.eval()
    with torch.no_grad():
        heard = _heard(model, supply, _VALIDATION_LANES, bfloat16)
        found = [each for _, each in itertools.islice(heard, _VALIDATION_STEPS)]
    model.train()
    means = {name: torch.stack([each[name] for each in found]).float().mean() for name in found[0]}
    figures = ", ".join(f"{name} {100 * mean:.2f}" for name, mean in means.items())
    return f"{source.name}: {figures}"

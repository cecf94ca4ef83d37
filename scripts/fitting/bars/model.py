"""The network of `realtime.bars.free.lstm` in PyTorch, and its training."""

from pathlib import Path

import torch
from torch import Tensor, nn
from torch.nn import functional
from tqdm import trange

from fitting.bars.examples import REST, Examples
from realtime.bars.free.cues import CUES
from realtime.bars.free.lstm import HINDSIGHT, INTAKE, LENGTHS, MEMORY, REVIEW, SUMMARY
from spellers.network import write_weights

STREAMS, STEPS = 48, 64
LEARNING_RATE = 6e-3
LENGTH_WEIGHT = 0.06
CUT_SHORT = 0.5  # The share of moments that are judged before all their hindsight has come.
FORGET = 0.03  # The chance that a stream jumps elsewhere, with the empty memory of a fresh start.

State = tuple[Tensor, Tensor]


class Model(nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.intake = nn.Linear(CUES, INTAKE)
        self.memory = nn.LSTM(INTAKE, MEMORY)
        self.summary = nn.Linear(INTAKE + MEMORY, SUMMARY)
        self.review = nn.Linear(HINDSIGHT * SUMMARY, REVIEW)
        self.verdict = nn.Linear(REVIEW, 1 + LENGTHS)

    def forward(self, cues: Tensor, ages: Tensor, state: State | None) -> tuple[Tensor, State]:
        """Both tensors are by step, then stream. `ages` is each moment's hindsight."""
        taken = self.intake(cues).relu()
        remembered, after = self.memory(taken, state)
        summaries = self.summary(torch.cat([taken, remembered], -1))
        padded = functional.pad(summaries, (0, 0, 0, 0, 0, HINDSIGHT))
        seen = [
            padded[age : age + len(cues)] * (ages >= age)[..., None] for age in range(HINDSIGHT)
        ]
        return self.verdict(self.review(torch.cat(seen, -1)).relu()), after

    def save(self, path: Path) -> None:
        """Write the weights as the daemon loads them."""
        lstm = self.memory
        pairs = {
            name: (layer.weight, layer.bias)
            for name, layer in self.named_children()
            if layer is not lstm
        }
        pairs["gates"] = (
            torch.cat([lstm.weight_ih_l0, lstm.weight_hh_l0], 1),
            lstm.bias_ih_l0 + lstm.bias_hh_l0,
        )
        layers = {
            name: (weight.detach().numpy().T, bias.detach().numpy())
            for name, (weight, bias) in pairs.items()
        }
        write_weights(path, layers)


def train(examples: Examples, updates: int, seed: int) -> Model:
    """Streams run on from piece to piece with their memory, as the daemon does."""
    torch.manual_seed(seed)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    model = Model()
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, updates, pct_start=0.1)
    cues, downbeats, lengths = map(torch.from_numpy, examples[:3])
    places = torch.randint(len(cues), (STREAMS,))
    state = torch.zeros(1, STREAMS, MEMORY), torch.zeros(1, STREAMS, MEMORY)
    for _ in trange(updates, desc="fitting", disable=None):
        rows = (places + torch.arange(STEPS)[:, None]) % len(cues)
        early = torch.rand(rows.shape) < CUT_SHORT
        ages = torch.where(early, torch.randint(HINDSIGHT, rows.shape), HINDSIGHT)
        verdicts, (shown, cells) = model(cues[rows].float(), ages, state)
        optimiser.zero_grad()
        _loss(verdicts, downbeats[rows], lengths[rows]).backward()
        nn.utils.clip_grad_norm_(model.parameters(), 0.5)
        optimiser.step()
        schedule.step()
        goes_on = torch.rand(STREAMS) > FORGET
        places = torch.where(goes_on, places + STEPS, torch.randint(len(cues), (STREAMS,)))
        state = shown.detach() * goes_on[:, None], cells.detach() * goes_on[:, None]
    torch.set_flush_denormal(False)  # It is a setting of the whole process.
    return model


def _loss(verdicts: Tensor, downbeats: Tensor, lengths: Tensor) -> Tensor:
    downbeat = functional.binary_cross_entropy_with_logits(
        verdicts[..., 0], (downbeats == 1).float(), weight=(downbeats != REST).float()
    )
    length = functional.cross_entropy(verdicts[..., 1:].flatten(0, 1), lengths.flatten().long())
    return downbeat + LENGTH_WEIGHT * length

"""The fitted stage in PyTorch: the twin of `spellers/live/fitted.py`, for whole batches."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from fitting.batches import Batch
from spellers.live.layout import (
    CHANNELS,
    FLATTEST_DEGREE,
    HEARD,
    LAYERS,
    MEMORY,
    NAME_COUNT,
    TABLES,
    VERDICT,
    size_of,
)
from spellers.network import write_weights
from spellers.pitch import FLATTEST, SHARPEST, TWIN

DROPOUT = 0.07
_CERTAIN = 30.0  # As a logit.

Verdicts = dict[str, Tensor]  # By the names of the parts of `VERDICT`.
_PARTS = {name: size_of(VERDICT[name]) for name in VERDICT.names or () if name != "vector"}
_OF_A_NAME = 3  # The first parts, which are all that a review is asked.


class Answers(NamedTuple):
    """The verdicts at key-down and on review, the logits of the sharp sides, and the memory."""

    first: Verdicts
    reviewed: Verdicts
    sides: Tensor
    memory: Tensor


def own_fifths(batch: Batch) -> Tensor:
    return torch.from_numpy(batch.notes["midi"] * 7 % 12)


def _turned(memories: Tensor, which: Tensor, fifths: Tensor) -> Tensor:
    """Pick memories by number, and turn each so that it starts so many fifths further on."""
    rows = 12 * which[..., None] + (fifths[..., None] + torch.arange(12)) % 12
    picked = memories.reshape(-1, CHANNELS).index_select(0, rows.flatten())
    return picked.view(*which.shape, MEMORY)


class Model(nn.Module):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.usual_sides = nn.Parameter(2.5 * (5.8 - torch.arange(12)).clamp(-3, 3))
        self.layers = nn.ModuleList(nn.Linear(*sizes) for sizes in LAYERS.values())
        self.layer = dict(zip(LAYERS, self.layers, strict=True))
        self.commonness = nn.Parameter(-0.15 * (torch.arange(NAME_COUNT) + FLATTEST - 2.0).abs())
        with torch.no_grad():  # Channels start with memories of 1 to about 100 notes.
            self.layer["update"].bias[:MEMORY] = torch.linspace(1, -4.5, CHANNELS).repeat(12)

    def forward(self, batch: Batch, memory: Tensor) -> Answers:
        """Hear a batch. Between batches each lane's memory starts at C."""
        layer, fifths = self.layer, own_fifths(batch)
        summaries, memories = self._remember(batch, fifths, memory)
        lanes = torch.arange(fifths.shape[1])
        memory = _turned(memories[-1], lanes, -fifths[-1]).detach()
        memories, encodings = self._drop(memories), layer["encoding"](self._drop(summaries))
        later = torch.from_numpy(batch.reviewed_at)
        recalled = _turned(memories, later * len(lanes) + lanes, fifths - fifths.gather(0, later))
        since = torch.from_numpy(batch.since)
        hindsight = layer["hindsight"](torch.cat([since, recalled], -1))
        sides = layer["side"](self._drop(layer["survey"](torch.from_numpy(batch.setting)).relu()))
        first, reviewed = self._judge(encodings), self._judge(encodings + hindsight, _OF_A_NAME)
        sides = torch.lerp(sides, self.usual_sides, first["apart"].sigmoid())
        return Answers(first, reviewed, sides, memory)

    def _remember(self, batch: Batch, fifths: Tensor, memory: Tensor) -> tuple[Tensor, Tensor]:
        """Each note's summary, and the memory after it, turned to that note."""
        layer, kept = self.layer["summary"], torch.from_numpy(batch.kept)
        of_note, of_memory = layer.weight.split([size_of(HEARD), MEMORY], dim=1)
        news = nn.functional.linear(torch.from_numpy(batch.heard), of_note, layer.bias)
        recurrent = of_memory.T.contiguous()
        moves = fifths.diff(dim=0, prepend=torch.zeros_like(fifths[:1]))
        lanes, summaries, memories = torch.arange(len(memory)), [], []
        for step, heard in enumerate(news.unbind()):
            memory = _turned(memory, lanes, moves[step]) * kept[step, :, None]
            summaries.append(torch.addmm(heard, memory, recurrent).relu())
            openness, content = self.layer["update"](summaries[-1]).chunk(2, -1)
            memory = torch.lerp(memory, content.tanh(), openness.sigmoid())
            memories.append(memory)
        return torch.stack(summaries), torch.stack(memories)

    def _drop(self, values: Tensor) -> Tensor:
        """Dropout, with one mask for all the steps of a lane."""
        return values * nn.functional.dropout(torch.ones_like(values[0]), DROPOUT, self.training)

    def _judge(self, encodings: Tensor, parts: int = len(_PARTS)) -> Verdicts:
        judgements, layer = self.layer["judgement"](encodings.relu()).relu(), self.layer["verdict"]
        sizes = list(_PARTS.values())[:parts]
        logits = nn.functional.linear(
            judgements, layer.weight[: sum(sizes)], layer.bias[: sum(sizes)]
        )
        return dict(zip(_PARTS, logits.split(sizes, dim=-1), strict=False))

    def shares(self, verdicts: Verdicts, flats: Tensor, places: Tensor) -> Tensor:
        """For each centre, the probability of a name, given the flatter of its two names there."""
        sharps = flats + TWIN
        # By the flatter name: how much commoner its twin is.
        commoner = self.commonness[TWIN:] - self.commonness[:-TWIN]
        index = (flats - FLATTEST).clamp(0, len(commoner) - 1)
        gains = commoner.index_select(0, index.flatten()).view(index.shape)
        logits = verdicts["sharper"] + gains * (1 + verdicts["plainness"])
        logits = logits.masked_fill(flats < FLATTEST, _CERTAIN)
        sharper = logits.masked_fill(sharps > SHARPEST, -_CERTAIN).sigmoid()
        places = places[..., None]
        return sharper * (places == sharps) + (1 - sharper) * (places == flats)

    def load(self, path: Path) -> None:
        """Take the weights that `save` wrote."""
        with np.load(path) as arrays, torch.no_grad():
            for name in TABLES:
                getattr(self, name)[:] = torch.from_numpy(arrays[name])
            for name, layer in self.layer.items():
                weights = arrays[f"{name}.weights"] * arrays[f"{name}.unit"]
                layer.weight[:] = torch.from_numpy(weights.T)
                layer.bias[:] = torch.from_numpy(arrays[f"{name}.bias"])

    def save(self, path: Path) -> None:
        layers = {
            name: (layer.weight.detach().numpy().T, layer.bias.detach().numpy())
            for name, layer in self.layer.items()
        }
        write_weights(path, layers, {name: getattr(self, name).detach().numpy() for name in TABLES})


def flat_names(signatures: Tensor, fifths: Tensor) -> Tensor:
    """The flatter of each note's two names, under each of its centres' signatures."""
    lowest = signatures + FLATTEST_DEGREE
    return lowest + (fifths[..., None] - lowest) % TWIN

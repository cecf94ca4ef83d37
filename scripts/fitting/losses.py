"""What the fitting minimises: mostly the surprise at each printed name."""

import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy

from corpus import UNKNOWN
from fitting.batches import Batch
from fitting.model import Answers, Model, flat_names, own_fifths
from spellers.keys import MOST_ACCIDENTALS, SIGNATURE_COUNT
from spellers.live.layout import AGES, SETTING
from spellers.pitch import TWIN
from spellers.scales import PLAIN_SCALES

WEIGHTS = {
    "first": 1.0,
    "reviewed": 1.0,
    "centre": 0.06,
    "key": 0.22,
    "home": 0.07,
    "age": 0.05,
    "side": 0.3,
}
# The first notes after a silence are few in a piece, but they are all of a lone chord.
OPENING_WEIGHT = 6.0
_MISPRINT = 1e-4  # No name is taken as impossible, so that a misprint cannot weigh much.
_PULLED = 1  # Fifths from the centre within which the names so far decide the side.
_IGNORED = -100


def losses(model: Model, batch: Batch, answers: Answers) -> dict[str, Tensor]:
    """Each weighted loss for each note, and whether its two names were wrong."""

    def column(name: str) -> Tensor:
        return torch.from_numpy(batch.notes[name].copy())

    fifths, centres, places = own_fifths(batch), column("centre"), column("place")
    named = places != UNKNOWN
    flats = flat_names(written_centres(answers.sides, centres, fifths), fifths)
    found = {"centre": torch.zeros(fifths.shape)}
    for name, verdicts in (("first", answers.first), ("reviewed", answers.reviewed)):
        weights = verdicts["centre"].log_softmax(-1)
        belief = (weights.exp() * model.shares(verdicts, flats, places)).sum(-1)
        found[name] = -(belief + _MISPRINT).log() * named
        found[f"{name} wrong"] = (belief < 0.5) & named
        true_centre = weights.gather(-1, ((centres - fifths) % 12)[..., None])[..., 0]
        found["centre"] = found["centre"] - true_centre
    keys, signatures = column("key"), column("signature")
    key = column("scale") * 12 + (keys % SIGNATURE_COUNT - MOST_ACCIDENTALS - fifths) % 12
    key_logits = answers.first["key"]
    # Music whose keys are not labelled still teaches that it is in major or minor.
    modal = key_logits.logsumexp(-1) - key_logits[..., : 12 * PLAIN_SCALES].logsumexp(-1)
    found["key"] = torch.where(keys == UNKNOWN, modal, _surprise(key_logits, key, keys != UNKNOWN))
    found["key wrong"] = (key_logits.argmax(-1) != key) & (keys != UNKNOWN)
    age = torch.bucketize(column("age"), torch.tensor(AGES), right=True)
    found["age"] = _surprise(answers.first["age"], age, age >= 0)
    home = (signatures - fifths) % 12
    found["home"] = _surprise(answers.first["home"], home, signatures != UNKNOWN)
    sharp_side = answers.sides.gather(-1, (centres % 12)[..., None])[..., 0]
    side = binary_cross_entropy_with_logits(sharp_side, (centres >= 0).float(), reduction="none")
    found["side"] = side * column("side_is_natural")
    return found


def total(batch: Batch, found: dict[str, Tensor]) -> Tensor:
    earliness = torch.from_numpy(batch.setting.view(SETTING)["earliness"][..., 0, 0].copy())
    by_note = sum(weight * found[name] for name, weight in WEIGHTS.items())
    return (by_note * (1 + OPENING_WEIGHT * earliness**2)).mean()


def written_centres(sides: Tensor, centres: Tensor, fifths: Tensor) -> Tensor:
    """Write the twelve centres from each note on a side of the circle, as the speller would.

    Choosing the side is a loss of its own, so where the writer chose otherwise, theirs counts.
    It must not count everywhere: a far centre would then take whichever side made it right.
    """
    true = centres[..., None]
    sharps = (fifths[..., None] + torch.arange(12)) % 12
    chosen = torch.where(sides.gather(-1, sharps) > 0, sharps, sharps - TWIN)
    writers = true - TWIN // 2 + (sharps - true + TWIN // 2) % TWIN
    differs = (chosen != true).all(-1, keepdim=True)
    return torch.where(differs | ((writers - true).abs() <= _PULLED), writers, chosen)


def _surprise(logits: Tensor, labels: Tensor, known: Tensor) -> Tensor:
    labels = labels.masked_fill(~known, _IGNORED)
    flat = cross_entropy(logits.flatten(0, 1), labels.flatten(), reduction="none")
    return flat.view(labels.shape)

"""The fitted stage's inputs, layers and outputs, by name and size.

An array of twelve runs along the circle of fifths. Unless it says otherwise it starts at the note
in question, so that what is learned in one key holds in all.
"""

from typing import Any

import numpy as np

from spellers.keys import KEY_COUNT, SIGNATURE_COUNT
from spellers.network import record, scratch_fields
from spellers.pitch import FLATTEST, SHARPEST
from spellers.scales import SCALE_COUNT

CHANNELS = 12  # Of memory, for each of the twelve pitch classes.
MEMORY = 12 * CHANNELS
SUMMARY = 128
ENCODING = 96
JUDGEMENT = 64
SURVEY = 32

COUNT_ROWS = 6
REACH = 4  # Semitones within which another note may belong to the same voice.
GAP_STEPS = 8
AGES = (8, 24, 72)  # Notes since a piece or an exercise began: the bounds of four classes.
AGE_COUNT = len(AGES) + 1
NAME_COUNT = SHARPEST - FLATTEST + 1
FLATTEST_DEGREE = -10  # Around C major, a note has one name from Ebb to G and one from D to F##.


def _vector(**shapes: int | tuple[int, ...]) -> np.dtype[np.void]:
    """Named parts of a vector of floats, with a field `vector` that overlays them all."""
    parts = record(**{name: ("f4", shape) for name, shape in shapes.items()})
    assert parts.fields is not None
    fields: Any = {**parts.fields, "vector": (("f4", size_of(parts)), 0)}
    overlaid: np.dtype[np.void] = np.dtype(fields, align=True)
    return overlaid


def size_of(vector: np.dtype[np.void]) -> int:
    return vector.itemsize // 4


# What is known of a note at key-down.
HEARD = _vector(
    held=12,
    struck=12,
    bass=12,
    previous=12,
    counts=(COUNT_ROWS, 12),
    neighbours=(2, 2 * REACH + 1),
    gap=GAP_STEPS,
    position=4,
    earliness=2,
    local_key=(2, 12),
    global_key=(2, 12),
    fixed_key=(2, 12),
    outvoted=2,
    pitch_class=12,
    silence=3,
)

# What has come since, within its lookahead.
SINCE = _vector(
    struck=12,
    overlapping=12,
    next_chord=12,
    coming=12,
    neighbours=(2, 2 * REACH + 1),
    resolution=5,
    length=3,
    outvoted=2,
)

# What decides between sharps and flats. Its arrays of twelve start at C.
SETTING = _vector(
    counts=(COUNT_ROWS, 12),
    earliness=2,
    global_key=KEY_COUNT,
    fixed_signature=SIGNATURE_COUNT,
)

# What the network answers, as logits.
VERDICT = _vector(
    centre=12,  # The signature that the passage is spelled around.
    sharper=12,  # Given each centre: the sharper of the note's two names, or the flatter?
    plainness=1,  # How far the writer would avoid a rare name.
    key=SCALE_COUNT * 12,  # For each scale, by the signature of its tonic's major or minor key.
    home=12,
    age=AGE_COUNT,
    apart=1,  # Whether the passage takes its side of the circle with no regard to the context.
)

# Inputs and outputs of each layer. A zero input costs nothing, and over half of a summary is zeros,
# so only that layer reads the memory at key-down.
LAYERS = {
    "summary": (size_of(HEARD) + MEMORY, SUMMARY),
    "update": (SUMMARY, 2 * MEMORY),
    "encoding": (SUMMARY, ENCODING),
    "hindsight": (size_of(SINCE) + MEMORY, ENCODING),
    "judgement": (ENCODING, JUDGEMENT),
    "verdict": (JUDGEMENT, size_of(VERDICT)),
    "survey": (size_of(SETTING), SURVEY),
    "side": (SURVEY, 12),
}
# Fitted logits that no layer computes: of each name, and of each centre's sharp side.
TABLES = {"commonness": NAME_COUNT, "usual_sides": 12}

SCRATCH = record(
    heard=HEARD,
    since=SINCE,
    setting=SETTING,
    verdict=VERDICT,
    sides=("f4", 12),
    **scratch_fields(LAYERS),
)

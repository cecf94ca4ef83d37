"""All that the streaming speller remembers, as one record of fixed size.

Kernels take this one record, since each further array argument costs time at every call.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spellers.choices import LOOKAHEAD, LOOKAHEAD_MS, MOST_LOOKAHEAD
from spellers.jit import jitable
from spellers.keys import KEY_COUNT, NO_KEY, is_minor, key_number
from spellers.live.layout import COUNT_ROWS, ENCODING, MEMORY, SCRATCH
from spellers.network import record
from spellers.pitch import FLATTEST, TWIN, place_from
from spellers.scales import SCALE_COUNT

# numba gives a NumPy record's fields as attributes, which type checkers cannot follow.
State: TypeAlias = Any
Note: TypeAlias = Any

RING = 2 * MOST_LOOKAHEAD  # A key held for more notes than this no longer counts as sounding.
NO_PLACE = -99
NO_NOTE = 2**62  # Later than any id.
TWINS = 3  # A MIDI key has at most three names.
C_MAJOR = key_number(0, False)

NOTE = record(
    onset="f8",
    key_up="f8",  # Infinite while the key is down.
    end="f8",  # Later than key_up where a pedal holds the note.
    chord="i8",  # Notes struck together share a number.
    belief=("f4", TWINS),  # The weight of each name, flattest first.
    midi="i2",
    rules_place="i2",  # The name that the rules give.
    place="i2",  # The name in force.
    announced="i2",  # The name that the caller knows.
    centres=("i2", 2),  # If hindsight gives them: those of its passage and of a neighbouring one.
    changes="i2",
    preferred="?",
)

STATE = record(
    # Settings
    lookahead="i8",
    lookahead_ms="f8",
    rules_only="?",
    fixed_key="i8",
    lean="i8",
    by_passage="?",  # Whether the signature follows the local key.
    preference=("i2", 12),  # By pitch class.
    # Notes, by id
    notes=(NOTE, RING),
    newest="i8",
    settled="i8",
    first_sounding="i8",  # No earlier note sounds with an unsettled one.
    first_in_context="i8",
    first_renamed="i8",  # NO_NOTE while the caller knows every name.
    last_touch="f8",
    silence="f8",  # From the last move of a key to the newest note.
    chord_start="f8",
    group=("i8", RING),
    tally=("f4", (12, TWINS)),
    pinned=("i2", 12),
    agreed=("i2", 12),
    # PS13b
    bar_start="f8",
    bar_given="?",
    bar_due="?",
    accidentals=("i1", (KEY_COUNT, 7)),
    global_costs=("f8", KEY_COUNT),
    local_costs=("f8", KEY_COUNT),
    context_size="f8",
    global_key="i8",
    local_key="i8",
    last_bar_key="i8",
    # The fitted stage. Arrays of twelve run along the circle of fifths from C.
    memory_kept="f4",
    counts=("f4", (COUNT_ROWS, 12)),
    held=("f4", 12),
    bass="i8",
    memory=("f4", MEMORY),
    encodings=("f4", (RING, ENCODING)),
    signatures=("i8", 12),  # The side of the circle on which each signature would be written.
    last_centred=("i8", 12),  # The last note that was spelled around each.
    pulls=("f4", 2 * TWIN),
    pulled_notes="f8",
    centre="i8",
    scratch=SCRATCH,
    # The keys to show
    key_belief=("f4", (SCALE_COUNT, 12)),
    home_belief=("f4", 12),
    lasting="f8",  # Near 1 while a piece goes on, and less soon after a new start.
    scale_weights=("f4", (SCALE_COUNT, 12)),
    local_weights=("f4", (2, 12)),
    mode_weights=("f4", (2, 12)),
    home_weights=("f4", 12),
    shown_home="i8",
    shown_local="i8",
    shown_scale="i8",
    local_age="i8",  # Notes since the shown local key changed.
    heard="?",  # False while the home key is only the default.
)


def new_state(
    fixed_key: int = NO_KEY, lookahead: int = LOOKAHEAD, lookahead_ms: float = LOOKAHEAD_MS
) -> NDArray[np.void]:
    """An array that holds one state, before any note."""
    states = np.zeros(1, dtype=STATE)
    states["lookahead"], states["lookahead_ms"] = lookahead, lookahead_ms
    states["fixed_key"] = fixed_key
    states["preference"] = states["notes"]["centres"] = NO_PLACE
    states["newest"] = states["settled"] = states["last_centred"] = -1
    states["first_renamed"] = NO_NOTE
    states["last_touch"] = -np.inf
    states["shown_home"] = states["shown_local"] = C_MAJOR if fixed_key == NO_KEY else fixed_key
    states["shown_scale"], states["heard"] = is_minor(fixed_key), fixed_key != NO_KEY
    return states


@jitable
def note_of(state: State, note_id: int) -> Note:
    return state.notes[note_id & (RING - 1)]


@jitable
def twin_index(place: int) -> int:
    """Where a name stands in its note's `belief`."""
    return (place - FLATTEST) // TWIN


@jitable
def most_believed(note: Note) -> int:
    best = 0
    for index in range(1, TWINS):
        if note.belief[index] > note.belief[best]:
            best = index
    return place_from(FLATTEST, note.midi) + TWIN * best


@jitable
def fill(values: NDArray[Any], value: float) -> None:
    """Set a one-dimensional array. numba compiles slice assignment slowly."""
    for index in range(len(values)):
        values[index] = value


@jitable
def scale(values: NDArray[Any], factor: float) -> None:
    """Multiply a one-dimensional array. What has faded becomes 0, as subnormals are slow."""
    for index in range(len(values)):
        scaled = values[index] * factor
        values[index] = scaled if abs(scaled) > 1e-12 else 0.0

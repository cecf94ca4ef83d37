"""Turn each note's beliefs about the key into a home and a local key that are steady to read."""

import numpy as np
from numpy.typing import NDArray

from spellers.jit import inlined, jitable
from spellers.keys import NO_KEY, is_minor, key_number, sane_signature, signature_of
from spellers.live.features import BASS_TIME, PHRASE, earliness
from spellers.live.memory import NO_PLACE, State, fill, scale
from spellers.pitch import TWIN
from spellers.scales import PLAIN_SCALES, SCALE_COUNT

# Each is a decay per note, and how many times the shown key's weight a rival needs.
LOCAL_DECAY, LOCAL_MARGIN = 0.3, 1.5
SCALE_DECAY, SCALE_MARGIN = 0.8, 2.0
MODE_DECAY, MODE_MARGIN = 0.995, 1.5
HOME_DECAY, HOME_MARGIN = 0.998, 3.0
HOME_HEAD_START = 1.0  # In notes: one alone does not set a signature.
_FIRST_MARGIN, _FIRM_NOTES = 1.5, 8.0  # The margin grows by one with so many notes of weight.
_NEAR_HOME = 2  # Fifths.
_RULES_OPENING_NOTES = 2.0  # PS13b's first keys are poor, so its later ones weigh more.
_PASSAGE_NOTES = 3  # For so long a local key must hold before a passage's signature follows.


@inlined
def believe_rules(state: State) -> None:
    """Take PS13b's keys as certain, but not their modes: by its costs minor wins every tie."""
    state.centre = signature_of(state.local_key)
    for fifth in range(12):
        state.signatures[fifth] = state.centre - 6 + (fifth - state.centre + 6) % TWIN
    home = signature_of(state.global_key)
    fill(state.home_belief, 0.0)
    state.home_belief[home % 12] = 1
    for mode in range(PLAIN_SCALES):
        fill(state.key_belief[mode], 0.0)
    minor = _tonic_weight(state, state.centre + 3) > _tonic_weight(state, state.centre)
    state.key_belief[int(minor), state.centre % 12] = 1
    state.lasting = 1 - earliness(state, _RULES_OPENING_NOTES)
    weigh_keys(state)


@jitable
def _tonic_weight(state: State, tonic: int) -> float:
    frame = state.counts[PHRASE, tonic % 12] + state.counts[PHRASE, (tonic + 1) % 12]
    return float(frame + state.counts[BASS_TIME, tonic % 12])


@jitable
def weigh_keys(state: State) -> None:
    """Add a note's beliefs to the weights. Those from before a new start count for little."""
    _accumulate(state.home_weights, state.home_belief, HOME_DECAY * state.lasting)
    for mode in range(2):
        scale(state.local_weights[mode], LOCAL_DECAY)
        scale(state.mode_weights[mode], MODE_DECAY * state.lasting)
    for number in range(SCALE_COUNT):
        belief = state.key_belief[number]
        _accumulate(state.scale_weights[number], belief, SCALE_DECAY)
        for fifth in range(12):
            state.local_weights[number % 2, fifth] += belief[fifth]
            state.mode_weights[number % 2, fifth] += belief[fifth]


@jitable
def show_keys(state: State) -> None:
    """Update the shown keys after a note."""
    local = _local_key(state)
    state.local_age = state.local_age + 1 if local == state.shown_local else 0
    state.shown_local, state.shown_scale = local, _scale(state, local)
    if state.fixed_key != NO_KEY:
        return
    if not state.by_passage:
        show_home(state, _home_key(state))
    elif state.local_age >= _PASSAGE_NOTES:
        state.heard = True
        show_home(state, local)


@jitable
def show_home(state: State, key: int) -> None:
    """Show a home key. Preferences last until the signature changes."""
    if signature_of(key) != signature_of(state.shown_home):
        fill(state.preference, NO_PLACE)
    state.shown_home = key


@jitable
def _accumulate(weights: NDArray[np.float32], belief: NDArray[np.float32], decay: float) -> None:
    scale(weights, decay)
    for fifth in range(12):
        weights[fifth] += belief[fifth]


@jitable
def _local_key(state: State) -> int:
    mode, fifth = int(is_minor(state.shown_local)), signature_of(state.shown_local) % 12
    to_beat = LOCAL_MARGIN * state.local_weights[mode, fifth]
    for rival_mode in range(2):
        for rival in range(12):
            if state.local_weights[rival_mode, rival] > to_beat:
                mode, fifth, to_beat = rival_mode, rival, state.local_weights[rival_mode, rival]
    return key_number(_written(state, fifth), mode == 1)


@jitable
def _scale(state: State, key: int) -> int:
    """A new key starts as plain major or minor. Another scale must clearly outweigh the shown."""
    mode, fifth = int(is_minor(key)), signature_of(key) % 12
    best = state.shown_scale if state.local_age > 0 else mode
    to_beat = SCALE_MARGIN * state.scale_weights[best, fifth]
    for rival in range(mode, SCALE_COUNT, 2):
        if state.scale_weights[rival, fifth] > to_beat:
            best, to_beat = rival, state.scale_weights[rival, fifth]
    return int(best)


@jitable
def _home_key(state: State) -> int:
    signature = signature_of(state.shown_home)
    fifth = signature % 12
    # The default key has no claim, and a first impression little.
    claim = state.home_weights[fifth] * state.heard
    to_beat = HOME_HEAD_START + min(HOME_MARGIN, _FIRST_MARGIN + claim / _FIRM_NOTES) * claim
    for rival in range(12):
        if state.home_weights[rival] > to_beat:
            fifth, to_beat, state.heard = rival, state.home_weights[rival], True
    if not state.heard:
        return int(state.shown_home)
    # The signature crosses the circle with the names, but not during a far modulation, and once
    # it is firm only at home: names may cross to and fro between its two neighbours.
    written = _written(state, fifth)
    near = _NEAR_HOME if claim < HOME_MARGIN * _FIRM_NOTES else 0
    if fifth != signature % 12 or abs(written - state.centre) <= near:
        signature = written
    minor = is_minor(state.shown_home)
    margin = MODE_MARGIN if signature == signature_of(state.shown_home) else 1.0
    if state.mode_weights[int(not minor), fifth] > margin * state.mode_weights[int(minor), fifth]:
        minor = not minor
    return key_number(signature, minor)


@jitable
def _written(state: State, fifth: int) -> int:
    """A signature on the side of the names, if it is next to their centre, as a mode's is."""
    away = (fifth - state.centre + 6) % TWIN - 6
    return sane_signature(state.centre + away if abs(away) <= 1 else state.signatures[fifth])

"""Sharps or flats? Write each of the twelve centres on one side of the circle of fifths.

The network says how composers write a centre in such a setting, and whether the passage stands
apart from it, as an exercise does. The piece's names so far pull towards their own side, since a
player minds a change of side more than an unusual choice.
"""

from spellers.jit import jitable
from spellers.keys import NO_KEY, leaned, signature_of
from spellers.live.features import earliness
from spellers.live.memory import State, scale
from spellers.live.rules import GLOBAL_DECAY, is_in_minor
from spellers.network import sigmoid
from spellers.pitch import TWIN

# The whole piece pulls. The last phrase alone would follow each modulation round the circle.
_STRENGTH = 4.0  # The full pull, as a logit.
_HALF_STRENGTH_NOTES = 100.0
_REACH = 4  # Fifths from a centre at which its pull ends.
# An exercise is too short for that pull, so there the last note's centre holds its neighbours.
_STAY, _STAY_REACH = 4.0, 2
_NEAR_CHOSEN_KEY = 2
MOST_REMOTE = 9  # Further out, most names would carry a double sign.
_NO_CHOICE = 99


@jitable
def choose_sides(state: State, likeliest: int) -> None:
    """Set `state.signatures`, and `state.centre` to the likeliest of them."""
    apart = sigmoid(state.scratch.verdict.apart[0])
    strength = _STRENGTH / (state.pulled_notes + _HALF_STRENGTH_NOTES)
    stay = _STAY * apart * state.memory_kept * (1 - earliness(state, 1.0))
    chosen = _chosen_signature(state)
    for sharp in range(12):
        if sharp != likeliest and state.last_centred[sharp] > state.settled:
            continue  # A passage that is over keeps its side until its names have settled.
        flat = sharp - TWIN
        pull = state.pulls[sharp + TWIN] - state.pulls[flat + TWIN]
        nearer = _nearness(sharp, state.centre, _STAY_REACH) - _nearness(
            flat, state.centre, _STAY_REACH
        )
        leaning = state.scratch.sides[sharp] + strength * pull + stay * nearer
        signature = sharp if leaning > 0 else flat
        twin = sharp + flat - signature
        if abs(signature) > MOST_REMOTE or abs(twin - chosen) <= _NEAR_CHOSEN_KEY:
            signature = twin
        state.signatures[sharp] = signature
    state.centre, state.last_centred[likeliest] = state.signatures[likeliest], state.newest
    _pull_towards(state, state.centre)


@jitable
def _pull_towards(state: State, centre: int) -> None:
    decay = GLOBAL_DECAY * state.lasting
    scale(state.pulls, decay)
    state.pulled_notes = state.pulled_notes * decay + 1
    for signature in range(max(-TWIN, centre - _REACH), min(TWIN, centre + _REACH)):
        state.pulls[signature + TWIN] += _nearness(signature, centre, _REACH)


@jitable
def _nearness(signature: int, centre: int, reach: int) -> float:
    return max(0.0, 1 - abs(signature - centre) / reach)


@jitable
def _chosen_signature(state: State) -> int:
    """The signature whose side the player has chosen, by fixing a key or by a lean."""
    if state.fixed_key != NO_KEY:
        return signature_of(state.fixed_key)
    if state.lean == 0:
        return _NO_CHOICE
    home = 0
    for fifth in range(12):
        if state.home_weights[fifth] > state.home_weights[home]:
            home = fifth
    minor = is_in_minor(state, home)
    sharp, flat = leaned(home, minor, 1), leaned(home, minor, -1)
    return _NO_CHOICE if sharp == flat else leaned(home, minor, state.lean)

"""The fitted stage: a small recurrent network that reviews the rules' names.

It hears everything relative to the note in question, and answers which signature the passage is
spelled around, the centre, and which name the note has there. `sides.py` writes each centre in
sharps or in flats. `scripts/fitting/model.py` is the same network in PyTorch.
"""

from spellers.jit import inlined, jitable
from spellers.live.features import describe_key_down, describe_since, fifths_between
from spellers.live.layout import (
    CHANNELS,
    ENCODING,
    FLATTEST_DEGREE,
    JUDGEMENT,
    MEMORY,
    SUMMARY,
    SURVEY,
)
from spellers.live.memory import NO_PLACE, RING, Note, State, fill, note_of, scale, twin_index
from spellers.live.shown_keys import weigh_keys
from spellers.live.sides import choose_sides
from spellers.network import (
    ONE,
    Floats,
    Network,
    apply,
    copy,
    rectify,
    sigmoid,
    softmax,
    tanh,
)
from spellers.pitch import FLATTEST, SHARPEST, TWIN, place_from
from spellers.scales import SCALE_COUNT

_FORGETTING = 0.6  # The share of the past that goes at each note, if a new start is certain.
_NEAR_GIVEN = 4  # Fifths. A centre further from the given ones keeps the side that it has live.


@inlined
def believe_network(state: State, network: Network) -> None:
    """Take in the newest note, and set the beliefs about its name and the keys."""
    scratch, note = state.scratch, note_of(state, state.newest)
    describe_key_down(state)
    _remember(state, network, note)
    apply(network.encoding, scratch.inputs, scratch)
    copy(scratch.outputs, state.encodings[state.newest % RING], ENCODING)
    _judge(state, network)
    _survey(state, network)
    _believe_keys(state, note)
    weigh_keys(state)
    choose_sides(state, _likeliest_centre(state, note))
    _believe_name(state, network, note)


@inlined
def review_by_network(state: State, network: Network, note_id: int) -> None:
    """Set an earlier note's beliefs from its encoding at key-down and all that has come since."""
    scratch, note = state.scratch, note_of(state, note_id)
    describe_since(state, note_id)
    since = scratch.since.vector
    copy(since, scratch.inputs, len(since))
    _recall(state, note, scratch.inputs[len(since) :])
    apply(network.hindsight, scratch.inputs, scratch)
    for index in range(ENCODING):
        scratch.outputs[index] += state.encodings[note_id % RING, index]
    _judge(state, network)
    _believe_name(state, network, note)


@inlined
def _remember(state: State, network: Network, note: Note) -> None:
    """Update the memory. Leaves the note's summary in `scratch.inputs`."""
    scratch = state.scratch
    if state.memory_kept < 1:
        scale(state.memory, state.memory_kept)
    heard = scratch.heard.vector
    copy(heard, scratch.inputs, len(heard))
    memory = scratch.inputs[len(heard) :]  # The summary is shorter, and leaves this alone.
    _recall(state, note, memory)
    apply(network.summary, scratch.inputs, scratch)
    rectify(scratch.outputs, scratch.inputs, SUMMARY)
    apply(network.update, scratch.inputs, scratch)
    for index in range(MEMORY):
        openness, news = sigmoid(scratch.outputs[index]), tanh(scratch.outputs[MEMORY + index])
        memory[index] += openness * (news - memory[index])
    start = CHANNELS * fifths_between(0, note.midi)
    copy(memory, state.memory[start:], MEMORY - start)
    copy(memory[MEMORY - start :], state.memory, start)


@jitable
def _recall(state: State, note: Note, target: Floats) -> None:
    """Copy the memory, turned so that it starts at a note's pitch class."""
    start = CHANNELS * fifths_between(0, note.midi)
    copy(state.memory[start:], target, MEMORY - start)
    copy(state.memory, target[MEMORY - start :], start)


@jitable
def _judge(state: State, network: Network) -> None:
    """From an encoding in `scratch.outputs` to `scratch.verdict`."""
    scratch = state.scratch
    rectify(scratch.outputs, scratch.inputs, ENCODING)
    apply(network.judgement, scratch.inputs, scratch)
    rectify(scratch.outputs, scratch.inputs, JUDGEMENT)
    apply(network.verdict, scratch.inputs, scratch)
    copy(scratch.outputs, scratch.verdict.vector, len(scratch.verdict.vector))
    softmax(scratch.verdict.centre)


@inlined
def _survey(state: State, network: Network) -> None:
    """Set the logits of the sharp sides: by the setting, or as usual if the passage is apart."""
    scratch = state.scratch
    apply(network.survey, scratch.setting.vector, scratch)
    rectify(scratch.outputs, scratch.inputs, SURVEY)
    apply(network.side, scratch.inputs, scratch)
    apart = sigmoid(scratch.verdict.apart[0])
    for sharp in range(12):
        by_setting = scratch.outputs[sharp]
        scratch.sides[sharp] = by_setting + apart * (network.usual_sides[sharp] - by_setting)


@jitable
def _believe_name(state: State, network: Network, note: Note) -> None:
    """Each centre shares its weight between the two names that the note can have there."""
    verdict, own_fifth = state.scratch.verdict, fifths_between(0, note.midi)
    fill(note.belief, 0.0)
    for centre in range(12):
        signature = state.signatures[(own_fifth + centre) % 12]
        if note.centres[0] != NO_PLACE:
            signature = _on_given_side(signature, note)
        flat = place_from(signature + FLATTEST_DEGREE, note.midi)
        sharp, weight = flat + TWIN, verdict.centre[centre]
        if flat < FLATTEST or sharp > SHARPEST:
            note.belief[twin_index(sharp if flat < FLATTEST else flat)] += weight
            continue
        commoner = network.commonness[sharp - FLATTEST] - network.commonness[flat - FLATTEST]
        share = sigmoid(verdict.sharper[centre] + commoner * (ONE + verdict.plainness[0]))
        note.belief[twin_index(sharp)] += weight * share
        note.belief[twin_index(flat)] += weight * (ONE - share)


@jitable
def _on_given_side(signature: int, note: Note) -> int:
    own = (signature - note.centres[0] + TWIN // 2) % TWIN - TWIN // 2
    other = (signature - note.centres[1] + TWIN // 2) % TWIN - TWIN // 2
    if min(abs(own), abs(other)) > _NEAR_GIVEN:
        return signature
    return int(note.centres[0] + own if abs(own) <= abs(other) else note.centres[1] + other)


@jitable
def _believe_keys(state: State, note: Note) -> None:
    verdict, own_fifth = state.scratch.verdict, fifths_between(0, note.midi)
    softmax(verdict.key)
    softmax(verdict.home)
    softmax(verdict.age)
    for centre in range(12):
        fifth = (own_fifth + centre) % 12
        for number in range(SCALE_COUNT):
            state.key_belief[number, fifth] = verdict.key[12 * number + centre]
        state.home_belief[fifth] = verdict.home[centre]
    is_new = verdict.age[0] + verdict.age[1]
    state.lasting = 1 - _FORGETTING * max(0.0, 2 * is_new - 1)  # At even odds, nothing is lost.


@jitable
def _likeliest_centre(state: State, note: Note) -> int:
    weights, likeliest = state.scratch.verdict.centre, 0
    for centre in range(12):
        if weights[centre] > weights[likeliest]:
            likeliest = centre
    return (fifths_between(0, note.midi) + likeliest) % 12

"""Streaming PS13b, PS13's vote, and the passing-note rules, over the notes in memory."""

from spellers.accidentals import ps13b_cost, start_bar_in_all_keys
from spellers.jit import jitable
from spellers.keys import KEY_COUNT, MOST_ACCIDENTALS, NO_KEY, WEBER, leaned, signature_of, tonic_of
from spellers.live.memory import (
    NO_PLACE,
    TWINS,
    Note,
    State,
    fill,
    most_believed,
    note_of,
    scale,
    twin_index,
)
from spellers.passing import second, stepwise_place
from spellers.pitch import FLATTEST, TWIN, chromatic_place, place_from, writable

# Decays per note. Written out, since pow() may differ in its last bit between machines.
GLOBAL_DECAY = 0.9985  # A half-life of 460 notes.
LOCAL_DECAY = 0.9576  # 16 notes.

# Costs beside the printed accidentals, which alone cannot tell enharmonic keys apart.
SIGNATURE_COST = 1.0  # For each accidental of the global key.
CROSSING_COST = 0.08  # For each note of the context, if that key changes sides of the circle.
EASY_SIGNATURE = 5
REMOTE_COST = 0.5  # For each further accidental of the local key.
MODULATION_COST = 0.2  # For each step of Weber distance from the last bar's key,
HOME_COST = 0.15  # from the global key,
FIXED_HOME_COST = 0.4  # or from the player's, which counts for more than our guess.
_GLOBAL_KEY_NOTES = 48  # A remote key needs so many to make up for the cost of its signature.

CHUNK_MS = 2000.0  # With no bar lines, chunks of this length spell as well as true bars.
LONGEST_BAR_MS = 8000.0  # After this, bar lines are taken to have stopped coming.

PRE_CONTEXT = 20
KEY_VOTES = 4.0
CHORD_VOTES = 2.0
# As shares of the vote. Voices are only guessed, so their rules can be outvoted.
PASSING_SHARE = 0.3
RESOLUTION_SHARE = 0.6
VOICE_NOTES = 6  # How far off, in notes, a stepwise neighbour is looked for.
FEW_VOTES = 0.4
FLATTEST_USUAL, SHARPEST_USUAL = -7, 10  # Around C major: Cb and A#.


@jitable
def cut_bar(state: State, t: float) -> None:
    """Before a chord, start a bar if a bar line was given or the open one has run its length."""
    longest = LONGEST_BAR_MS if state.bar_given else CHUNK_MS
    if state.bar_due or t - state.bar_start >= longest:
        start_bar_in_all_keys(state.accidentals)
        state.bar_start, state.bar_given, state.bar_due = t, state.bar_due, False
        state.last_bar_key = state.local_key


@jitable
def follow_keys(state: State, midi: int) -> None:
    """Charge each of the 30 keys for the note's accidental, and take the cheapest ones."""
    for key in range(KEY_COUNT):
        cost = ps13b_cost(state.accidentals, key, midi % 12)
        state.global_costs[key] = _faded(state.global_costs[key], GLOBAL_DECAY) + cost
        state.local_costs[key] = _faded(state.local_costs[key], LOCAL_DECAY) + cost
    state.context_size = state.context_size * GLOBAL_DECAY + 1
    state.global_key = _global_key(state) if state.fixed_key == NO_KEY else state.fixed_key
    state.local_key = _local_key(state)
    if state.lean != 0 and state.fixed_key == NO_KEY:
        _lean(state)


@jitable
def is_in_minor(state: State, signature: int) -> bool:
    """Whether a signature's minor key has been heard more than its major one."""
    return bool(state.mode_weights[1, signature % 12] > state.mode_weights[0, signature % 12])


@jitable
def _lean(state: State) -> None:
    """Put a global key that has a twin on the player's side, and the local key near it."""
    if state.context_size < _GLOBAL_KEY_NOTES:
        local = signature_of(state.local_key)
        state.local_key += leaned(local, is_in_minor(state, local), state.lean) - local
    found = signature_of(state.global_key)
    minor = is_in_minor(state, found)
    if leaned(found, minor, 1) == leaned(found, minor, -1):
        return
    home, local = leaned(found, minor, state.lean), signature_of(state.local_key)
    state.global_key += home - found
    if state.lean * (home - local) > TWIN // 2:  # The dominant of C# major has no signature.
        state.local_key += state.lean * min(TWIN, MOST_ACCIDENTALS - state.lean * local)


@jitable
def _faded(cost: float, decay: float) -> float:
    return cost * decay if cost > 1e-12 else 0.0  # Subnormal numbers are slow.


@jitable
def _global_key(state: State) -> int:
    best, least = 0, 1e30
    for key in range(KEY_COUNT):
        cost = state.global_costs[key] + SIGNATURE_COST * abs(signature_of(key))
        if abs(signature_of(key) - signature_of(state.global_key)) > TWIN // 2:
            cost += CROSSING_COST * state.context_size
        if cost < least:
            best, least = key, cost
    return best


@jitable
def _local_key(state: State) -> int:
    homeward = HOME_COST if state.fixed_key == NO_KEY else FIXED_HOME_COST
    easy = max(EASY_SIGNATURE, abs(signature_of(state.global_key)) + 1)
    best, least = 0, 1e30
    for key in range(KEY_COUNT):
        cost = state.local_costs[key] + homeward * WEBER[state.global_key, key]
        cost += MODULATION_COST * WEBER[state.last_bar_key, key]
        cost += REMOTE_COST * max(0, abs(signature_of(key)) - easy)
        if cost < least:
            best, least = key, cost
    return best


@jitable
def name_by_rules(state: State, note_id: int) -> None:
    """Set a note's `belief` and its `rules_place`, from all the notes heard so far."""
    note = note_of(state, note_id)
    _vote(state, note_id)
    _lead_voice(state, note_id)
    note.rules_place = most_believed(note)
    _shun_remote_names(state, note)


@jitable
def _vote(state: State, note_id: int) -> None:
    """PS13: each note of the window, spelled in the local key, votes as if it were the tonic."""
    note = note_of(state, note_id)
    key_tonic = tonic_of(state.local_key)
    fill(note.belief, 0.0)
    note.belief[twin_index(chromatic_place(key_tonic, note.midi))] = total = KEY_VOTES
    for voter_id in range(max(note_id - PRE_CONTEXT, state.first_in_context), state.newest + 1):
        voter = note_of(state, voter_id)
        # As a tonic, the key's tritone is more often b5 than #4: hence the scale a fifth below.
        tonic = chromatic_place(key_tonic - 1, voter.midi)
        votes = CHORD_VOTES if voter.chord == note.chord else 1.0
        note.belief[twin_index(writable(chromatic_place(tonic, note.midi)))] += votes
        total += votes
    scale(note.belief, 1 / total)


@jitable
def _lead_voice(state: State, note_id: int) -> None:
    """Favour the names that make a passing note's moves, or a resolution, seconds."""
    note, later = note_of(state, note_id), note_of(state, voice_neighbour(state, note_id, 1))
    departure = later.midi - note.midi
    if departure == 0:
        return
    earlier = note_of(state, voice_neighbour(state, note_id, -1))
    arrival = note.midi - earlier.midi
    passing = stepwise_place(earlier.rules_place, NO_PLACE, later.rules_place, arrival, departure)
    if passing != NO_PLACE:
        note.belief[twin_index(passing)] += PASSING_SHARE
    if abs(departure) == 1:
        note.belief[twin_index(writable(later.rules_place - second(departure)))] += RESOLUTION_SHARE


@jitable
def _shun_remote_names(state: State, note: Note) -> None:
    """Keep a chord from agreeing on a name that has few votes and lies far from the key."""
    for index in range(TWINS):
        degree = place_from(FLATTEST, note.midi) + TWIN * index - signature_of(state.local_key)
        if note.belief[index] < FEW_VOTES and not FLATTEST_USUAL <= degree <= SHARPEST_USUAL:
            note.belief[index] = -1


@jitable
def voice_neighbour(state: State, note_id: int, direction: int) -> int:
    """The nearest note in time that is at most a step away, or the note itself if none is."""
    note = note_of(state, note_id)
    for distance in range(1, VOICE_NOTES + 1):
        other_id = note_id + direction * distance
        if not state.first_in_context <= other_id <= state.newest:
            break
        other = note_of(state, other_id)
        if other.chord != note.chord and abs(other.midi - note.midi) <= 2:
            return other_id
    return note_id

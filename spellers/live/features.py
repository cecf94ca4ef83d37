"""Describe a note to the fitted stage. `layout.py` names the parts; fitting runs this same code."""

import math

import numpy as np
from numpy.typing import NDArray

from spellers.jit import jitable
from spellers.keys import MOST_ACCIDENTALS, NO_KEY, is_minor, signature_of, tonic_of
from spellers.live.layout import COUNT_ROWS, GAP_STEPS, REACH
from spellers.live.memory import Note, State, fill, note_of, scale
from spellers.live.rules import voice_neighbour
from spellers.pitch import chromatic_place

# The rows of `State.counts`, and the decay of each per note.
RECENT, PHRASE, PIECE, OPENING, HELD_TIME, BASS_TIME = range(COUNT_ROWS)
_DECAYS = np.array([0.917, 0.9857, 0.9983, 0.9995, 0.993, 0.993])
_OPENING_NOTES = 24.0
_LONGEST_COUNTED_MS = 2000.0

_GAPS_MS = np.array([0.0, 20.0, 60.0, 150.0, 400.0, 1200.0, 3500.0, 10_000.0])
_SILENCES_MS = (300.0, 1200.0, 4000.0)  # A breath, a rest, and a stop.
_NEIGHBOUR_NOTES = 24


@jitable
def fifths_between(midi: int, other_midi: int) -> int:
    """Where another key stands on the circle of fifths that starts at this one."""
    return (other_midi - midi) * 7 % 12


@jitable
def count_note(state: State) -> None:
    """Add the newest note, and the time for which the last ones were held, to the counts."""
    note, previous = note_of(state, state.newest), note_of(state, state.newest - 1)
    for row in range(COUNT_ROWS):
        scale(state.counts[row], _DECAYS[row])
    if state.newest > state.first_in_context:
        seconds = min(note.onset - previous.onset, _LONGEST_COUNTED_MS) / 1000
        for fifth in range(12):
            state.counts[HELD_TIME, fifth] += seconds * state.held[fifth]
        state.counts[BASS_TIME, fifths_between(0, state.bass)] += seconds
    fifth = fifths_between(0, note.midi)
    for row in (RECENT, PHRASE, PIECE):
        state.counts[row, fifth] += 1
    early = earliness(state, _OPENING_NOTES)
    state.counts[OPENING, fifth] += early * early * early
    fill(state.held, 0.0)
    state.bass = note.midi
    for other_id in range(state.first_sounding, state.newest + 1):
        other = note_of(state, other_id)
        if other.key_up == math.inf:
            state.held[fifths_between(0, other.midi)] = 1
            state.bass = min(state.bass, other.midi)


@jitable
def describe_key_down(state: State) -> None:
    """Fill `scratch.heard` for the newest note, and `scratch.setting`."""
    heard, note = state.scratch.heard, note_of(state, state.newest)
    own_fifth = fifths_between(0, note.midi)
    fill(heard.vector, 0.0)
    _describe_setting(state)
    for row in range(COUNT_ROWS):
        for fifth in range(12):
            heard.counts[row, fifth] = state.scratch.setting.counts[row, (own_fifth + fifth) % 12]
    heard.earliness[0], heard.earliness[1] = (
        state.scratch.setting.earliness[0],
        state.scratch.setting.earliness[1],
    )
    heard.pitch_class[own_fifth] = 1
    _describe_sounding(state, note)
    _describe_neighbours(state, state.newest, -1, heard.neighbours)
    _describe_arrival(state, note)
    _mark_key(heard.local_key, state.local_key, own_fifth)
    _mark_key(heard.global_key, state.global_key, own_fifth)
    _mark_key(heard.fixed_key, state.fixed_key, own_fifth)
    _mark_outvoted(heard.outvoted, note, state.local_key)


@jitable
def describe_since(state: State, note_id: int) -> None:
    """Fill `scratch.since` with what has followed a note."""
    since, note = state.scratch.since, note_of(state, note_id)
    fill(since.vector, 0.0)
    nearness = 0.5
    for other_id in range(note_id + 1, state.newest + 1):
        other = note_of(state, other_id)
        fifth = fifths_between(note.midi, other.midi)
        since.coming[fifth] = min(2.0, since.coming[fifth] + nearness)
        nearness *= 0.93
        if other.chord == note.chord:
            since.struck[fifth] = 1
        elif other.onset < note.key_up:
            since.overlapping[fifth] = 1
        if other.chord == note.chord + 1:
            since.next_chord[fifth] = 1
    _describe_neighbours(state, note_id, 1, since.neighbours)
    follower = voice_neighbour(state, note_id, 1)
    if follower != note_id:
        since.resolution[note_of(state, follower).midi - note.midi + 2] = 1
    now = note_of(state, state.newest).onset
    since.length[0] = note.key_up > now
    since.length[1] = _closeness(min(note.key_up, now) - note.onset)
    since.length[2] = min(1.0, (state.newest - note_id) / 16)
    _mark_outvoted(since.outvoted, note, state.local_key)


@jitable
def _describe_setting(state: State) -> None:
    setting = state.scratch.setting
    fill(setting.vector, 0.0)
    for row in range(COUNT_ROWS):
        total = 2.0  # So that a few notes make a faint profile.
        for fifth in range(12):
            total += state.counts[row, fifth]
        for fifth in range(12):
            setting.counts[row, fifth] = state.counts[row, fifth] * (4 / total)
    setting.earliness[0], setting.earliness[1] = earliness(state, 4.0), earliness(state, 64.0)
    setting.global_key[state.global_key] = 1
    if state.fixed_key != NO_KEY:
        setting.fixed_signature[signature_of(state.fixed_key) + MOST_ACCIDENTALS] = 1


@jitable
def _describe_sounding(state: State, note: Note) -> None:
    heard = state.scratch.heard
    highest = note.midi
    for other_id in range(state.first_sounding, state.newest):
        other = note_of(state, other_id)
        if other.key_up == math.inf:
            heard.held[fifths_between(note.midi, other.midi)] = 1
            highest = max(highest, other.midi)
            if other.chord == note.chord:
                heard.struck[fifths_between(note.midi, other.midi)] = 1
    heard.bass[fifths_between(note.midi, state.bass)] = 1
    heard.position[0] = (note.midi - 62) / 24
    heard.position[1] = note.midi == state.bass
    heard.position[2] = note.midi == highest


@jitable
def _describe_arrival(state: State, note: Note) -> None:
    """The move from the last note, and the time since it, shared between two steps of a scale."""
    heard = state.scratch.heard
    for index, length in enumerate(_SILENCES_MS):
        heard.silence[index] = min(1.0, state.silence / length)
    if state.newest == state.first_in_context:
        heard.gap[GAP_STEPS - 1] = 1
        return
    previous = note_of(state, state.newest - 1)
    heard.previous[fifths_between(note.midi, previous.midi)] = 1
    heard.position[3] = max(-1.0, min(1.0, (note.midi - previous.midi) / 12))
    gap = min(note.onset - previous.onset, _GAPS_MS[-1])
    step = 1
    while _GAPS_MS[step] < gap:
        step += 1
    heard.gap[step] = (gap - _GAPS_MS[step - 1]) / (_GAPS_MS[step] - _GAPS_MS[step - 1])
    heard.gap[step - 1] = 1 - heard.gap[step]


@jitable
def _describe_neighbours(
    state: State, note_id: int, direction: int, neighbours: NDArray[np.float32]
) -> None:
    """For each key within reach, how near its next use is, in time and in chords."""
    note = note_of(state, note_id)
    available = state.newest - note_id if direction > 0 else note_id - state.first_in_context
    for distance in range(min(available, _NEIGHBOUR_NOTES), 0, -1):
        other = note_of(state, note_id + direction * distance)
        move = other.midi - note.midi
        if abs(move) <= REACH and other.chord != note.chord:
            neighbours[0, move + REACH] = _closeness(abs(other.onset - note.onset))
            neighbours[1, move + REACH] = 1 / abs(other.chord - note.chord)


@jitable
def _mark_key(marks: NDArray[np.float32], key: int, own_fifth: int) -> None:
    if key != NO_KEY:
        marks[int(is_minor(key)), (signature_of(key) - own_fifth) % 12] = 1


@jitable
def _mark_outvoted(marks: NDArray[np.float32], note: Note, key: int) -> None:
    """PS13b's name follows from its key; mark whether PS13's is flatter or sharper."""
    in_key = chromatic_place(tonic_of(key), note.midi)
    marks[0], marks[1] = note.rules_place < in_key, note.rules_place > in_key


@jitable
def earliness(state: State, notes: float) -> float:
    """1 with no context, a half after so many notes."""
    return float(notes / (notes + state.context_size - 1))


@jitable
def _closeness(milliseconds: float) -> float:
    return 400 / (400 + milliseconds)

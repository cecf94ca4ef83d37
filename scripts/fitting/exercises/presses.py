"""Turn a written passage into key presses, with a player's timing and slips."""

import itertools
import math
import random
from typing import NamedTuple

from corpus import UNKNOWN
from fitting.exercises.passage import OCTAVE, Note, Passage
from spellers.pitch import pitch_class, place_of

LOWEST_KEY, HIGHEST_KEY = 21, 108
MOST_SPREAD_MS = 25.0
# Outside these names, and outside the key, writers often change to an easier twin.
STRICT_NAMES = (place_of("Ebb"), place_of("G##"))
CHART_NAMES = (place_of("Fb"), place_of("B#"))
LEADING_TONE = place_of("B")


class Press(NamedTuple):
    onset: float
    offset: float
    midi: int
    place: int
    signature: int
    key: int
    scale: int


class Manner(NamedTuple):
    """How a passage is played. `touch` is the share of its length for which a note is held."""

    step_ms: float
    touch: float
    unevenness: float
    spread_ms: float
    slip_share: float
    octave: int


def any_manner(rng: random.Random, passage: Passage) -> Manner:
    fastest, slowest = passage.step_ms
    return Manner(
        step_ms=math.exp(rng.uniform(math.log(fastest), math.log(slowest))),
        touch=rng.choice([rng.uniform(0.3, 0.8), rng.uniform(0.8, 1), rng.uniform(0.9, 1.15)]),
        unevenness=rng.choice([0, 0.03, 0.06, 0.12]),
        spread_ms=rng.choice([0, 0.3, 0.6, 1]) * MOST_SPREAD_MS,
        slip_share=rng.choices([0, 0.02, 0.06], [17, 2, 1])[0],
        octave=rng.choices([-2, -1, 0, 1], [1, 4, 12, 3])[0],
    )


def perform(
    rng: random.Random, passage: Passage, tonic: int, manner: Manner, start_ms: float
) -> list[Press]:
    """Play a passage on a tonic. The presses are in no particular order."""
    shift = _transposition(passage, tonic, manner.octave)
    signature, key = passage.tonality.signature_on(tonic), passage.tonality.key_on(tonic)
    labels = [UNKNOWN if label is None else label for label in (signature, key)]
    labels.append(passage.tonality.scale_number)
    presses = []
    now, previous_start = start_ms, 0.0
    for start, together in itertools.groupby(passage.notes, key=lambda note: note.start):
        wobble = 1 + manner.unevenness * rng.uniform(-2, 2)
        now += (start - previous_start) * manner.step_ms * wobble
        previous_start, onset = start, now
        for note in _striking_order(rng, list(together)):
            midi, place = note.tone.midi + shift, _place(note, tonic, passage.from_chart)
            offset = onset + note.length * manner.step_ms * manner.touch * rng.uniform(0.95, 1.05)
            press = Press(onset, offset, midi, place, *labels)
            presses += _slip(rng, press) if rng.random() < manner.slip_share else [press]
            onset += manner.spread_ms * rng.random()
    return presses


def _transposition(passage: Passage, tonic: int, octave: int) -> int:
    """Semitones from C to the tonic, in the octave nearest the wanted one that fits a piano."""
    keys = [note.tone.midi for note in passage.notes]
    shift = (pitch_class(tonic) + 5) % OCTAVE - 5 + OCTAVE * octave
    slip_room = 2
    while min(keys) + shift < LOWEST_KEY + slip_room:
        shift += OCTAVE
    while max(keys) + shift > HIGHEST_KEY - slip_room:
        shift -= OCTAVE
    return shift


def _striking_order(rng: random.Random, notes: list[Note]) -> list[Note]:
    """Mostly bottom to top. Two parts that meet on a key strike it once."""
    by_key = {note.tone.midi: note for note in notes}
    ordered = [by_key[key] for key in sorted(by_key)]
    if len(ordered) > 1 and rng.random() < 0.25:
        rng.shuffle(ordered)
    return ordered


def _place(note: Note, tonic: int, from_chart: bool) -> int:
    flattest, sharpest = CHART_NAMES if from_chart else STRICT_NAMES
    sharpest = max(sharpest, tonic + LEADING_TONE)
    places = (note.tone.place, *note.harmony)
    is_plain = flattest <= tonic + min(places) and tonic + max(places) <= sharpest
    return tonic + note.tone.place if is_plain and not note.tone.doubtful else UNKNOWN


def _slip(rng: random.Random, press: Press) -> list[Press]:
    """A key nearby is struck instead of the right one, or brushed along with it."""
    wrong = press._replace(midi=press.midi + rng.choice([-2, -1, -1, 1, 1, 2]), place=UNKNOWN)
    if rng.random() < 0.5:
        return [wrong]
    onset = press.onset + rng.uniform(0, MOST_SPREAD_MS)
    return [press, wrong._replace(onset=onset, offset=onset + rng.uniform(20, 90))]

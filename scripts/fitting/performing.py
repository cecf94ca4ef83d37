"""Turn scores into sittings at a keyboard: transposed, unevenly played, one after another."""

import math

import numpy as np
from numpy.random import Generator

from corpus import UNKNOWN
from fitting.material import Notes
from spellers.keys import MOST_ACCIDENTALS, NO_KEY, SIGNATURE_COUNT
from spellers.live.hearing import FORGET_MS
from spellers.pitch import FLATTEST, SHARPEST, TWIN, pitch_class

SITTING_NOTES = 2000
LONGEST_EXCERPT = 4000
BROKEN_OFF_NOTES = (100, 800)
PAUSE_MS = (2500.0, 25_000.0)
BEFORE_EXERCISE_MS = (500.0, 10_000.0)

# The share of pieces that get each treatment.
FROM_THE_START = 0.7
TRANSPOSED = 0.5
ONE_STAFF = 0.08
WITHOUT_VOICE = 0.3
UNEVEN = 0.65
INTERRUPTED = 0.2
KEY_FIXED = 0.2
AFTER_LONG_SILENCE = 0.5
BROKEN_OFF = 0.25
THEN_AN_EXERCISE = 0.6

WRONG_NOTES = 0.005
# How often a piece is moved to a signature of so many accidentals.
_SIGNATURE_WEIGHTS = np.array([1.0, 1.0, 1.0, 1.0, 1.0, 0.8, 0.35, 0.04])
_ENHARMONIC_SPAN = 7  # Centres this far apart mean that the writer changed sides.


def sitting(rng: Generator, pieces: list[Notes], exercises: list[Notes]) -> Notes:
    """Pieces with an exercise after some of them, or exercises alone, until there is enough."""
    played: list[Notes] = []

    def add(notes: Notes, pause: float) -> None:
        if rng.random() >= KEY_FIXED:
            notes["fixed_key"] = NO_KEY
        _delay(notes, (played[-1]["offset"].max() + pause if played else 0) - notes["onset"][0])
        played.append(notes)

    while sum(map(len, played)) < SITTING_NOTES:
        pause = FORGET_MS if rng.random() < AFTER_LONG_SILENCE else _log_uniform(rng, *PAUSE_MS)
        if pieces:
            add(_perform(rng, pieces[rng.integers(len(pieces))]), pause)
            pause = _log_uniform(rng, *BEFORE_EXERCISE_MS)
        if exercises and (not pieces or rng.random() < THEN_AN_EXERCISE):
            add(exercises[rng.integers(len(exercises))].copy(), pause)
    return np.concatenate(played, dtype=played[0].dtype)


def _perform(rng: Generator, piece: Notes) -> Notes:
    notes = _some_staves(rng, _excerpt(rng, piece))
    if rng.random() < TRANSPOSED:
        _transpose(rng, notes)
    stretch = _log_uniform(rng, 0.6, 1.7)
    notes["onset"] *= stretch
    notes["offset"] *= stretch
    notes = _without_unisons(notes)
    if rng.random() < INTERRUPTED:
        cut = notes["onset"][rng.integers(len(notes))]
        first = np.searchsorted(notes["onset"], cut)
        notes["offset"][:first] = np.minimum(notes["offset"][:first], cut)
        _delay(notes[first:], _log_uniform(rng, *PAUSE_MS))
    if rng.random() < UNEVEN:
        notes = _played_unevenly(rng, notes)
    _lift_before_striking_again(notes)
    notes["age"] = np.arange(len(notes))
    return notes


def _excerpt(rng: Generator, piece: Notes) -> Notes:
    from_the_start = len(piece) <= LONGEST_EXCERPT and rng.random() < FROM_THE_START
    start = 0 if from_the_start else max(0, int(rng.integers(-LONGEST_EXCERPT // 8, len(piece))))
    length = rng.integers(*BROKEN_OFF_NOTES) if rng.random() < BROKEN_OFF else LONGEST_EXCERPT
    notes = piece[start : start + length].copy()
    if notes["signature"][0] != piece["signature"][0]:
        notes["fixed_key"] = NO_KEY
    return notes


def _some_staves(rng: Generator, notes: Notes) -> Notes:
    """Sometimes one line alone, or a song's piano part."""
    staves = np.unique(notes["staff"])
    if rng.random() < ONE_STAFF:
        return notes[np.flatnonzero(notes["staff"] == rng.choice(staves))]
    if len(staves) == 3 and rng.random() < WITHOUT_VOICE:
        return notes[np.flatnonzero(notes["staff"] != staves[0])]
    return notes


def _transpose(rng: Generator, notes: Notes) -> None:
    """Move along the line of fifths, to a signature as composers use them."""
    flattest, middle, sharpest = np.percentile(notes["centre"], [3, 50, 97]).astype(int)
    signatures = np.arange(-MOST_ACCIDENTALS, MOST_ACCIDENTALS + 1)
    weights = _SIGNATURE_WEIGHTS[abs(signatures)]
    shift = int(rng.choice(signatures, p=weights / weights.sum()) - middle)
    fixed = notes["fixed_key"][0]
    if flattest + shift < -MOST_ACCIDENTALS - 1 or sharpest + shift > MOST_ACCIDENTALS + 1:
        return
    moved = notes["midi"] + (pitch_class(shift) + 6) % 12 - 6
    if moved.min() < 0 or moved.max() > 127:
        return
    notes["midi"] = moved
    notes["centre"] = (notes["centre"] + shift + TWIN) % (2 * TWIN) - TWIN
    notes["side_is_natural"] &= sharpest - flattest < _ENHARMONIC_SPAN
    for column in ("place", "signature"):
        notes[column][notes[column] != UNKNOWN] += shift
    notes["place"][(notes["place"] < FLATTEST) | (notes["place"] > SHARPEST)] = UNKNOWN
    # Key labels count only up to enharmonic twins, but a fixed key must be writable as it is.
    mode, signature = np.divmod(notes["key"], SIGNATURE_COUNT)
    keys = mode * SIGNATURE_COUNT + (signature + shift) % TWIN
    notes["key"] = np.where(notes["key"] == UNKNOWN, UNKNOWN, keys)
    writable = fixed != NO_KEY and 0 <= fixed % SIGNATURE_COUNT + shift < SIGNATURE_COUNT
    notes["fixed_key"] = fixed + shift if writable else NO_KEY


def _without_unisons(notes: Notes) -> Notes:
    """Two instruments on one note are one key."""
    repeated = (np.diff(notes["onset"]) == 0) & (np.diff(notes["midi"]) == 0)
    return notes[np.flatnonzero(np.append(True, ~repeated))]


def _played_unevenly(rng: Generator, notes: Notes) -> Notes:
    """Spread chords, lift keys early as over a pedal or late as in legato, and slip."""
    count = len(notes)
    lengths = (notes["offset"] - notes["onset"]) * rng.uniform(rng.uniform(0.1, 1.0), 1.0, count)
    lengths += rng.uniform(0, rng.uniform(0, 80), count)
    notes["onset"] += rng.normal(0, rng.uniform(2, 20), count)
    notes["offset"] = notes["onset"] + np.maximum(lengths, 30)
    wrong = (rng.random(count) < WRONG_NOTES) & (notes["midi"] > 1) & (notes["midi"] < 126)
    notes["midi"][wrong] += rng.choice([-2, -1, 1, 2], wrong.sum())
    notes["place"][wrong] = UNKNOWN
    return notes[np.argsort(notes["onset"], kind="stable")]


def _lift_before_striking_again(notes: Notes) -> None:
    order = np.argsort(notes["midi"], kind="stable")
    again = np.diff(notes["midi"][order]) == 0
    earlier, later = order[:-1][again], order[1:][again]
    notes["offset"][earlier] = np.minimum(notes["offset"][earlier], notes["onset"][later])


def _delay(notes: Notes, milliseconds: float) -> None:
    notes["onset"] += milliseconds
    notes["offset"] += milliseconds


def _log_uniform(rng: Generator, least: float, most: float) -> float:
    return math.exp(rng.uniform(math.log(least), math.log(most)))

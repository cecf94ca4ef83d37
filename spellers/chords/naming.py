"""Names a chord: each note is tried as the root, and the plainest reading of the names wins."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from spellers.chords.intervals import name_interval
from spellers.chords.roman import Tonality, roman_numeral
from spellers.chords.shapes import SHAPES, Shape, fifths_of
from spellers.keys import Key
from spellers.pitch import TWIN, Pitch, name_of, pitch_class, writable

STEP = 2  # Semitones, at most.
_CLUSTER = 5  # So many keys in steps are a scale, whatever else sounds.

# What speaks against a reading.
_INVERTED = 2.0
_ODDLY_INVERTED = 4.0  # An added note in the bass, or an inverted eleventh or thirteenth.
_FOREIGN_BASS = 3.5
_NO_FIFTH = 0.75
_MISSPELLED = 3.0  # Outweighs an inversion: C E Ab is an augmented chord on Ab.
_SHARP_NINTH_AS_THIRD = 0.5  # Eb over C7 is as usual as D#.
_NOT_THE_TONIC = 0.1
_NO_ROOT = 1.5
_ROOT_OUTSIDE_KEY = 1.0  # For a root that is not played.
_NO_SEVENTH = 0.25  # F A B E is G13 sooner than Dm6/9.
_ODD_VOICING = 1.0  # A rootless voicing stands on its third, sixth or seventh.

_MOST_OTHERS = 3
_NEARLY, _FAR_FETCHED = 1.0, 5.5  # Bounds on a rootless reading's cost: over the best, and in all.
_LOWEST_ROOTLESS = 45  # A2. A lower note is a bass.

_BASSES = frozenset(["b3", "3", "b5", "5", "#5", "bb7", "b7", "7", "#6"])  # Of inversions.
_OVER_ANY_BASS = frozenset(["", "m", "7", "m7", "dim", "dim7"])
# The chords that pianists play without a root.
_ROOTLESS = frozenset(
    ["9", "m9", "maj9", "m(maj9)", "m9b5", "6/9", "m6/9", "13", "7b9", "13b9", "7b9b13", "7#9b13"]
)
_THIRDS = {fifths_of("3"): (0, 4, 7), fifths_of("b3"): (0, 3, 7)}  # And their triads' sounds.


class Alternative(NamedTuple):
    """Another reading of a chord's notes."""

    symbol: str
    roman: str


class Chord(NamedTuple):
    """A chord or an interval. Names have no octave, and an interval has no numeral."""

    symbol: str
    root: str
    quality: str
    bass: str
    roman: str | None
    also: tuple[Alternative, ...] = ()


class _Reading(NamedTuple):
    cost: float
    root: int
    shape: Shape


def name_chord(pitches: Iterable[Pitch], key: Key, scale: str | None = None) -> Chord | None:
    """The chord or interval that these notes make in a key, or None.

    `scale` is `major`, `minor`, `dorian`, `phrygian`, `lydian`, `mixolydian` or `blues`, on the
    key's tonic, and by default the key's mode. Raises ValueError for any other.
    """
    tonality = Tonality.of(key, scale)
    keys = sorted({pitch.midi: pitch for pitch in pitches}.values())
    lowest: dict[int, Pitch] = {}
    for pitch in keys:
        lowest.setdefault(pitch.midi % 12, pitch)
    if len(keys) == 2:
        return _interval(keys, compound=True)
    if len(lowest) == 2:
        return _open_triad(keys, tonality) or _interval(lowest.values(), compound=False)
    if len(lowest) < 2 or _is_cluster(keys):
        return None
    places = frozenset(pitch.place for pitch in lowest.values())
    return _chord(places, keys[0].place, tonality, keys[0].midi >= _LOWEST_ROOTLESS)


@lru_cache(maxsize=4096)
def name_on_root(root: int, places: frozenset[int], bass: int, tonality: Tonality) -> Chord | None:
    """The chord that some names make on a given root, which need not be among them, or None."""
    readings = [
        _Reading(_misspelling(places, root, shape), root, shape)
        for shape in SHAPES.get(_sound(places, root) | {0}, ())
        if not shape.has("#6") or tonality.has_augmented_sixth(shape, root)
    ]
    return _named(min(readings, key=_order), bass, tonality) if readings else None


def _open_triad(keys: Sequence[Pitch], tonality: Tonality) -> Chord | None:
    """Three or more keys that make a third are a triad, if the root is the bass or is doubled."""
    places = [pitch.place for pitch in keys]
    bass, other = places[0], next(place for place in places if (place - places[0]) % TWIN)
    for root, third in (bass, other), (other, bass):
        if third - root in _THIRDS and (root == bass or places.count(root) > 1):
            (triad,) = SHAPES[frozenset(_THIRDS[third - root])]
            return _named(_Reading(0, root, triad), bass, tonality)
    return None


def _interval(notes: Iterable[Pitch], compound: bool) -> Chord | None:
    lower, upper = notes
    names = name_interval(lower, upper, compound)
    if names is None:
        return None
    root = name_of(lower.place)
    symbol = f"{root}5" if names[0] == "P5" else f"{root} {names[0]}"
    return Chord(symbol, root, names[1], root, None)


def _is_cluster(keys: Sequence[Pitch]) -> bool:
    length = 1
    for lower, upper in pairwise(keys):
        length = length + 1 if upper.midi - lower.midi <= STEP else 1
        if length == _CLUSTER:
            return True
    return length == len(keys)


@lru_cache(maxsize=4096)
def _chord(places: frozenset[int], bass: int, tonality: Tonality, is_high: bool) -> Chord | None:
    readings = [*_readings(places, bass, tonality), *_readings_over(places, bass, tonality)]
    if not readings:
        return None
    best, *others = sorted(readings, key=_order)
    chord = _named(best, bass, tonality)
    others = [other for other in others if _is_worth_telling(other, best)]
    if is_high:
        others += _rootless(places, bass, tonality)
    also = [
        _named(other, bass if other.root in places else other.root, tonality)
        for other in sorted(others, key=_order)
    ]
    romans = {each.symbol: each.roman for each in also if each.symbol != chord.symbol}
    alternatives = [Alternative(symbol, roman) for symbol, roman in romans.items() if roman]
    return chord._replace(also=tuple(alternatives[:_MOST_OTHERS]))


def _order(reading: _Reading) -> tuple[float, int, int]:
    return reading.cost, reading.shape.rank, reading.root


def _named(reading: _Reading, bass: int, tonality: Tonality) -> Chord:
    _, root, shape = reading
    symbol = name_of(root) + shape.suffix + ("" if bass == root else f"/{name_of(bass)}")
    roman = roman_numeral(shape, root, shape.degrees.get(pitch_class(bass - root), "1"), tonality)
    return Chord(symbol, name_of(root), shape.quality, name_of(bass), roman)


def _is_worth_telling(other: _Reading, best: _Reading) -> bool:
    """A whole chord in a usual inversion is. So is F/G for G9sus4, but not Am/F for Fmaj7."""
    if other.root == best.root or _lacks_fifth(other.shape):
        return False
    return other.cost < (_MISSPELLED if best.shape.has("3", "b3") else _ODDLY_INVERTED)


def _readings(places: frozenset[int], bass: int, tonality: Tonality) -> Iterator[_Reading]:
    for root in places:
        for shape in SHAPES.get(_sound(places, root), ()):
            in_bass = shape.degrees.get(pitch_class(bass - root))
            cost = _misspelling(places, root, shape) + _NO_FIFTH * _lacks_fifth(shape)
            if in_bass not in ("1", None):
                is_usual = in_bass in _BASSES and not shape.has("11", "#11", "b13", "13")
                cost += _INVERTED if is_usual else _ODDLY_INVERTED
            if shape.has("#6") and not tonality.has_augmented_sixth(shape, root):
                continue
            if _is_sketch(shape) and cost > _NO_FIFTH:
                continue
            yield _Reading(cost + _NOT_THE_TONIC * (root != tonality.tonic), root, shape)


def _readings_over(places: frozenset[int], bass: int, tonality: Tonality) -> Iterator[_Reading]:
    """Plain, whole chords above a bass that is not theirs, such as C/F."""
    for reading in _readings(places - {bass}, bass, tonality):
        if reading.shape.suffix in _OVER_ANY_BASS and reading.cost < _NO_FIFTH:
            yield reading._replace(cost=reading.cost + _FOREIGN_BASS)


def _rootless(places: frozenset[int], bass: int, tonality: Tonality) -> list[_Reading]:
    """The likeliest chords that four or more notes would make with a root below them."""
    readings = []
    for third, root in ((third, place - third) for third in _THIRDS for place in places):
        if len(places) < 4 or 0 in _sound(places, root) or root != writable(root):
            continue
        for shape in SHAPES.get(_sound(places, root) | {0}, ()):
            if shape.suffix in _ROOTLESS and pitch_class(third) in shape.degrees:
                in_bass = shape.degrees[pitch_class(bass - root)]
                cost = _NO_ROOT + _misspelling(places, root, shape) + _NO_SEVENTH * shape.has("6")
                cost += _ODD_VOICING * (in_bass.lstrip("b") not in ("3", "6", "7"))
                cost += _ROOT_OUTSIDE_KEY * (not tonality.has(tonality.degree(root)))
                readings.append(_Reading(cost, root, shape))
    least = min((reading.cost for reading in readings), default=0)
    return [each for each in readings if each.cost <= min(least + _NEARLY, _FAR_FETCHED)]


def _sound(places: frozenset[int], root: int) -> frozenset[int]:
    return frozenset(pitch_class(place - root) for place in places)


def _misspelling(places: frozenset[int], root: int, shape: Shape) -> float:
    degrees = ((shape.degrees[pitch_class(place - root)], place - root) for place in places)
    wrong = (degree for degree, fifths in degrees if fifths != fifths_of(degree))
    return sum(_SHARP_NINTH_AS_THIRD if degree == "#9" else _MISSPELLED for degree in wrong)


def _lacks_fifth(shape: Shape) -> bool:
    return not shape.has("b5", "5", "#5", "#6")


def _is_sketch(shape: Shape) -> bool:
    """A third and an added note are a chord only if so spelled, and over their root."""
    return "add" in shape.suffix and _lacks_fifth(shape)

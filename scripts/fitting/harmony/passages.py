"""Passages whose chords are known, as a pianist might play them."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chord_labels import ChordLabel
from corpus import LabelledPiece
from fitting.harmony import textures
from fitting.harmony.sheets import (
    MAJOR,
    MINOR,
    LeadSheet,
    Stroke,
    Symbol,
    excerpt,
    invent,
    next_key,
    symbol_of,
)
from realtime.notation.meter import beats_in
from realtime.notation.tempo_map import TempoMap
from spellers.chords.shapes import SHAPES, fifths_of
from spellers.harmony.cues import BEATS, COLUMNS, END, KEY, ONSET, PLACE, RELEASE, Notes
from spellers.pitch import Pitch, pitch_class

NO_KIND = "none"  # The label of a tune or a scale with no accompaniment.
Pedal = Sequence[tuple[float, float]]

_SHAPES = [shape for shapes in SHAPES.values() for shape in shapes]
_PLAIN = ("", "m", "7", "maj7", "m7", "dim", "m7b5", "dim7", "sus4", "sus2", "aug", "6")
_SHAPE_SHARES = [
    (60 if each.suffix in _PLAIN[:2] else 20 if each.suffix in _PLAIN else 2 / len(each.suffix))
    * (1 if each.has("5", "b5", "#5") else 0.3)
    for each in _SHAPES
]


class Passage(NamedTuple):
    notes: Notes
    voiced: NDArray[np.bool_]  # See `Stroke`.
    labels: Sequence[ChordLabel]
    names: Sequence[object]  # A chord begins where these differ from one label to the next.
    clear_at: float = -np.inf  # Its labels cannot be told before this time.


def recorded(
    piece: LabelledPiece, labels: Sequence[ChordLabel], beats: TempoMap, pedal: Pedal
) -> Passage:
    """A piece of a table, as it stands."""
    notes = np.zeros((len(piece.onsets), COLUMNS))
    notes[:, ONSET], notes[:, RELEASE], notes[:, KEY] = piece.onsets, piece.offsets, piece.midi
    onsets = piece.onsets.tolist()
    notes[:, BEATS] = [beats_in(beats.section_at(t).meter) for t in onsets]
    twelfths = 12 * notes[:, BEATS]
    notes[:, PLACE] = np.round([beats.bars_at(t) for t in onsets] * twelfths) / twelfths
    notes[:, END] = _pedalled(notes[:, RELEASE], pedal)
    names = [label[2:5] for label in labels]
    return Passage(notes, np.zeros(len(notes), np.bool_), labels, names)


def varied(passage: Passage, kept: NDArray[np.bool_], random: Random) -> Passage:
    """Some of its notes, at another tempo and with another touch."""
    stretch, notes = random.uniform(0.6, 1.35), passage.notes[kept]
    notes[:, [ONSET, RELEASE, END]] *= stretch
    labels = [x._replace(start=x.start * stretch, end=x.end * stretch) for x in passage.labels]
    is_dry = bool((notes[:, END] == notes[:, RELEASE]).all())
    passage = passage._replace(notes=notes, voiced=passage.voiced[kept], labels=labels)
    return _performed(passage, random, is_dry and random.random() < 0.25)


def generated(songs: Sequence[LeadSheet], random: Random) -> Passage:
    """An accompanied tune, or something that a pupil plays."""
    shares = {"song": 26, "classical": 28, "pop": 8, "jazz": 13, "chords": 18, "line": 9}
    (style,) = random.choices(list(shares), list(shares.values()))
    if style == "chords":
        return _block_chords(random)
    if style == "line":
        return _line(excerpt(random.choice(songs), random), random)
    sheet = excerpt(random.choice(songs), random) if style == "song" else invent(style, random)
    choices = textures.TEXTURES[style]
    (texture,) = random.choices(list(choices), list(choices.values()))
    alone = {textures.bare: 0, textures.two_parts: 0, textures.four_parts: 0, textures.fifths: 0.1}
    alone |= {textures.running_bass: 1, textures.two_hands: 0.7, textures.walking: 0.6}
    alone |= {textures.rootless: 0.5, textures.broken: 0.5, textures.prelude: 0.8}
    has_tune = random.random() >= alone.get(texture, 0.15)
    if texture is textures.rootless and not has_tune:
        strokes = list(textures.rootless(sheet, random, range(47, 64)))
    else:
        strokes = list(texture(sheet, random))
    if has_tune and sheet.tune:
        top, lowest = max(n.key for n in strokes), min(n.key for n in sheet.tune)
        lift = 12 * (lowest < top - 4 and texture is not textures.four_parts)
        strokes += [note._replace(key=note.key + lift) for note in sheet.tune]
        strokes += _doubling(sheet, lift, random) if random.random() < 0.15 else []
    beat_ms = random.uniform(300, 750) if style == "jazz" else random.uniform(380, 950)
    passage = _timed(strokes, sheet.chords, sheet.beats, beat_ms)
    if texture is textures.rootless:  # Alone, its first chord is what it seems to be.
        later = [n.start for n in strokes if n.voiced and n.start >= sheet.chords[1].start]
        passage = passage._replace(clear_at=min(later) * beat_ms)
    may_pedal = texture not in (textures.walking, textures.two_parts, textures.running_bass)
    return _performed(passage, random, may_pedal and random.random() < 0.35)


def _doubling(sheet: LeadSheet, lift: int, random: Random) -> list[Stroke]:
    """The tune again, in thirds, sixths or octaves."""
    below, strokes = random.choice([2, 7, 11]), []
    for chord in sheet.chords:
        for note in sheet.tune:
            if chord.start <= note.start < chord.end:
                tones = chord.tones if note.key % 12 in chord.tones else sheet.scale_of(chord)
                strokes.append(note._replace(key=next_key(note.key + lift - below, -1, tones)))
    return strokes


def _block_chords(random: Random) -> Passage:
    """Chords of every kind, struck and held: at random, on one root, or through a scale."""
    strokes: list[Stroke] = []
    chords, names, root = [], [], random.randint(-5, 6)
    low, spread = random.randint(40, 62), random.choice([0, 0, 7, 12])
    stays, inverts = random.choice([0, 0.2, 0.9]), random.choice([0, 0, 0.3, 0.6])
    length, strikes = random.choice([1, 2, 2, 4, 4]), random.choice([1, 1, 1, 1, 2, 4])
    size, step, degree = random.choice([0, 0, 0, 3, 4]), random.choice([2, -2, -1, 0]), 1
    touch = random.choice([1, 1, 0.7])
    for start in range(0, length * random.randint(1, 10), length):
        if size:  # A third is four fifths, within the seven of a scale.
            places = [root + (degree + 4 * third) % 7 for third in range(size)]
            degree += step or random.randrange(7)
        else:
            root = root if random.random() < stays else random.randint(-5, 6)
            (shape,) = random.choices(_SHAPES, _SHAPE_SHARES)
            places = [root + fifths_of(each) for each in shape.degrees.values()]
        turn = random.randrange(min(4, len(places))) if random.random() < inverts else 0
        bass, *upper = places[turn:] + places[:turn]
        if spread:
            upper += [bass] * (random.random() < 0.6)
            random.shuffle(upper)
        pitches = [Pitch(next_key(low - spread, 1, [pitch_class(bass)]), bass)]
        for place in upper:
            floor = pitches[0].midi + spread if spread else pitches[-1].midi
            pitches.append(Pitch(next_key(floor, 1, [pitch_class(place)]), place))
        if chord := symbol_of(pitches, start, start + length):
            chords.append(chord)
            names.append((bass, frozenset(places)))
            every = max(1, length // strikes)
            for at in range(start, start + length, every):
                strokes += [Stroke(at, every * touch, pitch.midi, True) for pitch in pitches]
    if not chords:
        return _block_chords(random)
    passage = _timed(strokes, chords, 4, random.uniform(400, 900))._replace(names=names)
    return _performed(passage, random, random.random() < 0.2)


def _line(song: LeadSheet, random: Random) -> Passage:
    """A tune or a scale, which has no chord, or an arpeggio, which has."""
    kind, draw, pace = NO_KIND, random.random(), random.choice([1, 2, 2, 3, 4])
    strokes = song.tune
    if draw > 0.55 or not strokes:
        tones: Sequence[int] = random.choice([MAJOR, MAJOR, MINOR, (*MINOR[:6], 11), range(12)])
        if draw > 0.8:
            kind = random.choice(["maj", "maj", "maj", "min", "min", "7", "dim7", "m7", "maj7"])
            tones = Symbol(0, 0, 0, kind, 0).tones
        keys = [random.choice([48, 60])]
        for _ in range(len(tones) * random.choice([1, 1, 2]) - (kind != NO_KIND)):
            keys.append(next_key(keys[-1], 1, tones))
        keys = random.choice([keys, keys + keys[-2::-1], keys + keys[-2::-1], keys[::-1] + keys])
        strokes = [Stroke(at / pace, 1 / pace, key) for at, key in enumerate(keys)]
    if random.random() < 0.2:
        strokes = strokes + [note._replace(key=note.key - 12) for note in strokes]
    label = Symbol(strokes[0].start, max(n.start + n.length for n in strokes), 0, kind, 0)
    passage = _timed(strokes, [label], song.beats, random.uniform(400, 900))
    return _performed(passage, random, random.random() < 0.1)


def _timed(strokes: list[Stroke], chords: list[Symbol], beats: int, beat_ms: float) -> Passage:
    starts, lengths, keys, voiced = np.array(strokes).T
    onsets, releases = starts * beat_ms, (starts + lengths) * beat_ms
    columns = onsets, releases, releases, keys, starts / beats, np.full(len(keys), beats)
    labels = [ChordLabel(x.start * beat_ms, x.end * beat_ms, *x[2:]) for x in chords]
    return Passage(np.stack(columns, axis=1), voiced > 0, labels, [x[2:] for x in chords])


def _performed(passage: Passage, random: Random, adds_pedal: bool) -> Passage:
    """With uneven fingers, and perhaps a pedal that is changed just after each chord."""
    notes, numbers = passage.notes, np.random.default_rng(random.getrandbits(32))
    spread, touch = random.choice([0, 4, 8, 12, 20]), random.choice([1, 1, 0.95, 0.9, 0.8, 0.6])
    lengths, pedalled = notes[:, RELEASE] - notes[:, ONSET], notes[:, END] > notes[:, RELEASE]
    notes[:, ONSET] += numbers.normal(0, spread, len(notes))
    lengths = lengths * touch + numbers.normal(random.uniform(-2, 2) * spread, spread, len(notes))
    notes[:, RELEASE] = notes[:, ONSET] + np.maximum(lengths, 30)
    notes[:, END] = np.maximum(notes[:, RELEASE], np.where(pedalled, notes[:, END], -np.inf))
    if adds_pedal:
        late = random.uniform(-40, 110)
        pedal = [(label.start + late + 120, label.end + late) for label in passage.labels]
        notes[:, END] = _pedalled(notes[:, RELEASE], pedal)
    notes[:, KEY] += (shift := random.randint(-4, 4))
    labels = [x._replace(root=x.root + shift, bass=x.bass + shift) for x in passage.labels]
    order = np.argsort(notes[:, ONSET], kind="stable")
    return passage._replace(notes=notes[order], voiced=passage.voiced[order], labels=labels)


def _pedalled(releases: NDArray[np.float64], pedal: Pedal) -> NDArray[np.float64]:
    """When notes stop sounding."""
    downs, ups = np.array([(-np.inf, -np.inf), *pedal]).T
    ends: NDArray[np.float64] = np.maximum(releases, ups[np.searchsorted(downs, releases) - 1])
    return ends

"""Lead sheets to accompany: those of a table, and invented ones. Time counts beats."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from random import Random
from typing import NamedTuple

from corpus import UNKNOWN, LabelledPiece, meter_of
from realtime.notation.meter import beats_in, is_compound, quarters_in
from realtime.notation.rhythm.timing import QUARTER
from spellers.chords.naming import name_chord
from spellers.harmony.model import KINDS
from spellers.keys import Key
from spellers.pitch import Pitch, pitch_class, place_from, place_of

MAJOR, MINOR = (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10)

# Short phrases on C, which are strung together.
_PHRASES = {
    ("classical", MAJOR): "C G C, C G7 C, C G7/B C, C G7/D C/E, C G7/F C/E, C F C, C F/C C, "
    "C F G7 C, C Dm/F G C, C/E F C/G G7 C, C Dm/F C/G G, C Am Dm/F G7, C G/B Am G, C D7/F# G, "
    "C D7/C G/B, G D7 G, C Bdim/D C/E, C Dm7/C G7/B C, C C7/Bb F/A, C C7 F, "
    "A7/C# Dm G7/B C, E7 Am, C G, "
    "G7 C, G7 Am, F F#dim7 C/G G7, C Em F C, F C/E Dm C, C Dm7/F G7 C, G C G7 C, C G G7 C, "
    "C/E Dm/F C/G G7 C, C/G G, Am D7 G, G/D D7 G, C#dim7 Dm, G7 C/G G7 C/G",
    ("classical", MINOR): "Cm G Cm, Cm G7 Cm, Cm G7/B Cm, Cm Fm G Cm, Cm Ddim/F G7 Cm, Cm G, "
    "Cm Fm Cm/G G7, Cm Bdim7 Cm, Cm Bb Eb, Bb7 Eb, Cm Ab Fm G, C7/E Fm, Cm Db/F G7 Cm, G Cm, "
    "Cm Dm7b5/C G7/B Cm, Cm G7/D Cm/Eb, F#dim7 G, Cm Dm7b5/F G Cm, Cm Fm/Ab G, Eb Bb Cm G, "
    "Cm Fm/C Cm, G7 Ab",
    ("pop", MAJOR): "C G Am F, C Am F G, Am F C G, F G Em Am, C F G C, C Em F G, Dm G C Am, "
    "C G/B Am C/G, F C Dm G, C Bb F C, F Fm C, C F, C G, C Gsus4 G C, Fmaj7 Em7 Dm7 Cmaj7, "
    "C7 F7 C7 G7, C Dm Em F, F C G Am",
    ("pop", MINOR): "Cm Ab Eb Bb, Cm Bb Ab G, Cm Fm Gm Cm, Cm Eb Bb F, Cm Bb Ab Bb, Cm7 F, "
    "Ab Bb Cm, Cm Fm Bb Eb, Cm Gm Ab Eb",
    ("jazz", MAJOR): "Dm7 G7 Cmaj7 Cmaj7, Dm7 G7 Cmaj7, Dm7 G7 Cmaj7 A7, Em7 A7 Dm7 G7 Cmaj7, "
    "Dm7 G7 Cmaj7 Am7, Gm7 C7 Fmaj7, Cm7 F7 Bbmaj7 Bbmaj7, Am7 D7 Dm7 G7 Cmaj7, Dm7 G7 C C, "
    "Dm7 G7 Cmaj7 Fmaj7, Bm7b5 E7 Am7, Am7 D7 Gmaj7",
    ("jazz", MINOR): "Dm7b5 G7 Cm Cm, Dm7b5 G7 Cm7, Fm7 Bb7 Ebmaj7 Abmaj7, Fm7 Bb7 Ebmaj7",
}
_SUFFIXES = {"": "maj", "m": "min"}

# The rhythms of a beat, in twelfths, for a tune of each pace. An empty one holds the note before.
_RHYTHMS = (
    [(0,), (0,), (0,), (), (0, 6)],
    [(0,), (0, 6), (0, 6), (0, 9), (6,), ()],
    [(0, 6), (0, 6), (0, 6), (0,), (0, 3, 6, 9)],
    [(0, 3, 6, 9)] * 6 + [(3, 6, 9), (0,)],
    [(0, 4, 8)] * 4 + [(0,), (0, 8)],
)


class Symbol(NamedTuple):
    start: float
    end: float
    root: int
    kind: str
    bass: int

    @property
    def tones(self) -> list[int]:
        return [(self.root + step) % 12 for step in KINDS[self.kind]]


class Stroke(NamedTuple):
    """A note. One that is `voiced` belongs to the chord's name, even as a ninth or a thirteenth."""

    start: float
    length: float
    key: int
    voiced: bool = False


class LeadSheet(NamedTuple):
    style: str
    beats: int  # In a bar.
    parts: int  # Of a beat: two or three.
    scale: list[int]
    chords: list[Symbol]
    tune: list[Stroke]

    def scale_of(self, chord: Symbol) -> set[int]:
        """The key's scale, bent to a chord's own notes."""
        scale = set(self.scale)
        for tone, step in zip(chord.tones, KINDS[chord.kind], strict=True):
            if tone not in self.scale:
                is_raised = step in (4, 7, 11) or (step == 0 and "dim" in chord.kind)
                scale.discard((tone + (-1 if is_raised else 1)) % 12)
        return scale | set(chord.tones)


def symbol_of(pitches: Iterable[Pitch], start: float, end: float) -> Symbol | None:
    """The namer's root for some notes, with the kind of chord that comes nearest to them."""
    pitches = list(pitches)
    chord = name_chord(pitches, Key(0))
    if chord is None or chord.roman is None:
        return None
    root, bass = (pitch_class(place_of(name)) for name in (chord.root, chord.bass))
    steps = {(pitch.midi - root) % 12 for pitch in pitches}

    def likeness(kind: str) -> float:
        own = set(KINDS[kind])
        return len(own & steps) - len(own - steps - {7}) + 1.5 * bool(own & steps & {3, 4})

    kind = "7" if {4, 10} <= steps else max(KINDS, key=likeness)
    return Symbol(start, end, root, kind, bass)


def read_sheet(piece: LabelledPiece) -> LeadSheet | None:
    """A song with its tune on staff 1 and its chords on staff 2, in the meter that it opens in."""
    meters = piece.meters[piece.positions != UNKNOWN]
    if not len(meters) or (beats := beats_in(meter := meter_of(int(meters[0])))) not in (2, 3, 4):
        return None
    beat = QUARTER * quarters_in(meter) / beats
    rows = (piece.meters == meters[0]) & (piece.positions != UNKNOWN)
    starts = piece.bars * beats + piece.positions / beat
    columns = starts, piece.values / beat, piece.midi, piece.places, piece.staves
    notes = list(zip(*(column[rows].tolist() for column in columns), strict=True))
    chords = []
    for (start, length), group in groupby((n for n in notes if n[4] == 2), lambda n: n[:2]):
        pitches = (
            Pitch(key, place_from(-3, key) if place == UNKNOWN else place)
            for _, _, key, place, _ in group
        )
        if chord := symbol_of(pitches, start, start + length):
            chords.append(chord)
    tune = [Stroke(*note[:3]) for note in notes if note[4] == 1]
    tonic = pitch_class(max(-7, int(piece.signatures[0])))
    scale = [(tonic + step) % 12 for step in MAJOR]
    parts = 3 if is_compound(meter) else 2
    return LeadSheet("song", beats, parts, scale, chords, tune) if len(chords) > 8 else None


def excerpt(sheet: LeadSheet, random: Random) -> LeadSheet:
    first = random.randrange(max(1, len(sheet.chords) - 8))
    chords = sheet.chords[first : first + random.randint(6, 16)]
    start = chords[0].start - (random.random() < 0.3)  # With an upbeat.
    tune = [note for note in sheet.tune if start <= note.start < chords[-1].end]
    return sheet._replace(chords=chords, tune=tune)


def invent(style: str, random: Random) -> LeadSheet:
    """A few phrases in `classical`, `pop` or `jazz` style, under a tune."""
    scale = MINOR if random.random() < 0.27 else MAJOR
    count = random.choice([1, 1, 2, 3]) if style == "jazz" else random.randint(1, 4)
    phrases = random.choices(_PHRASES[style, scale].split(", "), k=count)
    beats = random.choice([4, 4, 4, 3, 3, 2] if style == "classical" else [4] * 7 + [3])
    half = beats // 2 if beats != 3 else 3
    lengths = random.choice([[beats], [beats], [beats, half], [half], [2 * beats, beats]])
    if style == "classical" and random.random() < 0.25:
        lengths = [1, 1, 1, 2]
    chords, at = [], 0
    for name in " ".join(phrases).split():
        length = random.choice(lengths)
        length = min(length, beats - at % beats) if at % beats else length
        chords.append(_parsed(name, at, at + length))
        at += length
    parts = 3 if beats == 2 and random.random() < 0.4 else 2
    sheet = LeadSheet(style, beats, parts, list(scale), chords, [])
    return sheet._replace(tune=list(invent_tune(sheet, random)))


def _parsed(name: str, start: float, end: float) -> Symbol:
    name, _, bass = name.partition("/")
    cut = 2 if name[1:2] in ("#", "b") else 1
    root, lowest = (pitch_class(place_of(each)) for each in (name[:cut], bass or name[:cut]))
    return Symbol(start, end, root, _SUFFIXES.get(name[cut:], name[cut:]), lowest)


def invent_tune(sheet: LeadSheet, random: Random) -> Iterator[Stroke]:
    """Runs, broken chords and appoggiaturas. A note outside the chord goes on by a step."""
    rhythms = _RHYTHMS[-1] if sheet.parts == 3 else random.choice(_RHYTHMS[:2] + _RHYTHMS)
    leaps, turns = random.choice([0.05, 0.2, 0.4, 0.9]), random.choice([0.08, 0.3, 0.5])
    leaning, chromatic = random.choice([0.05, 0.2, 0.4]), random.choice([0, 0, 0.3])
    key, way, is_foreign = random.randint(67, 79), 1, False
    for chord in sheet.chords:
        scale, tones = sheet.scale_of(chord), chord.tones
        beats = range(int(chord.start), int(chord.end))
        starts = [beat + part / 12 for beat in beats for part in random.choice(rhythms)]
        for start, end in zip(starts, [*starts[1:], chord.end], strict=False):
            way = -1 if key > 86 else 1 if key < 66 else -way if random.random() < turns else way
            is_weighty = start == chord.start or end - start > 1
            if is_weighty and random.random() > leaning:
                key = next_key(key - way * (not is_foreign), way, tones)
            elif not is_foreign and random.random() < leaps:
                key = next_key(key, way, tones)
            elif is_foreign or random.random() > 0.1:
                key = next_key(key, way, scale)
            is_foreign = key % 12 not in tones
            if is_foreign and end - start <= 0.5 and random.random() < chromatic:
                key, way = next_key(key, 1, tones) - 1, 1
            yield Stroke(start, end - start, key)


def next_key(key: int, way: int, pitch_classes: Iterable[int]) -> int:
    """The nearest key above (1) or below (-1) that has one of some pitch classes."""
    return key + way * min((way * (each - key) - 1) % 12 + 1 for each in pitch_classes)

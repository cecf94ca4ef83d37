"""The feed's `harmony` and the chords in `bar`, against a table of chords."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from tqdm import tqdm

from chord_labels import ChordLabel, read_chords
from corpus import LabelledPiece, read_beats, read_pedals, side_table
from evaluation.listening import keystrokes
from evaluation.rhythm import map_of_beats
from realtime.engine.engine import Engine
from realtime.engine.events import Event
from realtime.midi.spec import CONTROL, SUSTAIN
from realtime.notation.note import Fields
from realtime.notation.tempo_map import TempoMap
from spellers.chords.shapes import SHAPES, Shape
from spellers.harmony.model import KINDS
from spellers.pitch import pitch_class, place_of

SCORED_MS = 90_000.0  # From the start of each piece.
AFTER_MS = 5000.0  # The playing goes on for so long, as the lookahead would hear it.

Triad = tuple[int, ...]  # Semitones above the root.


def _triad(shape: Shape) -> Triad:
    if shape.has("3", "b3"):
        is_major = shape.has("3")
        fifth = 8 if shape.has("#5") and not shape.has("b7") else 7
        return (0, 4, fifth) if is_major else (0, 3, 6 if shape.has("b5") else 7)
    return (0, 5, 7) if shape.has("4") else (0, 2, 7) if shape.has("2") else (0, 7)


_TRIADS = {shape.suffix: _triad(shape) for shapes in SHAPES.values() for shape in shapes}


class Shown(NamedTuple):
    """A symbol from a time on. Its root and its numeral's tonic are pitch classes."""

    t: float
    symbol: str
    root: int
    triad: Triad
    tonic: int

    @classmethod
    def of(cls, chord: Fields, t: float) -> "Shown":
        symbol = chord["symbol"]
        suffix = symbol[1:].lstrip("#b")
        root = pitch_class(place_of(symbol.removesuffix(suffix)))
        triad = _TRIADS.get(suffix) or _TRIADS[suffix.rpartition("/")[0]]
        return cls(t, symbol, root, triad, pitch_class(place_of(chord["key"]["tonic"])))


@dataclass
class Tally:
    """Labelled time, how much of it was right, and the changes of label and of symbol."""

    time: float = 0.0
    right: float = 0.0
    numerals: float = 0.0
    labels: int = 0
    symbols: int = 0

    def add(self, labels: Sequence[ChordLabel], shown: Sequence[Shown]) -> None:
        labels = [label for label in labels if label.start < SCORED_MS]
        shown = [each for each in shown if each.t < SCORED_MS]
        self.labels += _changes([(label.root, label.kind, label.bass) for label in labels])
        self.symbols += _changes([each.symbol for each in shown])
        times = [*(each.t for each in shown), SCORED_MS]
        for label in (label for label in labels if label.kind in KINDS):
            self.time += min(label.end, SCORED_MS) - label.start
            first = max(0, bisect(times, label.start) - 1)
            for at in range(first, min(bisect(times, label.end), len(shown))):
                each = shown[at]
                if each.root == label.root and each.triad == KINDS[label.kind][:3]:
                    overlap = min(times[at + 1], label.end) - max(each.t, label.start)
                    self.right += overlap
                    self.numerals += overlap * (each.tonic == label.tonic)


def _changes(names: Sequence[object]) -> int:
    return sum(one != other for one, other in zip(names, [None, *names], strict=False))


def report(pieces: Sequence[LabelledPiece], table: Path) -> dict[str, float]:
    """Live with keys and pedal alone, and in print with the beats given. Raises FileError."""
    chords, pedals = read_chords(table), read_pedals(table)
    beats = read_beats(side_table(table, "beats"))
    live, printed, count = Tally(), Tally(), 0
    for piece in tqdm(pieces, leave=False, disable=None):
        if piece.title in chords and piece.title in beats:
            count += 1
            playing = _playing(piece, pedals.get(piece.title, []))
            feed = _feed(playing, None)
            said = [Shown.of(e, e["t"]) for e in feed if e["type"] == "harmony" and e["symbol"]]
            live.add(chords[piece.title], said)
            bars = (
                e for e in _feed(playing, map_of_beats(*beats[piece.title])) if e["type"] == "bar"
            )
            written = [Shown.of(chord, chord["onset"]) for bar in bars for chord in bar["chords"]]
            printed.add(chords[piece.title], written)
    time, labels = live.time or 1.0, live.labels or 1
    return {
        "pieces": count,
        "live": 100 * live.right / time,
        "printed": 100 * printed.right / time,
        "numeral": 100 * printed.numerals / time,
        "clutter_live": live.symbols / labels,
        "clutter_printed": printed.symbols / labels,
    }


def as_text(figures: Fields) -> str:
    return (
        "{table}: {pieces} pieces with chords\n"
        "  right root and triad: {live:.1f}% live, {printed:.1f}% printed, "
        "{numeral:.1f}% with the numeral\n"
        "  symbols for each true change: {clutter_live:.2f} live, {clutter_printed:.2f} printed"
    ).format(table=figures["table"], **figures["harmony"])


def _playing(
    piece: LabelledPiece, pedal: Sequence[tuple[float, float]]
) -> list[tuple[float, bytes]]:
    moves = [
        (t, bytes([CONTROL, SUSTAIN, value]))
        for span in pedal
        for t, value in zip(span, (127, 0), strict=True)
    ]
    playing = sorted([*moves, *keystrokes(piece)], key=lambda stroke: stroke[0])
    return [stroke for stroke in playing if stroke[0] < SCORED_MS + AFTER_MS]


def _feed(playing: Sequence[tuple[float, bytes]], beats: TempoMap | None) -> Iterator[Event]:
    engine = Engine(notation="rhythm" if beats else None)
    if beats:
        engine.follow(beats, 0.0)
    t = 0.0
    for t, data in playing:
        yield from engine.stream(data, t)
    yield from engine.advance(t + AFTER_MS)
    yield from engine.finish(t + AFTER_MS)

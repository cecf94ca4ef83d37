"""Playing with no click: the share of notes that get their printed place. See docs/accuracy.md."""

import math
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from corpus import UNKNOWN, LabelledPiece, meter_of, written_bars
from evaluation.barlines import JITTER_MS, retimed
from evaluation.listening import PLAIN_VELOCITY, keystrokes
from realtime.engine.engine import Engine
from realtime.midi.spec import CONTROL, SUSTAIN
from realtime.notation.meter import FASTEST_BPM, MINUTE_MS, SLOWEST_BPM, beats_in, quarters_in
from realtime.transcription import Hints, Played, transcribe
from spellers.keys import Key
from spellers.pitch import Pitch, place_from

Floats = NDArray[np.float64]
Pedal = Sequence[tuple[float, float]]

OPENING_MS = 60_000.0
_EXACT = 1e-4  # Of a bar.


def report(pieces: Iterable[LabelledPiece], pedals: Mapping[str, Pedal]) -> dict[str, float | None]:
    """Strict and forgiving figures for the feed, for the kept score, and for that with hints."""
    ways: dict[str, Callable[[LabelledPiece, Pedal], Floats]] = {
        "live": live,
        "kept": lambda piece, pedal: kept(piece, pedal, Hints()),
        "told": lambda piece, pedal: kept(piece, pedal, hints_for(piece)),
    }
    counts = np.zeros((len(ways), 3))
    for piece in map(opening, tqdm(pieces, leave=False, disable=None)):
        printed = written_bars(piece)
        pedal = [each for each in pedals.get(piece.title, ()) if each[0] < piece.onsets[-1]]
        if len(np.unique(printed[~np.isnan(printed)])) > 4:
            counts += [count_placed(printed, way(piece, pedal)) for way in ways.values()]
    return {
        f"{way}_{kind}": 100 * right / notes if notes else None
        for way, (notes, *rights) in zip(ways, counts.tolist(), strict=True)
        for kind, right in zip(("strict", "forgiving"), rights, strict=True)
    }


def opening(piece: LabelledPiece) -> LabelledPiece:
    """Its first minute. A score, which has no velocities, gets a player's small errors."""
    rows = piece.onsets < piece.onsets[0] + OPENING_MS
    columns = {name: column[rows] for name, column in vars(piece).items() if name != "title"}
    piece = replace(piece, **columns)
    if (piece.velocities != UNKNOWN).any():
        return piece
    random = np.random.default_rng(zlib.crc32(piece.title.encode()))
    piece = retimed(piece, lambda times: times + 100 + random.normal(0, JITTER_MS, len(times)))
    return replace(piece, velocities=np.full_like(piece.velocities, PLAIN_VELOCITY))


def hints_for(piece: LabelledPiece) -> Hints:
    """The printed meter and upbeat, and the tempo to the nearest ten."""
    printed = written_bars(piece)
    known = np.flatnonzero(~np.isnan(printed))
    bars, firsts = np.unique(printed[known], return_index=True)
    times, meter = piece.onsets[known[firsts]], meter_of(int(piece.meters[known[0]]))
    bar_ms = np.median((times[4:] - times[:-4]) / (bars[4:] - bars[:-4]))
    bpm = float(np.clip(round(MINUTE_MS * beats_in(meter) / bar_ms, -1), SLOWEST_BPM, FASTEST_BPM))
    is_first = piece.onsets[known[0]] - piece.onsets[0] < 100
    return Hints(meter, bpm, upbeat=-bars[0] % 1 * quarters_in(meter) if is_first else None)


def live(piece: LabelledPiece, pedal: Pedal) -> Floats:
    """Each note's place in bars, as the feed's `bar` has it."""
    engine = Engine(rules_only=True, notation="rhythm")  # Names have no bearing on rhythm.
    presses = (
        (t, bytes((CONTROL, SUSTAIN, value)))
        for press in pedal
        for t, value in zip(press, (127, 0), strict=True)
    )
    messages = sorted([*keystrokes(piece), *presses], key=lambda message: message[0])
    feed = [event for t, data in messages for event in engine.stream(data, t)]
    places = np.full(len(piece.midi), math.nan)
    for bar in feed + engine.finish(messages[-1][0]):
        if bar["type"] == "bar" and bar["divisions"] and bar["meter"]:
            whole = bar["divisions"] * quarters_in(bar["meter"])
            for note in bar["notes"]:
                places[note["id"]] = bar["number"] + note["position"] / whole
    return places


def kept(piece: LabelledPiece, pedal: Pedal, hints: Hints) -> Floats:
    """The same in the score that `spell` writes and that a take keeps."""
    columns = piece.midi, piece.onsets, piece.offsets, piece.velocities
    rows = enumerate(zip(*(column.tolist() for column in columns), strict=True))
    notes = [
        Played(row, Pitch(key, place_from(-1, key)), down, up, velocity, key=Key(0))
        for row, (key, down, up, velocity) in rows
    ]
    places = np.full(len(notes), math.nan)
    for number, bar in enumerate(transcribe(notes, hints, pedal=pedal).parts[0].bars):
        if bar.divisions and bar.meter:
            whole = bar.divisions * quarters_in(bar.meter)
            start = whole - bar.length if bar.upbeat and bar.length else 0
            for note in bar.notes:
                if not note.continued:
                    places[note.id] = number + (start + note.position) / whole
    return places


def count_placed(printed: Floats, found: Floats) -> tuple[int, int, int]:
    """The notes that have a printed place, those that are placed, and those forgivingly so.

    Both arrays count bars, with NaN for no place. Forgiving lets the whole piece have bars of
    twice or half the length.
    """
    known = ~np.isnan(printed)
    printed, found = printed[known], found[known]
    _, firsts, onset_of = np.unique(printed.round(6), return_index=True, return_inverse=True)
    before = firsts[np.maximum(onset_of - 1, 0)]
    counts = []
    for scale, shift in (1, 0), (2, 0), (0.5, 0), (0.5, 0.5):
        off = found - (printed * scale + shift)
        is_in_place = np.abs(off - off.round()) < _EXACT
        counts.append(int(np.sum(is_in_place & (np.abs(off - off[before]) < _EXACT))))
    return len(printed), counts[0], max(counts)

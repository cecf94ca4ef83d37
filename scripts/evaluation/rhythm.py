"""The positions and values in `bar`, against the printed ones."""

import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from tqdm import tqdm

from corpus import UNKNOWN, LabelledPiece, meter_of, read_beats, side_table
from evaluation.barlines import SCORE_QUARTER_MS, TEMPOS, retimed
from evaluation.listening import play
from realtime.engine.engine import Engine
from realtime.engine.events import Event
from realtime.notation.meter import MINUTE_MS, Meter, quarters_in
from realtime.notation.note import Fields
from realtime.notation.rhythm.timing import QUARTER
from realtime.notation.tempo_map import Section, TempoMap

JITTER_MS = 25.0


class _Printed(NamedTuple):
    """A note's place, its value up to the bar's end, and its bar's length, in ticks."""

    position: int
    value: int
    length: int


@dataclass
class Tally:
    """The notes that have a printed position, and how many were written as printed."""

    notes: int = 0
    positions: int = 0
    values: int = 0

    def add_with_beats(self, piece: LabelledPiece, beats: TempoMap) -> None:
        engine = _engine()
        engine.follow(beats, 0.0)
        for bar, note, printed in _written(piece, play(piece, engine)):
            self.notes += 1
            if bar["divisions"]:
                unit = QUARTER // bar["divisions"]
                own_bar = round(beats.bars_at(note["onset"]) - printed.position / printed.length)
                is_in_bar = round(beats.bars_at(bar["start"] + 0.001)) == own_bar
                self.positions += is_in_bar and note["position"] * unit == printed.position
                self.values += note["value"] * unit == printed.value

    def share(self, right: int) -> float | None:
        return 100 * right / self.notes if self.notes else None


def report(pieces: Sequence[LabelledPiece], table: Path) -> dict[str, float | None]:
    """Performances, whose table has one of beats beside it, or else scores given a timing."""
    printed = [piece for piece in pieces if len(np.unique(piece.bars[piece.positions >= 0])) > 1]
    shown = tqdm(printed, leave=False, disable=None)
    given, way = Tally(), "to_a_fixed_tempo"
    if (side := side_table(table, "beats")).is_file():
        beats, way = read_beats(side), "with_beats"
        for piece in shown:
            if piece.title in beats:
                given.add_with_beats(piece, map_of_beats(*beats[piece.title]))
    else:
        for score in shown:
            given.add_with_beats(*to_a_click(score))
    return {
        f"position_{way}": given.share(given.positions),
        f"value_{way}": given.share(given.values),
    }


def to_a_click(score: LabelledPiece) -> tuple[LabelledPiece, TempoMap]:
    """Play at a steady tempo of the piece's own, each key a little off. The title is the seed."""
    random = np.random.default_rng(zlib.crc32(score.title.encode()))
    stretch = MINUTE_MS / random.uniform(*TEMPOS) / SCORE_QUARTER_MS
    steady = replace(score, onsets=score.onsets * stretch, offsets=score.offsets * stretch)
    piece = retimed(steady, lambda times: times + random.normal(0, JITTER_MS, len(times)))
    rows = steady.positions != UNKNOWN
    columns = steady.onsets, steady.meters, steady.positions, steady.bars
    return piece, map_through(*(column[rows] for column in columns))


def map_of_beats(
    times: NDArray[np.float64], meters: NDArray[np.int64], positions: NDArray[np.int64]
) -> TempoMap:
    bars = np.cumsum(np.diff(positions, prepend=-1) <= 0)
    return map_through(times, meters, positions, bars)


def map_through(*columns: NDArray[np.generic]) -> TempoMap:
    """The map that passes through some places, each a time, a meter, a position and a bar."""
    points: list[tuple[float, float, Meter]] = []
    for t, code, position, bar in zip(*(column.tolist() for column in columns), strict=True):
        bars = bar + position / QUARTER / quarters_in(meter_of(code))
        if not points or (t > points[-1][0] and bars > points[-1][1]):
            points.append((t, bars, meter_of(code)))
    return TempoMap(
        Section(t, bars, (later[0] - t) / (later[1] - bars), meter)
        for (t, bars, meter), later in pairwise(points)
    )


def _engine() -> Engine:
    return Engine(rules_only=True, notation="rhythm")  # Names have no bearing on rhythm.


def _written(
    piece: LabelledPiece, feed: Iterable[Event]
) -> Iterator[tuple[Event, Fields, _Printed]]:
    rows = np.stack([piece.positions, piece.values, piece.meters], axis=1).tolist()
    for bar in (event for event in feed if event["type"] == "bar"):
        for note in bar["notes"]:
            position, value, meter = rows[note["id"]]
            if UNKNOWN not in (position, meter):
                length = round(QUARTER * quarters_in(meter_of(meter)))
                yield bar, note, _Printed(position, min(value, length - position), length)

"""Note tables with their printed names, as the evaluation and the fitting read them."""

import argparse
import csv
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from realtime.files.errors import FileError, blaming
from realtime.files.table_reader import Table, read_table
from realtime.notation.meter import Meter, parse_meter, quarters_in
from realtime.notation.rhythm.timing import QUARTER
from spellers.keys import RELATIVE_MINOR, Key, key_number, number_of, sane_signature
from spellers.pitch import Pitch, place_of

Row = TypeVar("Row")

UNKNOWN = -99  # Stands for an empty cell in any whole-number column.
VALIDATION_SHARE = 10  # One piece in this many is never fitted on.

# Their terms rule out shipping what is fitted to them, and their figures would mean nothing.
EVALUATION_TABLES = ("keys", "paper", "played", "tunes", "amateurs", "variations")
# Pieces of the other tables that are for evaluation, or that an evaluation table has too.
_EVALUATED = re.compile(r"^Played/|FuerElise|Careless_Love|The_Entertainer")


@dataclass(frozen=True)
class LabelledPiece:
    """One piece of a table, a column to an array. `keys` holds key numbers."""

    title: str
    onsets: NDArray[np.float64]
    offsets: NDArray[np.float64]
    midi: NDArray[np.int64]
    places: NDArray[np.int64]
    meters: NDArray[np.int64]  # For `meter_of`.
    positions: NDArray[np.int64]  # In ticks, as are the values.
    values: NDArray[np.int64]
    bars: NDArray[np.int64]
    staves: NDArray[np.int64]
    signatures: NDArray[np.int64]
    keys: NDArray[np.int64]
    velocities: NDArray[np.int64]
    hands: NDArray[np.int64]  # 1 for the right, 2 for the left, as the staves of a piano score.
    voices: NDArray[np.int64]

    @property
    def is_validation(self) -> bool:
        return zlib.crc32(self.title.encode()) % VALIDATION_SHARE == 0

    @property
    def is_evaluated(self) -> bool:
        """Nothing may be fitted on it, nor chosen by it."""
        return _EVALUATED.search(self.title) is not None

    @property
    def is_for_fitting(self) -> bool:
        return not (self.is_validation or self.is_evaluated)


def table_for_fitting(argument: str) -> Path:
    """The type of a command-line argument that names a table to fit on."""
    path = Path(argument)
    if re.split("[.-]", path.name)[0] in EVALUATION_TABLES:
        raise argparse.ArgumentTypeError(
            f"{path} is an evaluation table: nothing may be fitted on it"
        )
    if not path.is_file():
        raise argparse.ArgumentTypeError(f"{path} is not a file")
    return path


def read_pieces(path: Path) -> Iterator[LabelledPiece]:
    """Read any table that `midispell spell` does, if it has `offset_ms` and the printed `name`.

    Each piece comes in order of onset. Raises FileError, which names the line at fault.
    """
    with blaming(path):
        table = read_table(path)
        onsets, offsets = table.times()
        table.require_columns("offset_ms", "name")
        table.require(~np.isnan(offsets), "offset_ms", "write the time of the key-up")
        midi = table.midi()
        places = _places(table, midi)
        rhythm = _rhythm(table)
        bars, staves, signatures, velocities, voices = (
            table.converted(heading, _whole_number, UNKNOWN)
            for heading in ("bar", "staff", "fifths", "velocity", "voice")
        )
        keys = table.converted("key", _key, UNKNOWN)
        hands = table.converted("hand", _hand, UNKNOWN)
        pieces = table.pieces() if len(table) else {}
    del table  # Its text is most of the memory.
    columns = midi, places, *rhythm, bars, staves, signatures, keys, velocities, hands, voices
    for title, given in pieces.items():
        rows = given[np.argsort(onsets[given], kind="stable")]
        whole_numbers = (column[rows] for column in columns)
        yield LabelledPiece(title or path.name, onsets[rows], offsets[rows], *whole_numbers)


def side_table(table: Path, kind: str) -> Path:
    """Where a table's `beats`, `pedal` or `chords` are, if it has them."""
    name, dot, suffixes = table.name.partition(".")
    return table.with_name(f"{name}-{kind}{dot}{suffixes}")


def read_side_table(path: Path, convert: Callable[[dict[str, str]], Row]) -> dict[str, list[Row]]:
    """Each piece's rows, by title. Raises FileError."""
    rows: dict[str, list[Row]] = {}
    try:
        with (lzma.open if path.suffix == ".xz" else open)(path, "rt", encoding="utf-8") as file:
            for row in csv.DictReader(file, delimiter="\t", restval=""):
                rows.setdefault(row["piece"], []).append(convert(row))
    except KeyError as error:
        raise FileError(str(path), f"it has no column {error}") from None
    except (OSError, EOFError, ValueError, lzma.LZMAError) as error:
        raise FileError(str(path), str(error)) from None
    return rows


def read_pedals(table: Path) -> dict[str, list[tuple[float, float]]]:
    """When the pedal goes down and up in each piece of a table of notes. Raises FileError."""
    if not (path := side_table(table, "pedal")).is_file():
        return {}
    return read_side_table(path, lambda row: (float(row["down_ms"]), float(row["up_ms"])))


def read_beats(
    path: Path,
) -> dict[str, tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.int64]]]:
    """The time, meter and position of each beat, by title. Raises FileError."""
    rows = read_side_table(
        path, lambda row: (float(row["time_ms"]), _meter(row["meter"]), _ticks(row["position"]))
    )
    columns = {title: np.array(beats).T for title, beats in rows.items() if len(beats) > 1}
    return {
        title: (times, meters.astype(np.int64), positions.astype(np.int64))
        for title, (times, meters, positions) in columns.items()
    }


def written_bars(piece: LabelledPiece) -> NDArray[np.float64]:
    """How many bars have gone by at each note's printed place, or NaN where it has none."""
    known = (piece.positions != UNKNOWN) & (piece.bars != UNKNOWN)
    quarters = np.array([quarters_in(meter_of(code)) if code > 0 else 1 for code in piece.meters])
    return np.where(known, piece.bars + piece.positions / QUARTER / quarters, np.nan)


def meter_of(number: int) -> Meter:
    """A meter from its number in a column."""
    return divmod(number, 100)


def _meter(text: str) -> int:
    """A meter that the engine does not allow is as good as unknown."""
    try:
        count, unit = parse_meter(text)
    except ValueError:
        return UNKNOWN
    return 100 * count + unit


def _ticks(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}(/[1-9][0-9]{0,8}|\.[0-9]{1,9})?", text):
        raise ValueError("write a number of quarter notes, such as 3/2, or nothing")
    return round(Fraction(text) * QUARTER)


def _rhythm(table: Table) -> list[NDArray[np.int64]]:
    meters = table.converted("meter", _meter, UNKNOWN)
    ticks = (table.converted(heading, _ticks, UNKNOWN) for heading in ("position", "value"))
    return [meters, *(np.where(meters == UNKNOWN, UNKNOWN, column) for column in ticks)]


def _places(table: Table, midi: NDArray[np.int64]) -> NDArray[np.int64]:
    places = table.converted("name", lambda name: Pitch.parse(name).place, UNKNOWN)
    names_its_key = (places == UNKNOWN) | (places * 7 % 12 == midi % 12)
    table.require(names_its_key, "name", "that is no name of the key in the midi column")
    return places


def _whole_number(text: str) -> int:
    """pandas writes 3.0 in a column that has empty cells."""
    if not (match := re.fullmatch(r"([+-]?[0-9]{1,9})(?:[.,]0*)?", text)):
        raise ValueError("write a whole number, or nothing")
    return int(match[1])


def _hand(text: str) -> int:
    return {"R": 1, "L": 2}.get(text[:1].upper(), UNKNOWN)


def _key(text: str) -> int:
    """Analysts name keys that have no signature, such as Db minor: those become their twins."""
    tonic, _, mode = text.partition(" ")
    if mode not in ("major", "minor"):
        return number_of(Key.parse(text))
    minor = mode == "minor"
    signature = place_of(tonic) - RELATIVE_MINOR * minor
    return key_number(sane_signature(signature), minor)

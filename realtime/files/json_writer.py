"""Named notes and their keys as one JSON document."""

import re
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import orjson

from realtime.files.columns import Column, unused_name
from realtime.files.recording import MS_DECIMALS, Spelled
from realtime.notation.note import key_fields, spelling
from spellers.keys import KEYS
from spellers.piece import Floats, Ints

_BATCH_NOTES = 10_000
_WHOLE_NUMBER = re.compile("-?[0-9]{1,9}")


def write_json(file: BinaryIO, inputs: Iterator[Spelled]) -> None:
    """Write `{"pieces": [...]}`, a note to a line, without holding all of it in memory."""
    file.write(b'{"pieces":[')
    comma = b""
    for spelled in inputs:
        columns = _typed(spelled)
        for title, rows in spelled.notes.pieces.items():
            file.write(
                comma + b"\n" + orjson.dumps(_about(spelled, columns, title))[:-1] + b',"notes":['
            )
            for start in range(0, len(rows), _BATCH_NOTES):
                notes = _notes(spelled, columns, rows[start : start + _BATCH_NOTES])
                file.write((b",\n" if start else b"\n") + b",\n".join(map(orjson.dumps, notes)))
            file.write(b"\n]}")
            comma = b","
    file.write(b"]}\n")


def _typed(spelled: Spelled) -> dict[str, Column]:
    """A table's cells are text, but for those that were read as numbers."""
    notes, columns = spelled.notes, spelled.columns()
    for heading in ("step", "alter", "octave"):
        if heading in columns:
            columns[unused_name(f"original_{heading}", columns)] = columns.pop(heading)
    columns["midi"] = notes.midi
    columns["onset_ms"] = notes.onsets.round(MS_DECIMALS)
    if "offset_ms" in columns:
        columns["offset_ms"] = (notes.onsets + notes.durations).round(MS_DECIMALS)
    for heading in ("bar", "staff"):
        cells = columns.get(heading)
        if isinstance(cells, list) and all(map(_WHOLE_NUMBER.fullmatch, set(cells))):
            columns[heading] = np.array(cells, np.int64)
    return columns


def _about(spelled: Spelled, columns: dict[str, Column], title: str) -> dict[str, Any]:
    result = spelled.spellings[title]
    rows = spelled.notes.pieces[title]
    onsets, local = spelled.notes.onsets[rows], result.local_keys
    return {
        "file": spelled.file,
        "piece": title or None,
        "algorithm": spelled.algorithm,
        "key": key_fields(result.key),
        "signatures": [
            {**fields, "bar": _cell(columns.get("bar"), rows[note])}
            for note, fields in _changes(onsets, result.homes).items()
        ],
        "local_keys": None if local is None else list(_changes(onsets, local).values()),
        "pruned": bool(result.pruned),
    }


def _changes(onsets: Floats, keys: Ints) -> dict[int, dict[str, Any]]:
    """Each key and the onset at which it begins, by its first note."""
    order = np.argsort(onsets, kind="stable")
    return {
        note: {"onset_ms": round(float(onsets[note]), MS_DECIMALS), **key_fields(KEYS[keys[note]])}
        for note in order[np.diff(keys[order], prepend=-1) != 0].tolist()
    }


def _cell(column: Column | None, row: int) -> object:
    if column is None:
        return None
    return column[row] if isinstance(column, list) else column[row].item()


def _notes(spelled: Spelled, columns: dict[str, Column], rows: Ints) -> Iterator[dict[str, Any]]:
    indices = rows.tolist()
    values = [
        [column[row] for row in indices] if isinstance(column, list) else column[rows].tolist()
        for column in columns.values()
    ]
    for row, cells in zip(indices, zip(*values, strict=True), strict=True):
        yield {**dict(zip(columns, cells, strict=True)), **spelling(spelled.pitches[row])}

"""Writing note tables that are safe to open in a spreadsheet."""

import itertools
import re
import tempfile
from collections.abc import Iterator
from typing import TYPE_CHECKING, BinaryIO

from realtime.files.columns import Column, texts, unused_name

if TYPE_CHECKING:  # It loads numba, which `cell` has no need of.
    from realtime.files.recording import Spelled

_BATCH_ROWS = 50_000
_SPOOL_BYTES = 100_000_000  # Beyond this, rows wait for their header on disk.

_BREAKS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_FORMULA = re.compile(r"\s*[=+\-@]")
_NEEDS_QUOTES = re.compile('[,;"]')
_SIGNED_NUMBER = re.compile(r"\s*[+-][0-9.,]*(?:[eE][+-]?[0-9]+)?\s*")


def cell(text: str, separator: str = "\t") -> str:
    """Text as one cell of one line, which no spreadsheet will run as a formula."""
    text = _BREAKS.sub(" ", text)
    if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text):
        text = "'" + text
    # A spreadsheet strips a cell's outer quotes, and would then run what they held.
    if text.lstrip().startswith('"') or (separator == "," and _NEEDS_QUOTES.search(text)):
        text = '"' + text.replace('"', '""') + '"'
    return text


def write_table(file: BinaryIO, inputs: Iterator["Spelled"], separator: str = "\t") -> None:
    """Write one table with the columns of all inputs, and `file` if there are several."""
    headings: dict[str, None] = {}
    shapes = []
    # The header is known only after the last input, and they need not all fit in memory.
    with tempfile.SpooledTemporaryFile(_SPOOL_BYTES) as spool:
        for spelled in inputs:
            columns, count = _columns(spelled), len(spelled.pitches)
            headings |= dict.fromkeys(columns)
            in_order = [columns.get(heading, [""] * count) for heading in headings]
            for start in range(0, count, _BATCH_ROWS):
                batch = [_cells(each[start : start + _BATCH_ROWS], separator) for each in in_order]
                spool.write("\n".join(map(separator.join, zip(*batch, strict=True))).encode())
                spool.write(b"\n")
            shapes.append((count, len(headings)))
        file.write(f"{separator.join(_cells(list(headings), separator))}\n".encode())
        spool.seek(0)
        for count, width in shapes:
            ending = f"{separator * (len(headings) - width)}\n".encode()
            file.writelines(line[:-1] + ending for line in itertools.islice(spool, count))


def _columns(spelled: "Spelled") -> dict[str, Column]:
    columns = spelled.columns()
    if not spelled.one_of_many:
        return columns
    if "file" in columns:
        columns[unused_name("original_file", columns)] = columns["file"]
        del columns["file"]
    return {"file": [spelled.file] * len(spelled.pitches), **columns}


def _cells(column: Column, separator: str) -> list[str]:
    if not isinstance(column, list):
        return texts(column)
    safe = {text: text if text.isdigit() else cell(text, separator) for text in set(column)}
    return list(map(safe.__getitem__, column))

"""The output formats by name. Each writer loads at its first use."""

import functools
import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from realtime.files.recording import Spelled

Writer = Callable[[BinaryIO, Iterator["Spelled"]], None]

FORMATS = ("tsv", "csv", "json", "opnd", "musicxml")
DEFAULT_FORMAT = "tsv"
FILE_KEYS = ("auto", "trust", "ignore")  # For the signatures of an input. The first is the default.
# Text under such a name would be of no use, and `--output *.mid` would destroy a recording.
_NOT_WRITTEN = ("mid", "midi", "kar", "rmi", "smf", "mxl", "xlsx", "gz", "xz")


def format_of(output: str | None, chosen: str | None) -> str:
    """The chosen format, or else the one that a file's name asks for. Raises ValueError."""
    ending = os.path.splitext(output or "")[1].lower().removeprefix(".")
    if ending in _NOT_WRITTEN:
        raise ValueError(f"spell writes no .{ending} files: end --output in .{', .'.join(FORMATS)}")
    if chosen:
        return chosen
    if ending == "xml":
        return "musicxml"
    return ending if ending in FORMATS else DEFAULT_FORMAT


def writer_of(name: str) -> Writer:
    """The function that writes a format."""
    if name == "musicxml":
        return _write_score
    if name == "json":
        from realtime.files.json_writer import write_json

        return write_json
    if name == "opnd":
        from realtime.files.opnd import write_opnd

        return write_opnd
    from realtime.files.tables import write_table

    return functools.partial(write_table, separator="," if name == "csv" else "\t")


def _write_score(file: BinaryIO, inputs: Iterator["Spelled"]) -> None:
    (spelled,) = inputs
    file.writelines(piece.encode() for piece in spelled.score)

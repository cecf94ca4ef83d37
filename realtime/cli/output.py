"""Writing an output so that a failure damages nothing."""

import contextlib
import os
import secrets
import shutil
import signal
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from realtime.files.errors import FileError, FormatError, blaming, piping


@dataclass
class Draft:
    """An output being written. It takes its target's place only when it is whole."""

    file: BinaryIO
    target: Path | None  # None if it cannot be held back, as on a pipe.


def has_content(target: Path) -> bool:
    """Whether replacing a file would lose anything."""
    return target.exists() and target.stat().st_size > 0


def spare_name(target: Path) -> Path:
    """A free name beside a target, for a result that lacks some of its inputs."""
    spare, number = target.with_suffix(f".partial{target.suffix}"), 1
    while os.path.lexists(spare):
        number += 1
        spare = target.with_suffix(f".partial_{number}{target.suffix}")
    return spare


@contextlib.contextmanager
def drafting(target: Path | None, make_folder: bool = False) -> Iterator[Draft]:
    """Write beside the target, and rename at the end. Raises FileError."""
    if target is None:  # The command line reports a closed pipe or a full disk here.
        if sys.stdout is None:
            raise FileError("standard output", "it is closed: give an --output")
        yield Draft(sys.stdout.buffer, None)
        sys.stdout.buffer.flush()
        return
    with blaming(target):
        if target.exists() and not target.is_file():  # A device or a pipe.
            file = target.open("wb")
            with piping(file.fileno()), file:
                yield Draft(file, None)
        else:
            if make_folder:
                target.parent.mkdir(parents=True, exist_ok=True)
            yield from _draft_of_file(Path(os.path.realpath(target)))


def _draft_of_file(target: Path) -> Iterator[Draft]:
    if not target.parent.is_dir():
        raise FormatError("its folder does not exist: make it, or choose another --output")
    if target.exists() and not os.access(target, os.W_OK):
        raise FormatError("it is read-only: choose another --output")
    temporary = target.with_name(f".midispell-{secrets.token_hex(8)}.tmp")
    # By default this signal ends the process on the spot, which would leave the draft behind.
    usual = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with temporary.open("xb") as file:
            if target.exists():
                shutil.copymode(target, temporary)
            draft = Draft(file, target)
            yield draft
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(draft.target or target)
    finally:
        temporary.unlink(missing_ok=True)
        signal.signal(signal.SIGTERM, usual)

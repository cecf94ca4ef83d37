"""Which files a call reads, and which output each of them goes to."""

import glob
import os
import stat
from pathlib import Path
from typing import NamedTuple

from realtime.files.columns import unused_name
from realtime.files.errors import FileError, blaming
from realtime.files.source import STANDARD_INPUT

STANDARD_OUTPUT = "-"
NOTE_SUFFIXES = (".mid", ".midi", ".kar", ".rmi", ".smf", ".opnd", ".csv", ".tsv")
PACKED_SUFFIXES = (".xz", ".gz")


class InputFile(NamedTuple):
    """A file to read, and the name that its result takes inside an output folder."""

    path: str
    stem: Path


class Job(NamedTuple):
    """The inputs of one output. No target means standard output."""

    inputs: list[str]
    target: Path | None


def find_inputs(path: str, output: str | None) -> list[InputFile]:
    """A file itself, or the files of notes under a folder. Raises FileError."""
    if path == STANDARD_INPUT:
        return [InputFile(path, Path("stdin"))]
    # The shells of Windows leave wildcards to the program.
    if not os.path.lexists(path) and (matches := list(filter(os.path.exists, glob.glob(path)))):
        return [each for match in sorted(matches) for each in find_inputs(match, output)]
    if not os.path.isdir(path):
        return [InputFile(path, Path(_unpacked(Path(path)).stem))]
    with blaming(path):
        found = _in_folder(Path(path), Path(output).resolve() if output else None)
    if not found:
        raise FileError(path, f"the folder has no file that ends in {', '.join(NOTE_SUFFIXES)}")
    return found


def _in_folder(folder: Path, results: Path | None) -> list[InputFile]:
    """All but hidden files, and the results that an earlier run left under this folder."""
    found = []
    root = folder.resolve()
    for file in sorted(folder.rglob("*")):
        name = file.relative_to(folder)
        is_hidden = any(part.startswith(".") for part in name.parts)
        is_result = any(root / part == results for part in (name, *name.parents[:-1]))
        has_notes = _unpacked(name).suffix.lower() in NOTE_SUFFIXES and file.is_file()
        if has_notes and not is_hidden and not is_result:
            found.append(InputFile(str(file), _unpacked(name).with_suffix("")))
    return found


def _unpacked(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() in PACKED_SUFFIXES else path


def is_folder(output: str | None) -> bool:
    """Whether `--output` names a folder: one that exists, or any name that ends in a slash."""
    return output is not None and (output.endswith(("/", os.sep)) or os.path.isdir(output))


def plan(inputs: list[InputFile], output: str | None, suffix: str) -> list[Job]:
    """One job for all inputs, or with a folder as output one for each."""
    if output is None or not is_folder(output):
        target = None if output in (None, STANDARD_OUTPUT) else Path(str(output))
        return [Job([each.path for each in inputs], target)]
    jobs = []
    taken: set[str] = set()  # In lower case: many file systems know no other.
    for path, stem in inputs:
        name = unused_name(str(stem).lower(), taken)
        taken.add(name)
        number = name.removeprefix(str(stem).lower())
        jobs.append(Job([path], Path(output, f"{stem}{number}{suffix}")))
    return jobs


def identity(path: str | Path) -> tuple[int, int] | None:
    """What is the same for all names of one regular file."""
    try:
        status = os.fstat(0) if path == STANDARD_INPUT else os.stat(path)
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None

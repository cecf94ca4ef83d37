"""What goes wrong with a file, in one line."""

import contextlib
import errno
import os
import stat
import sys
from collections.abc import Iterator

from realtime.console import printable

ON_WINDOWS = sys.platform == "win32"
_LONGEST_QUOTE = 40


class FormatError(Exception):
    """A fault in some content. `blaming` adds the name of the file."""


class FileError(Exception):
    """A file cannot be read or written. `str()` is one line, with its name and the cause."""

    def __init__(self, name: object, cause: str) -> None:
        super().__init__(printable(f"{name}: {cause}"))


@contextlib.contextmanager
def blaming(name: object) -> Iterator[None]:
    """Turn a fault in the content, or a refusal by the system, into a FileError."""
    try:
        yield
    except FormatError as error:
        raise FileError(name, str(error)) from error
    except BrokenPipeError:
        raise  # A reader such as `head` has seen enough: no fault of the file's.
    except OSError as error:
        cause = error.strerror or str(error)
        if ON_WINDOWS and isinstance(error, PermissionError):  # Also its word for a file in use.
            remedy = "close it in any program that has it open, or check its permissions"
            cause = f"{cause.rstrip('.')}: {remedy}"
        raise FileError(name, cause) from error


@contextlib.contextmanager
def piping(output: int) -> Iterator[None]:
    """Raise BrokenPipeError if a descriptor is a pipe whose reader leaves. Windows says EINVAL."""
    try:
        is_pipe = ON_WINDOWS and stat.S_ISFIFO(os.fstat(output).st_mode)
    except OSError:
        is_pipe = False
    try:
        yield
    except OSError as error:
        if is_pipe and error.errno == errno.EINVAL and error.filename is None:
            raise BrokenPipeError from error
        raise


def quoted(text: str) -> str:
    """A value from a file, short enough for a message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")

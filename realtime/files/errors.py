"""What goes wrong with a file, in one line."""

import contextlib
from collections.abc import Iterator

from realtime.console import printable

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
        raise FileError(name, error.strerror or str(error)) from error


def quoted(text: str) -> str:
    """A value from a file, short enough for a message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")

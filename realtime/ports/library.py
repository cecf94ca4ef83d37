"""python-rtmidi, loaded at its first use: it needs system libraries that a machine may lack."""

import contextlib
import ctypes
import importlib
import sys
from functools import cache
from types import ModuleType


class PortError(Exception):
    """MIDI is unavailable. `str()` is one line, with the cause and the remedy."""


class LibraryError(PortError):
    """python-rtmidi does not load. It may at a later try."""


@cache
def rtmidi() -> ModuleType:
    """The module. Raises LibraryError."""
    try:
        return importlib.import_module("rtmidi")
    except ImportError as error:
        cause = f"no MIDI: python-rtmidi does not load ({error})"
        raise LibraryError(f"{cause}: {_remedy(error)}") from error


def _remedy(error: ImportError) -> str:
    if "libasound" in str(error):
        return "install the package libasound2 (alsa-lib on Fedora and Arch)"
    if "libjack.so" in str(error):
        return "install the package libjack-jackd2-0"
    if sys.platform == "win32" and not isinstance(error, ModuleNotFoundError):
        return "install the Microsoft Visual C++ Redistributable (x64)"
    return "run 'pip install --force-reinstall python-rtmidi'"


Signatures = dict[str, tuple[object, list[object]]]  # A function's result and its arguments.


def native(signatures: Signatures, kind: type[ctypes.CDLL] = ctypes.CDLL) -> ctypes.CDLL:
    """Functions of the system libraries that RtMidi uses, reached through its extension."""
    library = kind(rtmidi()._rtmidi.__file__)
    for name, (result, arguments) in signatures.items():
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


def silence(library: ctypes.CDLL, setter: str) -> None:
    """Stop a C library from printing its errors, which a retry would repeat every second."""
    # Any harmless C function will do. One in Python would wait for the GIL in the library's thread.
    with contextlib.suppress(AttributeError):
        getattr(library, setter)(library.getpid)

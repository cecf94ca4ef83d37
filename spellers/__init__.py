"""Pitch spelling: music theory and numba kernels, with no I/O and no clock."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spellers.api import find_key, spell
    from spellers.keys import Key
    from spellers.live.speller import LiveSpeller
    from spellers.pitch import Pitch

__all__ = ["Key", "LiveSpeller", "Pitch", "find_key", "spell"]

# Each name loads at its first use, so that `midispell --help` does not wait for numba.
_HOMES = {
    "Key": "spellers.keys",
    "LiveSpeller": "spellers.live.speller",
    "Pitch": "spellers.pitch",
    "find_key": "spellers.api",
    "spell": "spellers.api",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(import_module(_HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

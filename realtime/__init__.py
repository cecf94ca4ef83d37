"""The engine that turns MIDI into feed messages, and the daemon around it."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from realtime.engine.engine import Engine
    from realtime.engine.requests import RequestError

__all__ = ["Engine", "RequestError"]


def __getattr__(name: str) -> object:
    """Load a name at its first use, so that `midispell --help` does not wait for numba."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from realtime.engine.engine import Engine
    from realtime.engine.requests import RequestError

    return {"Engine": Engine, "RequestError": RequestError}[name]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})

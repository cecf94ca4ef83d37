"""The two decorators that put code under numba."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from spellers.jit_sources import sources_digest

Function = TypeVar("Function", bound=Callable[..., Any])

# Called before each compilation, which takes seconds, so that a program can say why it waits.
before_compiling: list[Callable[[], None]] = []


def jitable(function: Function) -> Function:
    """Let kernels call a function. Called from Python, it stays plain Python."""
    return cast(Function, register_jitable(error_model="numpy")(function))


def kernel(function: Function) -> Function:
    """Compile a function at its first call from Python, and keep the result on disk."""
    digest = sources_digest(Path(function.__code__.co_filename))
    dispatcher = numba.njit(error_model="numpy")(function)
    try:
        from spellers.jit_cache import ForgivingCache

        ForgivingCache(function, digest, before_compiling).attach(dispatcher)
    except Exception:  # Ours builds on numba's internals, which any release may change.
        function.__qualname__ += f"_{digest[:12]}"  # numba's own names its files after this.
        with contextlib.suppress(RuntimeError):  # No folder is writable.
            dispatcher = numba.njit(error_model="numpy", cache=True)(function)
    return cast(Function, dispatcher)

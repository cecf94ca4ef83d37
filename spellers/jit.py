"""What puts code under numba."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.imputils import impl_ret_borrowed
from numba.extending import lower_builtin, register_jitable, type_callable

from spellers.jit_sources import sources_digest

Function = TypeVar("Function", bound=Callable[..., Any])
Array = TypeVar("Array")

# Called before each compilation, which takes seconds, so that a program can say why it waits.
before_compiling: list[Callable[[], None]] = []
FUNCTIONS: set[str] = set()  # All that could be compiled, so that it can say how far it has come.

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


def full_name(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


def jitable(function: Function) -> Function:
    """Let kernels call a function. Called from Python, it stays plain Python."""
    FUNCTIONS.add(full_name(function))
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Like `jitable`, but the function's body is copied into each caller, which compiles sooner.

    numba makes machine code for every function together with all that it calls. So this is for a
    short function above long ones, with few callers. Only compiled code should call it.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile a function at its first call from Python, and keep the result on disk."""
    FUNCTIONS.add(full_name(function))
    digest = sources_digest(Path(function.__code__.co_filename))
    dispatcher = numba.njit(**_OPTIONS)(function)
    try:
        from spellers.jit_cache import ForgivingCache

        ForgivingCache(function, digest, before_compiling).attach(dispatcher)
    except Exception:  # Ours builds on numba's internals, which any release may change.
        function.__qualname__ += f"_{digest[:12]}"  # numba's own names its files after this.
        with contextlib.suppress(RuntimeError):  # No folder is writable.
            dispatcher = numba.njit(**_OPTIONS, cache=True)(function)
    return cast(Function, dispatcher)


def direct(function: Function) -> Function:
    """A kernel's machine code, if it has one version, for a caller whose types never vary.

    Looking up the arguments' types takes 25 µs after a silence, when the caches are cold.
    """
    dispatcher: Any = function
    with contextlib.suppress(AttributeError, ValueError):
        (signature,) = dispatcher.signatures
        return cast(Function, dispatcher.get_overload(signature))
    return function


def any_size(array: Array) -> Array:
    """A record's array as a plain one. numba compiles a function again for each size it knows."""
    return array


@type_callable(any_size)  # type: ignore[untyped-decorator]
def _type_of_any_size(context: Any) -> Callable[[Any], Any]:
    return lambda array: numba.types.Array(array.dtype, array.ndim, array.layout)


@lower_builtin(any_size, numba.types.Array)  # type: ignore[untyped-decorator]
def _code_of_any_size(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return impl_ret_borrowed(context, builder, signature.return_type, arguments[0])

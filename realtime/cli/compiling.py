"""Getting the speller's machine code: from numba's cache, or from a compiler in another process.

The compiler takes as much memory as all the rest of the daemon, and never gives it back.
"""

import contextlib
import gc
import logging
import os
import subprocess
import sys
import threading

import numba

from realtime.engine.engine import warm_up
from spellers.jit import before_compiling
from spellers.live.speller import LiveSpeller

log = logging.getLogger(__name__)


class _NotCached(Exception):
    pass


def load_speller(rules_only: bool) -> None:
    """Return once notes can be spelled at full speed. A wait for the compiler is announced."""
    if _load_from_cache(rules_only):
        return
    if _cache_is_writable():
        log.info("compiling the speller for this machine; later starts are quick")
        _compile_elsewhere()
    else:
        log.info("compiling the speller, as at every start: set NUMBA_CACHE_DIR to keep the result")
    gc.enable()  # If the compiler has to run here after all, it makes much garbage.
    warm_up(rules_only)


def _load_from_cache(rules_only: bool) -> bool:
    def refuse() -> None:
        raise _NotCached

    before_compiling.append(refuse)
    try:
        warm_up(rules_only)
    except _NotCached:
        return False
    finally:
        before_compiling.remove(refuse)
    return True


def _cache_is_writable() -> bool:
    """numba looks for a folder when it is given a function. This one lies beside the kernels."""
    try:
        numba.njit(cache=True)(LiveSpeller.note_on)
    except RuntimeError:
        return False
    return True


def _compile_elsewhere() -> None:
    command = [sys.executable, "-P", "-m", __name__, str(os.getpid())]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    quiet = subprocess.DEVNULL
    with subprocess.Popen(
        command, env=env, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet
    ) as compiler:
        while compiler.returncode is None:  # Windows handles Ctrl-C only between two waits.
            with contextlib.suppress(subprocess.TimeoutExpired):
                compiler.wait(0.1)


def _exit_with(parent: int) -> None:
    try:
        if sys.platform == "win32":
            # There a thread that waits for standard input stalls the loading of SciPy's OpenBLAS.
            import _winapi

            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
        else:
            os.read(sys.stdin.fileno(), 1)  # The pipe closes however the parent ends.
    finally:
        os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_exit_with, args=[int(sys.argv[1])], daemon=True).start()
    warm_up()

"""Getting the kernels' machine code: from numba's cache, or from compilers in other processes.

A compiler takes as much memory as all the rest of the daemon, and never gives it back.
"""

import contextlib
import gc
import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator

import numba

from realtime.engine.engine import warm_up
from spellers.jit import FUNCTIONS, before_compiling
from spellers.live.speller import LiveSpeller

log = logging.getLogger(__name__)

LOOK_S = 0.05  # Windows handles Ctrl-C only between two waits.


class _NotCached(BaseException):
    """Stops a warm-up. The engine's guards would take an `Exception` for a fault, and go on."""


def load_kernels(rules_only: bool, show: Callable[[float], None] | None = None) -> None:
    """Return once notes can be spelled at full speed. `show` is told the share that is compiled."""
    if _load_from_cache(rules_only):
        return
    if _cache_is_writable():
        log.info("compiling the speller for this machine; later starts are quick")
        _show_progress(_compile_elsewhere(rules_only), show)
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


def _show_progress(shares: Iterator[float], show: Callable[[float], None] | None) -> None:
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # Its thread would outlive the bar.
    layout = "midispell: {percentage:3.0f}% |{bar:30}| {elapsed}"
    with tqdm(total=1.0, bar_format=layout, leave=False, disable=None, miniters=0) as bar:
        for share in shares:
            bar.update(share - bar.n)
            if show is not None:
                show(share)


def _compile_elsewhere(rules_only: bool) -> Iterator[float]:
    """Yields the share of the functions that are done, until the compilers have ended."""
    done: set[str] = set()
    if (os.cpu_count() or 1) > 1:
        yield from _run_compilers(["hear", "act", "notation"], done)
        if _load_from_cache(rules_only):
            return
    yield from _run_compilers(["engine"], done)


def _run_compilers(jobs: list[str], done: set[str]) -> Iterator[float]:
    with contextlib.ExitStack() as stack:
        for compiler in [stack.enter_context(_start_compiler(job, done)) for job in jobs]:
            while compiler.returncode is None:
                yield len(done) / (len(FUNCTIONS) + 1)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    compiler.wait(LOOK_S)


@contextlib.contextmanager
def _start_compiler(job: str, done: set[str]) -> Iterator[subprocess.Popen[str]]:
    command = [sys.executable, "-P", "-m", "realtime.cli.compiling", str(os.getpid()), job]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    pipe, quiet = subprocess.PIPE, subprocess.DEVNULL
    with subprocess.Popen(command, env=env, stdin=pipe, stdout=pipe, stderr=quiet, text=True) as it:

        def read() -> None:
            for line in it.stdout or ():
                done.update(FUNCTIONS.intersection(line.split()))

        reader = threading.Thread(target=read, daemon=True)
        reader.start()
        try:
            yield it
        finally:
            it.kill()
            reader.join()

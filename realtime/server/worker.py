"""A second process for work that would hold up the names: writing scores and other files.

Calls and answers are pickled over the process's standard input and output.
"""

import asyncio
import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any, TypeVar

from realtime.console import log_to_stderr
from realtime.faults import Guard
from realtime.no_scipy import no_scipy
from realtime.takes.store import NotFound, StoreError
from realtime.takes.thread import CallThread

# A worker at work gives a sign of life each second. It has hung if it gives none for so long:
# because it is stopped, or waits for something, or has used up a job's processor time.
PATIENCE_S, SIGN_S = 20.0, 1.0
START_S = 40.0  # More for a new worker, which gives no sign while it loads.
PROCESSOR_S, PROCESSOR_S_A_NOTE = 120.0, 0.002  # The first job may have to compile.
NICENESS = 5

Value = TypeVar("Value")

_WAKING_S = 0.02  # Less processor time than this is no progress.
_ALIVE = "alive"
_GONE = "the process that writes takes {}, and is replaced: try again"
_WORKING = Guard("writing a take")


class WorkerError(Exception):
    """The call has no answer. `str()` gives the cause."""


class Worker:
    """Starts at the first call, and again after it has died or hung. Takes one call at a time."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._thread = CallThread("worker's pipes")
        self._turn = asyncio.Lock()
        self._last_sign = 0.0

    async def call(self, job: Callable[[], Value], notes: int) -> Value:
        """Raises WorkerError, and the job's NotFound or StoreError."""
        budget = PROCESSOR_S + PROCESSOR_S_A_NOTE * notes
        async with self._turn:
            is_new = self.process is None or self.process.poll() is not None
            self._last_sign = time.monotonic() + START_S * is_new
            asked = self._thread.call(partial(self._ask, job, budget))
            while not asked.done():
                if (left := self._last_sign + PATIENCE_S - time.monotonic()) <= 0:
                    self._kill()
                    await asyncio.wait([asked], timeout=SIGN_S)
                    raise WorkerError(_GONE.format("hung"))
                await asyncio.wait([asked], timeout=left)
        answer = asked.result()
        if isinstance(answer, Exception):
            raise answer
        return answer  # type: ignore[no-any-return]

    async def close(self) -> None:
        self._kill()
        reaped = self._thread.call(self._reap)
        self._thread.close()
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(reaped, SIGN_S)

    def _kill(self) -> None:
        if process := self.process:
            process.kill()

    def _ask(self, job: Callable[[], object], budget: float) -> Any:
        try:
            if self.process is None or self.process.poll() is not None:
                self._reap()
                self.process = _start()
            assert self.process.stdin is not None
            assert self.process.stdout is not None
            pickle.dump((job, budget), self.process.stdin)
            self.process.stdin.flush()
            while (message := pickle.load(self.process.stdout)) == _ALIVE:
                self._last_sign = time.monotonic()
            return message[0]
        except (OSError, EOFError, pickle.UnpicklingError):
            self._reap()
            return WorkerError(_GONE.format("died"))

    def _reap(self) -> None:
        if process := self.process:
            self.process = None
            with contextlib.suppress(OSError), process:
                process.kill()


def _start() -> subprocess.Popen[bytes]:
    command = [sys.executable, "-P", "-c", f"import {__name__} as worker; worker.main()"]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    # In a group of its own, it gets no Ctrl-C: the daemon ends it.
    apart: dict[str, Any] = {"process_group": 0}
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.BELOW_NORMAL_PRIORITY_CLASS
        apart = {"creationflags": flags}
    pipe = subprocess.PIPE
    return subprocess.Popen(command, env=env, stdin=pipe, stdout=pipe, **apart)


def main() -> None:
    """Answer calls until the daemon has gone."""
    log_to_stderr()
    if sys.platform != "win32":
        os.nice(NICENESS)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    # Nothing else may use the pipes. On Windows, a pipe that is being read blocks all its users.
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "r+b") as nothing:
        os.dup2(nothing.fileno(), 0)
        os.dup2(nothing.fileno(), 1)
    jobs: queue.SimpleQueue[tuple[Callable[[], object], float]] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                jobs.put(pickle.load(calls))
        finally:
            os._exit(0)  # Even in the middle of a job.

    threading.Thread(target=listen, daemon=True).start()
    with no_scipy(), ThreadPoolExecutor(1) as executor:
        try:
            while True:
                job, budget = jobs.get()
                for message in _signs_and_answer(executor.submit(_answer, job), budget):
                    pickle.dump(message, answers)
                    answers.flush()
        finally:
            os._exit(0)


def _signs_and_answer(answer: Future[object], budget: float) -> Iterator[object]:
    began = before = time.process_time()
    while wait([answer], SIGN_S).not_done:
        if before + _WAKING_S < (used := time.process_time()) < began + budget:
            before = used
            yield _ALIVE
    yield [answer.result()]


def _answer(job: Callable[[], object]) -> object:
    with _WORKING:
        try:
            return job()
        except (NotFound, StoreError) as error:
            return error
    return WorkerError("a bug kept the take from being written: the daemon's log has the details")

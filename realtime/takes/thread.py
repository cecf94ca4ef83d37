"""A thread for calls that wait, on a disk or a pipe."""

import asyncio
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

Value = TypeVar("Value")


class CallThread:
    """Makes calls in order. Unlike a thread of an executor, it cannot keep Python from exiting."""

    def __init__(self, name: str) -> None:
        self._calls: queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None]
        self._calls = queue.SimpleQueue()
        threading.Thread(target=self._run, name=name, daemon=True).start()

    def call(self, work: Callable[[], Value]) -> asyncio.Future[Value]:
        """Cancelling the future drops a call that has not begun."""
        future: Future[Value] = Future()
        self._calls.put((future, work))
        return asyncio.wrap_future(future)

    def close(self) -> None:
        self._calls.put(None)

    def _run(self) -> None:
        while call := self._calls.get():
            future, work = call
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(work())
                except Exception as error:
                    future.set_exception(error)
            del call, future, work  # Or a long score would stay in memory until the next call.

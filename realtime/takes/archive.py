"""Keeps the store up to date with the takes that are being recorded, without ever waiting."""

import asyncio
import contextlib
import logging
import secrets
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from realtime.engine.recorder import Recorder
from realtime.engine.take import MOST_NOTES
from realtime.faults import Guard
from realtime.takes.store import NotFound, Store, StoreError, UnusableStore, no_take
from realtime.takes.thread import CallThread

log = logging.getLogger(__name__)

SAVE_S = 0.3  # With the time to write, well under the second that a crash may lose.
RETRY_S = 2.0
STALLED_S = 4.0
LAST_SAVE_S = 8.0
# Of earlier takes that wait in memory for the disk. Beyond these, the oldest is given up.
MOST_WAITING_TAKES, MOST_WAITING_NOTES = 200, 2 * MOST_NOTES

Value = TypeVar("Value")

_SAVING = Guard("saving the take")


def take_ids() -> Iterator[str]:
    """They sort by the time of day. The random part keeps two daemons apart."""
    while True:
        yield f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(3)}"


class Archive:
    """`takes` are those in memory, oldest first. `problem` says why they are not being saved.

    `tell` is called with each new value of `problem`, and `now` gives the time of the feed.
    """

    def __init__(
        self, store: Store | None, now: Callable[[], float], tell: Callable[[str | None], None]
    ) -> None:
        self.store = store
        self.takes: list[Recorder] = []
        self.problem: str | None = None
        self._now, self._tell = now, tell
        self._thread = CallThread("takes on disk")
        self._unusable: str | None = None
        self._saving = asyncio.Lock()
        self._closing = asyncio.Event()
        self._task = asyncio.create_task(self._keep_saving(store)) if store else None

    @property
    def is_saving(self) -> bool:
        return self.store is not None and self.problem is None

    def add(self, take: Recorder) -> None:
        """A take begins, and the one before is over."""
        can_save = self.store is not None and self._unusable is None
        waiting = [each for each in self.takes if can_save and each.entry.notes]
        while (
            len(waiting) > MOST_WAITING_TAKES
            or sum(min(each.entry.notes, MOST_NOTES) for each in waiting) > MOST_WAITING_NOTES
        ):
            log.warning("gave up take %s, as there is no room to keep it", waiting.pop(0).id)
        self.takes = [*waiting, take]

    async def ask(self, work: Callable[[Store], Value]) -> Value:
        """Use the store, after the saves that are under way. Raises what `work` does."""
        assert self.store is not None
        if self._unusable:
            raise UnusableStore(self._unusable)
        try:
            return await asyncio.wait_for(self._thread.call(partial(work, self.store)), STALLED_S)
        except TimeoutError:
            raise StoreError(self._stalled()) from None

    async def delete(self, take_id: str) -> None:
        """Delete an earlier take, saved or not. Raises NotFound and StoreError."""
        if self.store is None:
            raise no_take(take_id)
        waiting = [take for take in self.takes if take.id == take_id]
        self.takes = [take for take in self.takes if take not in waiting]
        try:
            await self.ask(lambda store: store.delete(take_id))
        except NotFound:
            if not waiting:
                raise
        except StoreError:
            self.takes[:0] = waiting
            raise

    async def save(self) -> None:
        """Write what is new, or set `problem`."""
        async with self._saving:
            try:
                for take in [*self.takes]:
                    await self._save(take)
            except StoreError as error:
                self._fail(error)

    async def close(self) -> None:
        """Save the rest, if the disk allows."""
        self._closing.set()
        if self._task:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._task, LAST_SAVE_S)
            if self.problem and any(take.needs_saving(self._now()) for take in self.takes):
                log.error("the latest playing could not be saved, and is lost")
        self._thread.close()

    async def _keep_saving(self, store: Store) -> None:
        try:
            await self._watched(store.check)
        except UnusableStore as error:
            self._fail(error)
        except StoreError:
            pass  # If it lasts, the first save will say so, when somebody is there to hear it.
        is_last = False
        while not is_last:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._closing.wait(), RETRY_S if self.problem else SAVE_S)
            is_last = self._closing.is_set()
            with _SAVING:
                await self.save()

    async def _save(self, take: Recorder) -> None:
        while self.store and take in self.takes and take.needs_saving(self._now()):
            if self._unusable:
                raise UnusableStore(self._unusable)
            news, unsaved = take.hand_over(self._now())
            try:
                was_there = await self._watched(partial(self.store.save, news))
            except BaseException:
                take.take_back(unsaved)
                raise
            self._report(None)
            if not was_there and not unsaved.is_all:
                take.take_back()  # Another program has deleted what was saved before.
            elif take is self.takes[-1]:
                return
        if take in self.takes[:-1]:
            self.takes.remove(take)

    async def _watched(self, work: Callable[[], Value]) -> Value:
        """Wait for as long as the disk takes, but say so if that is long."""
        stalled = partial(self._fail, StoreError(self._stalled()))
        watch = asyncio.get_running_loop().call_later(STALLED_S, stalled)
        try:
            return await self._thread.call(work)
        finally:
            watch.cancel()

    def _stalled(self) -> str:
        return f"{self.store and self.store.path} does not answer"

    def _fail(self, error: StoreError) -> None:
        if isinstance(error, UnusableStore):
            self._unusable = str(error)
            self._report(f"takes are not being saved: {error}")
        else:
            self._report(
                f"takes are not being saved: {error}. They wait in memory until they can be"
            )

    def _report(self, problem: str | None) -> None:
        if (problem is None) != (self.problem is None):
            self.problem = problem
            self._tell(problem)

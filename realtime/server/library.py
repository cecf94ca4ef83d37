"""All takes, the present one and those on disk, as routes and clients' requests see them."""

import asyncio
import logging
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from realtime.engine.engine import Engine
from realtime.engine.recorder import Recorder
from realtime.engine.requests import RequestError
from realtime.engine.take import Take
from realtime.notation.note import Fields
from realtime.server.hub import Hub
from realtime.server.worker import Worker, WorkerError
from realtime.takes import jobs
from realtime.takes.archive import Archive, take_ids
from realtime.takes.packed import Packed
from realtime.takes.query import Query
from realtime.takes.requests import DeleteTake, NameTake, Revise, TakeRequest
from realtime.takes.store import NotFound, Store, StoreError, no_passage, no_take, passage_of

log = logging.getLogger(__name__)

Value = TypeVar("Value")


class Library:
    """An id of None means the present take. Methods raise NotFound, StoreError and WorkerError."""

    def __init__(self, hub: Hub, engine: Engine, store: Store | None) -> None:
        self.worker = Worker()
        self._hub, self._engine = hub, engine
        self._archive = Archive(store, hub.now, self._tell)
        self._turn = asyncio.Lock()  # Each request starts from what the one before has left.
        engine.record(take_ids(), time.time, self._archive.add)

    @property
    def present(self) -> Recorder:
        return self._archive.takes[-1]

    @property
    def state(self) -> Fields:
        """Its part of a `hello`."""
        return {"stored": self._archive.store is not None, "not_saved": self._archive.problem}

    async def close(self) -> None:
        await asyncio.gather(self._archive.close(), self.worker.close())

    async def listing(self) -> Fields:
        """If the store fails, the takes that are in memory are still listed."""
        entries, problem = {take.id: take.entry for take in self._archive.takes}, None
        stored = []
        if self._archive.store:
            try:
                stored = await self._archive.ask(Store.entries)
            except StoreError as error:
                problem = str(error)
        takes = [entry for entry in ({e.id: e for e in stored} | entries).values() if entry.notes]
        takes.sort(key=lambda entry: entry.started or 0, reverse=True)
        return {"takes": takes, "stored": self._archive.store is not None, "problem": problem}

    async def details(self, take_id: str) -> Fields:
        take = await self._outline(take_id)
        passages = [passage.fields(take_id) for passage in take.passages]
        return take.entry.fields() | {"passages": passages}

    async def file(self, take_id: str | None, ending: str, query: Query) -> tuple[str, Packed]:
        """The take's title, and a file of it."""
        if query.reading == "feed":
            take, unfinished = self.present.take(self._hub.now()), self._engine.unfinished_bars()
            job = partial(jobs.write_feed_score, take, self.present.kept_bars(), unfinished)
        else:
            take, source = await self._source(take_id, query.passage)
            job = partial(jobs.write, source, ending, query)
        return take.entry.title or "", await self.worker.call(job, take.entry.notes)

    async def obey(self, request: TakeRequest) -> None:
        """Do what a client asks. Raises only RequestError, and then changes nothing."""
        try:
            async with self._turn:
                match request:
                    case Revise(take_id, number, changes):
                        await self._revise(take_id, number, changes)
                    case NameTake(take_id, title):
                        await self._rename(take_id, title)
                    case DeleteTake(take_id):
                        await self._delete(take_id)
        except NotFound as error:
            raise RequestError("bad_field", str(error)) from None
        except (StoreError, WorkerError) as error:
            raise RequestError("unavailable", str(error)) from None

    async def _revise(self, take_id: str, number: int, changes: Fields) -> None:
        take, source = await self._source(take_id, number)
        hints = passage_of(take, number).hints | changes
        hints = {name: hint for name, hint in hints.items() if hint is not None}
        if changes.keys() - {"hidden"}:
            job = partial(jobs.objection, source, number, hints)
            if objection := await self.worker.call(job, take.entry.notes):
                raise RequestError("bad_field", objection)
        if (recorder := self._in_memory(take_id)) and number in recorder.passages.all:
            self._hub.apply(partial(self._engine.revise, recorder, number, hints))
        else:
            take = await self._ask(take_id, lambda store: store.revise(take_id, number, hints))
            self._announce("passage", passage_of(take, number).fields(take_id))

    async def _rename(self, take_id: str, title: str) -> None:
        if recorder := self._in_memory(take_id):
            recorder.rename(title)
        else:
            await self._ask(take_id, lambda store: store.rename(take_id, title))
        self._announce("takes", {})

    async def _delete(self, take_id: str) -> None:
        if take_id == self.present.id:
            raise RequestError("bad_field", "the present take cannot be deleted: begin a new one")
        await self._archive.delete(take_id)
        self._announce("takes", {})

    async def _source(self, take_id: str | None, number: int | None) -> tuple[Take, jobs.Source]:
        """At least the outline of a take, and where a job finds its notes or one passage's."""
        recorder, archive = self._in_memory(take_id), self._archive
        if recorder and take_id and not recorder.holds(number) and archive.is_saving:
            await archive.save()  # A very long take begins on disk, and only ends in memory.
        elif recorder:
            if number is not None and number not in recorder.passages.all:
                raise no_passage(number)
            take = recorder.take(self._hub.now(), number)
            return take, take
        assert take_id is not None
        take = await self._ask(take_id, lambda store: store.outline(take_id))
        assert archive.store is not None
        return take, jobs.Stored(archive.store, take_id)

    async def _outline(self, take_id: str) -> Take:
        if recorder := self._in_memory(take_id):
            return recorder.outline()
        return await self._ask(take_id, lambda store: store.outline(take_id))

    def _in_memory(self, take_id: str | None) -> Recorder | None:
        if take_id is None:
            return self.present
        return next((take for take in self._archive.takes if take.id == take_id), None)

    async def _ask(self, take_id: str, work: Callable[[Store], Value]) -> Value:
        if self._archive.store is None:
            raise no_take(take_id)
        return await self._archive.ask(work)

    def _tell(self, problem: str | None) -> None:
        code, message = ("not_saved", problem) if problem else ("saving", "takes are saved again")
        self._announce("notice", {"code": code, "message": message})

    def _announce(self, kind: str, fields: Fields) -> None:
        self._hub.apply(partial(self._engine.announce, kind, fields))

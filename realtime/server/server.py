"""The page, the take and the feed, on one port."""

import asyncio
import contextlib
import itertools
import logging
import math
import re
import socket
import sys
from collections import Counter
from collections.abc import AsyncIterator
from http import HTTPStatus
from time import perf_counter
from typing import Any, cast

import orjson
from websockets.asyncio.server import ServerConnection, serve
from websockets.exceptions import ConnectionClosed
from websockets.frames import CloseCode
from websockets.http11 import Request, Response

from realtime.console import Warnings
from realtime.engine.requests import RequestError
from realtime.server.access import Access, Refusal
from realtime.server.address import BACKLOG
from realtime.server.connection import ANSWER_S, MOST_UNREAD_BYTES, Connection
from realtime.server.downloads import ROUTE, download, is_small_download
from realtime.server.hub import Hub, frame
from realtime.server.library import Library
from realtime.server.site import Document, read_site
from realtime.takes.requests import TakeRequest, read_take_request

MOST_CLIENTS = 256
MOST_VISITORS = 512  # Connections that are not, or not yet, clients of the feed.
OTHER_DESCRIPTORS = 256  # For MIDI ports, libraries and connections on their way out.
MOST_SAVES = 4
MOST_SMALL_SAVES = 64  # Of lists and single passages, which every open page keeps asking for.
MOST_TAKE_REQUESTS = 256  # Such as `revise`, which wait for the worker or the disk.
MOST_MESSAGE_BYTES = 16 * 1024
MESSAGES_A_SECOND = 5_000  # Five MIDI cables' worth.
BURST_MESSAGES = 10_000
CLOSE_S = 1.0


class Server:
    """Answers requests. `visited` is set once the feed has had a client."""

    def __init__(self, hub: Hub, library: Library, access: Access) -> None:
        self.visited = asyncio.Event()
        self._hub = hub
        self._library = library
        self._take_requests: set[asyncio.Task[None]] = set()
        self._access = access
        self._site = read_site()
        self._visitors: dict[Connection, None] = {}  # Oldest first.
        self._client_numbers = itertools.count(1)
        self._saves = Counter[bool]()  # Small ones, and others.
        self._warnings = Warnings(logging.getLogger(__name__))

    @contextlib.asynccontextmanager
    async def serving(self, listening: socket.socket) -> AsyncIterator[None]:
        """Serve on a socket. No peer can delay the end by more than `CLOSE_S`."""
        _allow_descriptors(MOST_CLIENTS + MOST_VISITORS + OTHER_DESCRIPTORS)
        server = await serve(
            self._attend,
            sock=listening,
            backlog=BACKLOG,
            create_connection=cast(type[ServerConnection], self._connect),
            process_request=self._route,
            compression=None,
            server_header=None,
            open_timeout=None,  # A connection keeps its own time, and allows more for a download.
            close_timeout=CLOSE_S,
            max_size=MOST_MESSAGE_BYTES,
        )
        try:
            yield
        finally:
            server.close()
            for visitor in self._visitors:
                visitor.allow(0)
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(server.wait_closed(), CLOSE_S)

    def _connect(self, *args: Any, **kwargs: Any) -> Connection:
        """When there are too many the oldest goes, so that idle sockets lock nobody out."""
        if len(self._visitors) >= MOST_VISITORS:
            oldest = next(iter(self._visitors))
            del self._visitors[oldest]
            oldest.allow(0)
        connection = Connection(*args, **kwargs)
        self._visitors[connection] = None
        connection.connection_lost_waiter.add_done_callback(
            lambda _: self._visitors.pop(connection, None)
        )
        return connection

    async def _route(self, connection: ServerConnection, request: Request) -> Response | None:
        """Answer over HTTP, or return None to let the websocket handshake go on."""
        assert isinstance(connection, Connection)
        connection.allow(ANSWER_S)
        path, _, query = request.path.partition("?")
        try:
            headers = self._access.admit(request, connection.local_address[0])
        except Refusal as refusal:
            return await self._refuse(connection, HTTPStatus.FORBIDDEN, str(refusal))
        if request.method not in ("GET", "HEAD"):
            document, headers = Document.of(b"use GET\n"), {"Allow": "GET, HEAD"}
            return await connection.answer(HTTPStatus.METHOD_NOT_ALLOWED, document, headers)
        if path == "/ws":
            if len(self._hub.clients) < MOST_CLIENTS:
                return None
            text = f"refused a client, as {MOST_CLIENTS} are connected: close some"
            return await self._refuse(connection, HTTPStatus.SERVICE_UNAVAILABLE, text)
        if route := ROUTE.fullmatch(path):
            return await self._save(connection, route, query, headers)
        if path in self._site:
            return await connection.answer(HTTPStatus.OK, self._site[path], headers)
        missing = Document.of(b"not found: the page is at / and the feed at /ws\n")
        return await connection.answer(HTTPStatus.NOT_FOUND, missing, headers)

    async def _refuse(self, connection: Connection, status: HTTPStatus, text: str) -> Response:
        self._warnings.say(text)
        return await connection.answer(status, Document.of(f"{text}\n".encode()), {})

    async def _save(
        self, connection: Connection, route: re.Match[str], query: str, headers: dict[str, str]
    ) -> Response:
        is_small = is_small_download(route, query)
        if self._saves[is_small] >= (most := MOST_SMALL_SAVES if is_small else MOST_SAVES):
            text = f"refused to save the take, as {most} saves are under way: try again"
            return await self._refuse(connection, HTTPStatus.SERVICE_UNAVAILABLE, text)
        self._saves[is_small] += 1
        connection.allow(math.inf)  # The time that we take is no fault of the client's.
        try:
            status, document, more = await download(self._library, route, query)
            return await connection.answer(status, document, headers | more)
        finally:
            self._saves[is_small] -= 1

    async def _attend(self, client: ServerConnection) -> None:
        """Serve one client of the feed, until it leaves."""
        assert isinstance(client, Connection)
        self._visitors.pop(client, None)
        port = f"client {next(self._client_numbers)}"
        self._hub.join(client, port, self._library.state)
        self.visited.set()
        try:
            with contextlib.suppress(ConnectionClosed):
                await self._obey(client, port)
        finally:
            self._hub.leave(client, port)
        if client.stalled:
            self._warnings.say(f"dropped {port}: it left {MOST_UNREAD_BYTES >> 20} MiB unread")

    async def _obey(self, client: Connection, port: str) -> None:
        allowance, then = float(BURST_MESSAGES), perf_counter()
        async for message in client:
            now = perf_counter()
            allowance = min(BURST_MESSAGES, allowance + (now - then) * MESSAGES_A_SECOND) - 1
            then = now
            if allowance < 0:
                # Skipping only the excess could skip a key-up. Leaving ends the client's notes.
                return await self._dismiss(client, port)
            try:
                decoded = _decoded(message)
                if request := read_take_request(decoded, self._library.present.id):
                    self._put_in_line(client, request)
                else:
                    self._hub.request(decoded, port)
            except RequestError as error:
                self._tell(client, error)

    def _put_in_line(self, client: Connection, request: TakeRequest) -> None:
        """The client's notes must not wait for it, and it is done even if the client leaves."""

        async def obey() -> None:
            try:
                await self._library.obey(request)
            except RequestError as error:
                self._tell(client, error)

        if len(self._take_requests) >= MOST_TAKE_REQUESTS:
            raise RequestError("unavailable", "too many changes to takes are waiting: try again")
        task = asyncio.create_task(obey())
        self._take_requests.add(task)
        task.add_done_callback(self._take_requests.discard)

    async def _dismiss(self, client: Connection, port: str) -> None:
        text = f"over {MESSAGES_A_SECOND} messages a second: send fewer"
        self._warnings.say(f"dropped {port}: {text}")
        self._tell(client, RequestError("too_fast", text))
        await asyncio.gather(client.close(CloseCode.POLICY_VIOLATION, text), _discard(client))

    def _tell(self, client: Connection, error: RequestError) -> None:
        client.write_frames(frame({"type": "error", "code": error.code, "message": error.message}))


def _allow_descriptors(count: int) -> None:
    """macOS starts a process with 256, which would run out before our own limits do."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < count:
            most = count if hard == resource.RLIM_INFINITY else min(count, hard)
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))


async def _discard(client: Connection) -> None:
    """Read on to the client's answer to our close, which waits behind all else that it sent."""
    async for _ in client:
        pass


def _decoded(message: str | bytes) -> object:
    if not isinstance(message, str):
        raise RequestError("bad_json", "a binary frame is no message: send JSON in a text frame")
    try:
        return orjson.loads(message)
    except orjson.JSONDecodeError as error:
        hint = 'send one object, such as {"type": "reset"}'
        raise RequestError("bad_json", f"not JSON ({error.msg}): {hint}") from None

"""One TCP connection, with the limits that keep it from holding up any other."""

import asyncio
import contextlib
import socket
from http import HTTPStatus
from itertools import chain
from typing import Any

from websockets.asyncio.server import ServerConnection
from websockets.datastructures import Headers
from websockets.http11 import Response
from websockets.protocol import OPEN

from realtime.server.site import Document

HANDSHAKE_S = 5.0
ANSWER_S = 60.0  # A full take, to a tablet on a poor network.
MOST_UNREAD_BYTES = 2 * 1024 * 1024
SYSTEM_BUFFER_BYTES = 256 * 1024  # Left alone, the system hides megabytes more.
READ_BYTES = 4096  # What is read in one go is parsed in one go, while notes wait.


class Connection(ServerConnection):
    """Carries either one answer over HTTP or the feed."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.stalled = False
        self._deadline = self.loop.call_later(HANDSHAKE_S, self.abort)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        self.transport.max_size = READ_BYTES  # type: ignore[attr-defined]
        with contextlib.suppress(OSError):  # The peer may have gone already.
            tcp = transport.get_extra_info("socket")
            # asyncio does this only for the sockets that it made itself.
            tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            tcp.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SYSTEM_BUFFER_BYTES)

    def connection_lost(self, exc: Exception | None) -> None:
        self._deadline.cancel()
        super().connection_lost(exc)

    def abort(self) -> None:
        """Cut the connection, with whatever it has not yet sent."""
        self.transport.abort()

    def allow(self, seconds: float) -> None:
        """Move the time at which the connection is cut."""
        self._deadline.cancel()
        self._deadline = self.loop.call_later(seconds, self.abort)

    async def answer(
        self, status: HTTPStatus, document: Document, headers: dict[str, str]
    ) -> Response:
        """Answer over HTTP and close. websockets would write a large body in one long go."""
        assert self.request is not None
        host = "".join(self.request.headers.get_all("Host"))
        head = Response(status, status.phrase, Headers(document.headers(host) | headers))
        self.allow(ANSWER_S)
        body = document.body if self.request.method != "HEAD" else ()
        for number, piece in enumerate(chain([head.serialize()], body)):
            if number > 1:
                await self._let_notes_pass()
            if self.transport.is_closing() or self.protocol.eof_sent:  # The peer has left.
                break
            self.transport.write(piece)
        self.transport.close()
        await self.wait_closed()
        return head

    async def _let_notes_pass(self) -> None:
        """And wait for a slow reader, since a long backlog would be copied in one go."""
        with contextlib.suppress(OSError):
            await self.drain()
        await asyncio.sleep(0)

    def begin_feed(self, hello: bytes) -> None:
        """Write the first frame, which does not count towards the limit on unread bytes."""
        self._deadline.cancel()
        self.transport.set_write_buffer_limits(MOST_UNREAD_BYTES + len(hello))
        self.write_frames(hello)

    def write_frames(self, frames: bytes) -> None:
        """Write finished websocket frames, without waiting."""
        if self.protocol.state is OPEN and not self.transport.is_closing():
            self.transport.write(frames)

    def pause_writing(self) -> None:
        """The write buffer has passed its limit. The feed waits for nobody."""
        super().pause_writing()
        if self.protocol.state is OPEN:
            self.stalled = True
            self.abort()

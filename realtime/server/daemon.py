"""The daemon's life: open the ports and the server, and close them on a signal."""

import asyncio
import contextlib
import gc
import logging
import socket
from argparse import Namespace
from functools import partial

from realtime.engine.engine import Engine
from realtime.engine.events import Event
from realtime.ports import Listener
from realtime.server.access import Access
from realtime.server.address import origins_of
from realtime.server.browser import Browser
from realtime.server.hub import Hub
from realtime.server.library import Library
from realtime.server.loop import stopped_by_signals
from realtime.server.player import Player
from realtime.server.server import Server
from realtime.takes.store import Store

log = logging.getLogger(__name__)

# A piece waits this long for a listener, and then a moment for any that come with the first.
AUDIENCE_S = 2.0
LEAD_IN_S = 0.25


async def serve(
    engine: Engine,
    listening: socket.socket,
    player: Player | None,
    browser: Browser | None,
    store: Store | None,
    args: Namespace,
) -> None:
    """Serve until a signal asks to stop. Raises PortError."""
    stopped = stopped_by_signals()
    hub = Hub(engine, is_demo=args.command == "demo")
    library = Library(hub, engine, store)
    access = Access(args.host, listening.getsockname(), args.allow_origin)
    server = Server(hub, library, access)
    listener = Listener(
        hub.hear,
        lambda port: hub.post(partial(engine.unplug, port)),
        lambda inputs, problem: hub.post(partial(_report_ports, engine, inputs, problem)),
        hub.overflow,
        backend=args.backend,
        include=args.input,
        exclude=args.exclude,
        thru=args.thru,
    )
    # Collections then pass over all that the start has loaded; numba alone would take 30 ms.
    gc.freeze()
    gc.enable()
    async with server.serving(listening):
        listener.start()
        try:
            url = _announce(listening, access)
            if store is not None:
                log.info("what you play is kept in %s; --no-takes turns that off", store.folder)
            if browser is not None:
                browser.show(url)
            if player is not None:
                playing = asyncio.create_task(_play(hub, player, server.visited))
                stopped.add_done_callback(lambda _: playing.cancel())
            await stopped
        finally:
            listener.stop()
            hub.close()
            await library.close()


def _report_ports(engine: Engine, inputs: list[str], problem: str | None, t: float) -> list[Event]:
    if inputs:
        log.info("listening to %s", ", ".join(inputs))
    if problem is not None:
        log.warning("%s", problem)
    return engine.set_ports(inputs, problem, t)


def _announce(listening: socket.socket, access: Access) -> str:
    origin, *others = origins_of(listening)
    url = f"{origin}/" if access.token is None else f"{origin}/?token={access.token}"
    print(url, flush=True)
    if access.token is not None:
        also = f", which also works at {', '.join(others)}" if others else ""
        log.info("other devices can connect, but only with the token in this URL%s", also)
    return url


async def _play(hub: Hub, player: Player, visited: asyncio.Event) -> None:
    with contextlib.suppress(TimeoutError):
        await asyncio.wait_for(visited.wait(), AUDIENCE_S)
    await asyncio.sleep(LEAD_IN_S)
    hub.play(player)

"""The peer: the least that can carry MIDI from python-rtmidi to websockets. It spells nothing.

`python -m timing.bridge API NAME` opens a virtual input, and prints its URL as the daemon does.
"""

import asyncio
import json
import signal
import sys
from time import perf_counter

import rtmidi
from websockets.asyncio.server import ServerConnection, broadcast, serve

from timing.clock import GRID_S

LAST_CALLBACK_S = 0.05  # Closing a port under a running callback would hang.


async def bridge(api: int, name: str) -> None:
    loop = asyncio.get_running_loop()
    epoch = perf_counter() // GRID_S * GRID_S
    clients: set[ServerConnection] = set()

    async def attend(client: ServerConnection) -> None:
        clients.add(client)
        await client.send(json.dumps({"type": "hello"}))
        await client.wait_closed()
        clients.remove(client)

    def forward(data: list[int], heard: float) -> None:
        kind = "note_on" if data[0] & 0xF0 == 0x90 and data[2] else "other"
        t, sent = (heard - epoch) * 1000, (perf_counter() - epoch) * 1000
        broadcast(clients, json.dumps({"type": kind, "midi": data[1], "t": t, "sent": sent}))

    port = rtmidi.MidiIn(api, name)
    port.open_virtual_port(name)
    port.set_callback(lambda event, _: loop.call_soon_threadsafe(forward, event[0], perf_counter()))
    stopped = asyncio.Event()
    loop.add_signal_handler(signal.SIGTERM, stopped.set)
    async with serve(attend, "127.0.0.1", 0, compression=None) as server:
        print(f"http://127.0.0.1:{next(iter(server.sockets)).getsockname()[1]}/", flush=True)
        await stopped.wait()
        port.cancel_callback()
        await asyncio.sleep(LAST_CALLBACK_S)
        port.delete()  # JACK would wait five seconds for a client that just vanishes.


if __name__ == "__main__":
    asyncio.run(bridge(int(sys.argv[1]), sys.argv[2]))

"""Play hours of music, sped up, through a real daemon while other clients come and go.

Reports what was lost, and the daemon's memory and time per note in each tenth of the run.
Then kills daemons while they record. Exits with 1 if anything was lost, if memory grew in the
second half, or if a kill cost more than a second of playing.
"""

import argparse
import asyncio
import contextlib
import itertools
import random
import re
import statistics
import sys
import tempfile
import time
from collections import Counter, deque
from collections.abc import Iterator
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import orjson
import psutil
from tqdm import tqdm
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed

from crashes import crash, daemon_in, fetch
from realtime.cli import demo
from realtime.files.errors import FileError
from realtime.files.midi import Performance, read_midi
from realtime.midi.spec import NOTE_OFF, NOTE_ON
from realtime.server.server import MESSAGES_A_SECOND

HOUR_MS = 3_600_000
PARTS = 10
VISITORS = 4
MOST_GROWTH = 1.05
MOST_LOST_S = 1.0
SHORTEST_GAP_S = 1.25 / MESSAGES_A_SECOND  # Dense music must stay under the daemon's rate limit.
PATIENCE_S = 60
STRUCK = re.compile(r'<note id="n([0-9]+)"')
TAKES = "/take.mid", "/take.tsv", "/take.musicxml"


class Part(NamedTuple):
    """The daemon's cost in one part of the run."""

    hours: float
    notes: int
    memory_mb: float
    cpu_us: float
    delay_us: float


class Witness:
    """A client that stays throughout, and checks every message against what was played."""

    def __init__(self, hello: dict[str, Any]) -> None:
        self.faults: Counter[str] = Counter()
        self.awaited: deque[int] = deque()
        self.sounding: set[int] = set()
        self.unbarred: set[int] = set()
        self.unwritten: set[int] = set()
        self.delays_ms: list[float] = []
        self._seq = hello["seq"]
        self._port = hello["port"]

    def see(self, message: dict[str, Any]) -> None:
        self._seq += 1
        self.faults["messages out of sequence"] += message.get("seq") != self._seq
        self._seq = message.get("seq", self._seq - 1)
        if message["type"] == "note_on":
            self.sounding.add(message["id"])
            self.unbarred.add(message["id"])
            self.unwritten.add(message["id"])
            if message["port"] == self._port:
                self.faults["notes other than played"] += message["midi"] != self.awaited.popleft()
                self.delays_ms.append(message["sent"] - message["t"])
        elif message["type"] == "note_off":
            self.faults["notes ended twice"] += message["id"] not in self.sounding
            self.sounding.discard(message["id"])
        elif message["type"] == "bar":
            for note in message["notes"]:
                self.faults["notes in two bars"] += note["id"] not in self.unbarred
                self.unbarred.discard(note["id"])
        elif message["type"] == "measure" and message["final"]:
            for number in map(int, STRUCK.findall(message["musicxml"])):
                self.faults["notes in two measures"] += number not in self.unwritten
                self.unwritten.discard(number)

    def missing(self) -> Counter[str]:
        """What has not yet come."""
        owed = {"note_on": self.awaited, "note_off": self.sounding, "bar": self.unbarred}
        owed["measure"] = self.unwritten
        return +Counter({f"notes without {kind}": len(notes) for kind, notes in owed.items()})

    async def watch(self, feed: ClientConnection) -> None:
        async for text in feed:
            self.see(orjson.loads(text))


def music(pieces: list[Performance], rng: random.Random) -> Iterator[tuple[float, list[int]]]:
    """The pieces on one channel, over and over, in a new key each time."""
    start = 0.0
    for piece in itertools.cycle(pieces):
        shift = rng.randint(-5, 6)
        for ms, (status, first, *rest) in piece.messages:
            if status & 0xF0 in (NOTE_OFF, NOTE_ON):
                first = min(127, max(0, first + shift))
            yield start + ms, [status & 0xF0, first, *rest]
        start += piece.end_ms


async def play(
    feed: ClientConnection, witness: Witness, daemon: psutil.Process, args: argparse.Namespace
) -> list[Part]:
    """Send the music, and measure the daemon at the end of each part."""
    parts: list[Part] = []
    part_ms = args.hours * HOUR_MS / PARTS
    due, last_ms, cpu = time.perf_counter(), 0.0, sum(daemon.cpu_times()[:2])
    with tqdm(total=PARTS, unit="part", disable=None) as progress:
        for ms, data in music(args.pieces, random.Random(args.seed)):
            if ms >= part_ms * (len(parts) + 1) and witness.delays_ms:
                delays, witness.delays_ms = witness.delays_ms, []
                before, cpu = cpu, sum(daemon.cpu_times()[:2])
                cost = 1e6 * (cpu - before) / len(delays), 1000 * statistics.median(delays)
                parts.append(Part(ms / HOUR_MS, len(delays), daemon.memory_info().rss / 1e6, *cost))
                progress.update()
                if len(parts) == PARTS:
                    break
            # After a hiccup the music goes on from where it is, with no rush to catch up.
            due = max(due, time.perf_counter() - 0.01)
            due += max(SHORTEST_GAP_S, (ms - last_ms) / 1000 / args.speed)
            last_ms = ms
            await asyncio.sleep(due - time.perf_counter())
            if data[0] == NOTE_ON and data[2] > 0:
                witness.awaited.append(data[1])
            await feed.send(orjson.dumps({"type": "midi", "data": data}), text=True)
    return parts


async def visit(url: str, witness: Witness, visits: Counter[str], rng: random.Random) -> None:
    """Join, hold a note, then read or stall, and leave politely or not; again and again."""
    while True:
        manner = rng.choices(["left", "vanished", "stalled", "saved"], [10, 10, 1, 1])[0]
        async with feed_of(url) as feed:
            seq = orjson.loads(await feed.recv())["seq"]
            note = [NOTE_ON, rng.randint(21, 108), 64]
            await feed.send(orjson.dumps({"type": "midi", "data": note}), text=True)
            if manner == "stalled":
                await asyncio.sleep(rng.uniform(1, 8))
            else:
                for step in range(1, rng.randint(10, 3000)):
                    message = orjson.loads(await feed.recv())
                    witness.faults["messages lost to a visitor"] += message["seq"] != seq + step
            if manner == "left":
                await asyncio.gather(feed.close(), read_out(feed))
            feed.transport.abort()
        if manner == "saved":
            saved = await asyncio.to_thread(fetch, url, rng.choice(TAKES))
            witness.faults["takes not saved"] += saved is None
        visits[manner] += 1
        await asyncio.sleep(rng.uniform(0, 1))


async def read_out(feed: ClientConnection) -> None:
    with contextlib.suppress(ConnectionClosed):
        async for _ in feed:
            pass


def feed_of(url: str) -> connect:
    return connect(f"ws://{urlsplit(url).netloc}/ws", max_size=None, proxy=None, close_timeout=1)


async def soak(url: str, daemon: psutil.Process, args: argparse.Namespace) -> bool:
    """Run and report. Returns whether all went well."""
    visits: Counter[str] = Counter()
    async with feed_of(url) as feed, asyncio.TaskGroup() as tasks:
        witness = Witness(orjson.loads(await feed.recv()))
        watching = tasks.create_task(witness.watch(feed))
        rngs = [random.Random(args.seed + number) for number in range(VISITORS)]
        visitors = [tasks.create_task(visit(url, witness, visits, rng)) for rng in rngs]
        parts = await play(feed, witness, daemon, args)
        for visitor in visitors:
            visitor.cancel()
        await asyncio.wait(visitors)
        await feed.send('{"type": "reset"}')
        deadline = time.monotonic() + PATIENCE_S
        while witness.missing() and time.monotonic() < deadline:
            await asyncio.sleep(0.1)
        watching.cancel()
    return report(parts, visits, witness.faults + witness.missing())


def report(parts: list[Part], visits: Counter[str], faults: Counter[str]) -> bool:
    print(" hours    notes  memory MB  CPU us/note  median sent-t us")
    for part in parts:
        print("{:6.2f} {:8d} {:10.1f} {:12.0f} {:17.0f}".format(*part))
    middle = parts[PARTS // 2 - 1]  # The take grows until it is full, in the fourth hour.
    memory, cpu, delay = (parts[-1][column] / (middle[column] or 1) for column in (2, 3, 4))
    print(f"last part against fifth: memory {memory:.3f}, CPU {cpu:.2f}, delay {delay:.2f}")
    print(f"notes: {sum(part.notes for part in parts)}")
    print(f"visits: {visits.total()} {dict(visits)}")
    print(f"lost: {dict(faults) or 'nothing'}")
    return not faults and memory <= MOST_GROWTH


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="MIDI files (default: the demo piece)")
    parser.add_argument("--hours", type=float, default=10, help="of music (default: 10)")
    parser.add_argument("--speed", type=float, default=100, help="at most (default: 100)")
    parser.add_argument("--kills", type=int, default=100, help="afterwards (default: 100)")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if not (args.hours > 0 and args.speed > 0):
        parser.error("--hours and --speed must be above 0")
    try:
        args.pieces = [read_midi(path) for path in args.files] or [demo.performance()]
    except FileError as error:
        sys.exit(str(error))
    if not any(data[0] & 0xF0 == NOTE_ON for piece in args.pieces for _, data in piece.messages):
        sys.exit("these files hold no notes: give others, or none for the demo piece")
    return args


def main() -> int:
    args = arguments()
    with tempfile.TemporaryDirectory() as folder, daemon_in(folder) as (url, daemon):
        is_well = asyncio.run(soak(url, psutil.Process(daemon.pid), args))
    with tempfile.TemporaryDirectory() as folder:
        takes, notes, lost_s, faults = crash(folder, args.kills, args.seed)
    print(f"kills: {args.kills}, which left {takes} takes with {notes} notes")
    print(f"the most that one lost: {lost_s:.2f} s; faults: {dict(faults) or 'none'}")
    return 0 if is_well and not faults and lost_s <= MOST_LOST_S else 1


if __name__ == "__main__":
    sys.exit(main())

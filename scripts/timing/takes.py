"""Takes to measure with, and a client that saves them.

`python -m timing.takes URL` saves the present take in each of its forms, over and over.
"""

import itertools
import json
import sys
from collections.abc import Sequence
from http.client import HTTPConnection
from time import perf_counter
from urllib.parse import urlsplit

from websockets.sync.client import connect

from realtime.engine.engine import Engine
from realtime.engine.recorder import Recorder
from realtime.engine.take import NOTE, PEDAL, Passage, Take
from realtime.files.midi import Performance
from realtime.ports.echoes import is_key_down
from timing.clock import MeasurementError

PATIENCE_S = 600
PAUSE_MS = 10_000.0
FORMS = "take.tsv", "take.mid", "take.musicxml?reading=feed", "take.musicxml"


def recorded(pieces: Sequence[Performance], notes: int) -> Take:
    """The first notes of some pieces, played freely, and again if they are too few."""
    engine, takes, start = Engine(notation=None), list[Recorder](), 0.0
    engine.record(iter(["recorded"]), lambda: 1e9, takes.append)
    for piece in itertools.cycle(pieces):
        for ms, data in piece.messages:
            if is_key_down(data) and takes[0].entry.notes >= notes:
                engine.finish(start + ms)
                return takes[0].take(start + ms)
            engine.stream(bytes(data), start + ms)
        start += ms
    raise MeasurementError("there are no pieces")


def repeated(take: Take, times: int, name: str) -> Take:
    """A take under another id, played so many times with pauses in between."""
    notes, pedal, passages = bytearray(), bytearray(), list[Passage]()
    for turn in range(times):
        ids, ms = turn * take.entry.notes, turn * (take.until + PAUSE_MS)
        for note_id, down, up, *rest in NOTE.iter_unpack(take.notes):
            notes += NOTE.pack(note_id + ids, down + ms, up + ms, *rest)
        for t, is_down in PEDAL.iter_unpack(take.pedal):
            pedal += PEDAL.pack(t + ms, is_down)
        for each in take.passages:
            number = len(passages) + 1
            passages.append(each._replace(number=number, first=each.first + ids))
    entry = take.entry._replace(id=name, notes=times * take.entry.notes)
    return Take(entry, take.until + ms, bytes(notes), bytes(pedal), tuple(passages))


def time_to_fetch(url: str, path: str) -> float:
    """In milliseconds."""
    began, connection = perf_counter(), HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE_S)
    try:
        connection.request("GET", f"/{path}")
        answer = connection.getresponse()
        if answer.status != 200:
            raise MeasurementError(f"{path}: {answer.read().decode().strip()}")
        while answer.read(1 << 16):
            pass
    finally:
        connection.close()
    return (perf_counter() - began) * 1000


def time_to_revise(url: str, take: str, **hints: object) -> float:
    """Milliseconds from a `revise` of a take's first passage until its new score has come."""
    with connect(url, max_size=None, proxy=None) as feed:
        began = perf_counter()
        feed.send(json.dumps({"type": "revise", "take": take, "passage": 1, **hints}))
        while (message := json.loads(feed.recv(PATIENCE_S)))["type"] != "passage":
            if message["type"] == "error":
                raise MeasurementError(message["message"])
        time_to_fetch(url, f"takes/{take}.musicxml?passage=1")
        return (perf_counter() - began) * 1000


if __name__ == "__main__":
    time_to_fetch(sys.argv[1], FORMS[0])
    print(sys.argv[1], flush=True)
    for form in itertools.cycle(FORMS):
        time_to_fetch(sys.argv[1], form)

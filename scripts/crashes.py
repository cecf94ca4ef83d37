"""Kill a daemon at random moments while it records, and open every take at the next start."""

import contextlib
import io
import json
import os
import random
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlsplit

import mido
from websockets.sync.client import connect

PATIENCE_S = 120
LONGEST_S = 2.0  # Of the playing before a kill.

Played = dict[str, list[tuple[int, float]]]  # Each take's keys, with how long before the kill.


class Outcome(NamedTuple):
    takes: int
    notes: int
    most_lost_s: float  # How long before a kill the earliest lost note was played.
    faults: Counter[str]


@contextlib.contextmanager
def daemon_in(folder: str) -> Iterator[tuple[str, subprocess.Popen[str]]]:
    """A daemon that keeps its takes in a folder and hears no keyboard, and its address."""
    command = [sys.executable, "-m", "realtime", "--port", "0", "--input", "(none)"]
    env = os.environ | {"JACK_DEFAULT_SERVER": "midispell-soak"}
    with subprocess.Popen(
        [*command, "--takes", folder], env=env, stdout=subprocess.PIPE, text=True
    ) as daemon:
        try:
            if not (url := daemon.stdout and daemon.stdout.readline().strip()):
                sys.exit("the daemon did not start")
            yield url, daemon
        finally:
            daemon.terminate()


def fetch(url: str, path: str) -> bytes | None:
    """None unless the answer is 200."""
    with contextlib.closing(HTTPConnection(urlsplit(url).netloc)) as connection:
        connection.request("GET", path)
        answer = connection.getresponse()
        return answer.read() if answer.status == 200 else None


def crash(folder: str, kills: int, seed: int) -> Outcome:
    rng, faults = random.Random(seed), Counter[str]()
    played: Played = {}
    kept: dict[str, list[int]] = {}
    for number in range(kills + 1):
        with daemon_in(folder) as (url, daemon):
            found = _open_all(url, faults, with_scores=number == kills)
            faults["takes that changed"] += sum(found.get(id) != kept[id] for id in kept)
            kept = found
            if number < kills:
                played |= _play_and_kill(url, daemon, rng)
    lost = [0.0]
    for take, notes in played.items():
        keys = kept.get(take, [])
        faults["takes with other notes"] += keys != [key for key, _ in notes[: len(keys)]]
        lost += [before for _, before in notes[len(keys) :]]
    return Outcome(len(kept), sum(map(len, kept.values())), max(lost), +faults)


def _play_and_kill(url: str, daemon: subprocess.Popen[str], rng: random.Random) -> Played:
    with connect(f"ws://{urlsplit(url).netloc}/ws", proxy=None, max_queue=None) as feed:

        def ask(answer: str, **message: object) -> dict[str, str]:
            feed.send(json.dumps(message))
            while (heard := json.loads(feed.recv(PATIENCE_S)))["type"] != answer:
                pass
            return dict(heard)

        take = json.loads(feed.recv(PATIENCE_S))["state"]["take"]
        played: Played = {}
        end = time.monotonic() + rng.uniform(0, LONGEST_S)
        while time.monotonic() < end:
            key = rng.randint(48, 84)
            ask("note_on", type="midi", data=[0x90, key, 80])
            played.setdefault(take, []).append((key, time.monotonic()))
            time.sleep(rng.uniform(0, 0.04))
            if rng.random() < 0.9:
                feed.send(json.dumps({"type": "midi", "data": [0x80, key, 0]}))
            if rng.random() < 0.01:
                take = ask("new_take", type="new_take")["take"]
        daemon.kill()
        killed = time.monotonic()
    return {take: [(key, killed - t) for key, t in notes] for take, notes in played.items()}


def _open_all(url: str, faults: Counter[str], with_scores: bool) -> dict[str, list[int]]:
    """The keys of each take, which must be the same in the list and in each of its files."""
    found = {}
    for entry in json.loads(fetch(url, "/takes.json") or "")["takes"]:
        table, midi = (fetch(url, f"/takes/{entry['id']}.{end}") for end in ("tsv", "mid"))
        if table is None or midi is None:
            faults["takes that do not open"] += 1
            continue
        found[entry["id"]] = keys = [int(row.split()[2]) for row in table.splitlines()[1:]]
        (track,) = mido.MidiFile(file=io.BytesIO(midi)).tracks
        downs, ups = ([m.note for m in track if m.type == kind] for kind in ("note_on", "note_off"))
        is_whole = downs == keys and sorted(ups) == sorted(keys) and entry["notes"] == len(keys)
        if with_scores:
            score = fetch(url, f"/takes/{entry['id']}.musicxml") or b""
            is_whole &= score.count(b'<note id="n') == len(keys)
        faults["takes that are not whole"] += not is_whole
    return found

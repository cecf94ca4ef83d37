"""The measurements. Each gives a `Result`."""

import contextlib
import itertools
import math
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

import psutil

from realtime.files.midi import Performance
from realtime.takes.store import Store
from timing import scores, takes
from timing import screen as browsers
from timing.clients import handshake
from timing.report import Figure, Result, Row
from timing.rig import Rig, daemon_command, midi_system, rig, running
from timing.trial import Timing, Trial, play

GAP_S = 0.004  # Time for one server and its client to finish before the other's turn.
CROWD, CROWD_GAP_S = 100, 0.015
LONGEST_CROWD_S = 30  # The crowd answers no pings, and would be dropped after 40 s.
FLOOD_NOTES_A_SECOND = 2000
FLOOD_PARTS = 4
IDLE_PERIOD = 1024  # JACK's default. It wakes every client once a period, even in silence.
STARTS = 5
LONG_TAKE_S = 50  # Of a flood, which then fills the take.
STORED_TAKES, NOTES_A_TAKE = 1000, 1000
REVISED_NOTES, SCORED_NOTES = 500, 100_000

NO_KEYBOARD = ["-m", "realtime", "--port", "0", "--input", "(none)"]

FROM_KEY = "key-down to client"
FROM_CALLBACK = "callback to client"


@dataclass(frozen=True)
class Settings:
    pieces: Sequence[Performance]
    seconds: float | None
    url: str | None
    backend: str | None
    period: int

    @contextlib.contextmanager
    def rig(self, *options: str, period: int | None = None) -> Iterator[Rig]:
        private = None if self.url else period or self.period
        with (
            midi_system(self.backend, private) as system,
            rig(system, self.url, *options) as servers,
        ):
            yield servers


def performance(settings: Settings) -> Result:
    """Pieces at their own speed, with pedal and chords, to one client."""
    ours, peer = _perform(settings, settings.seconds or 20, GAP_S, clients=1)
    settling = [(n.settled - n.played) * 1000 for n in ours.timings if n.settled is not None]
    delay = _row(FROM_CALLBACK, ours, peer, lambda note: note.received - note.heard)
    rows = [
        _row(FROM_KEY, ours, peer, lambda note: note.received - note.played),
        delay,
        _row("callback to socket", ours, peer, lambda note: note.written - note.heard),
        Row("key-down to settled", settling, []),
    ]
    return Result(rows, [delay.ratio("median", 1.2), delay.ratio("p99", 1.3), _lost(ours)])


def downbeat(settings: Settings) -> Result:
    """Sixteenths to a fixed tempo. Only the first note after each bar line counts."""
    size = scores.SIXTEENTHS
    with settings.rig("--tempo", str(scores.BPM), "--meter", f"{size // 4}/4") as servers:
        bursts = scores.sixteenths(settings.pieces)
        both = play([servers.daemon, servers.bridge], bursts, settings.seconds or 120, GAP_S)
    ours, peer = (each._replace(timings=each.timings[::size]) for each in both)
    row = _row(FROM_CALLBACK, ours, peer, lambda note: note.received - note.heard)
    return Result([row], [row.ratio("p99", 1.5), _lost(ours)])


def chord(settings: Settings) -> Result:
    """Ten notes at once, from the first one's callback until a client has the last."""
    with settings.rig() as servers:
        both = [servers.daemon, servers.bridge]
        ours, peer = play(both, scores.chords(), settings.seconds or 20, scores.CHORD_S / 4)
    size = len(scores.CHORD)
    daemon, bridge = (
        [
            (last.received - first.heard) * 1000
            for first, last in zip(notes[::size], notes[size - 1 :: size], strict=False)
        ]
        for notes in (ours.timings, peer.timings)
    )
    row = Row("first callback to last note", daemon, bridge)
    return Result([row], [row.ratio("median", 1.4), _lost(ours)])


def crowd(settings: Settings) -> Result:
    """Pieces to 100 clients, until the slowest has each note."""
    seconds = min(settings.seconds or 20, LONGEST_CROWD_S)
    ours, peer = _perform(settings, seconds, CROWD_GAP_S, CROWD)
    row = _row("callback to slowest client", ours, peer, lambda note: note.received - note.heard)
    return Result([row], [row.ratio("p99", 1.0), _lost(ours)])


def flood(settings: Settings) -> Result:
    """2,000 notes a second, beside a client that has stopped reading."""
    with settings.rig() as servers, handshake(servers.daemon.url)[0]:
        bursts = scores.flood(settings.pieces, FLOOD_NOTES_A_SECOND)
        [ours] = play([servers.daemon], bursts, settings.seconds or 60, gap=0)
    delays = [(note.received - note.played) * 1000 for note in ours.timings]
    size = max(1, len(delays) // FLOOD_PARTS)
    first, last = delays[:size], delays[-size:]
    rows = [
        Row(FROM_KEY, delays, []),
        Row("  in the first quarter", first, []),
        Row("  in the last quarter", last, []),
    ]
    growth = statistics.median(last) / statistics.median(first)
    return Result(rows, [Figure("last quarter / first, median", growth, 1.25), _lost(ours)])


def saving(settings: Settings) -> Result:
    """Pieces while a full take is saved over and over, against the same with no save."""
    seconds, delays = settings.seconds or 20, {False: list[float](), True: list[float]()}
    with settings.rig() as servers:
        daemon = servers.daemon
        filling = scores.flood(settings.pieces, FLOOD_NOTES_A_SECOND)
        play([daemon], filling, min(LONG_TAKE_S, LONG_TAKE_S * seconds / 20), gap=0)
        for piece, is_saving in itertools.product(settings.pieces, delays):
            saver = ["-m", "timing.takes", daemon.url]
            with running(saver) if is_saving else contextlib.nullcontext():
                [trial] = play([daemon], scores.performed(piece), seconds, gap=0)
            delays[is_saving] += [(note.received - note.heard) * 1000 for note in trial.timings]
        memory = _memory(psutil.Process(daemon.pid))
    row = Row(FROM_CALLBACK, delays[True], delays[False], peer_name="with no save")
    return Result([row], [row.ratio("p99", 1.2), *memory])


def archive(settings: Settings) -> Result:
    """A start and the list with 1,000 takes stored; a `revise`; the score of a long take."""
    share = min(1.0, (settings.seconds or 20) / 20)
    short, usual = (takes.recorded(settings.pieces, n) for n in (REVISED_NOTES, NOTES_A_TAKE))
    with tempfile.TemporaryDirectory() as full, tempfile.TemporaryDirectory() as empty:
        store = Store(Path(full))
        for number in range(round(STORED_TAKES * share)):
            store.save(usual._replace(entry=usual.entry._replace(id=str(number))))
        store.save(short)
        store.save(takes.repeated(usual, round(SCORED_NOTES / NOTES_A_TAKE * share), "long"))
        starts: dict[str, list[float]] = {empty: [], full: []}
        for _, folder in itertools.product(range(math.ceil(STARTS * share)), starts):
            began = perf_counter()
            with running([*NO_KEYBOARD, "--takes", folder]):
                starts[folder].append((perf_counter() - began) * 1000)
        with running([*NO_KEYBOARD, "--takes", full]) as (url, pid):
            first = takes.time_to_fetch(url, f"takes/{short.entry.id}.musicxml")
            listing = [takes.time_to_fetch(url, "takes.json") for _ in range(10)]
            revising = [takes.time_to_revise(url, short.entry.id, bpm=n) for n in range(80, 130, 5)]
            whole = takes.time_to_fetch(url, "takes/long.musicxml")
            memory = _memory(psutil.Process(pid))
    start = Row("start to ready", starts[full], starts[empty], peer_name="empty store")
    rows = [
        start,
        Row("list of takes", listing, []),
        Row("first score, with the start", [first], []),
        Row("revise to score", revising, []),
    ]
    figures = [
        start.ratio("median", 1.05),
        Figure("list of takes, median ms", statistics.median(listing), 100),
        Figure("revise to score, median ms", statistics.median(revising), 300),
        Figure("score of the long take, s", whole / 1000, 25),
    ]
    return Result(rows, figures + memory)


def screen(settings: Settings) -> Result:
    """To the frame that shows the name, in each view. The peer is a page that only sets a text."""
    seconds = settings.seconds or 30
    delays: dict[str | None, list[float]] = {view: [] for view in (None, *browsers.VIEWS)}
    with settings.rig() as servers, browsers.chromium() as browser:
        # One page at a time: on two cores, each would be timed with the other's drawing.
        for piece in settings.pieces:
            for view, own in delays.items():
                server = servers.daemon if view else servers.bridge
                own += browsers.delays(browser, server, view, piece, seconds)
    rows = [
        Row(f"key to pixel, {view}", delays[view], delays[None], peer_name="bare page")
        for view in browsers.VIEWS
    ]
    targets = {"median": 1.2, "p99": 1.5}
    return Result(rows, [row.ratio(*target) for row in rows for target in targets.items()])


def start(settings: Settings) -> Result:
    """From the command until the URL, with a warm cache. The peer only imports numba."""
    ours, peer = zip(*(_start(settings) for _ in range(1 + STARTS)), strict=True)
    row = Row("start to ready", list(ours[1:]), list(peer[1:]), peer_name="import numba")
    return Result([row], [row.ratio("median", 4)])


def cold(settings: Settings) -> Result:
    """The same for a first start, with an empty cache."""
    with tempfile.TemporaryDirectory() as cache:
        ours, peer = _start(settings, NUMBA_CACHE_DIR=cache)
    row = Row("start to ready", [ours], [peer], peer_name="import numba")
    return Result([row], [row.ratio("median", 30)])


def idle(settings: Settings) -> Result:
    """Silence, with a port open and a client connected."""
    with settings.rig(period=IDLE_PERIOD) as servers, handshake(servers.daemon.url)[0]:
        daemon = psutil.Process(servers.daemon.pid)
        daemon.cpu_percent()
        time.sleep(settings.seconds or 30)
        cpu = Figure("processor, % of a core", daemon.cpu_percent(), 1)
        resident = daemon.memory_info().rss
        memory = [Figure("resident memory, MB", resident / 1e6, 330)]
        if shared := _shared_with_jack(daemon):
            memory.append(
                Figure("without JACK's shared memory, MB", (resident - shared) / 1e6, 220)
            )
        return Result([], [cpu, *memory])


SCENARIOS = {
    each.__name__: each
    for each in (
        performance,
        downbeat,
        chord,
        crowd,
        flood,
        saving,
        screen,
        start,
        cold,
        idle,
        archive,
    )
}
NEED_OWN_DAEMON = ("downbeat", "saving", "start", "cold", "idle", "archive")


def _start(settings: Settings, **variables: str) -> tuple[float, float]:
    """Milliseconds until the daemon's URL, and for an import of numba."""
    with midi_system(settings.backend, settings.period) as system:
        began = perf_counter()
        with running(daemon_command(system), **variables):
            ours = perf_counter() - began
    began = perf_counter()
    subprocess.run([sys.executable, "-c", "import numba"], check=True)
    return ours * 1000, (perf_counter() - began) * 1000


def _perform(settings: Settings, seconds: float, gap: float, clients: int) -> list[Trial]:
    with settings.rig() as servers:
        both = [servers.daemon, servers.bridge]
        runs = [
            play(both, scores.performed(piece), seconds, gap, clients) for piece in settings.pieces
        ]
    return [
        Trial([note for each in trials for note in each.timings], sum(each.lost for each in trials))
        for trials in zip(*runs, strict=True)
    ]


def _memory(daemon: psutil.Process) -> list[Figure]:
    own = daemon.memory_info().rss - _shared_with_jack(daemon)
    worker = sum(child.memory_info().rss for child in daemon.children())
    return [
        Figure("daemon's memory, MB", own / 1e6, 220),
        Figure("worker's, MB", worker / 1e6, 500),
    ]


def _shared_with_jack(process: psutil.Process) -> int:
    """The server's port buffers, which count as resident in every one of its clients."""
    maps = process.memory_maps() if psutil.LINUX else []
    return sum(each.rss for each in maps if each.path.startswith("/dev/shm/jack"))


def _row(name: str, ours: Trial, peer: Trial, span: Callable[[Timing], float]) -> Row:
    daemon, bridge = ([span(note) * 1000 for note in each.timings] for each in (ours, peer))
    return Row(name, daemon, bridge)


def _lost(trial: Trial) -> Figure:
    return Figure("notes lost", trial.lost, 0)

"""The daemon and the bridge, each with a real MIDI cable to play into."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from realtime.ports.backends import candidates, open_system
from realtime.ports.inputs import Client
from realtime.ports.names import VIRTUAL, Port
from realtime.ports.system import System
from timing.clock import MeasurementError
from timing.jack_server import JackServer

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_S = 60


@dataclass(frozen=True)
class Server:
    """The daemon or the bridge. `pid` is None for the user's own daemon."""

    url: str
    cable: Client
    pid: int | None


@dataclass(frozen=True)
class Rig:
    daemon: Server
    bridge: Server


@contextlib.contextmanager
def midi_system(backend: str | None, period: int | None) -> Iterator[System]:
    """A private JACK server with this period, if there is one and no backend was asked for."""
    with contextlib.ExitStack() as stack:
        if backend is None and period is not None and sys.platform == "linux" and _has_jack():
            os.environ.update(stack.enter_context(JackServer(period)).env)
            backend = "jack"
        system = stack.enter_context(contextlib.closing(open_system(candidates(backend))))
        if system.backend == "winmm":
            raise MeasurementError("this needs virtual MIDI ports, which Windows does not have")
        yield system


def _has_jack() -> bool:
    return shutil.which("jackd") is not None


def daemon_command(system: System) -> list[str]:
    """Default settings, but for a free port, and neither the user's keyboard nor their takes."""
    midi = "--backend", system.backend, "--input", VIRTUAL
    return ["-m", "realtime", "--port", "0", *midi, "--takes", _folder_for_takes().name]


@cache
def _folder_for_takes() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(ignore_cleanup_errors=True)


@contextlib.contextmanager
def running(arguments: list[str], **variables: str) -> Iterator[tuple[str, int]]:
    """Start Python as a server. Gives its feed's URL and its process id once it is ready."""
    path = os.pathsep.join([str(ROOT), str(ROOT / "scripts")])
    env = os.environ | {"PYTHONPATH": path} | variables
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(
            [sys.executable, *arguments], env=env, stdout=subprocess.PIPE, stderr=log, text=True
        ) as process,
    ):
        try:
            assert process.stdout is not None
            if not (url := process.stdout.readline().strip()):
                log.seek(0)
                raise MeasurementError(f"{arguments[1]} did not start: {log.read().strip()}")
            yield feed_url(url), process.pid
        finally:
            process.terminate()


@contextlib.contextmanager
def rig(system: System, url: str | None, *options: str) -> Iterator[Rig]:
    """Start the bridge, and a daemon unless `url` names the user's own."""
    with contextlib.ExitStack() as stack:

        def cable(ports: list[Port], name: str) -> Client:
            found = [port for port in ports if port.name.rpartition(":")[2] == name]
            if len(found) != 1:
                raise MeasurementError(
                    f"found {len(found)} MIDI ports named {name} on {system.backend}, not one:"
                    " run one daemon, and give its --backend here too"
                )
            client = system.open_output(found[0])
            stack.callback(system.delete, client)
            system.connect(client)
            return client

        def start(arguments: list[str], name: str) -> Server:
            before = system.outputs()
            feed, pid = stack.enter_context(running(arguments))
            return Server(feed, cable([p for p in system.outputs() if p not in before], name), pid)

        if url is None:
            daemon = start([*daemon_command(system), *options], VIRTUAL)
        else:
            _check(feed_url(url))
            daemon = Server(feed_url(url), cable(system.outputs(), VIRTUAL), None)
        name = f"bridge-{os.getpid()}"
        yield Rig(daemon, start(["-m", "timing.bridge", str(system.api), name], name))


def feed_url(url: str) -> str:
    """From the URL that the daemon prints, with its token if it has one."""
    parts = urlsplit(url if "//" in url else f"//{url}")
    return parts._replace(scheme="ws", path="/ws", fragment="").geturl()


def _check(url: str) -> None:
    try:
        with connect(url, max_size=None, proxy=None) as feed:
            inputs = json.loads(feed.recv(PATIENCE_S))["state"]["ports"]["inputs"]
    except (OSError, WebSocketException, ValueError, LookupError) as error:
        raise MeasurementError(f"no daemon answers ({error}): give the URL it printed") from None
    if VIRTUAL not in inputs:
        raise MeasurementError(f"the daemon has no virtual input: add --input {VIRTUAL} to it")

"""Real MIDI ports: a private JACK server, and devices on it that live in another process.

with jack_server() as jack, Rack(jack) as rack, Daemon(env=jack.env) as daemon:
    piano = rack.keyboard("Piano")  # The daemon calls it "Piano:out".
    piano.send([0x90, 60, 80])
    piano.unplug()
"""

import contextlib
import json
import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from timing.jack_server import JackServer

ROOT = Path(__file__).parents[2]


@contextlib.contextmanager
def turn_at_jack():
    """Wait until no other test runs a server. Without JACK the test is skipped, or fails in CI.

    JACK names a client's socket after the client alone, so namesakes on two servers collide.
    """
    if shutil.which("jackd") is None or sys.platform != "linux":
        advice = "needs JACK on Linux: sudo apt-get install jackd2"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)
    import fcntl

    with open(f"/dev/shm/midispell-tests-{os.getuid()}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


@contextlib.contextmanager
def jack_server(period=256):
    with turn_at_jack(), JackServer(period) as server:
        yield server


class Rack:
    """A process that holds devices. Leaving the `with` pulls them all out."""

    def __init__(self, jack):
        self._process = subprocess.Popen(
            [sys.executable, "-m", "tests.support.devices"],
            cwd=ROOT,
            env=os.environ | jack.env,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def keyboard(self, name, into=None):
        """An input for the daemon, `name:out`; or one wired `into` a port, such as its own."""
        return Device(self, self.call(None, "Keyboard", name, into))

    def synth(self, name):
        """An output, `name:in`, that keeps what it has `received()`."""
        return Device(self, self.call(None, "Synth", name))

    def echo(self, name):
        """A synthesiser that sends all that it receives out again, at `name out:out`."""
        return Device(self, self.call(None, "Echo", name))

    def held_keyboard(self, name):
        """An input that is listed, but refuses connections until its `release()`."""
        return Device(self, self.call(None, "HeldKeyboard", name))

    def ports(self):
        """The names of all MIDI ports of the server."""
        return self.call(None, "ports")

    def call(self, device, method, *arguments):
        print(json.dumps([device, method, arguments]), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        try:
            self._process.communicate(timeout=60)
        finally:
            self._process.kill()


class Device:
    """Has the methods of its class in devices.py."""

    def __init__(self, rack, number):
        self._call = partial(rack.call, number)

    def __getattr__(self, method):
        return partial(self._call, method)

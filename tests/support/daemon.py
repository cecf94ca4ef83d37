"""A real daemon in a process of its own, and a client of its feed.

with Daemon("--key", "Gb") as daemon, daemon.connect() as client:
    client.play(66)
    assert client.expect("note_on")["name"] == "Gb4"
"""

import http.client
import json
import os
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import psutil
from websockets.sync.client import connect

ROOT = Path(__file__).parents[2]
MIDISPELL = [sys.executable, "-m", "realtime"]
PATIENCE_S = 60
START_S = 280  # A first start compiles.
# A JACK server that nobody runs keeps the tests away from the keyboards of their machine.
NO_MIDI = {"JACK_DEFAULT_SERVER": "midispell-none", "JACK_NO_START_SERVER": "1"}
BACKEND = ["--backend", "jack"] if sys.platform == "linux" else []


def environment(changes=None):
    """The environment of a command under test: no MIDI system, and no browser to open."""
    browser = f'"{sys.executable}" -c "" %s'
    return os.environ | NO_MIDI | {"BROWSER": browser} | (changes or {})


def midispell(*arguments, env=None, **settings):
    """Run a command that ends by itself."""
    return subprocess.run(
        [*MIDISPELL, *map(str, arguments)],
        cwd=ROOT,
        env=environment(env),
        capture_output=True,
        encoding="utf-8",
        timeout=START_S,
        **settings,
    )


def wait_until(condition, seconds=PATIENCE_S):
    """Return the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)
    return value


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def reset_connection(port, sent=b""):
    """Connect, and leave with a reset in place of an orderly close."""
    with socket.create_connection(("127.0.0.1", port), PATIENCE_S) as tcp:
        linger = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)
        tcp.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, linger)
        tcp.sendall(sent)


class Daemon:
    """`midispell serve` with more arguments, ready once it is made.

    It takes a free port unless given one. `env` adds to the environment, for instance to name a
    JACK server. `url`, `ws_url`, `port` and `token` say where it is, and `log` is its standard
    error so far. It keeps its takes in a folder of its own, unless told otherwise.
    """

    OWN_FOLDER = True

    def __init__(self, *arguments, command="serve", port=0, env=None, cwd=ROOT, wait=True):
        arguments = [command, *BACKEND, "--port", port, *arguments]
        self._folder = tempfile.TemporaryDirectory()
        is_told = {"--takes", "--no-takes"} & set(map(str, arguments))
        if command == "serve" and self.OWN_FOLDER and not is_told:
            arguments += ["--takes", self._folder.name]
        self.log = ""
        self.process = subprocess.Popen(
            [*MIDISPELL, *map(str, arguments)],
            cwd=cwd,
            env=environment(env),
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
        )
        self._reader = threading.Thread(target=self._read_log, daemon=True)
        self._reader.start()
        if wait:
            self.wait_for_url()

    def _read_log(self):
        with self.process.stderr as lines:
            for line in lines:
                self.log += line

    def wait_for_url(self):
        if hasattr(self, "url"):
            return
        watchdog = threading.Timer(START_S, self.process.kill)
        watchdog.start()
        try:
            self.printed = self.process.stdout.readline().strip()
        finally:
            watchdog.cancel()
        if not self.printed:
            self.stop()
            raise AssertionError(f"the daemon did not start:\n{self.log}")
        parts = urlsplit(self.printed)
        query = f"?{parts.query}" if parts.query else ""
        self.port = parts.port
        self.token = parse_qs(parts.query).get("token", [None])[0]
        self.url = f"http://127.0.0.1:{self.port}/{query}"
        self.ws_url = f"ws://127.0.0.1:{self.port}/ws{query}"

    def connect(self, **settings):
        """A client of the feed that has had its `hello`."""
        return Client(self.ws_url, **settings)

    def get(self, path, headers=None, method="GET"):
        """The answer to a request, with its content as `body`."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_S)
        try:
            connection.request(method, path, headers=headers or {})
            response = connection.getresponse()
            response.body = response.read()
            return response
        finally:
            connection.close()

    def wait_for_log(self, text, seconds=PATIENCE_S):
        wait_until(lambda: text in self.log, seconds)

    def stop(self, number=signal.SIGTERM):
        """Send a signal, and return the exit status. `output` is then what followed the URL."""
        if not self.process.stdout.closed:
            self.process.send_signal(number)
            try:
                self.process.wait(PATIENCE_S)
            finally:
                self.process.kill()
                with self.process.stdout as rest:
                    self.output = rest.read()
                self._reader.join(PATIENCE_S)
                self._folder.cleanup()
        return self.process.returncode

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        self.stop()
        assert failure or "Traceback" not in self.log, self.log


class Client:
    """A client of the feed. `hello` is its greeting, and `seen` all that it has read since."""

    def __init__(self, url, **settings):
        defaults = {"max_size": None, "max_queue": None, "open_timeout": PATIENCE_S, "proxy": None}
        self.socket = connect(url, **(defaults | settings)).__enter__()
        self.hello = json.loads(self.socket.recv(PATIENCE_S))
        self.seen = []

    def send(self, kind, **fields):
        self.socket.send(json.dumps({"type": kind, **fields}))

    def midi(self, *data):
        self.send("midi", data=data)

    def play(self, *keys):
        """Strike and release keys, one after the other."""
        for key in keys:
            self.midi(0x90, key, 80)
            self.midi(0x80, key, 0)

    def receive(self, seconds=PATIENCE_S):
        """The next message. Raises TimeoutError."""
        self.seen.append(json.loads(self.socket.recv(seconds)))
        return self.seen[-1]

    def expect(self, kind, **fields):
        """Read on to the next message of a type that has these values."""
        deadline = time.monotonic() + PATIENCE_S
        while True:
            message = self.receive(max(0.001, deadline - time.monotonic()))
            if message["type"] == kind and fields.items() <= message.items():
                return message

    def all(self, kind):
        """The messages of a type that it has read."""
        return [message for message in self.seen if message["type"] == kind]

    def close(self):
        self.socket.close()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

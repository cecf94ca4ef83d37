"""The daemon's feed, with ways to wait that do not depend on how slow the guest is."""

import contextlib
import itertools
import os
import signal

from websockets.exceptions import InvalidMessage

from tests.support import daemon as daemons
from tests.systems.alsa.gear import Program, wait_until

_markers = itertools.count()


def _connect(daemon):
    """The daemon gives a handshake less time than a stalled guest may need."""
    with contextlib.suppress(InvalidMessage, ConnectionResetError):
        return daemon.connect(ping_interval=None)


class Stage:
    def __init__(self, daemon):
        self._process = daemon.process
        self.feed = wait_until(lambda: _connect(daemon))

    def close(self):
        self.feed.close()

    @property
    def ports(self):
        return (self.feed.all("ports") or [self.feed.hello["state"]["ports"]])[-1]

    def wait_for(self, condition):
        while not condition():
            self.feed.receive(daemons.PATIENCE_S)

    def wait_for_input(self, name, listed=True):
        self.wait_for(lambda: (name in self.ports["inputs"]) == listed)

    def settle(self):
        """Read on until the daemon has scanned the ports twice, and heard a new one come and go."""
        with Program(f"Marker {next(_markers)}") as marker:
            self.wait_for_input(marker.name)
        self.wait_for_input(marker.name, listed=False)

    def wait_for_silence(self):
        self.wait_for(lambda: not self.sounding())

    def struck(self):
        return [(note["port"], note["midi"]) for note in self.feed.all("note_on")]

    def sounding(self):
        ended = {note["id"] for note in self.feed.all("note_off")}
        return [note["midi"] for note in self.feed.all("note_on") if note["id"] not in ended]

    def notices(self):
        return [notice["code"] for notice in self.feed.all("notice")]

    @contextlib.contextmanager
    def frozen(self):
        """All that happens inside falls between two scans, and waits in the kernel's queues."""
        self._process.send_signal(signal.SIGSTOP)
        try:
            os.waitpid(self._process.pid, os.WUNTRACED)
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

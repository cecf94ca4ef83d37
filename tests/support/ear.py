"""A Listener in the test's own process."""

import threading
import time

from realtime.ports import Listener
from tests.support.daemon import wait_until


class Ear:
    """A started Listener, with a record of all that it says."""

    def __init__(self, **settings):
        self.heard = []
        self.unplugged = []
        self.overflowed = []
        self.inputs = self.problem = None
        self._changed = threading.Condition()
        self.listener = Listener(
            self._hear, self.unplugged.append, self._change, self.overflowed.append, **settings
        )
        self.listener.start()

    def _hear(self, data, seconds, port):
        assert seconds <= time.perf_counter()
        self.heard.append((port, list(data)))

    def _change(self, inputs, problem):
        with self._changed:
            self.inputs, self.problem = inputs, problem
            self._changed.notify_all()

    def messages(self, port):
        return [data for source, data in self.heard if source == port]

    def wait_for_inputs(self, *names):
        with self._changed:
            found = self._changed.wait_for(lambda: sorted(self.inputs or ()) == sorted(names), 60)
        assert found, (self.inputs, self.problem)

    def wait_for(self, port, data):
        wait_until(lambda: (port, data) in self.heard)

"""The process behind `Rack`: it reads calls as JSON lines, and answers each."""

import itertools
import json
import sys
import threading
import time
from ctypes import c_char_p, c_ulong, c_void_p
from functools import cache

import rtmidi

from realtime.ports.jack import Jack, libjack

JACK = rtmidi.API_UNIX_JACK


@cache
def system():
    """It lists the ports, and knows how to delete a client without a crash."""
    return Jack("jack", JACK)


class Keyboard:
    def __init__(self, name, into=None):
        self._out = rtmidi.MidiOut(JACK, name)
        if into is None:
            self._out.open_virtual_port("out")
        else:
            self._out.open_port(self._out.get_ports().index(into), "out")
        self._stopped = threading.Event()
        self._thread = None

    def send(self, *messages):
        for message in messages:
            self._out.send_message(message)

    def perform(self, timed_messages):
        """Send each of some (seconds, message) at its time."""
        start = time.monotonic()
        for seconds, message in timed_messages:
            time.sleep(max(0, start + seconds - time.monotonic()))
            self.send(message)

    def start_counting(self):
        """Send 0, 1, 2 and so on as pitch bends, one a millisecond, until `stop`."""
        self._count = itertools.count()

        def bend():
            high, low = divmod(next(self._count) % 2**14, 2**7)
            self.send([0xE0, low, high])

        self._repeat(bend)

    def stop(self):
        """Returns how many were sent."""
        self._stopped.set()
        self._thread.join()
        return next(self._count)

    def unplug(self):
        self._stopped.set()
        if self._thread is not None:
            self._thread.join()
        system().delete(self._out)

    def _repeat(self, step):
        def run():
            while not self._stopped.wait(0.001):
                step()

        self._thread = threading.Thread(target=run)
        self._thread.start()


class Synth:
    def __init__(self, name):
        self._in = rtmidi.MidiIn(JACK, name, 100_000)
        self._in.ignore_types(False, False, False)
        self._in.open_virtual_port("in")
        self._received = []

    def fetch(self):
        new = [message for message, _ in iter(self._in.get_message, None)]
        self._received += new
        return new

    def received(self):
        self.fetch()
        return self._received

    def unplug(self):
        system().delete(self._in)


class Echo(Keyboard):
    def __init__(self, name):
        super().__init__(f"{name} out")
        self._synth = Synth(name)
        self._repeat(lambda: self.send(*self._synth.fetch()))

    def received(self):
        return list(self._synth._received)

    def unplug(self):
        super().unplug()
        self._synth.unplug()


class HeldKeyboard:
    """JACK connects no port of a client that is not active."""

    def __init__(self, name):
        self._jack = libjack()
        self._client = c_void_p(self._jack.jack_client_open(name.encode(), 1, None))
        self._jack.jack_port_register.argtypes = [c_void_p, c_char_p, c_char_p, c_ulong, c_ulong]
        self._jack.jack_port_register(self._client, b"out", b"8 bit raw midi", 2, 0)

    def release(self):
        self._jack.jack_activate(self._client)

    def unplug(self):
        self._jack.jack_client_close(self._client)


def ports():
    return [port.name for port in system().inputs() + system().outputs()]


def serve():
    system()  # While the server is sure to run.
    devices, numbers = {}, itertools.count()
    try:
        for line in sys.stdin:
            number, method, arguments = json.loads(line)
            if number is not None:
                answer = getattr(devices[number], method)(*arguments)
                if method == "unplug":
                    del devices[number]
            elif method == "ports":
                answer = ports()
            else:
                answer = next(numbers)
                devices[answer] = globals()[method](*arguments)
            print(json.dumps(answer), flush=True)
    finally:
        for device in devices.values():
            device.unplug()
        system().close()


if __name__ == "__main__":
    serve()

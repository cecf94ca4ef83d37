"""Windows, which has no virtual ports, and can deadlock on a send from an input's callback."""

import contextlib
import threading
from queue import SimpleQueue

from realtime.ports.inputs import QUEUE_SIZE, Client
from realtime.ports.library import rtmidi
from realtime.ports.names import Port
from realtime.ports.releases import release_of
from realtime.ports.system import System


class QueuedOutput:
    """An output that sends from a thread of its own, in order."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self._waiting: SimpleQueue[bytes | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="MIDI output", daemon=True)
        self._thread.start()

    def send_message(self, message: bytes) -> None:
        """Once the output has fallen far behind, only releases join the queue."""
        release, is_down = release_of(message)
        if self._waiting.qsize() < QUEUE_SIZE or (release and not is_down):
            self._waiting.put(message)

    def finish(self) -> None:
        """Send what waits, and stop."""
        self._waiting.put(None)
        self._thread.join()

    def _run(self) -> None:
        for message in iter(self._waiting.get, None):
            with contextlib.suppress(rtmidi().RtMidiError):  # The next scan finds that it has gone.
                self.client.send_message(message)


class WinMM(System):
    has_virtual_input = False

    def open_output(self, port: Port) -> Client:
        return QueuedOutput(super().open_output(port))

    def delete(self, client: Client) -> None:
        if isinstance(client, QueuedOutput):
            client.finish()
            client = client.client
        super().delete(client)

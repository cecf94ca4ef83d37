"""A MIDI system as RtMidi shows it. The module of each system adds what is its own."""

import contextlib
from collections.abc import Callable, Iterator

from realtime.ports.inputs import QUEUE_SIZE, CallbackInput, Client, Input, Receiver
from realtime.ports.library import rtmidi
from realtime.ports.names import VIRTUAL, Port, identify, new_client_name

VIRTUAL_INPUT = Port(VIRTUAL, VIRTUAL, twins=0)  # Unlike any port that a system lists.


@contextlib.contextmanager
def deleted_on_error(client: Client) -> Iterator[Client]:
    """A client that is merely dropped keeps its thread, its descriptors and its ALSA slot."""
    try:
        yield client
    except BaseException:
        client.delete()
        raise


class System:
    """Lists and opens ports. Every method may raise rtmidi.RtMidiError.

    One thread must make all calls: CoreMIDI tells only its first caller of new devices.
    """

    has_virtual_input = True
    opening_waits_for_callbacks = False
    output_buffer: int | None = None  # In bytes, where an output hangs once it is full.

    def __init__(self, backend: str, api: int) -> None:
        self.backend = backend
        self.api = api
        self._start()

    def _start(self) -> None:
        with deleted_on_error(rtmidi().MidiIn(self.api, new_client_name())) as self._sources:
            self._destinations = rtmidi().MidiOut(self.api, new_client_name())

    def close(self) -> None:
        self._sources.delete()
        self._destinations.delete()

    def is_running(self) -> bool:
        return True

    def inputs(self) -> list[Port]:
        return self._list(self._sources)

    def outputs(self) -> list[Port]:
        return self._list(self._destinations)

    def open_input(self, port: Port) -> Client:
        if port != VIRTUAL_INPUT:
            return self._open(self._new_input(new_client_name()), port, "in", self.inputs)
        with deleted_on_error(self._new_input(VIRTUAL)) as client:
            client.open_virtual_port(VIRTUAL)
        return client

    def open_output(self, port: Port) -> Client:
        return self._open(rtmidi().MidiOut(self.api, new_client_name()), port, "thru", self.outputs)

    def listen(self, client: Client, receiver: Receiver) -> Input:
        """Have an opened input deliver its messages, once it is resumed."""
        return CallbackInput(client, receiver)

    def heard_elsewhere(self, ports: list[Port]) -> list[Port]:
        """Those of some inputs that are wired into another of them, which would double them."""
        return []

    def has_lost_sender(self) -> bool:
        """Whether a program has left the virtual input since the last call, its notes still on."""
        return False

    def is_connected(self, client: Client) -> bool:
        """Whether an opened client is joined to its port. Not every system can tell."""
        return True

    def connect(self, client: Client) -> bool:
        """Join a client to its port again, and say whether that worked."""
        return True

    def delete(self, client: Client) -> None:
        """Close a client, whose callback must not be running."""
        # Closing can fail on Windows once the device has gone. A destructor must not raise, and
        # after a failed `close_port` it would free the same buffers again.
        client.set_error_callback(lambda *_: None)
        client.delete()

    def _new_input(self, name: str) -> Client:
        client = rtmidi().MidiIn(self.api, name, QUEUE_SIZE)
        client.ignore_types(sysex=False, timing=False, active_sense=False)
        return client

    def _list(self, client: Client) -> list[Port]:
        # RtMidi gives UTF-8 everywhere; python-rtmidi would guess Latin-1 or Mac Roman.
        names = [name or "" for name in client.get_ports("utf-8")]
        # It lists by position, so a port that arrives meanwhile would push another off the list.
        if len(names) != client.get_port_count():
            raise rtmidi().InvalidPortError("the list of ports changed")
        return identify(names, self.backend)

    def _open(
        self, client: Client, port: Port, own_name: str, listed: Callable[[], list[Port]]
    ) -> Client:
        """RtMidi opens by position, and another port may take that position meanwhile."""
        with deleted_on_error(client):
            ports = listed()
            if port in ports:
                client.open_port(ports.index(port), own_name)
                if listed() == ports:
                    return client
            raise rtmidi().InvalidPortError("the list of ports changed")

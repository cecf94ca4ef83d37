"""JACK, where RtMidi reports neither a dead server nor a connection that failed or broke."""

import ctypes
import errno
import time
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_int, c_uint32, c_ulong, c_void_p
from functools import cache, partial

from realtime.ports.inputs import Client
from realtime.ports.library import Signatures, native, rtmidi, silence
from realtime.ports.names import Port, new_client_name
from realtime.ports.system import VIRTUAL_INPUT, System, deleted_on_error

_PERIOD_AT_MOST_S = 0.5
_NO_START_SERVER = 1
_IS_INPUT, _IS_OUTPUT = 1, 2
_MIDI_TYPE = b"8 bit raw midi"
_SIGNATURES: Signatures = {
    "jack_client_open": (c_void_p, [c_char_p, c_int, c_void_p]),
    "jack_client_close": (c_int, [c_void_p]),
    "jack_connect": (c_int, [c_void_p, c_char_p, c_char_p]),
    "jack_free": (None, [c_void_p]),
    "jack_get_ports": (POINTER(c_char_p), [c_void_p, c_char_p, c_char_p, c_ulong]),
    "jack_get_uuid_for_client_name": (c_void_p, [c_void_p, c_char_p]),
    "jack_last_frame_time": (c_uint32, [c_void_p]),
    "jack_port_by_name": (c_void_p, [c_void_p, c_char_p]),
    "jack_port_connected_to": (c_int, [c_void_p, c_char_p]),
}


@cache
def libjack() -> ctypes.CDLL:
    library = native(_SIGNATURES)
    silence(library, "jack_set_error_function")
    silence(library, "jack_set_info_function")
    return library


class Jack(System):
    """RtMidi carries the MIDI. An idle client of our own lists the ports and joins them by name."""

    opening_waits_for_callbacks = True
    output_buffer = 16_384

    def _start(self) -> None:
        self._jack = libjack()
        self._name = new_client_name().encode()
        self._patchbay = self._jack.jack_client_open(self._name, _NO_START_SERVER, None)
        if not self._patchbay:
            raise rtmidi().SystemError("no JACK server is running")
        self._cables: dict[Client, tuple[bytes, bytes]] = {}
        self._virtual: bytes | None = None
        self._senders: set[Port] = set()

    def close(self) -> None:
        self._jack.jack_client_close(self._patchbay)

    def is_running(self) -> bool:
        """Ask the server something. The list of ports outlives a server that was killed."""
        answer = self._jack.jack_get_uuid_for_client_name(self._patchbay, self._name)
        self._jack.jack_free(answer)
        return answer is not None

    def inputs(self) -> list[Port]:
        return self._ports(_IS_OUTPUT)

    def outputs(self) -> list[Port]:
        return self._ports(_IS_INPUT)

    def open_input(self, port: Port) -> Client:
        if port == VIRTUAL_INPUT:
            return self._open_virtual()
        name = new_client_name()
        return self._plug(self._new_input(name), "in", port.address, f"{name}:in")

    def open_output(self, port: Port) -> Client:
        name = new_client_name()
        return self._plug(rtmidi().MidiOut(self.api, name), "thru", f"{name}:thru", port.address)

    def is_connected(self, client: Client) -> bool:
        if client not in self._cables:
            return True  # The virtual input, which others connect to.
        return self._joins(*self._cables[client])

    def heard_elsewhere(self, ports: list[Port]) -> list[Port]:
        if self._virtual is None:
            return []
        return [port for port in ports if self._joins(_encode(port.address), self._virtual)]

    def has_lost_sender(self) -> bool:
        before, self._senders = self._senders, set(self.heard_elsewhere(self.inputs()))
        return not before <= self._senders

    def connect(self, client: Client) -> bool:
        if self._jack.jack_connect(self._patchbay, *self._cables[client]) not in (0, errno.EEXIST):
            return False
        _wait_a_period_for(lambda: self.is_connected(client))
        return True

    def delete(self, client: Client) -> None:
        self._cables.pop(client, None)
        self._let_clients_finish()  # libjack crashes if a port goes while it hears of a change.
        if isinstance(client, rtmidi().MidiOut):
            client.close_port()
            self._let_clients_finish()  # Deleting frees a buffer that its thread may be reading.
        super().delete(client)

    def _let_clients_finish(self) -> None:
        """Wait until each has done this period's work, and has heard of the changes so far."""
        now = partial(self._jack.jack_last_frame_time, self._patchbay)

        def await_next_period() -> None:
            present = now()
            _wait_a_period_for(lambda: now() != present)

        if self.is_running():
            await_next_period()  # This one puts the changes into effect.
            await_next_period()
            self.is_running()  # The server answers once all have heard.

    def _open_virtual(self) -> Client:
        before = self.outputs()
        client = super().open_input(VIRTUAL_INPUT)
        # Beside another daemon's, only its being new tells which is ours.
        new = [port for port in self.outputs() if port.has_virtual_name and port not in before]
        self._virtual = _encode(new[0].address) if new else None
        return client

    def _joins(self, source: bytes, destination: bytes) -> bool:
        port = self._jack.jack_port_by_name(self._patchbay, source)
        return bool(port and self._jack.jack_port_connected_to(port, destination))

    def _plug(self, client: Client, own_name: str, source: str, destination: str) -> Client:
        with deleted_on_error(client):
            client.open_virtual_port(own_name)
        self._cables[client] = _encode(source), _encode(destination)
        return client

    def _ports(self, direction: int) -> list[Port]:
        names = self._jack.jack_get_ports(self._patchbay, None, _MIDI_TYPE, direction)
        ports: list[Port] = []
        while names and (name := names[len(ports)]) is not None:
            ports.append(Port(name.decode(errors="replace"), name.decode(errors="surrogateescape")))
        self._jack.jack_free(names)
        return ports


def _wait_a_period_for(condition: Callable[[], bool]) -> None:
    """For what the server's next period brings. That is late on a busy machine."""
    deadline = time.monotonic() + _PERIOD_AT_MOST_S
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.001)


def _encode(address: str) -> bytes:
    return address.encode(errors="surrogateescape")

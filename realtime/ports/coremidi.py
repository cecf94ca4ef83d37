"""macOS, where RtMidi can abort the process, and leaks memory with each name that it looks up."""

import ctypes
from ctypes import byref, c_char_p, c_int32, c_uint32, c_ulong, c_void_p
from functools import cache

from realtime.ports.inputs import Client
from realtime.ports.library import Signatures, native, rtmidi
from realtime.ports.names import VIRTUAL, Port
from realtime.ports.system import System

_ASCII = 0x0600
_SIGNATURES: Signatures = {
    "CFRelease": (None, [c_void_p]),
    "CFStringCreateWithCString": (c_void_p, [c_void_p, c_char_p, c_uint32]),
    "MIDIClientCreate": (c_int32, [c_void_p, c_void_p, c_void_p, c_void_p]),
    "MIDIGetDestination": (c_uint32, [c_ulong]),
    "MIDIGetSource": (c_uint32, [c_ulong]),
}


@cache
def frameworks() -> ctypes.CDLL:
    return native(_SIGNATURES)


class CoreMidi(System):
    opening_waits_for_callbacks = True

    def _start(self) -> None:
        _reach_server()
        super()._start()
        self._listings: dict[Client, tuple[list[int], list[Port]]] = {}

    def _list(self, client: Client) -> list[Port]:
        """Look the names up only when the endpoints have changed."""
        system = frameworks()
        get = system.MIDIGetSource if client is self._sources else system.MIDIGetDestination
        # Counting through RtMidi also runs the loop by which CoreMIDI tells of changes.
        endpoints = [get(index) for index in range(client.get_port_count())]
        if client not in self._listings or self._listings[client][0] != endpoints:
            self._listings[client] = endpoints, super()._list(client)
        return self._listings[client][1]


def _reach_server() -> None:
    """Fail here, since RtMidi would throw from a function that C++ does not allow to.

    The client is never disposed of: the server may quit with its last one.
    """
    system = frameworks()
    name = system.CFStringCreateWithCString(None, VIRTUAL.encode(), _ASCII)
    status = system.MIDIClientCreate(name, None, None, byref(c_uint32()))
    system.CFRelease(name)
    if status != 0:
        raise rtmidi().SystemError(f"CoreMIDI's server does not answer (error {status})")

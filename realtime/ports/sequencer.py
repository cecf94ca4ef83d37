"""A client of the ALSA sequencer, for what RtMidi hides: senders, wires and overflows."""

import ctypes
import errno
import itertools
import struct
from collections.abc import Iterator
from ctypes import byref, c_char_p, c_int, c_long, c_size_t, c_uint, c_void_p
from functools import cache
from typing import NamedTuple

from realtime.ports.library import Signatures, native, rtmidi, silence

Address = tuple[int, int]  # A client, and one of its ports.

ANNOUNCER = 0, 1  # Tells of every port and wire that comes or goes.
THROUGH_CLIENT = 14  # Midi Through, whose ports send again all that they receive.

PORT_EXIT, WIRED, UNWIRED, SYSEX = 64, 66, 67, 130  # Kinds of event.
OVERFLOW = -1  # The kernel's queue was full, and it has dropped all that was in it.

QUEUE_SIZE = 2000  # Events: the most that the kernel grants. Its default is 200.

_INPUT, _NONBLOCK, _SENDERS = 2, 1, 1
_WRITABLE, _OPEN_TO_WIRES, _PRIVATE = 1 << 1, 1 << 6, 1 << 7
_MIDI_APPLICATION = 1 << 1 | 1 << 20
_EVENT = struct.Struct("B11x2B2x12s")  # snd_seq_event_t: its kind, its sender and its data.
_QUEUE_BYTES = QUEUE_SIZE * _EVENT.size
_SIGNATURES: Signatures = {
    "snd_midi_event_decode": (c_long, [c_void_p, c_void_p, c_long, c_void_p]),
    "snd_midi_event_free": (None, [c_void_p]),
    "snd_midi_event_new": (c_int, [c_size_t, c_void_p]),
    "snd_midi_event_no_status": (None, [c_void_p, c_int]),
    "snd_seq_create_simple_port": (c_int, [c_void_p, c_char_p, c_uint, c_uint]),
    "snd_seq_port_subscribe_sizeof": (c_size_t, []),
    "snd_seq_query_subscribe_get_addr": (c_void_p, [c_void_p]),
    "snd_seq_query_subscribe_sizeof": (c_size_t, []),
    "snd_seq_set_client_pool_input": (c_int, [c_void_p, c_size_t]),
    "snd_seq_set_input_buffer_size": (c_int, [c_void_p, c_size_t]),
}


@cache
def libasound() -> ctypes.CDLL:
    # No call here waits, so they keep the GIL: getting it back could take 5 ms each time.
    library = native(_SIGNATURES, ctypes.PyDLL)
    silence(library, "snd_lib_error_set_handler")
    return library


class Event(NamedTuple):
    kind: int
    sender: Address
    midi: bytes  # Empty unless it is MIDI.
    about: tuple[Address, Address]  # Of an announcement: the ends of a wire, or first a port.


class Sequencer:
    """Raises rtmidi.SystemError if it cannot be made. One thread at a time may use it."""

    def __init__(self, name: str) -> None:
        self._alsa = alsa = libasound()
        self._handle, self._decoder = c_void_p(), c_void_p()
        self._midi = ctypes.create_string_buffer(_QUEUE_BYTES)
        _checked(alsa.snd_seq_open(byref(self._handle), b"default", _INPUT, _NONBLOCK))
        alsa.snd_seq_set_client_name(self._handle, name.encode())
        alsa.snd_seq_set_client_pool_input(self._handle, QUEUE_SIZE)
        # A SysEx that fits the kernel's queue and not this buffer would block it for good.
        alsa.snd_seq_set_input_buffer_size(self._handle, 2 * _QUEUE_BYTES)
        _checked(alsa.snd_midi_event_new(0, byref(self._decoder)))
        alsa.snd_midi_event_no_status(self._decoder, 1)

    def delete(self) -> None:
        self._alsa.snd_midi_event_free(self._decoder)
        self._alsa.snd_seq_close(self._handle)

    def fileno(self) -> int:
        pollfd = (c_int * 2)()
        self._alsa.snd_seq_poll_descriptors(self._handle, pollfd, 1, 1)
        return int(pollfd[0])

    def add_input(self, name: str, *, private: bool = False) -> Address:
        """A port to receive at. Other programs neither list a private one nor cut its wires."""
        access = _WRITABLE | (_PRIVATE if private else _OPEN_TO_WIRES)
        create = self._alsa.snd_seq_create_simple_port
        port = _checked(create(self._handle, name.encode(), access, _MIDI_APPLICATION))
        return self._alsa.snd_seq_client_id(self._handle), port

    def connect(self, sender: Address, receiver: Address) -> bool:
        """Make a wire, and say whether that worked."""
        alsa = self._alsa
        wire = ctypes.create_string_buffer(alsa.snd_seq_port_subscribe_sizeof())
        alsa.snd_seq_port_subscribe_set_sender(wire, bytes(sender))
        alsa.snd_seq_port_subscribe_set_dest(wire, bytes(receiver))
        return bool(alsa.snd_seq_subscribe_port(self._handle, wire) == 0)

    def senders(self, receiver: Address) -> Iterator[Address]:
        """The ports that are wired to a port."""
        alsa = self._alsa
        query = ctypes.create_string_buffer(alsa.snd_seq_query_subscribe_sizeof())
        alsa.snd_seq_query_subscribe_set_root(query, bytes(receiver))
        alsa.snd_seq_query_subscribe_set_type(query, _SENDERS)
        for index in itertools.count():
            alsa.snd_seq_query_subscribe_set_index(query, index)
            if alsa.snd_seq_query_port_subscribers(self._handle, query) < 0:
                return
            client, port = ctypes.string_at(alsa.snd_seq_query_subscribe_get_addr(query), 2)
            yield client, port

    def read(self) -> Event | None:
        """The next event, if one has come."""
        event = c_void_p()
        status = self._alsa.snd_seq_event_input(self._handle, byref(event))
        if status == -errno.ENOSPC:
            return Event(OVERFLOW, ANNOUNCER, b"", (ANNOUNCER, ANNOUNCER))
        if status < 0:
            return None
        kind, client, port, data = _EVENT.unpack(ctypes.string_at(event, _EVENT.size))
        size = self._alsa.snd_midi_event_decode(self._decoder, self._midi, _QUEUE_BYTES, event)
        midi = ctypes.string_at(self._midi, max(size, 0))
        return Event(kind, (client, port), midi, ((data[0], data[1]), (data[2], data[3])))


def _checked(result: int) -> int:
    if result < 0:
        raise rtmidi().SystemError(f"the ALSA sequencer refuses with error {-result}")
    return result

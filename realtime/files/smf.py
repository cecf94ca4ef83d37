"""The chunks and events of a Standard MIDI File, in ticks.

`mido.MidiFile` is not used for reading: it silently drops the delta time of an unknown meta event,
takes an SMPTE division for a negative number, and raises on a RIFF wrapper, an unknown chunk, an
unusual key signature and running status after SysEx.
"""

import struct
from array import array
from dataclasses import dataclass, field
from typing import NamedTuple

from realtime.files.errors import FormatError
from realtime.midi.spec import AFTERTOUCH, END_OF_SYSEX, NOTE_OFF, SYSEX, length_of
from realtime.notation.meter import Meter

META = 0xFF
TRACK_NAME = 0x03
END_OF_TRACK = 0x2F
SET_TEMPO = 0x51
TIME_SIGNATURE = 0x58

DATA_BYTES = [length_of(status) - 1 for status in range(256)]

_CHUNK_HEAD = 8
_LONGEST_QUANTITY = 4  # Bytes of a variable-length number.
_SHORTEST_BEAT = 128  # The largest denominator of a meter.
_FRAME_RATES = {24: 24.0, 25: 25.0, 29: 30000 / 1001, 30: 30.0}
_AGAIN = "copy or export it again"


class Change(NamedTuple):
    """A new tempo, in microseconds a quarter note, or a new meter."""

    tick: int
    tempo: int | None = None
    meter: Meter | None = None


@dataclass
class Track:
    """`messages` has three bytes for each of `ticks`; a shorter message is padded with 0."""

    ticks: "array[int]" = field(default_factory=lambda: array("q"))
    messages: bytearray = field(default_factory=bytearray)
    changes: list[Change] = field(default_factory=list)
    end: int = 0
    name: bytes = b""


class Smf(NamedTuple):
    """A tick is a share either of a quarter note or of a second; the other field is 0."""

    tracks: list[Track]
    sequential: bool  # Type 2: the tracks play one after the other.
    ticks_per_quarter: int
    ticks_per_second: float


def parse_smf(data: bytes) -> Smf:
    """Read a MIDI file, bare or in a RIFF wrapper. Raises FormatError."""
    if data.startswith(b"RIFF"):
        data = _unwrap(data)
    kind, header, position = _chunk(data, 0, "its header")
    if kind != b"MThd" or len(header) < 6:
        raise FormatError(f"the MIDI header is damaged: {_AGAIN}")
    file_type, track_count, division = struct.unpack_from(">HHH", header)
    if file_type > 2:
        raise FormatError(f"MIDI files are of type 0, 1 or 2, not {file_type}: {_AGAIN}")
    timing = _timing(division)
    tracks: list[Track] = []
    # Some programs count too few tracks, and some leave padding after the last.
    while len(tracks) < track_count or data.startswith(b"MTrk", position):
        where = f"track {len(tracks) + 1}"
        kind, body, position = _chunk(data, position, where)
        if kind == b"MTrk":
            tracks.append(_checked_track(body, where))
    return Smf(tracks, file_type == 2, *timing)


def _unwrap(riff: bytes) -> bytes:
    position = 12
    while position + _CHUNK_HEAD <= len(riff):
        kind, size = struct.unpack_from("<4sI", riff, position)
        position += _CHUNK_HEAD
        if kind == b"data":
            return riff[position : position + size]
        position += size + size % 2
    raise FormatError(f"the file is cut short before its MIDI data: {_AGAIN}")


def _chunk(data: bytes, position: int, where: str) -> tuple[bytes, bytes, int]:
    """The kind and body of a chunk, and where the next begins."""
    start = position + _CHUNK_HEAD
    end = start + int.from_bytes(data[position + 4 : start])
    if end > len(data):
        raise FormatError(f"the file is cut short in {where}: {_AGAIN}")
    kind = data[position : position + 4]
    if not kind.decode("latin-1").isprintable():
        raise FormatError(f"the file is damaged before {where}: {_AGAIN}")
    return kind, data[start:end], end


def _timing(division: int) -> tuple[int, float]:
    if 0 < division < 0x8000:
        return division, 0.0
    frames, ticks_per_frame = 256 - (division >> 8), division & 0xFF
    if frames not in _FRAME_RATES or ticks_per_frame == 0:
        raise FormatError(f"the MIDI header gives no valid length for a tick: {_AGAIN}")
    return 0, _FRAME_RATES[frames] * ticks_per_frame


def _checked_track(body: bytes, where: str) -> Track:
    try:
        return _track(body)
    except IndexError:
        raise FormatError(f"{where} is cut short in the middle of an event: {_AGAIN}") from None
    except FormatError as error:
        raise FormatError(f"{where} is damaged ({error}): {_AGAIN}") from None


def _track(body: bytes) -> Track:
    track = Track()
    position = tick = running_status = 0
    while position < len(body):
        delta, position = _quantity(body, position)
        tick += delta
        status = body[position]
        if status >= NOTE_OFF:
            position += 1
        elif not (status := running_status):
            raise FormatError("an event has no status byte")
        if status < SYSEX:
            running_status = status
            size = DATA_BYTES[status]
            first, second = body[position], body[position + 1] if size == 2 else 0
            if (first | second) > 127:
                first, second = _clipped(status, first, second)
            track.ticks.append(tick)
            track.messages.extend((status, first, second))
            position += size
        elif status == META and body[position] == END_OF_TRACK:
            break
        else:
            position = _other_event(track, tick, status, body, position)
    if position > len(body):
        raise IndexError
    track.end = tick
    return track


def _quantity(body: bytes, position: int) -> tuple[int, int]:
    """A variable-length number, and the position after it."""
    if body[position] < 0x80:
        return body[position], position + 1
    value = 0
    for index in range(position, position + _LONGEST_QUANTITY):
        value = value << 7 | body[index] & 0x7F
        if body[index] < 0x80:
            return value, index + 1
    raise FormatError("a time or a length has more than four bytes")


def _clipped(status: int, first: int, second: int) -> tuple[int, int]:
    """Editors do write velocities and programs over 127, but a key up there is no note."""
    if first > 127 and status < AFTERTOUCH:
        raise FormatError(f"a note has the number {first}")
    return min(first, 127), min(second, 127)


def _other_event(track: Track, tick: int, status: int, body: bytes, position: int) -> int:
    """Keep a tempo, a meter or a name, skip anything else, and return the position after it."""
    if status in (SYSEX, END_OF_SYSEX):
        size, start = _quantity(body, position)
    elif status == META:
        size, start = _quantity(body, position + 1)
        if change := _change(tick, body[position], body[start : start + size]):
            track.changes.append(change)
        elif body[position] == TRACK_NAME and not track.name:
            track.name = body[start : start + size]
    else:
        size, start = DATA_BYTES[status], position
    return start + size


def _change(tick: int, kind: int, payload: bytes) -> Change | None:
    """A tempo or a meter that cannot be played is ignored, as players do."""
    if kind == SET_TEMPO and len(payload) >= 3 and any(payload[:3]):
        return Change(tick, tempo=int.from_bytes(payload[:3]))
    if kind == TIME_SIGNATURE and len(payload) >= 2:
        beats, unit = payload[0], 2 ** payload[1]
        if beats and unit <= _SHORTEST_BEAT:
            return Change(tick, meter=(beats, unit))
    return None

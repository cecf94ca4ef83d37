"""The chunks and events of a Standard MIDI File, in ticks.

`mido.MidiFile` is not used for reading: it silently drops the delta time of an unknown meta event,
takes an SMPTE division for a negative number, and raises on a RIFF wrapper, an unknown chunk, an
unusual key signature, running status after SysEx and a wrong length.
"""

import contextlib
import struct
from array import array
from dataclasses import dataclass, field
from typing import NamedTuple

from realtime.files.errors import FormatError
from realtime.midi.drums import is_setting
from realtime.midi.spec import AFTERTOUCH, END_OF_SYSEX, NOTE_OFF, SYSEX, length_of
from realtime.notation.meter import Meter
from spellers.keys import MOST_ACCIDENTALS, Key

META = 0xFF
TEXT = 0x01
TRACK_NAME = 0x03
LYRIC = 0x05
END_OF_TRACK = 0x2F
SET_TEMPO = 0x51
TIME_SIGNATURE = 0x58
KEY_SIGNATURE = 0x59

DATA_BYTES = [length_of(status) - 1 for status in range(256)]
MOST_TRACKS = 0xFFFF  # As many as a header can count.

_HEADER, _TRACK = b"MThd", b"MTrk"
_CHUNK_HEAD = 8
_MOST_SYSEX = 0x10000  # Different ones.
_MOST_REPAIRS = 3  # That are described one by one.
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
    """`messages` has three bytes for each of `ticks`; a shorter message is padded with 0.

    The status of a SysEx is followed by its index in `Smf.sysex`, in two bytes.
    """

    ticks: "array[int]" = field(default_factory=lambda: array("q"))
    messages: bytearray = field(default_factory=bytearray)
    changes: list[Change] = field(default_factory=list)
    signatures: list[tuple[int, Key]] = field(default_factory=list)  # Each from a tick.
    end: int = 0
    name: bytes = b""
    lyrics: int = 0  # Syllables.
    is_karaoke: bool = False  # Its text events are lyrics.
    is_closed: bool = False  # By the event that ends a track.


class Smf(NamedTuple):
    """A tick is a share either of a quarter note or of a second; the other field is 0."""

    tracks: list[Track]
    sequential: bool  # Type 2: the tracks play one after the other.
    ticks_per_quarter: int
    ticks_per_second: float
    sysex: list[bytes]  # Those that bear on drums.
    repairs: list[str]


def parse_smf(data: bytes) -> Smf:
    """Read a MIDI file, bare or in a RIFF wrapper. Raises FormatError."""
    if data.startswith(b"RIFF"):
        data = _unwrap(data)
    position = _chunk_end(data, 0)
    if position > len(data):
        raise FormatError(f"the file is cut short in its header: {_AGAIN}")
    if not data.startswith(_HEADER) or position < _CHUNK_HEAD + 6:
        raise FormatError(f"the MIDI header is damaged: {_AGAIN}")
    file_type, track_count, division = struct.unpack_from(">HHH", data, _CHUNK_HEAD)
    if file_type > 2:
        raise FormatError(f"MIDI files are of type 0, 1 or 2, not {file_type}: {_AGAIN}")
    timing = _timing(division)
    reader = _Reader(data, track_count)
    reader.read_tracks(_CHUNK_HEAD + 6 if _TRACK in data[:position] else position)
    repairs = reader.repairs[:_MOST_REPAIRS]
    if more := len(reader.repairs) - len(repairs):
        repairs.append(f"its tracks have {more:,} more such faults")
    if len(reader.tracks) != track_count:
        repairs.append(f"its header counts {track_count} tracks, but it has {len(reader.tracks)}")
    return Smf(reader.tracks, file_type == 2, *timing, list(reader.sysex), repairs)


def _unwrap(riff: bytes) -> bytes:
    position = 12
    while position + _CHUNK_HEAD <= len(riff):
        kind, size = struct.unpack_from("<4sI", riff, position)
        position += _CHUNK_HEAD
        if kind == b"data":
            return riff[position : position + size]
        position += size + size % 2
    raise FormatError(f"the file is cut short before its MIDI data: {_AGAIN}")


def _chunk_end(data: bytes, position: int) -> int:
    """Where a chunk says that it ends."""
    return position + _CHUNK_HEAD + int.from_bytes(data[position + 4 : position + _CHUNK_HEAD])


def _timing(division: int) -> tuple[int, float]:
    if 0 < division < 0x8000:
        return division, 0.0
    frames, ticks_per_frame = 256 - (division >> 8), division & 0xFF
    if frames not in _FRAME_RATES or ticks_per_frame == 0:
        raise FormatError(f"the MIDI header gives no valid length for a tick: {_AGAIN}")
    return 0, _FRAME_RATES[frames] * ticks_per_frame


class _Reader:
    """Finds the tracks by their marks and their last events, since lengths and counts may lie."""

    def __init__(self, data: bytes, counted: int) -> None:
        self.tracks: list[Track] = []
        self.sysex: dict[bytes, int] = {}
        self.repairs: list[str] = []
        self._data, self._counted = data, counted

    @property
    def _where(self) -> str:
        return f"track {len(self.tracks) + 1}"

    def read_tracks(self, position: int) -> None:
        data = self._data
        while (position := self._find_track(position)) < len(data):
            if len(self.tracks) == MOST_TRACKS:
                raise FormatError(f"the limit is {MOST_TRACKS:,} tracks: split it up")
            track, position = self._read_track(position + _CHUNK_HEAD, _chunk_end(data, position))
            self.tracks.append(track)
        if self._counted and not self.tracks:
            raise FormatError(f"the file is cut short or damaged before track 1: {_AGAIN}")

    def _next_mark(self, position: int) -> int:
        found = self._data.find(_TRACK, position)
        return len(self._data) if found < 0 else found

    def _find_track(self, position: int) -> int:
        """Pass unknown chunks and stray bytes. With no further track, give the file's length."""
        data, mark = self._data, self._next_mark(position)
        while position < mark:
            kind, end = data[position : position + 4], _chunk_end(data, position)
            if kind == _HEADER and self.tracks:
                self.repairs.append("a second MIDI file follows the first, and is left out")
                return len(data)
            if _TRACK.startswith(kind) and len(self.tracks) < self._counted:
                raise FormatError(f"the file is cut short in {self._where}: {_AGAIN}")
            fits = end <= mark or data.startswith(_TRACK, end)
            if not (fits and kind.decode("latin-1").isprintable()):
                break
            position, mark = end, mark if end <= mark else end
        # Some programs pad a file to the end of a block.
        if position < mark and (mark < len(data) or data[position:].strip(b"\0\x1a\r\n ")):
            place = f"before {self._where}" if mark < len(data) else "after the last track"
            self.repairs.append(f"skipped {mark - position:,} stray bytes {place}")
        return mark

    def _read_track(self, start: int, stated_end: int) -> tuple[Track, int]:
        """A track, and the position after its last event."""
        data = self._data
        if stated_end != len(data) and not data.startswith(_TRACK, stated_end):
            with contextlib.suppress(IndexError, FormatError):
                track, end = self._events(start, self._next_mark(start))
                if track.is_closed or end < min(stated_end, len(data)):
                    return self._measured(track, end, stated_end)
        if stated_end > len(data):
            raise FormatError(f"the file is cut short in {self._where}: {_AGAIN}")
        try:
            return self._measured(*self._events(start, stated_end), stated_end)
        except IndexError:
            cause = "cut short in the middle of an event"
        except FormatError as error:
            cause = f"damaged ({error})"
        raise FormatError(f"{self._where} is {cause}: {_AGAIN}")

    def _measured(self, track: Track, end: int, stated_end: int) -> tuple[Track, int]:
        if end != stated_end:
            self.repairs.append(f"{self._where} has a wrong length, and is read to its own end")
        return track, end

    def _events(self, position: int, limit: int) -> tuple[Track, int]:
        """Raises IndexError for an event that passes the limit."""
        data, track = self._data, Track()
        tick = running_status = 0
        while position < limit:
            delta, position = _quantity(data, position)
            tick += delta
            status = data[position]
            if status >= NOTE_OFF:
                position += 1
            elif not (status := running_status):
                raise FormatError("an event has no status byte")
            if status < SYSEX:
                running_status = status
                size = DATA_BYTES[status]
                first, second = data[position], data[position + 1] if size == 2 else 0
                if (first | second) > 127:
                    first, second = _clipped(status, first, second)
                track.ticks.append(tick)
                track.messages.extend((status, first, second))
                position += size
            elif status == META and data[position] == END_OF_TRACK:
                # Its last byte, a length of 0, is sometimes left out.
                position += 1 if position + 1 == limit < len(data) else 2
                track.is_closed = True
                break
            else:
                position = self._other_event(track, tick, status, position, limit)
        if position > limit:
            raise IndexError
        track.end = tick
        return track, position

    def _other_event(self, track: Track, tick: int, status: int, position: int, limit: int) -> int:
        """Keep what bears on notes or on a score, and return the position after the event."""
        if status not in (META, SYSEX, END_OF_SYSEX):
            return position + DATA_BYTES[status]
        size, start = _quantity(self._data, position + (status == META))
        payload = self._data[start : min(start + size, limit)]
        if status == META:
            _keep_meta(track, tick, self._data[position], payload)
        else:
            message = bytes([SYSEX]) + payload if status == SYSEX else payload
            if is_setting(message) and len(self.sysex) < _MOST_SYSEX:
                index = self.sysex.setdefault(message, len(self.sysex))
                track.ticks.append(tick)
                track.messages.extend((SYSEX, *divmod(index, 256)))
        return start + size


def _quantity(data: bytes, position: int) -> tuple[int, int]:
    """A variable-length number, and the position after it."""
    if data[position] < 0x80:
        return data[position], position + 1
    value = 0
    for index in range(position, position + _LONGEST_QUANTITY):
        value = value << 7 | data[index] & 0x7F
        if data[index] < 0x80:
            return value, index + 1
    raise FormatError("a time or a length has more than four bytes")


def _clipped(status: int, first: int, second: int) -> tuple[int, int]:
    """Editors do write velocities and programs over 127, but a key up there is no note."""
    if first > 127 and status < AFTERTOUCH:
        raise FormatError(f"a note has the number {first}")
    return min(first, 127), min(second, 127)


def _keep_meta(track: Track, tick: int, kind: int, payload: bytes) -> None:
    """A tempo, a meter or a signature that cannot be is ignored, as players do."""
    if kind == SET_TEMPO and len(payload) >= 3 and any(payload[:3]):
        track.changes.append(Change(tick, tempo=int.from_bytes(payload[:3])))
    elif kind == TIME_SIGNATURE and len(payload) >= 2:
        beats, unit = payload[0], 2 ** payload[1]
        if beats and unit <= _SHORTEST_BEAT:
            track.changes.append(Change(tick, meter=(beats, unit)))
    elif kind == KEY_SIGNATURE and len(payload) >= 2:
        fifths = int.from_bytes(payload[:1], signed=True)
        if abs(fifths) <= MOST_ACCIDENTALS:
            track.signatures.append((tick, Key(fifths, "minor" if payload[1] else "major")))
    elif kind == TRACK_NAME and not track.name:
        track.name = payload
    elif kind == TEXT and payload.startswith(b"@"):
        track.is_karaoke = True
    elif kind == LYRIC or (kind == TEXT and track.is_karaoke):
        track.lyrics += bool(payload.strip())

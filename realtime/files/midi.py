"""A MIDI file as one stream of channel messages in time."""

import functools
import os
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.files.drum_tracks import without_drum_tracks
from realtime.files.errors import FormatError, blaming
from realtime.files.hand_tracks import staves_of_strikes
from realtime.files.key_ups import Ints, ends_of, is_strike
from realtime.files.pitched import announcement, channels_of, pitched_strikes
from realtime.files.smf import DATA_BYTES, Change, Smf, parse_smf
from realtime.files.source import MOST_NOTES, is_midi, name_of, read_bytes, refuse_other_kinds
from realtime.files.timeline import DEFAULT_TEMPO, Timeline
from realtime.midi.spec import AFTERTOUCH, NOTE_OFF, SYSEX
from realtime.notation.meter import COMMON_TIME
from realtime.notation.note import FileMessage
from realtime.notation.tempo_map import TempoMap
from spellers.keys import Key

FileKeys = dict[int, Key | None]  # By the row of the first note in each. None leaves it open.


class Performance(NamedTuple):
    """Channel messages in order, each with its time in milliseconds from the file's start."""

    messages: list[tuple[float, bytes]]
    tempo_map: TempoMap | None
    end_ms: float


class Stream(NamedTuple):
    """The messages of all tracks in playing order, a row of three bytes to each.

    Each key-down has a key-up of its own, so that all who read or play it find the same notes.
    """

    ticks: Ints
    messages: NDArray[np.uint8]
    tracks: Ints
    overlaps: Ints  # Tells apart the notes that overlap on one key of one channel.
    key_ups: Ints  # For a row that strikes a key, the tick at which it comes up.
    pitched: NDArray[np.bool_]  # The rows that strike a key, and no drum.
    is_mpe: bool
    sysex: list[bytes]
    signatures: list[tuple[int, Key]]  # Of all tracks, by tick.
    end_tick: int
    timeline: Timeline
    names: list[bytes]  # Of the tracks.
    lyrics: int  # Syllables.
    repairs: list[str]


def read_stream(path: str | os.PathLike[str], every_track: bool = False) -> Stream:
    """Read a MIDI file; `-` is standard input. Raises FileError."""
    with blaming(name_of(path)):
        data = read_bytes(path)
        if not is_midi(data):
            refuse_other_kinds(data)
            raise FormatError("this is not a MIDI file: give a .mid, .kar or .rmi file")
        return merge_tracks(data, every_track)


def read_midi(path: str | os.PathLike[str]) -> Performance:
    """Read a MIDI file to play it. Raises FileError."""
    return performance_of(read_stream(path))


def performance_of(stream: Stream, keys: FileKeys | None = None) -> Performance:
    """The messages of a stream with their times."""
    *times, end_ms = stream.timeline.ms(np.append(stream.ticks, stream.end_tick)).tolist()
    columns = (
        *stream.messages.T.tolist(),
        staves_by_track(stream).tolist(),
        stream.overlaps.tolist(),
    )
    # Equal messages share one object, which takes a third off the memory of a long file.
    messages = list(map(functools.cache(functools.partial(_message, stream.sysex)), *columns))
    for row, key in (keys or {}).items():
        strike = FileMessage(messages[row])
        strike.staff, strike.overlap = columns[-2][row] or None, columns[-1][row]
        strike.opens_section, strike.key = True, key
        messages[row] = strike
    return Performance(list(zip(times, messages, strict=True)), stream.timeline.tempo_map(), end_ms)


def staves_by_track(stream: Stream) -> Ints:
    """For each message that strikes a key, its staff if there is a track for each hand. Else 0."""
    staves, strikes = np.zeros(len(stream.ticks), np.int64), stream.pitched
    status, keys, _ = stream.messages[strikes].astype(np.int64).T
    ticks, tracks = stream.ticks[strikes], stream.tracks[strikes]
    staves[strikes] = staves_of_strikes(ticks, tracks, (status & 0x0F) + 1, keys)
    return staves


def merge_tracks(data: bytes, every_track: bool = False) -> Stream:
    """Put the tracks of a MIDI file on one time line. Raises FormatError.

    Tracks that are named as drums are left out, unless `every_track` is wanted.
    """
    smf = parse_smf(data) if every_track else without_drum_tracks(parse_smf(data))
    changes: list[Change] = []
    signatures: list[tuple[int, Key]] = []
    starts = []
    end = 0
    for track in smf.tracks:
        start = end if smf.sequential else 0
        if start:
            tempo = DEFAULT_TEMPO if smf.ticks_per_quarter else None
            changes.append(Change(start, tempo, COMMON_TIME))
        changes += [change._replace(tick=start + change.tick) for change in track.changes]
        signatures += [(start + tick, key) for tick, key in track.signatures]
        starts.append(start)
        end = max(end, start + track.end)
    rows = _announced(_with_key_ups(_in_playing_order(smf, starts), end), smf.sysex)
    pitched, is_mpe = pitched_strikes(rows["message"], smf.sysex)
    faults = {
        "missing": "no key-up for {:,} of its notes: each ends at its key's next note or the end",
        "late": "{:,} of its repeated notes begin before the last key-up: each has its full length",
    }
    counts = {text: np.count_nonzero(rows[fault] & pitched) for fault, text in faults.items()}
    return Stream(
        ticks=rows["tick"],
        messages=rows["message"],
        tracks=rows["track"],
        overlaps=rows["overlap"],
        key_ups=rows["key_up"],
        pitched=pitched,
        is_mpe=is_mpe,
        sysex=smf.sysex,
        signatures=sorted(signatures, key=lambda signature: signature[0]),
        end_tick=end,
        timeline=Timeline(smf, changes),
        names=[track.name for track in smf.tracks],
        lyrics=sum(track.lyrics for track in smf.tracks),
        repairs=smf.repairs + [text.format(count) for text, count in counts.items() if count],
    )


_ROW = np.dtype(
    [
        *((name, "i8") for name in ("tick", "track", "key_up")),
        ("message", "u1", 3),
        ("overlap", "u1"),
        ("missing", "?"),
        ("late", "?"),
    ],
    align=True,
)
_Rows = NDArray[np.void]


def _in_playing_order(smf: Smf, starts: Sequence[int]) -> _Rows:
    """By tick, and within a tick all that the tracks do before their first strike comes first.

    Otherwise one hand's release would end the note that the other strikes on the same key.
    """
    tracks = np.repeat(np.arange(len(starts)), [len(track.ticks) for track in smf.tracks])
    ticks = np.frombuffer(b"".join(track.ticks for track in smf.tracks), np.int64)
    ticks = ticks + np.array(starts, np.int64)[tracks]
    messages = np.frombuffer(b"".join(track.messages for track in smf.tracks), np.uint8)
    messages = messages.reshape(-1, 3)
    strikes, index = is_strike(messages), np.arange(len(ticks))
    if np.count_nonzero(strikes) > MOST_NOTES:
        raise FormatError(f"the limit is {MOST_NOTES:,} notes: split it up")
    opens_tick = (np.diff(ticks, prepend=-1) != 0) | (np.diff(tracks, prepend=-1) != 0)
    last_opening = np.maximum.accumulate(np.where(opens_tick, index, -1))
    last_strike = np.maximum.accumulate(np.where(strikes, index, -1))
    rows = np.zeros(len(ticks), _ROW)
    rows["tick"], rows["track"], rows["message"] = ticks, tracks, messages
    return rows[np.lexsort((last_strike >= last_opening, ticks))]


def _with_key_ups(rows: _Rows, end_tick: int) -> _Rows:
    """Replace the file's key-ups with one for each key-down."""
    ticks, strikes = np.append(rows["tick"], end_tick), is_strike(rows["message"])
    ends = ends_of(ticks, rows["message"], rows["track"])
    rows["key_up"][strikes], rows["overlap"][strikes] = ticks[ends.rows], ends.overlaps
    rows["missing"][strikes], rows["late"][strikes] = ends.missing, ends.late
    ups = rows[strikes]
    ups["tick"] = ups["key_up"]
    ups["message"][:, 0], ups["message"][:, 2] = NOTE_OFF + channels_of(ups["message"]) - 1, 0
    kept = np.flatnonzero(strikes | (rows["message"][:, 0] >= AFTERTOUCH))
    return np.concatenate([ups, rows[kept]])[np.argsort(np.append(ends.rows, kept), kind="stable")]


def _announced(rows: _Rows, sysex: list[bytes]) -> _Rows:
    messages = announcement(rows["message"], sysex)
    first = np.zeros(len(messages), _ROW)
    first["message"] = messages
    return np.concatenate([first, rows]) if len(first) else rows


def _message(
    sysex: list[bytes], status: int, first: int, second: int, staff: int, overlap: int
) -> bytes:
    if status == SYSEX:
        return sysex[256 * first + second]
    if not (staff or overlap):
        return bytes((status, first, second)[: 1 + DATA_BYTES[status]])
    message = FileMessage((status, first, second))
    message.staff, message.overlap = staff or None, overlap
    return message

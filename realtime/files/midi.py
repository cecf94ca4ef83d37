"""A MIDI file as one stream of channel messages in time."""

import functools
import os
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.files.errors import FormatError, blaming
from realtime.files.hand_tracks import staves_of_strikes
from realtime.files.smf import DATA_BYTES, Change, parse_smf
from realtime.files.source import is_midi, name_of, read_bytes, refuse_other_kinds
from realtime.files.timeline import DEFAULT_TEMPO, Timeline
from realtime.midi.spec import NOTE_ON
from realtime.notation.meter import COMMON_TIME
from realtime.notation.note import StaffedStrike
from realtime.notation.tempo_map import TempoMap


class Performance(NamedTuple):
    """Channel messages in order, each with its time in milliseconds from the file's start."""

    messages: list[tuple[float, bytes]]
    tempo_map: TempoMap | None
    end_ms: float


class Stream(NamedTuple):
    """The channel messages of all tracks in playing order, a row of three bytes to each."""

    ticks: NDArray[np.int64]
    messages: NDArray[np.uint8]
    tracks: NDArray[np.int64]
    end_tick: int
    timeline: Timeline
    names: list[bytes]  # Of the tracks.


def read_midi(path: str | os.PathLike[str]) -> Performance:
    """Read a MIDI file to play it; `-` is standard input. Raises FileError."""
    with blaming(name_of(path)):
        data = read_bytes(path)
        if not is_midi(data):
            refuse_other_kinds(data)
            raise FormatError("this is not a MIDI file: give a .mid, .kar or .rmi file")
        return performance_of(merge_tracks(data))


def performance_of(stream: Stream) -> Performance:
    """The messages of a stream with their times."""
    *times, end_ms = stream.timeline.ms(np.append(stream.ticks, stream.end_tick)).tolist()
    staves = staves_by_track(stream).tolist()
    # Equal messages share one object, which takes a third off the memory of a long file.
    messages = map(functools.cache(_message), *stream.messages.T.tolist(), staves)
    return Performance(list(zip(times, messages, strict=True)), stream.timeline.tempo_map(), end_ms)


def staves_by_track(stream: Stream) -> NDArray[np.int64]:
    """For each message that strikes a key, its staff if there is a track for each hand. Else 0."""
    staves, strikes = np.zeros(len(stream.ticks), np.int64), is_strike(stream.messages)
    status, keys, _ = stream.messages[strikes].astype(np.int64).T
    ticks, tracks = stream.ticks[strikes], stream.tracks[strikes]
    staves[strikes] = staves_of_strikes(ticks, tracks, (status & 0x0F) + 1, keys)
    return staves


def merge_tracks(data: bytes) -> Stream:
    """Put the tracks of a MIDI file on one time line. Raises FormatError."""
    smf = parse_smf(data)
    changes: list[Change] = []
    starts = []
    end = 0
    for track in smf.tracks:
        start = end if smf.sequential else 0
        if start:
            tempo = DEFAULT_TEMPO if smf.ticks_per_quarter else None
            changes.append(Change(start, tempo, COMMON_TIME))
        changes += [change._replace(tick=start + change.tick) for change in track.changes]
        starts.append(start)
        end = max(end, start + track.end)
    tracks = np.repeat(np.arange(len(starts)), [len(track.ticks) for track in smf.tracks])
    ticks = np.frombuffer(b"".join(track.ticks for track in smf.tracks), np.int64)
    ticks = ticks + np.array(starts, np.int64)[tracks]
    messages = np.frombuffer(b"".join(track.messages for track in smf.tracks), np.uint8)
    rows = messages.reshape(-1, 3)
    order = _playing_order(ticks, tracks, is_strike(rows))
    names = [track.name for track in smf.tracks]
    return Stream(ticks[order], rows[order], tracks[order], end, Timeline(smf, changes), names)


def is_strike(messages: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Which messages put a key down."""
    strikes: NDArray[np.bool_] = (messages[:, 0] & 0xF0 == NOTE_ON) & (messages[:, 2] > 0)
    return strikes


def _playing_order(
    ticks: NDArray[np.int64], tracks: NDArray[np.int64], strikes: NDArray[np.bool_]
) -> NDArray[np.intp]:
    """By tick, and within a tick all that the tracks do before their first strike comes first.

    Otherwise one hand's release would end the note that the other strikes on the same key.
    """
    index = np.arange(len(ticks))
    opens_tick = (np.diff(ticks, prepend=-1) != 0) | (np.diff(tracks, prepend=-1) != 0)
    last_opening = np.maximum.accumulate(np.where(opens_tick, index, -1))
    last_strike = np.maximum.accumulate(np.where(strikes, index, -1))
    return np.lexsort((last_strike >= last_opening, ticks))


def _message(status: int, first: int, second: int, staff: int) -> bytes:
    if not staff:
        return bytes((status, first, second)[: 1 + DATA_BYTES[status]])
    strike = StaffedStrike((status, first, second))
    strike.staff = staff
    return strike

"""The pitched notes of a MIDI file, each from its key-down to its key-up."""

import numpy as np

from realtime.files.columns import Column, groups
from realtime.files.errors import FormatError
from realtime.files.midi import Stream, is_strike, merge_tracks
from realtime.files.notes import MS_DECIMALS, UNTITLED, Notes, Recording
from realtime.files.rhythm import score_of
from realtime.files.source import MOST_NOTES
from realtime.files.text import label
from realtime.midi.channels import (
    ALL_CHANNELS,
    DATA_ENTRY,
    DRUM_CHANNEL,
    PARAMETER_SELECTORS,
    Channels,
)
from realtime.midi.spec import AFTERTOUCH, ALL_NOTES_OFF, ALL_SOUND_OFF, CONTROL
from spellers.piece import MIDI_KEYS, Ints

CHANNELS = 16
ALL_OFF = (ALL_SOUND_OFF, ALL_NOTES_OFF)


def midi_notes(
    data: bytes, chosen: frozenset[int] | None = None, encoding: str | None = None
) -> Notes:
    """The notes in playing order. Each channel of each track is a staff. Raises FormatError."""
    stream = merge_tracks(data)
    channels = stream.messages[:, 0].astype(np.int64) % CHANNELS
    parts = stream.tracks * CHANNELS + channels
    strikes = is_strike(stream.messages)
    is_mpe = _declares_mpe(stream)
    heard = chosen or frozenset(ALL_CHANNELS) - (set() if is_mpe else {DRUM_CHANNEL})
    rows = np.flatnonzero(strikes & np.isin(channels + 1, list(heard)))
    if len(rows) > MOST_NOTES:
        raise FormatError(f"the limit is {MOST_NOTES:,} notes: split it up")
    remarks = []
    if not chosen and (drums := np.count_nonzero(strikes) - len(rows)):
        remarks.append(f"left out {drums:,} notes of channel 10 as drums (see --channels)")

    on_ticks, off_ticks = stream.ticks[rows], _key_up_ticks(stream, parts)[rows]
    onsets, offsets = stream.timeline.ms(on_ticks), stream.timeline.ms(off_ticks)
    midi = stream.messages[rows, 1].astype(np.int64)
    staves = np.unique((stream.tracks if is_mpe else parts)[rows], return_inverse=True)[1] + 1
    score = score_of(stream.timeline, on_ticks, off_ticks, staves)
    columns: dict[str, Column] = {
        "onset_ms": onsets.round(MS_DECIMALS),
        "offset_ms": offsets.round(MS_DECIMALS),
        "midi": midi,
        "velocity": stream.messages[rows, 2],
        "channel": channels[rows] + 1,
        "staff": staves,
    }
    bars = None
    if score:
        columns["bar"] = bars = score.barring.numbers(score.starts) + 1
    return Notes(
        columns=columns,
        pieces={UNTITLED: np.arange(len(rows))},
        midi=midi,
        onsets=onsets,
        durations=offsets - onsets,
        bars=bars,
        staves=staves,
        recording=Recording(stream, heard, rows, [label(name, encoding) for name in stream.names]),
        score=score,
        remarks=remarks,
    )


def _declares_mpe(stream: Stream) -> bool:
    """Whether the file gives each note a channel of its own, the drums' among them."""
    status, control = stream.messages[:, 0], stream.messages[:, 1]
    is_setting = np.isin(control, [DATA_ENTRY, *PARAMETER_SELECTORS])
    zones = Channels(None)
    for first, number, value in stream.messages[is_setting & (status & 0xF0 == CONTROL)].tolist():
        if number != DATA_ENTRY:
            zones.select(first % CHANNELS + 1, number, value)
            continue
        zones.enter(first % CHANNELS + 1, value)
        if DRUM_CHANNEL in zones.heard:
            return True
    return False


def _key_up_ticks(stream: Stream, parts: Ints) -> Ints:
    """For each message that strikes a key, the tick at which the key comes up."""
    status, number = stream.messages[:, 0], stream.messages[:, 1]
    strikes = is_strike(stream.messages)
    key_rows = np.flatnonzero(status < AFTERTOUCH)
    all_off_rows = np.flatnonzero((status & 0xF0 == CONTROL) & np.isin(number, ALL_OFF))
    all_offs = [all_off_rows[status[all_off_rows] % CHANNELS == each] for each in range(CHANNELS)]
    ticks = np.append(stream.ticks, stream.end_tick)
    key_ups = np.full(len(ticks) - 1, stream.end_tick)
    for group in groups(parts[key_rows] * MIDI_KEYS + number[key_rows]):
        rows = key_rows[group]
        downs, ups = rows[strikes[rows]], rows[~strikes[rows]]
        if len(downs) == len(ups) and (downs < ups).all():
            # Voices may overlap on one key: the first down is the first up.
            key_ups[downs] = ticks[ups]
        else:
            # With a key-up missing that would shift every later one.
            silenced = _first_after(downs, all_offs[parts[rows[0]] % CHANNELS], -1)
            key_ups[downs] = np.minimum.reduce(
                [
                    ticks[_first_after(downs, ups, -1)],
                    ticks[silenced],
                    _first_after(ticks[downs], ticks[downs], stream.end_tick),
                ]
            )
    return key_ups


def _first_after(values: Ints, candidates: Ints, otherwise: int) -> Ints:
    index = np.searchsorted(candidates, values, side="right")
    firsts = np.full(len(values), otherwise)
    found = index < len(candidates)
    firsts[found] = candidates[index[found]]
    return firsts

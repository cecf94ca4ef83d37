"""The pitched notes of a MIDI file, each from its key-down to its key-up."""

import numpy as np

from realtime.files.columns import Column
from realtime.files.key_ups import Ints, is_strike
from realtime.files.midi import merge_tracks
from realtime.files.pitched import channels_of
from realtime.files.recording import MS_DECIMALS, UNTITLED, Notes, Recording
from realtime.files.snapping import snapped
from realtime.files.text import is_guessed, label

CHANNELS = 16


def midi_notes(
    data: bytes, chosen: frozenset[int] | None = None, encoding: str | None = None
) -> Notes:
    """The notes in playing order. Each channel of each track is a staff. Raises FormatError."""
    stream = merge_tracks(data, every_track=bool(chosen))
    channels, strikes = channels_of(stream.messages), is_strike(stream.messages)
    parts = stream.tracks if stream.is_mpe else stream.tracks * CHANNELS + channels
    rows = np.flatnonzero(strikes & np.isin(channels, list(chosen)) if chosen else stream.pitched)
    remarks = stream.repairs + ([] if chosen else _left_out(channels[strikes & ~stream.pitched]))

    on_ticks, off_ticks = stream.ticks[rows], stream.key_ups[rows]
    onsets, offsets = stream.timeline.ms(on_ticks), stream.timeline.ms(off_ticks)
    midi = stream.messages[rows, 1].astype(np.int64)
    staves = np.unique(parts[rows], return_inverse=True)[1] + 1
    on_grid = snapped(stream.timeline, on_ticks, off_ticks)
    columns: dict[str, Column] = {
        "onset_ms": onsets.round(MS_DECIMALS),
        "offset_ms": offsets.round(MS_DECIMALS),
        "midi": midi,
        "velocity": stream.messages[rows, 2],
        "channel": channels[rows],
        "staff": staves,
    }
    if on_grid:
        columns["bar"] = on_grid.bars
    names = [label(name, encoding) for name in stream.names]
    is_guess = any(is_guessed(stream.names[n], encoding) for n in np.unique(stream.tracks[rows]))
    return Notes(
        columns=columns,
        pieces={UNTITLED: np.arange(len(rows))},
        midi=midi,
        onsets=onsets,
        durations=offsets - onsets,
        bars=on_grid.bars if on_grid else None,
        staves=staves,
        recording=Recording(stream, chosen, rows, names, is_guess),
        snapped=on_grid,
        remarks=remarks,
    )


def _left_out(channels: Ints) -> list[str]:
    numbers = np.unique(channels).tolist()
    if not numbers:
        return []
    which = f"channel{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}"
    return [f"left out {len(channels):,} notes of {which} as drums (see --channels)"]

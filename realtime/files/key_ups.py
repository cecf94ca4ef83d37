"""Which message ends each note of a MIDI file. Rows are channel messages in playing order."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.files.columns import groups
from realtime.midi.spec import AFTERTOUCH, ALL_NOTES_OFF, ALL_SOUND_OFF, CONTROL, NOTE_ON

Ints = NDArray[np.int64]

MOST_OVERLAPS = 16  # Notes that overlap on one key of one channel. A further one ends the oldest.


class Ends(NamedTuple):
    """For each row that strikes a key. A note that lasts to the end has the number of rows."""

    rows: Ints  # The key comes up just before this row.
    overlaps: Ints  # Tells apart the notes that overlap on its key.
    missing: NDArray[np.bool_]  # Nothing lifts the key.
    late: NDArray[np.bool_]  # The key-up is written after the next key-down, at the same time.


def is_strike(messages: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """Which messages put a key down."""
    strikes: NDArray[np.bool_] = (messages[:, 0] & 0xF0 == NOTE_ON) & (messages[:, 2] > 0)
    return strikes


def ends_of(ticks: Ints, messages: NDArray[np.uint8], tracks: Ints) -> Ends:
    """`ticks` has one more entry than there are rows: the end of the file."""
    count, strikes = len(messages), is_strike(messages)
    status, number, _ = messages.T
    channels = (status & 0x0F).astype(np.int64)
    is_all_off = (status & 0xF0 == CONTROL) & (
        (number == ALL_SOUND_OFF) | (number >= ALL_NOTES_OFF)
    )
    all_offs = [np.flatnonzero(is_all_off & (channels == each)) for each in range(16)]
    ends, overlaps = np.full(count, count), np.zeros(count, np.int64)
    missing, late = np.zeros((2, count), np.bool_)
    key_rows = np.flatnonzero(status < AFTERTOUCH)
    for group in groups(channels[key_rows] * 128 + number[key_rows]):
        rows = key_rows[group]
        downs = rows[strikes[rows]]
        if not len(downs):
            continue
        parts = [rows[part] for part in groups(tracks[rows])]
        # A key-up in another track than its key-down still lifts the key.
        for part in parts if all(not strikes[part].all() for part in parts) else [rows]:
            ends[part[strikes[part]]] = _paired(part, strikes[part], ticks)
        silenced = np.append(all_offs[channels[rows[0]]], count)
        ups = np.minimum(ends[downs], silenced[np.searchsorted(silenced, downs)])
        missing[downs] = (ups == count) | strikes[ups % count]
        again = np.append(downs, count)[np.searchsorted(ticks[downs], ticks[ups])]
        late[downs] = (again < ups) & (ticks[again] > ticks[downs]) & ~missing[downs]
        ends[downs] = np.where(late[downs], again, ups)
        if (ends[downs[:-1]] > downs[1:]).any():
            _number_overlaps(downs, ends, overlaps)
    return Ends(ends[strikes], overlaps[strikes], missing[strikes], late[strikes])


def _paired(rows: Ints, strikes: NDArray[np.bool_], ticks: Ints) -> Ints:
    """The row that ends each key-down among the rows of one key."""
    downs, ups = rows[strikes], rows[~strikes]
    if len(downs) == len(ups) and (downs < ups).all():
        return ups  # Voices may overlap on one key: the first down is the first up.
    # With a key-up missing that would shift every later one, so a key-down ends what is held.
    ends: dict[int, int] = {}
    held: list[int] = []
    cut: list[int] = []
    struck = -1
    for row, tick, is_down in zip(rows.tolist(), ticks[rows].tolist(), strikes, strict=True):
        if is_down:
            if tick > struck:
                ends |= dict.fromkeys(held, row)
                held, cut, struck = [], held, tick
            held.append(row)
        elif cut and tick == struck:
            ends[cut.pop()] = row
        else:
            ends |= dict.fromkeys(held, row)
            held = []
    return np.array([ends.get(down, len(ticks) - 1) for down in downs.tolist()], np.int64)


def _number_overlaps(downs: Ints, ends: Ints, overlaps: Ints) -> None:
    """Give each note of one key the first number that is free."""
    held: dict[int, int] = {}
    for down in downs.tolist():
        held = {overlap: row for overlap, row in held.items() if ends[row] > down}
        if len(held) == MOST_OVERLAPS:
            ends[held.pop(next(iter(held)))] = down
        overlaps[down] = free = min(set(range(len(held) + 1)) - held.keys())
        held[free] = down

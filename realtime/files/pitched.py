"""Which notes of a MIDI file are no drums, by the same rules as those of a port."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from realtime.files.key_ups import Ints, is_strike
from realtime.midi.channels import CHANNEL_CONTROLS, LOWER_MASTER, UPPER_MASTER, Channels
from realtime.midi.drums import DRUM_CHANNEL
from realtime.midi.spec import AFTERTOUCH, CONTROL, PROGRAM, SYSEX

Messages = NDArray[np.uint8]


def channels_of(messages: Messages) -> Ints:
    """From 1."""
    return (messages[:, 0] & 0x0F).astype(np.int64) + 1


def pitched_strikes(messages: Messages, sysex: list[bytes]) -> tuple[NDArray[np.bool_], bool]:
    """Which messages strike a key that has a pitch, and whether an MPE zone takes in the drums'."""
    channels, heard = channels_of(messages), np.zeros(len(messages), np.bool_)
    port = Channels(None)
    since, roles, is_mpe = 0, port.heard, False
    for row in _follow(port, messages, sysex):
        is_mpe |= any(port.governs(master, DRUM_CHANNEL) for master in (LOWER_MASTER, UPPER_MASTER))
        if port.heard != roles or row == len(messages):
            heard[since:row] = np.isin(channels[since:row], list(roles))
            since, roles = row, port.heard
    return heard & is_strike(messages), is_mpe


def announcement(messages: Messages, sysex: list[bytes]) -> Messages:
    """Messages that say whether channel 10 is part of an MPE zone, for a file that does not.

    Without them the engine would guess from the first notes, as it must for a keyboard.
    """
    keys = messages[messages[:, 0] < AFTERTOUCH]
    channels, downs = channels_of(keys), is_strike(keys)
    played = set(np.unique(channels).tolist())
    if DRUM_CHANNEL not in played:
        return messages[:0]
    port = Channels(None)
    for _ in _follow(port, messages, sysex):
        pass
    by_channel = downs[np.argsort(channels, kind="stable")]
    one_at_a_time = not (by_channel[1:] & by_channel[:-1]).any()
    takes_turns = DRUM_CHANNEL - 1 in played and LOWER_MASTER not in played
    size = 15 if port.may_be_mpe and one_at_a_time and takes_turns else 0
    controls = (101, 0), (100, 6), (6, size), (101, 127), (100, 127)
    return np.array([(CONTROL, *control) for control in controls], np.uint8)


def _follow(port: Channels, messages: Messages, sysex: list[bytes]) -> Iterator[int]:
    """Give a port the messages that set its channels. Yields each row, then their number."""
    kinds = messages[:, 0] & 0xF0
    is_control = (kinds == CONTROL) & np.isin(messages[:, 1], list(CHANNEL_CONTROLS))
    rows = np.flatnonzero(is_control | (kinds == PROGRAM) | (kinds == SYSEX))
    for row, status, first, second in zip(rows.tolist(), *messages[rows].T.tolist(), strict=True):
        if status == SYSEX:
            port.take_sysex(sysex[256 * first + second])
        elif status & 0xF0 == PROGRAM:
            port.program((status & 0x0F) + 1)
        else:
            port.control((status & 0x0F) + 1, first, second)
        yield row
    yield len(messages)

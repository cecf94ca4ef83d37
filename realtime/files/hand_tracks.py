"""Tells whether a MIDI file has a track for each hand, and which is which."""

import numpy as np
from numpy.typing import NDArray

from realtime.midi.drums import DRUM_CHANNEL
from realtime.notation.note import LOWER, UPPER

Ints = NDArray[np.int64]

LEAST_APART = 3  # Semitones between the tracks' mean keys. Closer ones are layers or a duet.
WIDEST_HAND = 16  # A tenth.
TOO_WIDE = 0.2  # A track with this share of wider chords holds both hands.


def staves_of_strikes(ticks: Ints, tracks: Ints, channels: Ints, keys: Ints) -> Ints:
    """The staff of each key-down, or 0 where the file does not say. Channels count from 1.

    In a file of one track, the channels may be the hands.
    """
    staves = np.zeros(len(keys), np.int64)
    pitched = channels != DRUM_CHANNEL
    parts = tracks if len(np.unique(tracks[pitched])) > 1 else channels
    hands = [pitched & (parts == part) for part in np.unique(parts[pitched])[:3]]
    if len(hands) != 2 or not all(_fits_a_hand(ticks[hand], keys[hand]) for hand in hands):
        return staves
    left, right = sorted(hands, key=lambda hand: keys[hand].mean())
    take_turns = ticks[left][0] > ticks[right][-1] or ticks[right][0] > ticks[left][-1]
    if keys[right].mean() - keys[left].mean() >= LEAST_APART and not take_turns:
        staves[right], staves[left] = UPPER, LOWER
    return staves


def _fits_a_hand(ticks: Ints, keys: Ints) -> bool:
    chords = np.unique(ticks, return_index=True)[1]
    spans = np.maximum.reduceat(keys, chords) - np.minimum.reduceat(keys, chords)
    return bool(np.mean(spans > WIDEST_HAND) < TOO_WIDE)

"""The first pass: what the fitted stage believes of each few notes."""

from typing import NamedTuple

import numpy as np

from spellers.live.hearing import REST_MS
from spellers.live.playthrough import beliefs_of
from spellers.piece import ROLL_MS, Floats, Ints, Piece
from spellers.pitch import TWIN

_SPAN_NOTES = 4
_AFTER_SILENCE = 0.1


class Evidence(NamedTuple):
    """A row to each span of a few notes. Rows of twelve run along the circle of fifths from C."""

    starts: Ints  # The first note. No span holds a bar line or a silence.
    sizes: Ints
    continuity: Floats  # 1, or less where a silence comes before it.
    # These are summed over its notes.
    classes: Floats  # The pitch classes.
    centres: Floats
    keys: Floats  # By signature: major, then minor.
    sharp_sides: Floats  # The logit that each centre is written in sharps.
    apart: Floats  # That it is an exercise, which takes its side with no regard to the last.


def evidence_of(piece: Piece, key: int) -> Evidence:
    """`key` is a fixed key, or NO_KEY."""
    opens_chord = np.diff(piece.onsets, prepend=-np.inf) > ROLL_MS
    chords = np.maximum.accumulate(np.arange(len(piece)) * opens_chord)
    sounds_until = np.maximum.accumulate(piece.onsets + piece.durations)
    after_silence = np.flatnonzero(piece.onsets[1:] - sounds_until[:-1] > REST_MS) + 1
    starts = np.unique(np.hstack([chords[::_SPAN_NOTES], piece.bar_bounds()[:-1], after_silence]))
    sizes = np.diff(starts, append=len(piece))
    spans = np.repeat(np.arange(len(starts)), sizes)
    classes = np.zeros((len(starts), TWIN))
    np.add.at(classes, (spans, piece.midi * 7 % TWIN), 1)
    beliefs = beliefs_of(piece, key, spans)
    continuity = np.where(np.isin(starts, after_silence), _AFTER_SILENCE, 1.0)
    sums = (beliefs[name] for name in ("centre", "key", "sharp_side", "apart"))
    return Evidence(starts, sizes, continuity, classes, *sums)

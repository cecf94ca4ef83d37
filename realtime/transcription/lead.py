"""The tune of a passage, for a lead sheet."""

import math
from collections.abc import Sequence

import numpy as np

from realtime.notation.note import CHORD_MS, UPPER
from realtime.transcription.network import TUNE, odds_of
from realtime.transcription.played import Columns, Played
from realtime.transcription.staves import is_one_line


def tune_of(notes: Sequence[Played]) -> list[Played]:
    """One note at a time, on the one staff of the first part. An accompaniment alone has none."""
    columns = Columns.of(notes)
    odds = odds_of(columns, TUNE)
    least = -math.inf if is_one_line(columns) else 0.0
    rows: list[int] = []
    for row in np.flatnonzero(odds > least).tolist():
        if not rows or notes[row].onset - notes[rows[-1]].onset > CHORD_MS:
            rows.append(row)
        elif odds[row] > odds[rows[-1]]:
            rows[-1] = row
    following = [*(notes[row].onset for row in rows[1:]), math.inf]
    return [
        notes[row]._replace(part=0, staff=UPPER, release=min(notes[row].release, until))
        for row, until in zip(rows, following, strict=False)
    ]

"""Which hand plays each note, with the whole passage in view."""

from collections.abc import Sequence

import numpy as np

from realtime.faults import Guard
from realtime.notation.lone_line import MIDDLE_C, REACH, UPPER_FROM, WIDEST_LEAP
from realtime.notation.musicxml import Part
from realtime.notation.note import CHORD_MS, LOWER, UPPER
from realtime.transcription.network import HANDS, odds_of
from realtime.transcription.played import Columns, Played
from spellers.piece import Ints

SLIPS = 0.05  # The share of a tune's notes that may break its line, as a brushed key does.

_HANDS = Guard("choosing a score's staves")


def with_staves(notes: list[Played], parts: Sequence[Part]) -> list[Played]:
    """The notes in the same order, each with a staff of its part."""
    staves = np.array([note.staff for note in notes])
    members = np.array([note.part for note in notes])
    columns = Columns.of(notes)
    for number, part in enumerate(parts):
        rows = np.flatnonzero(members == number)
        if len(part.clefs) == 1:
            staves[rows] = UPPER
        elif not staves[rows].all():
            staves[rows] = np.where(staves[rows], staves[rows], staves_of(columns.at(rows)))
    pairs = zip(notes, staves.tolist(), strict=True)
    return [note._replace(staff=staff) for note, staff in pairs]


def staves_of(notes: Columns) -> Ints:
    """By the hand that plays each note. A tune alone stays on one staff."""
    is_left = notes.keys < MIDDLE_C
    with _HANDS:
        is_left = odds_of(notes, HANDS) > 0
    staves = np.where(is_left, LOWER, UPPER)
    for rows in notes.between_silences():
        keys = notes.keys[rows]
        staff = UPPER if np.median(keys) >= UPPER_FROM else LOWER
        if (
            is_one_line(notes.at(rows))
            and keys.min() in REACH[staff]
            and keys.max() in REACH[staff]
        ):
            staves[rows] = staff
    return staves


def is_one_line(notes: Columns) -> bool:
    """Whether one hand could play them, one key at a time."""
    breaks = (np.diff(notes.onsets) <= CHORD_MS) | (np.abs(np.diff(notes.keys)) > WIDEST_LEAP)
    breaks[1:] |= notes.releases[:-2] > notes.onsets[2:] + CHORD_MS
    return bool(breaks.sum() <= SLIPS * len(notes.keys))

"""The notes of one input, whatever its kind, before and after they are named."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.files.columns import Column, unused_name
from realtime.files.midi import Stream
from realtime.files.snapping import Snapped
from spellers.piece import Floats, Ints, Spelling
from spellers.pitch import Pitch

UNTITLED = ""
NO_LABEL = -1
MS_DECIMALS = 3


class Recording(NamedTuple):
    """All messages of a MIDI file, the channels that were chosen, and the message of each note."""

    stream: Stream
    channels: frozenset[int] | None
    strikes: Ints
    names: list[str]  # Of the tracks.
    has_guessed_names: bool  # Their encoding is unknown.


@dataclass(frozen=True)
class Notes:
    """A row to a note. Times are in milliseconds, and an unknown duration is NaN."""

    columns: dict[str, Column]  # What the output repeats, under its headings.
    pieces: dict[str, Ints]  # The rows of each title.
    midi: Ints
    onsets: Floats
    durations: Floats
    bars: Ints | None = None
    staves: Ints | None = None
    notated: tuple[NDArray[Any], NDArray[Any]] | None = None  # Onsets and durations for OPND.
    recording: Recording | None = None
    snapped: Snapped | None = None  # For a MIDI file that is on the grid.
    remarks: list[str] = field(default_factory=list)  # What the user should know of the reading.


class Spelled(NamedTuple):
    """An input with a name for each row, and each piece's keys."""

    file: str
    one_of_many: bool  # Whether it shares its output with other files, and so must be named there.
    algorithm: str
    notes: Notes
    pitches: list[Pitch]
    spellings: dict[str, Spelling]
    score: Iterable[str] = ()  # The pieces of its MusicXML, if that was asked for.

    def signatures(self) -> Ints:
        """For each row, the key of its signature as an index into KEYS."""
        keys = np.zeros(len(self.pitches), np.int64)
        for title, rows in self.notes.pieces.items():
            keys[rows] = self.spellings[title].homes
        return keys

    def columns(self) -> dict[str, Column]:
        """The input's columns, with ours as `name`. One that had this heading gets another."""
        names = {pitch: pitch.name for pitch in set(self.pitches)}
        columns = self.notes.columns | {"name": [names[pitch] for pitch in self.pitches]}
        if "name" in self.notes.columns:
            columns[unused_name("original_name", columns)] = self.notes.columns["name"]
        return columns

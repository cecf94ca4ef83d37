"""From an input file to its named notes."""

import dataclasses
import functools
from typing import NamedTuple

import numpy as np

from realtime.cli.playback import play_back
from realtime.console import printable
from realtime.files.errors import FileError, quoted
from realtime.files.notes import NO_LABEL, Notes, Spelled
from spellers.algorithms import analyse
from spellers.piece import Ints, Piece, Spelling
from spellers.pitch import Pitch

_MIDDLE_C = 60


class Method(NamedTuple):
    """How to spell."""

    algorithm: str
    key: str | None
    lean: str | None
    parameters: dict[str, object]

    @property
    def is_the_daemons(self) -> bool:
        return self.algorithm == "live" and not self.parameters

    def check(self) -> None:
        """Raise ValueError for a wrong key or parameter."""
        if taken := {"piece", "algorithm", "key", "lean"} & set(self.parameters):
            raise ValueError(f"{taken.pop()} is no parameter of an algorithm: see --help")
        # An algorithm looks at the values of its parameters only when it has a note to spell.
        self.spell(Piece.from_columns([_MIDDLE_C] if self.parameters else []))

    def spell(self, piece: Piece) -> Spelling:
        """The names and keys of one piece."""
        return analyse(piece, self.algorithm, self.key, self.lean, **self.parameters)


def spell_notes(notes: Notes, file: str, method: Method, one_of_many: bool) -> Spelled:
    """Name each piece of an input on its own. Raises FileError."""
    places = np.empty_like(notes.midi)
    spellings = {}
    for title, rows in notes.pieces.items():
        try:
            if notes.recording and len(rows) and method.is_the_daemons:
                spellings[title] = play_back(notes.recording, method.key, method.lean)
            else:
                spellings[title] = method.spell(_piece(notes, rows))
        except ValueError as error:
            raise FileError(file, str(error)) from None
        places[rows] = spellings[title].places
    remarks = notes.remarks + _pruning([title for title in spellings if spellings[title].pruned])
    if not len(places):
        remarks.append("it has no pitched notes")
    notes = dataclasses.replace(notes, remarks=remarks)
    pitches = list(map(functools.cache(Pitch), notes.midi.tolist(), places.tolist()))
    return Spelled(printable(file), one_of_many, method.algorithm, notes, pitches, spellings)


def _piece(notes: Notes, rows: Ints) -> Piece:
    return Piece.from_columns(
        notes.midi[rows],
        notes.onsets[rows],
        notes.durations[rows],
        None if notes.bars is None else _filled_down(notes.bars[rows]),
        None if notes.staves is None else notes.staves[rows],
    )


def _filled_down(bars: Ints) -> Ints | None:
    """People number only the first note of each bar."""
    numbered = bars != NO_LABEL
    if not numbered.any():
        return None
    return bars[np.maximum.accumulate(np.where(numbered, np.arange(len(bars)), 0))]


def _pruning(titles: list[str]) -> list[str]:
    if not titles:
        return []
    where = f" of {quoted(titles[0])}" if titles[0] else ""
    if len(titles) > 1:
        where += f" and {len(titles) - 1} more"
    return [f"the search was pruned in dense bars{where}: their names may not be the cheapest"]

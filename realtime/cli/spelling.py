"""From an input file to its named notes."""

import dataclasses
import functools
from typing import NamedTuple

import numpy as np

from realtime.cli.playback import play_back
from realtime.console import printable
from realtime.files.errors import FileError, quoted
from realtime.files.recording import NO_LABEL, Notes, Recording, Spelled
from realtime.files.signatures import file_keys
from spellers.algorithms import analyse
from spellers.choices import direction_of
from spellers.keys import Key, leaned_key
from spellers.live.playthrough import main_key
from spellers.piece import Ints, Piece, Spelling
from spellers.pitch import Pitch

_MIDDLE_C = 60


class Method(NamedTuple):
    """How to spell."""

    algorithm: str
    key: str | None
    lean: str | None
    file_keys: str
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

    def spell(self, piece: Piece, given: Key | None = None) -> Spelling:
        """The names and keys of one piece, or of a section whose key its file gives."""
        key = leaned_key(given, direction_of(self.lean)) if given else self.key
        return analyse(piece, self.algorithm, key, self.lean, **self.parameters)


def spell_notes(notes: Notes, file: str, method: Method, one_of_many: bool) -> Spelled:
    """Name each piece of an input on its own. Raises FileError."""
    places = np.empty_like(notes.midi)
    spellings = {}
    for title, rows in notes.pieces.items():
        try:
            if notes.recording and len(rows):
                spellings[title] = _spell_recording(notes, notes.recording, method)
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


def _spell_recording(notes: Notes, recording: Recording, method: Method) -> Spelling:
    keys = file_keys(recording.stream, method.file_keys) if method.key is None else {}
    starts = np.searchsorted(recording.strikes, list(keys)).tolist()
    given = {0: None} | dict(zip(starts, keys.values(), strict=True))
    given.pop(len(notes.midi), None)
    sections = np.split(np.arange(len(notes.midi)), list(given)[1:])
    if method.is_the_daemons:
        places, homes, local_keys = play_back(recording, keys, method.key, method.lean)
        parts = [
            Spelling(places[rows], main_key(homes[rows]), local_keys[rows]) for rows in sections
        ]
    else:
        pieces = (_piece(notes, rows) for rows in sections)
        parts = list(map(method.spell, pieces, given.values()))
    with_local_keys = [part.local_keys for part in parts if part.local_keys is not None]
    return Spelling(
        places=np.concatenate([part.places for part in parts]),
        key=parts[0].key,
        local_keys=np.concatenate(with_local_keys) if with_local_keys else None,
        pruned=any(part.pruned for part in parts),
        signatures=np.concatenate([part.homes for part in parts]),
    )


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

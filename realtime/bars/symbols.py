"""The chord symbols of a bar, which the harmony model hears with the notes around it."""

import math
from collections.abc import Sequence

import numpy as np

from realtime.notation.note import LOWER, Fields, Note, key_fields
from spellers.harmony.chart import InForce, changes_in
from spellers.harmony.cues import BEATS, PLACE, REACH
from spellers.keys import Key


class Symbols:
    """Keeps the notes of the bars that are not final, and some before them."""

    def __init__(self) -> None:
        self.lower_only = False
        self.fixed_key: Key | None = None  # Numerals count from it, whatever the local key is.
        self._notes: dict[int, Note] = {}

    def hear(self, note: Note) -> None:
        self._notes[note.id] = note

    def forget(self, finished: Sequence[Note]) -> None:
        """These notes' bar is final."""
        for note in finished:
            self._notes.pop(note.id - REACH, None)

    def clear(self) -> None:
        """Every bar is final, and the next is to be heard as the first."""
        self._notes.clear()

    def over(
        self,
        notes: Sequence[Note],
        shares: Sequence[float],
        beats: int,
        local: Fields,
        before: InForce,
        now: float,
    ) -> tuple[list[tuple[Note, Fields]], InForce]:
        """The changes among a bar's notes, each with its first note, and what they leave in force.

        `shares` are the notes' written places in the bar, and `beats` is 0 if it has none.
        """
        own = [each for each in zip(notes, shares, strict=True) if self._counts(each[0])]
        if not own:
            return [], before
        earlier = self._among(range(notes[0].id - REACH, notes[0].id))
        later = self._among(range(notes[-1].id + 1, notes[-1].id + 1 + REACH))
        heard = [*earlier, *(note for note, _ in own), *later]
        span = range(len(earlier), len(earlier) + len(own))
        rows = np.zeros((len(heard), BEATS + 1))
        rows[:, :PLACE].T[:] = (
            [note.onset for note in heard],
            [math.inf if note.released is None else note.released for note in heard],
            [math.inf if note.end is None else note.end for note in heard],
            [note.pitch.midi for note in heard],
        )
        rows[span.start : span.stop, PLACE] = [share for _, share in own]
        rows[span.start : span.stop, BEATS] = beats
        key = self.fixed_key or Key(local["fifths"], local["mode"])
        scale = key.mode if self.fixed_key else local["scale"]
        pitches = [note.pitch for note in heard]
        changes, after = changes_in(rows, pitches, span, lambda _: (key, scale), before, now)
        in_key = key_fields(key, scale)
        return [
            (heard[first], {"symbol": chord.symbol, "roman": chord.roman, "key": in_key})
            for first, chord, _ in changes
        ], after

    def _among(self, ids: range) -> list[Note]:
        notes = list(filter(None, map(self._notes.get, ids)))
        return list(filter(self._counts, notes)) if self.lower_only else notes

    def _counts(self, note: Note) -> bool:
        return note.staff == LOWER or not self.lower_only

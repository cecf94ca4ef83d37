"""One bar's notes, and the `barline` and `bar` messages made of them."""

import math
from dataclasses import dataclass
from itertools import chain

from realtime.bars.grid import Source
from realtime.notation.meter import Meter
from realtime.notation.note import CHORD_MS, Fields, Note, key_fields, spelling
from realtime.notation.signs import SignsInForce
from spellers.keys import Key
from spellers.pitch import Pitch


@dataclass(slots=True)
class PlayedBar:
    """A bar that has not been sent. It has at least one note; `end` is set when it is over."""

    number: int
    start: float
    source: Source
    meter: Meter | None
    notes: list[Note]
    end: float = 0.0

    def heading(self) -> Fields:
        """The fields of its `barline`."""
        return {
            "number": self.number,
            "start": round(self.start, 3),
            "source": self.source,
            "meter": self.meter and list(self.meter),
            "first": self.notes[0].id,
        }

    def engraved(self, home: Key, local: Key) -> Fields:
        """The fields of its `bar`."""
        return {
            **self.heading(),
            "end": round(self.end, 3),
            "home": key_fields(home),
            "local": key_fields(local),
            "notes": _engraved_notes(self.notes, home.fifths),
        }


def _engraved_notes(notes: list[Note], signature: int) -> list[Fields]:
    chords: list[list[Pitch]] = []
    last_onset = -math.inf
    for note in notes:
        if note.onset - last_onset > CHORD_MS:
            chords.append([])
        chords[-1].append(note.pitch)
        last_onset = note.onset
    signs = chain.from_iterable(map(SignsInForce(signature).mark, chords))
    return [
        {
            "id": note.id,
            "midi": note.pitch.midi,
            **spelling(note.pitch),
            "onset": round(note.onset, 3),
            "duration": note.duration,
            "accidental": sign,
            "staff": note.staff,
        }
        for note, sign in zip(notes, signs, strict=True)
    ]

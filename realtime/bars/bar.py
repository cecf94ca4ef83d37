"""One bar's notes, and the `barline` and `bar` messages made of them."""

from dataclasses import dataclass

from realtime.bars.grid import Source
from realtime.notation.meter import Meter
from realtime.notation.note import Fields, Note, key_fields, spelling
from spellers.accidentals import signature_alteration
from spellers.keys import Key
from spellers.pitch import LETTERS, sign_of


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
    """A printed sign holds to the end of the bar, and only on its own line or space."""
    in_force: dict[tuple[str, int], int] = {}
    engraved = []
    for note in notes:
        name = spelling(note.pitch)
        step, alter = name["step"], name["alter"]
        position = step, name["octave"]
        expected = in_force.get(position)
        if expected is None:
            expected = signature_alteration(signature, LETTERS.index(step))
        in_force[position] = alter
        engraved.append(
            {
                "id": note.id,
                "midi": note.pitch.midi,
                **name,
                "onset": round(note.onset, 3),
                "duration": note.duration,
                "accidental": None if alter == expected else sign_of(alter) or "n",
            }
        )
    return engraved

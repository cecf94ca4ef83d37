"""One bar's notes, and the `barline` and `bar` messages made of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

from realtime.bars.grid import Source
from realtime.bars.lines import Line, timings_from
from realtime.notation.meter import Meter
from realtime.notation.note import CHORD_MS, Fields, Note, spelling
from realtime.notation.rhythm.timing import Timing
from realtime.notation.signs import SignsInForce, count_foreign
from realtime.notation.written import WrittenBar, WrittenNote
from spellers.pitch import Pitch

Keys = tuple[Fields, Fields]  # Home and local.

_UNWRITTEN: Fields = {"voice": 1, "position": None, "value": None, "tied": False, "grace": False}


@dataclass(slots=True, eq=False)
class PlayedBar:
    """A bar that has not been sent. `end` is set when it is over.

    One with no notes, which holds only ties or rests, has a `measure` but no other message.
    """

    number: int
    start: float
    source: Source
    meter: Meter | None
    notes: list[Note]
    end: float = 0.0
    timing: Timing | None = None  # None where no beat is known.
    runs_on: bool = False  # It ends at a line, so that its notes can be tied over.
    line: Line | None = None  # Where it was found in free playing.
    keys: Keys | None = None  # Final: it is being sent, or a file has since changed them.
    former_keys: list[Keys] = field(default_factory=list)  # Heard since it began, oldest first.

    def keys_beside(self, present: Keys) -> Keys:
        """By the time that it settles, the next exercise may have changed the signature."""

        def foreign_notes(keys: Keys) -> int:
            home = keys[0]
            return count_foreign(pitches, home["fifths"], home["mode"])

        if self.keys or not self.former_keys:
            return self.keys or present
        pitches = [note.pitch for note in self.notes]
        return min([present, *reversed(self.former_keys)], key=foreign_notes)

    def time_freely(self, following: Line | None) -> list[Timing]:
        """Take the beats of its line, if that has any. Returns the silent bars that follow."""
        timings = timings_from(self.line, self.notes, following) if self.line else []
        self.timing = timings[0] if timings else None
        return timings[1:]

    def heading(self) -> Fields:
        """The fields of its `barline`."""
        return {
            "number": self.number,
            "start": round(self.start, 3),
            "source": self.source,
            "meter": self.meter and list(self.meter),
            "first": self.notes[0].id,
        }

    def engraved(
        self, home: Fields, local: Fields, written: WrittenBar | None, chords: list[Fields]
    ) -> Fields:
        """The fields of its `bar`. The last notes of `written` are its own, in their order."""
        divisions = written.divisions if written else None
        rhythms = [_UNWRITTEN] * len(self.notes)
        if written and divisions:
            rhythms = [_rhythm(note) for note in written.notes[-len(self.notes) :]]
        return {
            **self.heading(),
            "end": round(self.end, 3),
            "home": home,
            "local": local,
            "divisions": divisions,
            "bpm": self.timing and round(self.timing.bpm, 1),
            "chords": chords,
            "notes": _engraved_notes(self.notes, rhythms, home["fifths"]),
        }


def _rhythm(note: WrittenNote) -> Fields:
    return {
        "voice": note.voice,
        "position": note.position,
        "value": note.value,
        "tied": note.tied,
        "grace": note.grace,
    }


def _engraved_notes(notes: list[Note], rhythms: Sequence[Fields], signature: int) -> list[Fields]:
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
            "velocity": note.velocity,
            "channel": note.channel,
            "onset": round(note.onset, 3),
            "duration": note.duration,
            "held": note.held,
            "accidental": sign,
            "staff": note.staff,
            **rhythm,
        }
        for note, sign, rhythm in zip(notes, signs, rhythms, strict=True)
    ]

"""The take's written bars, as the feed wrote them, packed into bounded memory."""

import struct
from collections.abc import Iterator
from copy import copy

from realtime.engine.ring import Ring
from realtime.notation.written import WrittenBar, WrittenChord, WrittenNote
from spellers.keys import KEYS, number_of
from spellers.pitch import Pitch

Placed = tuple[WrittenBar, float]  # With the time of its start.

# Start, the ranges of its notes and chords, meter, divisions, length, tempo, key, three flags.
_BAR = struct.Struct("=d4Q2B2IfB3?")
_NOTE = struct.Struct("=QBb2B2I4?")  # A WrittenNote, with its pitch in two fields.
_CHORD = struct.Struct("=I24p")


class KeptBars:
    """Room for the bars of so many notes: two notes to a bar and to a chord, half of them tied."""

    def __init__(self, notes: int) -> None:
        self._bars = Ring(_BAR, notes // 2 + 1)
        self._notes = Ring(_NOTE, notes * 3 // 2)
        self._chords = Ring(_CHORD, notes // 2 + 1)

    def __copy__(self) -> "KeptBars":
        twin = object.__new__(KeptBars)
        twin.__dict__ = {name: copy(ring) for name, ring in self.__dict__.items()}
        return twin

    def append(self, bar: WrittenBar, start: float) -> None:
        first_note, first_chord = self._notes.end, self._chords.end
        for note in bar.notes:
            self._notes.append(note.id, *note.pitch, *note[2:])
        for chord in bar.chords:
            self._chords.append(chord.position, chord.symbol.encode())
        self._bars.append(
            start,
            *(first_note, self._notes.end, first_chord, self._chords.end),
            *(bar.meter or (0, 0)),
            *(bar.divisions or 0, bar.length or 0, bar.bpm or 0, number_of(bar.key)),
            *(bar.upbeat, bar.guessed, bar.swung),
        )

    def since(self, t: float) -> Iterator[Placed]:
        """From the bar in which a time lies, those whose notes are all still there."""
        for start, *fields in _BAR.iter_unpack(self._bars.packed(self._bars.last_before(t))):
            first_note, last_note, first_chord, last_chord, counts, unit, *fields = fields
            divisions, length, bpm, key, *flags = fields
            kept = [*filter(None, map(self._notes.get, range(first_note, last_note)))]
            if len(kept) < last_note - first_note:
                continue
            notes = [WrittenNote(each[0], Pitch(*each[1:3]), *each[3:]) for each in kept]
            chords = filter(None, map(self._chords.get, range(first_chord, last_chord)))
            symbols = [WrittenChord(position, symbol.decode()) for position, symbol in chords]
            heading = (counts, unit) if counts else None, divisions or None, bpm or None, KEYS[key]
            yield WrittenBar(0, *heading, notes, symbols, (), length or None, *flags), start

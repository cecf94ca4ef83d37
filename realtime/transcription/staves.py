"""Which hand plays each note, with the whole passage in view."""

import heapq
from collections.abc import Sequence

from realtime.notation.musicxml import Part
from realtime.notation.note import UPPER, Note
from realtime.notation.staves import Staves
from realtime.transcription.played import Played


def with_staves(notes: list[Played], parts: Sequence[Part]) -> list[Played]:
    """The notes in the same order, each with a staff of its part."""
    staves = [note.staff or UPPER for note in notes]
    for number, part in enumerate(parts):
        rows = [row for row, note in enumerate(notes) if note.part == number]
        if len(part.clefs) == 1:
            for row in rows:
                staves[row] = UPPER
        elif not all(notes[row].staff for row in rows):
            for row, staff in zip(rows, _hands([notes[row] for row in rows]), strict=True):
                staves[row] = notes[row].staff or staff
    return [note._replace(staff=staff) for note, staff in zip(notes, staves, strict=True)]


def _hands(notes: list[Played]) -> list[int]:
    staves, played = Staves(), list[Note]()
    key_ups: list[tuple[float, int]] = []
    for number, note in enumerate(notes):
        while key_ups and key_ups[0][0] <= note.onset:
            t, earlier = heapq.heappop(key_ups)
            staves.key_up(played[earlier], t)
        staves.strike(note.pitch.midi, note.velocity, note.onset)
        played.append(Note(number, note.pitch, note.velocity, 1, "", note.onset))
        staves.doubt(played[-1])
        staves.review(-1, note.onset)
        heapq.heappush(key_ups, (note.release, number))
    for t, number in key_ups:
        staves.key_up(played[number], t)
    staves.forget(max(key_ups)[0])
    return [note.staff for note in played]

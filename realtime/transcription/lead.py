"""The tune of a passage, for a lead sheet."""

from collections.abc import Sequence

from realtime.notation.musicxml import Part
from realtime.notation.note import CHORD_MS, UPPER
from realtime.transcription.played import Played


def tune_of(notes: Sequence[Played], parts: Sequence[Part]) -> list[Played]:
    """One note at a time, all on the upper staff of the first part."""
    tune: list[Played] = []
    for note in (note for note in notes if note.staff == UPPER):
        if not tune or note.onset - tune[-1].onset > CHORD_MS:
            tune.append(note)
        elif note.pitch.midi > tune[-1].pitch.midi:
            tune[-1] = note
    return [note._replace(part=0) for note in tune]

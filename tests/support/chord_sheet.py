"""A score with a bar for each chord suffix."""

from realtime.notation.musicxml import Part, score_document
from realtime.notation.written import WrittenBar, WrittenChord, WrittenNote
from spellers.chords.shapes import SHAPES
from spellers.keys import Key
from spellers.pitch import Pitch

# The semitones above the root of each way to play a suffix.
VOICINGS = {}
for _semitones, _shapes in SHAPES.items():
    for _shape in _shapes:
        VOICINGS.setdefault(_shape.suffix, []).append(_semitones)


def chord_sheet(root):
    note = WrittenNote(0, Pitch.parse("C5"), 1, 1, 0, 4)
    bars = [
        WrittenBar(
            n, (4, 4), 1, 90, Key(0), [note._replace(id=n)], [WrittenChord(0, root + suffix)]
        )
        for n, suffix in enumerate(VOICINGS, 1)
    ]
    return "".join(score_document("", [Part(bars)]))

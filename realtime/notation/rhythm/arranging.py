"""Makes the written notes of a bar from its played ones, with or without a beat."""

import math
from collections.abc import Collection, Sequence
from itertools import groupby, pairwise

from realtime.notation.note import CHORD_MS, Note
from realtime.notation.rhythm.exact import TrueEndings
from realtime.notation.rhythm.ornaments import key_up, key_ups
from realtime.notation.rhythm.positions import Reading
from realtime.notation.rhythm.timing import QUARTER, Timing
from realtime.notation.rhythm.values import Endings, Ruler
from realtime.notation.rhythm.voices import Span, assign_voices
from realtime.notation.written import WrittenNote

PLAIN_DIVISIONS = 24  # Holds 32nds and their triplets, so that few bars need another.

Tie = tuple[Note, int]  # A note that goes on from the bar before, and its voice there.


def measured(
    notes: Sequence[Note],
    ties: Sequence[Tie],
    timing: Timing,
    reading: Reading,
    may_tie: Collection[Note],
    is_literal: bool = False,
) -> tuple[int, list[WrittenNote]]:
    """The divisions of a quarter, and the notes: first those tied in, then the bar's own.

    `is_literal` says that keys rise where the notes end. Then none is shortened to save a voice,
    and one may come as several, tied to each other.
    """
    everyone = [*(note for note, _ in ties), *notes]
    spans = [Span(note.pitch.midi, 0, 0, voice) for note, voice in ties]
    spans += [Span(n.pitch.midi, at, at) for n, at in zip(notes, reading.positions, strict=True)]
    graces = {len(ties) + grace: len(ties) + main for grace, main in reading.graces.items()}
    mains = [index for index in range(len(spans)) if index not in graces]
    ruler = Ruler(timing, [(everyone[i].onset, spans[i].position) for i in mains[len(ties) :]])
    let_go = [*map(key_up, everyone)] if is_literal else key_ups(everyone)
    tied_at = timing.tied_at
    for staff in {note.staff for note in everyone}:
        own = [index for index in mains if everyone[index].staff == staff]
        own.sort(key=lambda index: spans[index].position)
        onsets = sorted({spans[index].position for index in own})
        endings = TrueEndings(timing, onsets) if is_literal else Endings(timing, onsets, ruler)
        for position, together in groupby(own, lambda index: spans[index].position):
            chord = list(together)
            ups = [min(let_go[index], tied_at) for index in chord]
            for index, end in zip(chord, endings.of_chord(position, ups), strict=True):
                spans[index].end = end
        assign_voices([spans[index] for index in own], may_shorten=not is_literal)
    for grace, main in graces.items():
        spans[grace].voice = (
            spans[main].voice if everyone[grace].staff == everyone[main].staff else 1
        )

    length = timing.ticks
    unit = math.gcd(
        QUARTER // PLAIN_DIVISIONS, *(s.position for s in spans), *(s.end for s in spans)
    )
    return QUARTER // unit, [
        WrittenNote(
            note.id,
            note.pitch,
            note.staff,
            span.voice,
            start // unit,
            (end - start) // unit,
            tied=end < span.end or (end == length and note in may_tie),
            continued=start > span.position or index < len(ties),
            grace=index in graces,
            rolled=index - len(ties) in reading.rolled,
        )
        for index, (note, span) in enumerate(zip(everyone, spans, strict=True))
        for start, end in pairwise((span.position, *span.cuts, span.end))
    ]


def unmeasured(notes: Sequence[Note], ties: Sequence[Tie]) -> list[WrittenNote]:
    """The notes in the same order, each with the number of its chord for a position."""
    written = [WrittenNote(n.id, n.pitch, n.staff, 1, 0, 0, continued=True) for n, _ in ties]
    position, last_onset = bool(ties) - 1, -math.inf
    for note in notes:
        position += note.onset - last_onset > CHORD_MS
        last_onset = note.onset
        written.append(WrittenNote(note.id, note.pitch, note.staff, 1, position, 0))
    return written

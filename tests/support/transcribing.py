"""Notes for `transcribe`, and ways to read its scores."""

import functools
import random
from fractions import Fraction
from pathlib import Path

from corpus import read_pedals, read_pieces
from evaluation.staff_choice import played
from realtime.notation.meter import quarters_in
from realtime.notation.tempo_map import Section, TempoMap
from realtime.transcription import Played, musicxml, transcribe
from spellers.pitch import Pitch
from tests.support.score import check

CORPUS = Path(__file__).parents[1] / "corpus"
QUARTER_MS = 600.0


@functools.cache
def pieces(table):
    return {piece.title: piece for piece in read_pieces(CORPUS / f"{table}.tsv.xz")}


def tune(title, hints=None, **options):
    """A piece of `tunes`, and its score."""
    piece, pedal = pieces("tunes")[title], read_pedals(CORPUS / "tunes.tsv.xz").get(title, ())
    return piece, transcribe(played(piece), *[hints] * bool(hints), pedal=pedal, **options)


def grid(meter=(4, 4)):
    return TempoMap([Section(0, 0, QUARTER_MS * quarters_in(meter), meter)])


def notes(*spans, error_ms=0, **fields):
    """Each span is a start and a length in quarter notes, and one name or several."""
    rng, found = random.Random(0), []
    for start, length, names in spans:
        for name in names.split():
            onset = float(start * QUARTER_MS + rng.gauss(0, error_ms))
            release = onset + float(length * QUARTER_MS)
            found.append(Played(len(found), Pitch.parse(name), onset, release, **fields))
    return found


def line(names, step=1, start=0, held=1):
    """Spans for one note after another."""
    return [(start + n * step, held * step, name) for n, name in enumerate(names.split())]


def document(score):
    return check("".join(musicxml(score)))


def struck(score, part=0):
    """By id, the bar in which a note begins, and the note."""
    bars = score.parts[part].bars
    return {note.id: (bar, note) for bar in bars for note in bar.notes if not note.continued}


def spans(score, part=0):
    """By id, where a note begins and how long it is with its ties, in quarter notes."""
    found, start = {}, Fraction(0)
    for bar in score.parts[part].bars:
        for note in bar.notes:
            at, length = found.get(note.id, (start + Fraction(note.position, bar.divisions), 0))
            found[note.id] = at, length + Fraction(note.value, bar.divisions)
        whole = Fraction(4 * bar.meter[0], bar.meter[1])
        start += Fraction(bar.length, bar.divisions) if bar.length else whole
    return found

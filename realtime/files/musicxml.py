"""A MIDI file on a grid as MusicXML, through music21.

music21 beams the notes and writes the document. It gets finished bars, so that it changes no name
and moves no note.
"""

import functools
import itertools
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any, BinaryIO

import music21

from realtime.files.errors import FileError
from realtime.files.notes import UNTITLED, Spelled
from realtime.files.rhythm import QUARTER, Bar, cell_of
from realtime.files.score_layout import Staff, bars_of, checked_score, staves_of
from realtime.files.voices import Symbol, WrittenChord, symbols
from realtime.notation.meter import MINUTE_MS, Meter
from realtime.notation.signs import SignsInForce
from realtime.version import __version__
from spellers.keys import Key
from spellers.pitch import Pitch

_TIES = {(False, True): "start", (True, True): "continue", (True, False): "stop"}


def write_musicxml(file: BinaryIO, inputs: Iterator[Spelled]) -> None:
    """Write one input that has passed `checked_score`, a part to each staff."""
    (spelled,) = inputs
    score = checked_score(spelled.notes)
    bars, key = bars_of(score), spelled.spellings[UNTITLED].key
    music21.defaults.author = ""  # Or the library names itself as the composer.
    document = music21.stream.Score()
    document.metadata = music21.metadata.Metadata(title=Path(spelled.file).stem)
    document.metadata.add("software", f"midispell {__version__}")
    try:
        for number, staff in enumerate(staves_of(score, spelled.notes.midi, spelled.pitches), 1):
            document.insert(0, _part(number, staff, bars, key))
        exporter = music21.musicxml.m21ToXml.GeneralObjectExporter(document)
        exporter.makeNotation = False
        file.write(exporter.parse() + b"\n")
    except music21.Music21Exception as error:
        cause = f"its rhythm cannot be written down ({error}): quantise it to plainer values"
        raise FileError(spelled.file, cause) from None


def _part(number: int, staff: Staff, bars: dict[int, Bar], key: Key) -> Any:
    part = music21.stream.Part()
    player = music21.instrument.Instrument()
    player.partId, player.instrumentId = f"P{number}", f"P{number}-I1"
    player.partName = player.instrumentName = f"Staff {number}"
    player.midiChannel = 0
    part.insert(0, player)
    position, before, tempo = 0, None, None
    for index, bar in bars.items():
        measure = _measure(index, bar, staff.chords.get(index, {}), key)
        if before is None:
            measure.clef = music21.clef.TrebleClef() if staff.is_treble else music21.clef.BassClef()
            measure.keySignature = music21.key.KeySignature(key.fifths).asKey(key.mode)
        if before is None or bar.meter != before.meter:
            measure.timeSignature = _time_signature(bar.meter)
        if number == 1 and tempo != (tempo := round(MINUTE_MS / bar.ms_per_quarter)):
            measure.insert(0, music21.tempo.MetronomeMark(number=tempo))
        part.coreInsert(music21.common.opFrac(Fraction(position, QUARTER)), measure)
        position, before = position + bar.end - bar.start, bar
    part.coreElementsChanged()
    measure.rightBarline = "final"
    return part


def _time_signature(meter: Meter) -> Any:
    return music21.meter.TimeSignature(f"{meter[0]}/{meter[1]}")


_beaming = functools.cache(_time_signature)  # One that is in no stream, and so can be shared.


def _measure(index: int, bar: Bar, chords: dict[int, list[WrittenChord]], key: Key) -> Any:
    measure = music21.stream.Measure(number=index + 1)
    printed: list[tuple[Symbol, Any]] = []
    for number in sorted({0, *chords}):
        row = list(symbols(chords.get(number, []), bar))
        notes = list(map(_note, row))
        _bracket_tuplets(row, notes, bar)
        if number in chords:
            for note, beams in zip(notes, _beaming(bar.meter).getBeams(notes), strict=True):
                if beams is not None and not note.isRest:
                    note.beams = beams
        elif (bar.end - bar.start) * bar.meter[1] == 4 * QUARTER * bar.meter[0]:
            row, notes = row[:1], [_whole_bar_rest(bar)]
        voice = music21.stream.Voice(id=number + 1)
        voice.append(notes)
        measure.insert(0, voice)
        printed += zip(row, notes, strict=True)
    _print_signs(printed, key)
    return measure


def _whole_bar_rest(bar: Bar) -> Any:
    rest = music21.note.Rest(quarterLength=Fraction(bar.end - bar.start, QUARTER))
    rest.fullMeasure = True
    return rest


def _note(symbol: Symbol) -> Any:
    actual, normal = symbol.tuplet or (1, 1)
    written = Fraction((symbol.end - symbol.start) * actual, QUARTER * normal)
    duration = music21.duration.Duration(written)
    if symbol.tuplet:
        duration.appendTuplet(music21.duration.Tuplet(actual, normal, duration.type))
    chord = symbol.chord
    if not chord.pitches:
        return music21.note.Rest(duration=duration, fullMeasure=False)
    pitches = list(map(_pitch, chord.pitches))
    if len(pitches) == 1:
        note = music21.note.Note(pitches[0], duration=duration)
    else:
        note = music21.chord.Chord(pitches, duration=duration)
    if tie := _TIES.get((symbol.start > chord.start, symbol.end < chord.end)):
        note.tie = music21.tie.Tie(tie)
    return note


def _pitch(pitch: Pitch) -> Any:
    return music21.pitch.Pitch(step=pitch.step, accidental=pitch.alter, octave=pitch.octave)


def _bracket_tuplets(row: list[Symbol], notes: list[Any], bar: Bar) -> None:
    cell = cell_of(bar.meter)
    members = [pair for pair in zip(row, notes, strict=True) if pair[0].tuplet]
    for _, group in itertools.groupby(members, lambda pair: (pair[0].start - bar.start) // cell):
        first, *others = (note.duration.tuplets[0] for _, note in group)
        if others:
            first.type, others[-1].type = "start", "stop"


def _print_signs(printed: list[tuple[Symbol, Any]], key: Key) -> None:
    struck: dict[int, list[tuple[Pitch, Any]]] = defaultdict(list)
    for symbol, note in printed:
        for pitch, head in zip(symbol.chord.pitches, note.pitches, strict=True):
            head.accidental.displayStatus = False
            if symbol.start == symbol.chord.start:
                struck[symbol.start].append((pitch, head))
    in_force = SignsInForce(key.fifths)
    for start in sorted(struck):
        pitches, heads = zip(*struck[start], strict=True)
        for head, sign in zip(heads, in_force.mark(pitches), strict=True):
            head.accidental.displayStatus = sign is not None

"""Any input as a score."""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from realtime.files.errors import FormatError
from realtime.files.recording import Notes, Spelled
from realtime.files.score_layout import parts_of, size_of
from realtime.files.transcription import click_of, transcribed
from realtime.notation.fair_copy import numbered, with_whole_ties
from realtime.notation.musicxml import Part, score_document

MOST_SCORE_ITEMS = 1_000_000  # Some 300 MB of text. A note held for a month would be more.


def check_score(notes: Notes) -> list[str]:
    """What the user should know of their score. Raises FormatError if it would be too long."""
    size, bars = len(notes.midi), None
    if notes.score:
        size = size_of(notes.score, MOST_SCORE_ITEMS)
    elif bars := click_of(notes):
        ends = notes.onsets + notes.durations
        spans = zip(notes.onsets.tolist(), ends.tolist(), strict=True)
        size += int(sum(bars.bars_at(end) - bars.bars_at(start) for start, end in spans))
    if size > MOST_SCORE_ITEMS:
        raise FormatError(
            f"the limit for MusicXML is {MOST_SCORE_ITEMS:,} notes and bars: split the file up, "
            "or use another --format"
        )
    if notes.score or not size:
        return []
    if bars:
        return ["it was played to its file's beat, and its rhythm is rounded to that"]
    return ["its notes are on no grid, so the bars and the rhythm of its score are a guess"]


def write_musicxml(file: BinaryIO, inputs: Iterator[Spelled]) -> None:
    """Write one input that has passed `check_score`."""
    (spelled,) = inputs
    score, recording = spelled.notes.score, spelled.notes.recording
    if score and recording:
        parts = parts_of(score, recording, spelled)
    else:
        parts = [Part(with_whole_ties(numbered(transcribed(spelled))))]
    document = score_document(Path(spelled.file).stem, parts)
    file.writelines(piece.encode() for piece in document)

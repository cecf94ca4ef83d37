"""The notes of any input. Its kind is told by its content, never by its name."""

from realtime.files.errors import blaming
from realtime.files.midi_notes import midi_notes
from realtime.files.opnd import is_opnd, opnd_notes
from realtime.files.recording import NO_LABEL, Notes
from realtime.files.source import is_midi, name_of, read_bytes, refuse_other_kinds
from realtime.files.table_header import find_header, first_lines, no_header
from realtime.files.table_reader import Table
from realtime.files.text import decode
from spellers.piece import Ints


def read_notes(
    path: str, channels: frozenset[int] | None = None, encoding: str | None = None
) -> Notes:
    """Read MIDI, OPND or a table; `-` is standard input. Raises FileError."""
    with blaming(name_of(path)):
        data = read_bytes(path)
        if is_midi(data):
            return midi_notes(data, channels, encoding)
        refuse_other_kinds(data)
        text = decode(data, encoding)
        if header := find_header(text.utf8):
            return _table_notes(Table(text.utf8, header), text.remarks)
        if is_opnd(first_lines(text.utf8)):
            return opnd_notes(text)
        raise no_header(text.utf8, "MIDI, OPND or a table")


def _table_notes(table: Table, remarks: list[str]) -> Notes:
    onsets, offsets = table.times()
    return Notes(
        columns=dict(table.columns),
        pieces=table.pieces(),
        midi=table.midi(),
        onsets=onsets,
        durations=offsets - onsets,
        bars=_labels(table, "bar"),
        staves=_labels(table, "staff"),
        remarks=remarks,
    )


def _labels(table: Table, heading: str) -> Ints:
    """Bars and staves need only be told apart, so `12a` and `LH` do as well as numbers."""
    labels = {cell.strip() for cell in set(table.columns.get(heading, ()))}
    in_order = sorted(labels, key=lambda label: (len(label), label))
    ranks = {label: rank for rank, label in enumerate(in_order)}
    return table.converted(heading, ranks.__getitem__, NO_LABEL)

"""Meredith's OPND: an onset, a pitch name and a duration for each note.

The patent writes it in two ways, `{<14, CS4, 1>, ...}` and `((14 "Cs4" 1) ...)`. Both are read,
and so is one note to a line; the second is written.
"""

import functools
import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from realtime.console import printable
from realtime.files.columns import Column, groups, texts
from realtime.files.errors import FormatError, quoted
from realtime.files.recording import MS_DECIMALS, NO_LABEL, UNTITLED, Notes, Spelled
from realtime.files.source import MOST_NOTES
from realtime.files.text import Text
from spellers.piece import MIDI_KEYS, Floats, Ints, Piece
from spellers.pitch import Pitch

# OPND has no tempo, and some algorithms need one: the usual step between onsets is given this time.
USUAL_STEP_MS = 200.0

_OPENERS, _CLOSERS = "([{<⟨〈", ")]}>⟩〉"
_NUMBER = r"-?[0-9]{1,15}(?:\.[0-9]{1,20}|/[1-9][0-9]{0,8})?(?![0-9./])"
_QUOTE = "[\"'“”‘’]?"  # noqa: RUF001
_NAME = r"[A-G](?:n|[s#♯]{0,3}|[fb♭]{1,3}|x|♮)-?[0-9]"
_NOTE = re.compile(
    rf"{_QUOTE}(?P<onset>{_NUMBER}){_QUOTE}\s*+(?P<comma>[,;]?)\s*+"
    rf"{_QUOTE}(?P<name>{_NAME}){_QUOTE}(?![0-9])\s*+(?P=comma)\s*+"
    rf"{_QUOTE}(?P<duration>{_NUMBER}){_QUOTE}"
    # Meredith's own data adds a voice.
    rf"(?:[^\S\n]*+(?P=comma)[^\S\n]*+(?P<voice>[0-9]{{1,4}})(?=[^\S\n]*+(?:[{re.escape(_CLOSERS)}\n]|$)))?",
    re.IGNORECASE,
)
_GAP = re.compile(rf"[\s,;'$\u200b{re.escape(_OPENERS + _CLOSERS)}]*+")
_COMMENT = re.compile(r"(?<!\S)(?:[;%#]|//).*")
_HEADER = re.compile(r"\A\W*+onset\W++(?:pitch[ _-]?)?(?:name)?\W*+duration.*", re.IGNORECASE)


def is_opnd(lines: list[str]) -> bool:
    """Whether a text that begins with these lines is meant as OPND."""
    text = _plain("\n".join(lines))
    return bool(_NOTE.search(text) or re.match(r"\s*+\(\s*+[()]", text))


def opnd_notes(text: Text) -> Notes:
    """The notes in the order given. Each outermost list is a piece. Raises FormatError."""
    plain = _plain(text.utf8.decode())
    if max(map(plain.count, "\n" + _OPENERS)) > MOST_NOTES:
        raise FormatError(f"the limit for OPND is {MOST_NOTES:,} notes: split it up")
    numbers, onsets, durations, keys, voices, names = _columns(plain)
    rows = groups(numbers)
    ms_per_unit = np.ones(len(numbers))
    for piece in rows:
        steps = np.diff(np.unique(onsets[piece]))
        ms_per_unit[piece] = USUAL_STEP_MS / (np.median(steps) if len(steps) else 1)
    columns: dict[str, Column] = {
        "onset_ms": (onsets * ms_per_unit).round(MS_DECIMALS),
        "offset_ms": ((onsets + durations) * ms_per_unit).round(MS_DECIMALS),
        "midi": keys,
        "onset": onsets,
        "duration": durations,
    }
    if (voices != NO_LABEL).any():
        columns["staff"] = voices
    pieces = {UNTITLED: np.arange(len(keys))}
    if len(rows) > 1:
        pieces = {str(numbers[piece[0]]): piece for piece in rows}
        columns = {"piece": numbers} | columns
    return Notes(
        columns=columns | {"name": names},
        pieces=pieces,
        midi=keys,
        onsets=onsets * ms_per_unit,
        durations=durations * ms_per_unit,
        staves=voices,
        notated=(onsets, durations),
        remarks=text.remarks,
    )


def _plain(text: str) -> str:
    """Without comments or a header, but with every line in its place."""
    text = _COMMENT.sub("", text).replace(r"\langle", "<").replace(r"\rangle", ">")
    return _HEADER.sub(lambda header: "\n" * header[0].count("\n"), text)


def _columns(text: str) -> tuple[Ints, Floats, Floats, Ints, Ints, list[str]]:
    key_of = functools.cache(_key)
    values: list[float] = []
    names = []
    for piece, note in _notes(text):
        onset, _, name, duration, voice = note.groups()
        key, length = key_of(name), _number(duration)
        if not 0 <= key < MIDI_KEYS or length < 0:
            cause = "has a negative duration" if length < 0 else "lies outside MIDI's C-1 to G9"
            raise FormatError(f"line {_line(text, note.start())}: {quoted(note[0])} {cause}")
        values += (piece, _number(onset), length, key, int(voice or NO_LABEL))
        names.append(name)
    pieces, onsets, durations, keys, voices = np.array(values, np.float64).reshape(-1, 5).T
    whole = np.int64
    return pieces.astype(whole), onsets, durations, keys.astype(whole), voices.astype(whole), names


def _notes(text: str) -> Iterator[tuple[int, re.Match[str]]]:
    """Each note with its piece's number. Only brackets and commas may stand between notes."""
    follow = functools.cache(_follow_brackets)
    position = depth = 0
    piece = 1
    while gap := _GAP.match(text, position):
        depth, leaves_list = follow(gap[0], depth)
        piece += leaves_list
        if depth < 0:
            raise FormatError(f"line {_line(text, position)}: a bracket closes that never opened")
        if gap.end() == len(text):
            break
        note = _NOTE.match(text, gap.end())
        if note is None:
            raise _not_a_note(text, gap.end(), depth)
        yield piece, note
        position = note.end()
    if depth:
        raise FormatError("the file is cut short, with a bracket left open: copy or save it again")


def _follow_brackets(gap: str, depth: int) -> tuple[int, bool]:
    """The depth after a gap, and whether an outermost list of notes ends in it."""
    in_list, leaves_list = depth > 1, False
    for char in gap:
        depth += (char in _OPENERS) - (char in _CLOSERS)
        if depth < 0:
            break
        leaves_list |= in_list and depth == 0
    return depth, leaves_list


def _not_a_note(text: str, position: int, depth: int) -> FormatError:
    line = _line(text, position)
    if depth and not any(text.find(closer, position) >= 0 for closer in _CLOSERS):
        return FormatError(f"the file is cut short in line {line}: copy or save it again")
    found = quoted(text[position : position + 100].partition("\n")[0])
    return FormatError(f'line {line}: {found} is no OPND note: write it as in (14 "Cs4" 1)')


def _line(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _number(text: str) -> float:
    numerator, _, denominator = text.partition("/")
    return float(numerator) / int(denominator or 1)


def _key(name: str) -> int:
    signs = name[1:].rstrip("-0123456789").lower()
    alter = sum(map(signs.count, "s#♯xx")) - sum(map(signs.count, "fb♭"))
    return Pitch.parse(name[0] + name[1 + len(signs) :]).midi + alter


def write_opnd(file: BinaryIO, inputs: Iterator[Spelled]) -> None:
    """Write a list for each piece, a note to a line, under a comment if it has a title."""
    for spelled in inputs:
        names = {pitch: _opnd_name(pitch) for pitch in set(spelled.pitches)}
        for title, rows in spelled.notes.pieces.items():
            onsets, durations = map(texts, _times(spelled.notes, rows))
            notes = "\n ".join(
                f'({onset} "{names[spelled.pitches[row]]}" {duration})'
                for onset, row, duration in zip(onsets, rows.tolist(), durations, strict=True)
            )
            label = " ".join(filter(None, [spelled.file if spelled.one_of_many else "", title]))
            comment = f"; {printable(label)}\n" if label else ""
            file.write(f"{comment}({notes})\n".encode())


def _opnd_name(pitch: Pitch) -> str:
    return f"{pitch.step}{'s' * pitch.alter or 'f' * -pitch.alter or 'n'}{pitch.octave}"


def _times(notes: Notes, rows: Ints) -> tuple[Column, Column]:
    """As given by OPND; else as multiples of the largest unit that divides them all."""
    if notes.notated:
        return notes.notated[0][rows], notes.notated[1][rows]
    if notes.snapped:
        times = np.array([notes.snapped.starts, notes.snapped.ends - notes.snapped.starts])
    else:
        piece = Piece.from_columns(notes.midi[rows], notes.onsets[rows], notes.durations[rows])
        guessed = np.rint([piece.onsets, piece.durations]).astype(np.int64)  # If it has no offsets.
        times = np.array([piece.as_given(column) for column in guessed])
    onsets, durations = times // max(1, np.gcd.reduce(times, axis=None))
    return onsets, durations

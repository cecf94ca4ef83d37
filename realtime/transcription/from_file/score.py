"""From a spelled file to `transcribe`, with a remark on whatever its score leaves out."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from realtime.files.errors import FormatError, quoted
from realtime.files.pitched import channels_of
from realtime.files.recording import Notes, Recording, Spelled
from realtime.midi.spec import CONTROL, SUSTAIN
from realtime.notation.musicxml import GRAND_STAFF, Part
from realtime.notation.tempo_map import TempoMap
from realtime.transcription.from_file.grid import grid_of
from realtime.transcription.from_file.parts import FilePart, parts_of
from realtime.transcription.hints import Hints
from realtime.transcription.played import Played
from realtime.transcription.score import Score, joined
from realtime.transcription.transcribe import Layout, transcribe
from spellers.keys import KEYS
from spellers.piece import Floats, Ints, Piece

MOST_SCORE_ITEMS = 1_000_000  # Some 300 MB of text. A note held for a month would be more.
_LONGEST_SILENCE = 32  # Bars that are written of one.
_PEDAL_DOWN = 64
_VELOCITY = 64
# Sample libraries change their way of playing by keys this low, and this far below the music.
_HIGHEST_SWITCH, _SWITCH_GAP = 35, 19

_GUESS = "the bars and the rhythm of its score are a guess (see --meter, --tempo and --upbeat)"


class ScoreOptions(NamedTuple):
    """What the user has asked of a score."""

    hints: Hints = Hints()
    free_bars: bool = False
    layout: Layout = "piano"
    symbols: bool = False


def score_of_file(spelled: Spelled, options: ScoreOptions) -> tuple[Score, list[str]]:
    """A score, and what the user should know of it. Raises FormatError and HintError.

    A note's id is its row. A table is one piano, and its pieces follow each other.
    """
    notes, recording = spelled.notes, spelled.notes.recording
    rows = np.arange(len(notes.midi))
    parts = [FilePart(Part(()), rows, np.zeros_like(rows), changes_sound=False)]
    grid, pedal, remarks = None, [], list[str]()
    is_free = options.free_bars or options.hints.are_of_bars
    if recording and len(rows):
        parts = parts_of(notes, recording)
        grid, remarks = (None, remarks) if is_free else grid_of(notes, recording)
        pedal = _pedal(recording, parts)
        remarks += _unwritten(recording, parts)
    _check_size(notes, grid, len(parts))
    played = _played(spelled, parts)
    if lost := len(rows) - len(played):
        remarks.append(
            f"left out {lost:,} notes that are too low to be music: they may be key switches"
        )
    score = joined(
        transcribe(
            [played[row] for row in piece.tolist() if row in played],
            options.hints,
            pedal=pedal,
            grid=grid,
            parts=[each.part for each in parts],
            layout=options.layout,
            symbols=options.symbols,
        )
        for piece in notes.pieces.values()
    )
    if played and not is_free:
        remarks += _on_the_bars(score, recording)
    struck = {note.id for part in score.parts for bar in part.bars for note in bar.notes}
    if lost := len(played.keys() - struck):
        remarks.append(f"a lead sheet has only the tune: left out {lost:,} other notes")
    return score, remarks


def _played(spelled: Spelled, parts: Sequence[FilePart]) -> dict[int, Played]:
    """By row, the notes that can be written."""
    notes = spelled.notes
    releases = (notes.onsets + _durations(notes)).tolist()
    onsets, keys = notes.onsets.tolist(), spelled.signatures().tolist()
    velocities = [_VELOCITY] * len(keys)
    if recording := notes.recording:
        velocities = recording.stream.messages[recording.strikes, 2].tolist()
    played = {}
    for index, (part, rows, staves, _) in enumerate(parts):
        lowest = _lowest_key(notes.midi[rows]) if part.clefs != GRAND_STAFF else 0
        for row, staff in zip(rows.tolist(), staves.tolist(), strict=True):
            pitch = spelled.pitches[row]
            if pitch.midi >= lowest and pitch.octave >= 0:  # MusicXML has no lower octave.
                timing = onsets[row], releases[row], velocities[row]
                played[row] = Played(row, pitch, *timing, index, staff, KEYS[keys[row]])
    return played


def _durations(notes: Notes) -> Floats:
    """With a guess for each that a table leaves out."""
    durations = notes.durations.copy()
    for rows in notes.pieces.values():
        if np.isnan(durations[rows]).any():
            piece = Piece.from_columns(notes.midi[rows], notes.onsets[rows], durations[rows])
            durations[rows[piece.order]] = piece.durations
    return durations


def _lowest_key(keys: Ints) -> int:
    """The lowest of a part that is no key switch."""
    used = np.unique(keys[keys <= np.median(keys)])
    gaps = np.flatnonzero((np.diff(used) >= _SWITCH_GAP) & (used[:-1] <= _HIGHEST_SWITCH))
    return int(used[gaps[-1] + 1]) if len(gaps) else 0


def _pedal(recording: Recording, parts: Sequence[FilePart]) -> list[tuple[float, float]]:
    """That of the first part with two staves, or else of the first, which is where it is marked."""
    stream = recording.stream
    rows = next((each for each in parts if len(each.part.clefs) > 1), parts[0]).rows
    strikes, channels = recording.strikes[rows], channels_of(stream.messages)
    status, control, value = stream.messages.T
    others = np.setdiff1d(stream.tracks[recording.strikes], stream.tracks[strikes])
    is_pedal = (status & 0xF0 == CONTROL) & (control == SUSTAIN) & ~np.isin(stream.tracks, others)
    if not stream.is_mpe:
        is_pedal &= np.isin(channels, channels[strikes])
    # Down at the end is up at the end.
    is_down = np.append(value[is_pedal] >= _PEDAL_DOWN, False)
    times = stream.timeline.ms(np.append(stream.ticks[is_pedal], stream.end_tick))
    moves = times[np.diff(is_down, prepend=False)].tolist()
    return [*zip(moves[::2], moves[1::2], strict=True)]


def _unwritten(recording: Recording, parts: Sequence[FilePart]) -> Iterator[str]:
    if lyrics := recording.stream.lyrics:
        yield f"its lyrics are not written: left out {lyrics:,} syllables"
    if names := [each.part.name for each in parts if each.changes_sound]:
        more = f" and {len(names) - 1:,} more" * (len(names) > 1)
        yield f"changes of instrument are not written, in {quoted(names[0])}{more}"
    if recording.has_guessed_names:
        yield "its track names are not UTF-8, so read as Windows-1252: if wrong, use --encoding"


def _on_the_bars(score: Score, recording: Recording | None) -> Iterator[str]:
    if score.grid == "played":
        yield "it was played to its file's beat, and its rhythm is rounded to that"
    elif score.grid is None and recording and recording.stream.timeline.has_bars:
        yield f"its notes do not follow its tempo and meter, so {_GUESS}"
    elif score.grid is None:
        yield f"it has no tempo or meter, so {_GUESS}"


def _check_size(notes: Notes, grid: TempoMap | None, parts: int) -> None:
    """Counts each note in each of its bars, and each bar in each part. A free bar is some 2 s."""
    times = np.array([notes.onsets, notes.onsets + np.nan_to_num(notes.durations)])
    starts, ends = times / 2000
    if grid:
        ms, bars, bar_ms = np.array([section[:3] for section in grid.sections]).T
        at = (np.searchsorted(ms, times, "right") - 1).clip(0)
        starts, ends = bars[at] + (times - ms[at]) / bar_ms[at]
    steps = np.diff(np.sort(starts)).clip(max=_LONGEST_SILENCE).sum()
    size = len(starts) + np.floor(ends - starts).sum()
    if size + parts * (steps + (ends - starts).max(initial=0)) > MOST_SCORE_ITEMS:
        raise FormatError(
            f"the limit for MusicXML is {MOST_SCORE_ITEMS:,} notes and bars: split the file up, "
            "or use another --format"
        )

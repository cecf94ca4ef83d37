"""A performance or a table as a piano score: the daemon's engine plays it, and writes the bars."""

from collections.abc import Iterator

import numpy as np

from realtime.engine.engine import Engine
from realtime.files.columns import groups
from realtime.files.midi import performance_of
from realtime.files.notes import Notes, Spelled
from realtime.files.rhythm import Ints
from realtime.midi.spec import NOTE_ON
from realtime.notation.tempo_map import TempoMap
from realtime.notation.written import WrittenBar
from spellers.keys import Key
from spellers.piece import Piece

_VELOCITY = 64
# How near its file's beats playing to a click is, where 1 is exact and 0 is chance, and how
# many standard deviations from chance.
_LEAST_NEARNESS, _LEAST_DEVIATIONS = 0.4, 3.5


def click_of(notes: Notes) -> TempoMap | None:
    """The file's bars, if it was played to them. Those of a free recording mean nothing."""
    if notes.recording is None or not len(notes.midi):
        return None
    stream = notes.recording.stream
    quarters = stream.timeline.quarters(stream.ticks[notes.recording.strikes])
    quarters = quarters[np.diff(quarters, prepend=-1) > 0.1]  # A chord counts once.
    nearness = max(np.cos(2 * np.pi * parts * quarters).mean() for parts in (1, 2, 3, 4))
    least = max(_LEAST_NEARNESS, _LEAST_DEVIATIONS / np.sqrt(2 * len(quarters)))
    return stream.timeline.tempo_map() if nearness > least else None


def transcribed(spelled: Spelled) -> Iterator[WrittenBar]:
    """The bars of one piece after another, with the names and keys that they were given."""
    notes, pitches = spelled.notes, spelled.pitches
    for title, rows in notes.pieces.items():
        bars, row_of = _play(notes, rows, spelled.spellings[title].key)
        struck = ([row_of[n.id] for n in bar.notes if not n.continued] for bar in bars)
        for bar, key in zip(bars, spelled.keys_of_bars(struck), strict=True):
            named = [n._replace(id=row_of[n.id], pitch=pitches[row_of[n.id]]) for n in bar.notes]
            yield bar._replace(key=key, notes=named, chords=())


def _play(notes: Notes, rows: Ints, key: Key) -> tuple[list[WrittenBar], list[int]]:
    """The engine's bars, and the row of each of its notes."""
    if recording := notes.recording:
        messages, _, end_ms = performance_of(recording.stream)
        row_at = dict(zip(recording.strikes.tolist(), rows.tolist(), strict=True))
    else:
        messages, row_at = _messages(notes, rows)
        end_ms = messages[-1][0] if messages else 0.0
    engine = Engine(key=key, notation="rhythm", channels=recording.channels if recording else None)
    bars: list[WrittenBar] = []
    engine.keep_written(lambda bar, _: bars.append(bar))
    engine.follow(click_of(notes), 0.0)
    row_of = []
    for index, (t, data) in enumerate(messages):
        row_of += [row_at[index] for event in engine.stream(data, t) if event["type"] == "note_on"]
    engine.finish(end_ms)
    return bars, row_of


def _messages(notes: Notes, rows: Ints) -> tuple[list[tuple[float, bytes]], dict[int, int]]:
    """A table as it would be played, and the row of each message that strikes a key."""
    piece = Piece.from_columns(notes.midi[rows], notes.onsets[rows], notes.durations[rows])
    downs = piece.onsets - piece.onsets[:1]
    ups = downs + piece.durations
    for same in groups(piece.midi):  # A late key-up would end the key's next note.
        ups[same[:-1]] = np.minimum(ups[same[:-1]], downs[same[1:]])
    times = np.column_stack([downs, ups]).ravel()
    order = np.argsort(times, kind="stable").tolist()
    keys, given = piece.midi.tolist(), rows[piece.order].tolist()
    data = (bytes((NOTE_ON, keys[each // 2], 0 if each % 2 else _VELOCITY)) for each in order)
    row_at = {index: given[each // 2] for index, each in enumerate(order) if each % 2 == 0}
    return list(zip(times[order].tolist(), data, strict=True)), row_at

"""A performance or a table as a piano score: the daemon's engine plays it, and writes the bars."""

from collections import deque
from collections.abc import Iterable, Iterator
from statistics import median

import numpy as np

from realtime.bars.hindsight.stretches import Passage, passages_of
from realtime.engine.engine import Engine
from realtime.engine.events import Event
from realtime.files.columns import groups
from realtime.files.midi import performance_of
from realtime.files.recording import Notes, Spelled
from realtime.files.rhythm import Ints
from realtime.files.timeline import DEFAULT_TEMPO
from realtime.midi.spec import NOTE_ON
from realtime.notation.tempo_map import TempoMap
from realtime.notation.written import WrittenBar
from spellers.keys import Key
from spellers.piece import Piece

_VELOCITY = 64
_STEADY_BARS = 6  # On each side of a bar, whose tempo is their median.
# How near its file's beats playing to a click is, where 1 is exact and 0 is chance, and how
# many standard deviations from chance.
_LEAST_NEARNESS, _LEAST_DEVIATIONS = 0.4, 3.5


def click_of(notes: Notes) -> TempoMap | None:
    """The file's bars, if it was played to them. Those of a free recording mean nothing."""
    if notes.recording is None or not len(notes.midi):
        return None
    stream = notes.recording.stream
    tempos = {each.ms_per_quarter * 1000 for each in stream.timeline.stretches}
    if tempos == {DEFAULT_TEMPO} and not stream.timeline.names_meter:
        return None  # As in a take, whose playing may fit this beat by chance: at 80, for one.
    quarters = stream.timeline.quarters(stream.ticks[notes.recording.strikes])
    quarters = quarters[np.diff(quarters, prepend=-1) > 0.1]  # A chord counts once.
    nearness = max(np.cos(2 * np.pi * parts * quarters).mean() for parts in (1, 2, 3, 4))
    least = max(_LEAST_NEARNESS, _LEAST_DEVIATIONS / np.sqrt(2 * len(quarters)))
    return stream.timeline.tempo_map() if nearness > least else None


def transcribed(spelled: Spelled) -> Iterator[WrittenBar]:
    """The bars of one piece after another, with the names and keys that they were given."""
    notes, pitches, click = spelled.notes, spelled.pitches, click_of(spelled.notes)
    for title, rows in notes.pieces.items():
        bars, row_of = _play(notes, rows, spelled.spellings[title].key, click)
        struck = ([row_of[n.id] for n in bar.notes if not n.continued] for bar in bars)
        for index, (bar, key) in enumerate(zip(bars, spelled.keys_of_bars(struck), strict=True)):
            named = [n._replace(id=row_of[n.id], pitch=pitches[row_of[n.id]]) for n in bar.notes]
            bpm = bar.bpm if click else _steady_bpm(bars, index)
            yield bar._replace(key=key, notes=named, chords=(), bpm=bpm, guessed=not click)


def play_through(
    engine: Engine, messages: Iterable[tuple[float, bytes]], passages: Iterable[Passage]
) -> Iterator[list[Event]]:
    """What each message causes in an engine that follows the bars of each passage."""
    coming = deque(passages)
    for t, data in messages:
        events = []
        if coming and coming[0].start <= t:
            start, bars = coming.popleft()
            events = engine.follow(None, start) + engine.follow(bars, start)
        yield events + engine.stream(data, t)


def _steady_bpm(bars: list[WrittenBar], index: int) -> float | None:
    """A bar that is held back is no new tempo."""
    near = bars[max(0, index - _STEADY_BARS) : index + _STEADY_BARS + 1]
    tempos = [bar.bpm for bar in near if bar.bpm and bar.meter == bars[index].meter]
    return round(median(tempos)) if tempos else None


def _play(
    notes: Notes, rows: Ints, key: Key, click: TempoMap | None
) -> tuple[list[WrittenBar], list[int]]:
    """The engine's bars, and the row of each of its notes."""
    channels = None
    if recording := notes.recording:
        messages, _, end_ms = performance_of(recording.stream)
        row_at = dict(zip(recording.strikes.tolist(), rows.tolist(), strict=True))
        channels = recording.channels
    else:
        messages, row_at = _messages(notes, rows)
        end_ms = messages[-1][0] if messages else 0.0
    heard = (each for each in messages if not channels or each[1][0] % 16 + 1 in channels)
    passages = [Passage(0.0, click)] if click else passages_of(heard)
    engine = Engine(key=key, rules_only=True, notation="rhythm", channels=channels)
    bars: list[WrittenBar] = []
    engine.keep_written(lambda bar, _: bars.append(bar))
    row_of = []
    for index, events in enumerate(play_through(engine, messages, passages)):
        row_of += [row_at[index] for event in events if event["type"] == "note_on"]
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

"""`live` for a MIDI file: the daemon's engine plays it, pedals and bar lines included.

So the names are exactly those that `midispell replay` settles on.
"""

import numpy as np

from realtime.engine.engine import Engine
from realtime.engine.events import Event
from realtime.files.midi import FileKeys, performance_of
from realtime.files.recording import Recording
from realtime.notation.note import Fields
from spellers.keys import Key, key_number, number_of
from spellers.piece import Ints
from spellers.pitch import LETTERS


def play_back(
    recording: Recording, keys: FileKeys, key: str | None, lean: str | None
) -> tuple[Ints, Ints, Ints]:
    """The settled name of each note, and the home and local keys that were shown with it."""
    engine = Engine(key=key, lean=lean, channels=recording.channels, notation=None)
    heard = _Heard(number_of(key or Key(0)))
    messages, tempo_map, end_ms = performance_of(recording.stream, keys)
    is_note = np.zeros(len(messages), np.bool_)
    is_note[recording.strikes] = True
    notes = []
    heard.take(engine.follow(tempo_map, 0.0))
    for (t, data), counts in zip(messages, is_note.tolist(), strict=True):
        heard.take(engine.stream(data, t))
        if counts:  # A key doubled on a second channel is one note to the engine, and two here.
            notes.append((heard.newest[data[1]], heard.home, heard.local))
    heard.take(engine.unplug("", end_ms) + engine.follow(None, end_ms))
    ids, homes, local_keys = np.array(notes).T
    return np.array(heard.places)[ids], homes, local_keys


class _Heard:
    """What a client of the feed knows."""

    def __init__(self, key: int) -> None:
        self.places: list[int] = []  # By note id.
        self.newest: dict[int, int] = {}  # The last id of each MIDI key.
        self.home = self.local = key

    def take(self, events: list[Event]) -> None:
        for event in events:
            kind = event["type"]
            if kind == "note_on":
                self.newest[event["midi"]] = event["id"]
                self.places.append(_place(event))
            elif kind == "respell":
                self.places[event["id"]] = _place(event)
            elif kind == "key":
                self.home, self.local = _key(event["home"]), _key(event["local"])


def _place(event: Event) -> int:
    return int(LETTERS.index(event["step"]) - 1 + 7 * event["alter"])


def _key(fields: Fields) -> int:
    return key_number(fields["fifths"], fields["mode"] == "minor")

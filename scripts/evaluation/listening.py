"""Plays labelled pieces to the engine, keys and velocities only, and keeps what a client hears."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from corpus import UNKNOWN, LabelledPiece
from realtime.engine.engine import Engine
from realtime.engine.events import Event
from realtime.midi.spec import NOTE_ON
from realtime.notation.note import Fields
from spellers.keys import key_number
from spellers.pitch import LETTERS

PLAIN_VELOCITY = 64
UNSEEN_MS = 50.0  # A name that changes this soon after key-down was never read.
PAUSE_MS = 10_000.0  # Between the pieces of one stream.


@dataclass
class Heard:
    """One piece as the feed told it. The first five lists have an entry for each note."""

    first: list[int] = field(default_factory=list)
    settled: list[int] = field(default_factory=list)
    changed_late: list[bool] = field(default_factory=list)
    local_keys: list[int] = field(default_factory=list)
    signatures: list[int] = field(default_factory=list)
    modal_notes: int = 0  # Those under a local key whose scale is neither major nor minor.
    signature_changes: int = 0
    changes_once_heard: int = 0  # Those that replaced a heard key, and not the default.
    barlines: list[float] = field(default_factory=list)


def keystrokes(piece: LabelledPiece) -> list[tuple[float, bytes]]:
    """A piece as timed MIDI messages, with its key-downs in the order of its rows.

    Where two voices share a key, the second strike ends the first note, as on a keyboard.
    """
    rows = zip(piece.onsets.tolist(), piece.offsets.tolist(), piece.midi.tolist(), strict=True)
    velocities = piece.velocities.tolist()
    struck_next: dict[int, float] = {}
    strokes = []
    for row, (onset, offset, midi) in reversed(list(enumerate(rows))):
        velocity = PLAIN_VELOCITY if velocities[row] == UNKNOWN else velocities[row]
        strokes.append((onset, row, 0, bytes([NOTE_ON, midi, min(max(velocity, 1), 127)])))
        if offset <= struck_next.get(midi, math.inf):
            strokes.append((max(onset, offset), row, 1, bytes([NOTE_ON, midi, 0])))
        struck_next[midi] = onset
    return [(t, data) for t, _, _, data in sorted(strokes)]


def play(piece: LabelledPiece, engine: Engine) -> Iterator[Event]:
    """The feed of a whole piece, on the piece's own clock."""
    t = 0.0
    for t, data in keystrokes(piece):
        yield from engine.stream(data, t)
    yield from engine.finish(t)


class Audience:
    """Listens to one engine, which may play one piece after another."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._key = engine.hello(0.0)["state"]["key"]
        self._now = 0.0

    def hear(self, piece: LabelledPiece) -> Heard:
        """Play a piece and the pause after it, in which its last names settle."""
        heard, first_id = Heard(), 0
        onsets: list[float] = []
        shift = self._now - min(piece.onsets)
        for event in self._events(keystrokes(piece), shift):
            match event["type"]:
                case "note_on":
                    first_id = event["id"] - len(onsets)
                    onsets.append(event["t"])
                    self._add_note(heard, place_in(event))
                case "respell" if onsets and (row := event["id"] - first_id) >= 0:
                    heard.settled[row] = place_in(event)
                    heard.changed_late[row] |= event["t"] - onsets[row] > UNSEEN_MS
                case "key":
                    before, self._key = self._key, event
                    if event["home"]["fifths"] != before["home"]["fifths"]:
                        heard.signature_changes += 1
                        heard.changes_once_heard += before["heard"]
                case "barline":
                    heard.barlines.append(event["start"] - shift)
        return heard

    def _events(self, strokes: Iterable[tuple[float, bytes]], shift: float) -> Iterator[Event]:
        for t, data in strokes:
            self._now = t + shift
            yield from self._engine.stream(data, self._now)
        self._now += PAUSE_MS
        yield from self._engine.advance(self._now)
        yield from self._engine.follow(None, self._now)  # A lookahead may outlast the pause.

    def _add_note(self, heard: Heard, place: int) -> None:
        heard.first.append(place)
        heard.settled.append(place)
        heard.changed_late.append(False)
        local = self._key["local"]
        heard.local_keys.append(key_number(local["fifths"], local["mode"] == "minor"))
        heard.modal_notes += local["scale"] not in ("major", "minor")
        heard.signatures.append(self._key["home"]["fifths"])


def place_in(spelling: Fields) -> int:
    """The place on the line of fifths of a name in the feed."""
    alter: int = spelling["alter"]
    return LETTERS.index(spelling["step"]) - 1 + 7 * alter

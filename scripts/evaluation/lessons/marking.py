"""Plays drills, blues and vamps to an engine, and marks what the feed showed."""

import re
from bisect import bisect
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from corpus import UNKNOWN, LabelledPiece
from evaluation.lessons.drills import SIGNED_KINDS, Drill, drill_after
from evaluation.lessons.jazz import Blues, Vamp
from evaluation.lessons.notes import strokes
from evaluation.listening import keystrokes, place_in
from realtime.engine.engine import Engine
from realtime.engine.events import Event
from realtime.notation.note import Fields
from spellers.keys import MOST_ACCIDENTALS, Key
from spellers.pitch import TWIN, name_of, place_of

NOTES_OF_GRACE = 4  # At key-down, no one can name the first notes of a new key.
READ_AT = 0.4  # The share of a bar after which its numeral is read: on beat two, keys down.

SETTLED = "right when settled"
AT_KEY_DOWN = "right at key-down from the fifth note"
LOCAL_KEY = "local key right at the end"
SIGNATURE = "signature right at the end"
AFTER_A_PIECE = "signature right after a piece"
BLUES = "blues bars on the right degree"
VAMPS = "vamps with the right tonic and scale"


@dataclass(frozen=True)
class Mark:
    """One thing that was right or wrong. It counts for its measure in each of its groups."""

    measure: str
    groups: tuple[str, ...]
    right: bool
    description: str


class Listener:
    """Keeps what one engine has said. Names are places, by the note's id."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.now = 0.0
        self.first: list[int] = []
        self.settled: list[int] = []
        self.key: Fields = engine.hello(0.0)["state"]["key"]
        self.chords: list[Event] = []

    def play(self, messages: Iterable[tuple[float, bytes]]) -> None:
        for t, data in messages:
            self.now = t
            self._keep(self._engine.stream(data, t))

    def finish(self) -> None:
        self._keep(self._engine.finish(self.now))

    def _keep(self, events: Iterable[Event]) -> None:
        for event in events:
            match event["type"]:
                case "note_on":
                    self.first.append(place_in(event))
                    self.settled.append(place_in(event))
                case "respell":
                    self.settled[event["id"]] = place_in(event)
                case "key":
                    self.key = event
                case "chord":
                    self.chords.append(event)


def names_are_right(named: Sequence[int], written: Sequence[int], key: Key) -> bool:
    """All in the key, or all in its twin if that has a signature: G# major is no Ab major."""
    shifts = {given - right for given, right in zip(named, written, strict=True)}
    return len(shifts) == 1 and abs(key.fifths + shifts.pop()) <= MOST_ACCIDENTALS


def is_on_degree(numeral: str | None, degree: str) -> bool:
    """Whether a numeral is the degree with any figures, and not applied to another."""
    return re.fullmatch(rf"{degree}(\d[^/]*)?", numeral or "") is not None


def mark_lesson(lesson: Sequence[Drill], engine: Engine) -> Iterator[Mark]:
    listener, start, endings = Listener(engine), 0.0, []
    for drill in lesson:
        start += drill.gap_ms
        first_id = len(listener.first)
        listener.play(strokes(drill.notes(start)))
        endings.append((slice(first_id, len(listener.first)), listener.key))
        start += drill.length_ms
    listener.finish()
    for i, (drill, (ids, shown)) in enumerate(zip(lesson, endings, strict=True)):
        key, local = drill.key, shown["local"]
        written = [note.pitch.place for note in drill.notes()]
        first, settled = listener.first[ids], listener.settled[ids]
        first_is_right = names_are_right(first[NOTES_OF_GRACE:], written[NOTES_OF_GRACE:], key)
        results = [
            (SETTLED, names_are_right(settled, written, key), " ".join(map(name_of, settled))),
            (AT_KEY_DOWN, first_is_right, " ".join(map(name_of, first))),
            (LOCAL_KEY, _has_signature(local, key) and local["mode"] == key.mode, _text(local)),
        ]
        if drill.kind in SIGNED_KINDS:
            results.append((SIGNATURE, _has_signature(shown["home"], key), _text(shown["home"])))
        before = str(lesson[i - 1].key) if i else "nothing"
        position = ("later", "pause" if drill.gap_ms else "no pause") if i else ("first",)
        groups = (*position, key.mode, drill.kind)
        for measure, right, text in results:
            yield Mark(measure, groups, right, f"{_title(drill, before)}: {text}")


def mark_after_piece(piece: LabelledPiece, engine: Engine) -> Mark:
    """The drill's signature is neither the piece's last nor the one shown, so it must be heard."""
    listener = Listener(engine)
    listener.play(keystrokes(piece))
    before = listener.key["home"]
    printed = piece.signatures[piece.signatures != UNKNOWN][-1:].tolist()
    drill = drill_after(piece.title, [before["fifths"], *printed])
    listener.play(strokes(drill.notes(listener.now + drill.gap_ms)))
    home = listener.key["home"]
    text = _title(drill, f"{piece.title} in {_text(before)}") + f": {_text(home)}"
    return Mark(AFTER_A_PIECE, (drill.kind,), _has_signature(home, drill.key), text)


def mark_blues(blues: Blues, engine: Engine) -> Iterator[Mark]:
    """A mark for each bar of the second chorus."""
    listener = Listener(engine)
    listener.play(strokes(blues.notes))
    times = [chord["t"] for chord in listener.chords]
    numerals = [None, *(chord["roman"] for chord in listener.chords)]
    bars = range(len(blues.degrees) // 2, len(blues.degrees))
    shown = [numerals[bisect(times, (bar + READ_AT) * blues.bar_ms)] for bar in bars]
    chorus = " ".join(numeral or "-" for numeral in shown)
    text = f"{name_of(blues.tonic)} blues, {blues.voicing}: {chorus}"
    for bar, numeral in zip(bars, shown, strict=True):
        yield Mark(BLUES, (blues.voicing,), is_on_degree(numeral, blues.degrees[bar]), text)


def mark_vamp(vamp: Vamp, engine: Engine) -> Mark:
    listener = Listener(engine)
    listener.play(strokes(vamp.notes))
    local = listener.key["local"]
    right = (place_of(local["tonic"]) - vamp.tonic) % TWIN == 0 and local["scale"] == vamp.scale
    text = f"{name_of(vamp.tonic)} {vamp.scale}, {vamp.ending}: {_text(local)}"
    return Mark(VAMPS, (vamp.scale, vamp.ending), right, text)


def _has_signature(shown: Fields, key: Key) -> bool:
    fifths: int = shown["fifths"]
    return (fifths - key.fifths) % TWIN == 0


def _text(shown: Fields) -> str:
    return f"{shown['tonic']} {shown['scale']}"


def _title(drill: Drill, before: str) -> str:
    return f"{drill.kind}, {before} then {drill.key}, gap {drill.gap_ms:g}, step {drill.step_ms:g}"

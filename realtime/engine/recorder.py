"""Records one take from the feed: its latest notes, pedalling, bars and passages."""

import math
from collections import Counter
from collections.abc import Callable
from copy import copy
from typing import NamedTuple

from realtime.bars.buffer import Bars
from realtime.engine.events import Event, Feed
from realtime.engine.kept_bars import KeptBars
from realtime.engine.passages import Passages
from realtime.engine.ring import Ring
from realtime.engine.take import (
    FIXED_KEY,
    KEY_DOWN,
    KEY_UP,
    MOST_NOTES,
    NAME,
    NOTE,
    PEDAL,
    Entry,
    Passage,
    Take,
)
from realtime.faults import Guard
from realtime.notation.note import Fields
from spellers.keys import KEYS, NO_KEY, key_number

STUCK_MS = 60_000.0  # After so long, a key that is still down is no reason to save again.

_DIVIDING = Guard("dividing the take into passages")


class Unsaved(NamedTuple):
    """What the store lacks: notes and moves of the pedal from these numbers on, and passages."""

    note: int
    pedal: int
    passages: frozenset[int]
    is_all: bool  # Nothing was handed over before.


class Recorder:
    """Hears each message as it is added to the feed, and adds `passage` and `takes` messages.

    `state` is that of a `hello` at its start. `clock` gives the time of day, in seconds since 1970.
    """

    def __init__(
        self,
        take_id: str,
        feed: Feed,
        bars: Bars,
        state: Fields,
        clock: Callable[[], float] | None = None,
        capacity: int = MOST_NOTES,
    ) -> None:
        self.id = take_id
        self.title: str | None = None
        self.passages = Passages(self._announce, clock)
        self.written = KeptBars(capacity)
        self._feed, self._bars, self._clock = feed, bars, clock
        self._settled = state["settled"]  # A take begins with every name settled.
        self._first = self._settled + 1
        self._notes = Ring(NOTE, capacity, self._first)
        self._pedalling = Ring(PEDAL, capacity)
        self._down: set[int] = set()
        self._pedal_down, self._pedal_holds = False, -1  # The last note struck over the pedal.
        self._home = self._fixed_key = NO_KEY
        self._keys: Counter[int] = Counter()  # The notes in each home key.
        self._started: float | None = None
        self._began = self._latest = feed.t
        self._ended = math.inf
        self._has_news, self._is_new = False, True
        self._unsaved_note, self._unsaved_pedal = self._first, 0
        self._unsaved_passages: set[int] = set()
        self._key(state["key"])
        if state["pedal"]:
            self._pedal({"t": feed.t, "down": True})

    def hear(self, event: Event) -> None:
        """Keep what a message says about the take."""
        if handler := _HANDLERS.get(event["type"]):
            handler(self, event)

    def end(self, t: float) -> None:
        """Another take begins. Keys that are down end here."""
        for note_id in sorted(self._down):
            self._key_up({"id": note_id, "t": t})
        self._ended, self._has_news = t, True

    def rename(self, title: str) -> None:
        self.title, self._has_news = title, True

    @property
    def entry(self) -> Entry:
        seconds = round((self._latest - self._began) / 1000, 3)
        key = max(self._keys, key=self._keys.__getitem__, default=self._home)
        count = self._notes.end - self._first
        return Entry(self.id, self.title, self._started, seconds, count, str(KEYS[key]))

    def state(self) -> Fields:
        """Its part of a `hello`."""
        passages = [passage.fields(self.id) for passage in self.passages.all.values()]
        return {"take": self.id, "title": self.title or None, "passages": passages}

    def holds(self, number: int | None = None) -> bool:
        """Whether a passage, or else the whole take, is still in memory from its first note on."""
        oldest = next(iter(self.passages.all.values()), None)
        if oldest is None or (number or 1) > oldest.number:
            return True
        return (number or 1) == oldest.number and oldest.first >= self._notes.numbers.start

    def outline(self) -> Take:
        """Without its notes and pedalling."""
        return self._take(self._latest, b"", b"", tuple(self.passages.all.values()))

    def take(self, now: float, number: int | None = None) -> Take:
        """A copy of all that is in memory, or of one passage that is."""
        if number is None:
            passages = tuple(map(self.passages.current, self.passages.all))
            start = passages[0].first if passages and not self.holds() else 0
            return self._take(now, self._notes.packed(start), self._pedalling.packed(), passages)
        passage, following = self.passages.current(number), self.passages.all.get(number + 1)
        notes = self._notes.packed(passage.first, following and following.first)
        moves = self._pedalling
        since = moves.last_before(NOTE.unpack_from(notes)[KEY_DOWN] if notes else now)
        after = following and self._notes.get(following.first)
        pedal = moves.packed(since, moves.last_before(after[KEY_DOWN]) + 1 if after else None)
        return self._take(now, notes, pedal, (passage,))

    def kept_bars(self) -> KeptBars:
        return copy(self.written)

    def needs_saving(self, now: float) -> bool:
        """While a key is down the store is told the time, so that a crash can end the note."""
        is_held = bool(self._down) and now < self._latest + STUCK_MS
        return self._notes.end > self._first and (self._has_news or is_held)

    def hand_over(self, now: float) -> tuple[Take, Unsaved]:
        """What has changed since the last call. Pass the second to `take_back` if saving fails."""
        numbers = self._unsaved_passages & self.passages.all.keys()
        if self.passages.all:
            numbers.add(next(reversed(self.passages.all)))  # Its grid may have gone on.
        unsaved = Unsaved(self._unsaved_note, self._unsaved_pedal, frozenset(numbers), self._is_new)
        notes, pedal = self._notes.packed(unsaved.note), self._pedalling.packed(unsaved.pedal)
        self._unsaved_note, self._unsaved_pedal = self._notes.end, self._pedalling.end
        self._unsaved_passages, self._has_news, self._is_new = set(), False, False
        return self._take(now, notes, pedal, tuple(map(self.passages.current, numbers))), unsaved

    def take_back(self, unsaved: Unsaved | None = None) -> None:
        """Count something as unsaved again. By default, everything."""
        note, pedal, passages, self._is_new = unsaved or (self._first, 0, self.passages.all, True)
        self._unsaved_note = min(self._unsaved_note, note)
        self._unsaved_pedal = min(self._unsaved_pedal, pedal)
        self._unsaved_passages.update(passages)
        self._has_news = True

    def _take(self, now: float, notes: bytes, pedal: bytes, passages: tuple[Passage, ...]) -> Take:
        return Take(self.entry, min(now, self._ended), notes, pedal, passages)

    def _announce(self, passage: Passage) -> None:
        self._unsaved_passages.add(passage.number)
        self._has_news = True
        self._feed.add("passage", passage.fields(self.id))
        if passage.closed or passage.number == passage.revision + 1 == 1:
            self._feed.add("takes", {})

    def _key_down(self, event: Event) -> None:
        note_id, t = event["id"], event["t"]
        if note_id == self._first:
            self._began, self._started = t, self._clock and self._clock()
        played = event["midi"], event["velocity"], event["channel"], event["name"].encode()
        self._notes.append(note_id, t, math.inf, *played, self._fixed_key)
        self._down.add(note_id)
        self._latest, self._has_news = t, True
        if self._pedal_down:
            self._pedal_holds = note_id
        self.passages.key_down(note_id, t)

    def _key_up(self, event: Event) -> None:
        if (note_id := event["id"]) in self._down:
            self._down.remove(note_id)
            self._latest = event["t"]
            self._amend(note_id, KEY_UP, self._latest)
            self.passages.touch(note_id)
            if not self._down:
                self.passages.all_keys_up(self._latest)

    def _sustained(self, event: Event) -> None:
        # A take has no sostenuto, so a note which that holds is kept as a held key.
        if self._pedal_down:
            self._key_up(event)

    def _respell(self, event: Event) -> None:
        self._amend(event["id"], NAME, event["name"].encode())

    def _settle(self, event: Event) -> None:
        self._settled = event["through"]

    def _pedal(self, event: Event) -> None:
        self._pedal_down, self._has_news = event["down"], True
        self._pedalling.append(event["t"], self._pedal_down)
        if not self._pedal_down:
            self.passages.touch(self._pedal_holds)
        self._pedal_holds = self._notes.end - 1 if self._pedal_down and self._down else -1

    def _key(self, event: Event) -> None:
        self._home = _number_of(event["home"])
        fixed = self._home if event["locked"] else NO_KEY
        if fixed != self._fixed_key:
            self._fixed_key = fixed
            for note_id in range(self._settled + 1, self._notes.end):  # They are named anew.
                self._amend(note_id, FIXED_KEY, fixed)

    def _amend(self, note_id: int, field: int, value: object) -> None:
        self._notes.amend(note_id, field, value)
        self._unsaved_note, self._has_news = min(self._unsaved_note, note_id), True

    def _barline(self, event: Event) -> None:
        grid = None if event["source"] == "free" else self._bars.grid
        with _DIVIDING:
            self.passages.barline(event, grid, self._bars.meter)
            self.passages.forget_before(self._notes.numbers.start)

    def _bar(self, event: Event) -> None:
        self._keys[_number_of(event["home"])] += len(event["notes"])
        with _DIVIDING:
            self.passages.bar(event)

    def _measure(self, event: Event) -> None:
        self.passages.measure(event["number"])

    def _beat(self, event: Event) -> None:
        with _DIVIDING:
            self.passages.beat(event["t"])


def _number_of(key: Fields) -> int:
    return key_number(key["fifths"], key["mode"] == "minor")


_HANDLERS: dict[str, Callable[[Recorder, Event], None]] = {
    "note_on": Recorder._key_down,
    "note_off": Recorder._key_up,
    "sustained": Recorder._sustained,
    "respell": Recorder._respell,
    "settled": Recorder._settle,
    "pedal": Recorder._pedal,
    "key": Recorder._key,
    "barline": Recorder._barline,
    "bar": Recorder._bar,
    "measure": Recorder._measure,
    "beat": Recorder._beat,
}

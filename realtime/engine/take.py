"""A take as plain data: what the recorder hands to the store, and to the writers of files."""

import itertools
import struct
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache
from typing import NamedTuple

from realtime.notation.meter import Meter
from realtime.notation.note import Fields
from spellers.keys import KEYS, NO_KEY, Key
from spellers.pitch import Pitch

MOST_NOTES = 100_000  # In memory. Some three hours of busy piano playing.

NOTE = struct.Struct("=QddBBB5sb")  # A KeptNote.
KEY_DOWN, KEY_UP, NAME, FIXED_KEY = 1, 2, 6, 7
PEDAL = struct.Struct("=d?")  # Time, down.
SECTION = struct.Struct("<dddHH")  # Of a tempo map. The store holds these bytes as they are.


class KeptNote(NamedTuple):
    id: int
    down: float
    up: float  # Packed as infinity while the key is down.
    midi: int
    velocity: int
    channel: int
    name: bytes
    fixed_key: int  # The number of the key that the player had chosen, or NO_KEY.

    @property
    def pitch(self) -> Pitch:
        return _pitch(self.name)

    @property
    def key(self) -> Key | None:
        return None if self.fixed_key == NO_KEY else KEYS[self.fixed_key]


class Passage(NamedTuple):
    """The playing between two silences. Its notes run from `first` up to the next passage."""

    number: int
    started: float | None  # Seconds since 1970, if there was a clock.
    first: int
    last: int  # The last note of its latest `bar`.
    bars: tuple[int, int]
    revision: int
    closed: bool
    hints: Fields  # As in the feed.
    meter: Meter | None  # The one that was set while it was played.
    grid: bytes  # The SECTIONs of the click, clock, taps or file that it was played to.

    def fields(self, take: str) -> Fields:
        """Those of its `passage` message."""
        return {
            "take": take,
            "number": self.number,
            "started": _iso(self.started),
            "first": self.first,
            "last": self.last,
            "bars": list(self.bars),
            "revision": self.revision,
            "closed": self.closed,
            "hints": self.hints,
        }


class Entry(NamedTuple):
    """What the list of takes says of one."""

    id: str
    title: str | None
    started: float | None  # The time of its first note, as in a passage.
    seconds: float
    notes: int
    key: str  # The home key of most of its notes.

    def fields(self) -> Fields:
        return self._asdict() | {"title": self.title or None, "started": _iso(self.started)}


class Take(NamedTuple):
    """A take, or a run of its notes, at one moment. Times are those of the feed."""

    entry: Entry
    until: float  # Keys and pedals that are still down end here.
    notes: bytes  # NOTEs.
    pedal: bytes  # PEDALs.
    passages: tuple[Passage, ...]

    @property
    def start(self) -> float:
        """The time of the first note."""
        return float(NOTE.unpack_from(self.notes)[KEY_DOWN]) if self.notes else self.until

    def played(self) -> Iterator[KeptNote]:
        for note_id, down, up, *played, name, fixed in NOTE.iter_unpack(self.notes):
            up = max(down, min(up, self.until))
            yield KeptNote._make([note_id, down, up, *played, name.rstrip(b"\0"), fixed])

    def pedalling(self) -> Iterator[tuple[float, float]]:
        """When the pedal goes down and comes up, leaving out what is over before the first note."""
        start, since = self.start, None
        for t, down in itertools.chain(PEDAL.iter_unpack(self.pedal), [(self.until, False)]):
            if down and since is None:
                since = t
            elif not down and since is not None:
                if t >= start:
                    yield since, t
                since = None


_pitch = cache(lambda name: Pitch.parse(name.decode()))


def _iso(seconds: float | None) -> str | None:
    if seconds is None:
        return None
    return datetime.fromtimestamp(seconds, UTC).strftime("%Y-%m-%dT%H:%M:%SZ")

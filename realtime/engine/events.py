"""The messages of the feed: numbered, stamped and collected. docs/feed.md has their fields."""

from collections.abc import Callable
from functools import cache
from typing import Any

from realtime.notation.note import spelling
from spellers.pitch import Pitch

PROTOCOL = 1

# Ready for JSON. Messages share their nested values, so treat those as read-only.
Event = dict[str, Any]


class Feed:
    """Collects the messages that one call of the engine causes."""

    def __init__(self) -> None:
        self.seq = 0
        self.t = 0.0
        self.send_early: Callable[[list[Event]], None] | None = None
        self.record: Callable[[Event], None] | None = None  # It may add messages of its own.
        self._events: list[Event] = []

    def add(self, kind: str, fields: dict[str, Any]) -> None:
        """Add a message, with the next number and the present time."""
        self.seq += 1
        event = {"type": kind, "seq": self.seq, "t": self.t, **fields}
        self._events.append(event)
        if self.record is not None:
            self.record(event)

    def add_note_on(
        self, note_id: int, pitch: Pitch, velocity: int, channel: int, port: str, staff: int
    ) -> None:
        """Add the one message that a player waits for, and send it early if that is wanted."""
        self.seq += 1
        event = _note_on(pitch).copy()
        event["seq"], event["t"], event["id"] = self.seq, self.t, note_id
        event["velocity"], event["channel"], event["port"] = velocity, channel, port
        event["staff"] = staff
        events = self._events
        events.append(event)
        if self.send_early is not None:
            self._events = []
            self.send_early(events)
        if self.record is not None:
            self.record(event)

    def take(self) -> list[Event]:
        """The messages that have not been handed over yet."""
        events, self._events = self._events, []
        return events


@cache
def _note_on(pitch: Pitch) -> Event:
    """A `note_on` to fill in: copying a dictionary is quicker than building one."""
    head = {"type": "note_on", "seq": 0, "t": 0.0, "id": 0, "midi": pitch.midi}
    return {**head, **spelling(pitch), "velocity": 0, "channel": 0, "port": "", "staff": 0}

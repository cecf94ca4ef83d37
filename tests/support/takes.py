"""Recording takes with no daemon."""

from realtime.bars.buffer import Bars
from realtime.engine.events import Feed
from realtime.engine.recorder import Recorder
from realtime.notation.note import key_fields
from spellers.keys import Key


def recorder(capacity=100, take_id="test"):
    """One that is given its messages by hand."""
    feed, key = Feed(), {"home": key_fields(Key(0)), "locked": False}
    state = {"settled": -1, "key": key, "pedal": False}
    return Recorder(take_id, feed, Bars(feed.add), state, capacity=capacity)

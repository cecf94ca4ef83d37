"""Recording takes with no daemon."""

from realtime.bars.buffer import Bars
from realtime.engine.events import Feed
from realtime.engine.recorder import Recorder
from realtime.notation.note import key_fields
from realtime.takes.archive import take_ids
from spellers.keys import Key
from tests.support.feed import Follower, Session


def recorder(capacity=100, take_id="test"):
    """One that is given its messages by hand."""
    feed, key = Feed(), {"home": key_fields(Key(0)), "locked": False}
    state = {"settled": -1, "key": key, "pedal": False}
    return Recorder(take_id, feed, Bars(feed.add), state, capacity=capacity)


class Recorded(Session):
    """A session whose engine records takes, from 1,000,000,000 seconds after 1970."""

    def __init__(self, **settings):
        super().__init__(**settings)
        self.takes = []
        self.engine.record(take_ids(), lambda: 1e9 + self.now / 1000, self.takes.append)
        self.follower = Follower(self.engine.hello(0))

    @property
    def recorder(self):
        return self.takes[-1]

    def take(self, passage=None):
        return self.recorder.take(self.now, passage)

    def revise(self, passage, hints):
        self.call("revise", self.recorder, passage, hints)

"""Recording takes with no daemon, and checking those of a faulty one."""

import time

from realtime.bars.buffer import Bars
from realtime.engine.events import Feed
from realtime.engine.recorder import Recorder
from realtime.notation.note import key_fields
from realtime.takes.archive import take_ids
from spellers.keys import Key
from tests.support.feed import Follower, Session
from tests.support.score import check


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


def assert_outlives_its_fault(daemon, stage):
    """Play chords to a daemon of faulty.py, freely and then to the click, and stop it."""
    try:
        with daemon.connect() as client:
            for grid in (False, True):
                if grid:
                    client.send("set_tempo", bpm=400, meter="2/4")
                for root in (48, 53, 55, 48) * 3:
                    for velocity, wait in [(80, 0.12), (0, 0.03)]:
                        for key in (root, root + 16, root + 19):
                            client.midi(0x90, key, velocity)
                        time.sleep(wait)
            client.send("reset")
            client.send("set", lean="flats")
            client.expect("settings")
            saved = [daemon.get(f"/take.musicxml{query}") for query in ("", "?reading=feed")]
    finally:
        status = daemon.stop()
    follower, ids = Follower(client.hello), [*range(72)]
    for message in client.seen:
        follower.hear(message)
    follower.assert_at_rest()
    finals = [check(each["musicxml"]) for each in client.all("measure") if each["final"]]
    assert sorted(note for each in finals for note in each.struck) == ids
    assert [each.status for each in saved] == [200, 200], daemon.log + str(saved[0].body[:200])
    assert [sorted(check(each.body).struck) for each in saved] == [ids, ids]
    assert (status, daemon.log.count(f"{stage} failed"), daemon.log.count("Traceback")) == (0, 1, 1)

"""A client that checks every promise of docs/feed.md, and an engine with one listening."""

import json

from realtime import Engine
from realtime.engine.music import BURST_MS, LONGEST_BURST
from spellers import Pitch

ROUNDING_MS = 0.002
FREE_BAR_MS = 4000
SPELLING = ("name", "step", "alter", "octave")


def fields(message, *without):
    return {key: message[key] for key in message if key not in ("type", "seq", "t", *without)}


def over_the_wire(value):
    return json.loads(json.dumps(value, allow_nan=False))


class Follower:
    """Starts from a `hello`, and keeps `state` as a later `hello` would have it."""

    def __init__(self, hello):
        hello = over_the_wire(hello)
        self.seq, self.t, self.lookahead = hello["seq"], hello["t"], hello["lookahead"]
        self._state = state = hello["state"]
        self.sounding = {note["id"]: note for note in state["sounding"]}
        self.open = {
            note["id"]: self.sounding.get(note["id"], note) for note in state["open_notes"]
        }
        self.next_id = max([state["settled"], *self.open]) + 1

    @property
    def state(self):
        notes = {"sounding": list(self.sounding.values()), "open_notes": list(self.open.values())}
        return self._state | notes

    def assert_knows(self, state):
        """Durations that come from two rounded times may differ in the last place."""
        mine, theirs = over_the_wire(self.state), over_the_wire(state)
        for one, other in zip(mine["open_notes"], theirs["open_notes"], strict=True):
            if one["duration"] is not None:
                assert abs(one.pop("duration") - other.pop("duration")) <= ROUNDING_MS
        assert mine == theirs

    def hear(self, message):
        message = over_the_wire(message)
        assert message["seq"] == self.seq + 1
        assert message["t"] >= self.t - ROUNDING_MS
        self.seq, self.t = message["seq"], message["t"]
        self.assert_in_time(self.t)
        if message["type"] in ("key", "ports", "tempo", "chord", "harmony", "settings"):
            assert self._state[message["type"]] != fields(message)
            self._state[message["type"]] = fields(message)
        if check := getattr(self, "_" + message["type"], None):
            check(message)

    def assert_in_time(self, t):
        if oldest := self.open.get(self._state["settled"] + 1):
            assert t <= oldest["onset"] + self.lookahead["ms"] + ROUNDING_MS

    def assert_within_lookahead(self, t):
        """The notes of a burst share one `settled`, at its end."""
        newest = self.open.get(self.next_id - 1)
        in_burst = newest and t < newest["onset"] + BURST_MS + ROUNDING_MS
        most = self.lookahead["notes"] + (LONGEST_BURST - 1 if in_burst else 0)
        assert self.next_id - 1 - self._state["settled"] <= most

    def assert_at_rest(self):
        state = self.state
        assert state["sounding"] == state["open_notes"] == state["open_bars"] == []
        assert (state["pedal"], state["chord"]["symbol"]) == (False, None)
        assert state["harmony"]["symbol"] is None
        assert state["settled"] == self.next_id - 1

    def _note_on(self, message):
        self.assert_within_lookahead(self.t)
        assert message["id"] == self.next_id
        self.next_id += 1
        note = fields(message, "sent") | {"onset": self.t, "duration": None, "sustained": False}
        self.sounding[note["id"]] = self.open[note["id"]] = note
        _assert_sounds_right(note)

    def _respell(self, message):
        note = self.open[message["id"]]
        assert message["id"] > self._state["settled"]
        assert message["name"] != note["name"]
        note.update(fields(message))
        _assert_sounds_right(note)

    def _settled(self, message):
        assert self._state["settled"] < message["through"] < self.next_id
        self._state["settled"] = message["through"]

    def _sustained(self, message):
        assert not self.sounding[message["id"]]["sustained"]
        self.sounding[message["id"]]["sustained"] = True

    def _note_off(self, message):
        note = self.sounding.pop(message["id"])
        note.update(duration=self.t - note["onset"], sustained=False)

    def _pedal(self, message):
        assert message["down"] != self._state["pedal"]
        self._state["pedal"] = message["down"]

    def _passage(self, message):
        if message["take"] == self._state["take"]:
            passages, index = self._state["passages"], message["number"] - 1
            before = passages[index]["revision"] if index < len(passages) else -1
            assert message["revision"] == before + 1
            passages[index : index + 1] = [fields(message)]

    def _click(self, message):
        assert message["on"] or self._state["click"]["on"]
        self._state["click"] = fields(message)

    def _measure(self, message):
        recent = {each["number"]: each for each in self._state["measures"]}
        assert not recent.get(message["number"], {}).get("final")
        recent[message["number"]] = fields(message)
        self._state["measures"] = [recent[number] for number in sorted(recent)[-8:]]

    def _new_take(self, message):
        assert not self.open
        self._state.update(bars=[], measures=[])
        if "take" in message:
            self._state.update(take=message["take"], title=None, passages=[])

    def _chord(self, message):
        assert set(message["ids"]) <= set(self.sounding)
        names = {self.sounding[id]["name"].rstrip("-0123456789") for id in message["ids"]}
        assert {message["root"], message["bass"]} <= (names or {None})

    def _harmony(self, message):
        assert len({value is None for value in fields(message).values()}) == 1
        assert (message["first"] or 0) < self.next_id

    def _barline(self, message):
        earlier = self._state["bars"] + self._state["open_bars"]
        assert message["first"] in self.open
        for key in ("number", "first") if earlier else ():
            assert message[key] > earlier[-1][key]
        self._state["open_bars"].append(fields(message))

    def _bar(self, message):
        assert self._state["open_bars"].pop(0).items() <= message.items()
        assert message["notes"][0]["id"] == message["first"]
        for engraved in message["notes"]:
            note = self.open.pop(next(iter(self.open)))
            assert note["id"] <= self._state["settled"]
            assert all(engraved[key] == note[key] for key in ("id", "midi", "onset", *SPELLING))
            assert (engraved["duration"] is None) == (note["id"] in self.sounding)
        if message["source"] == "free":
            assert self.t <= note["onset"] + FREE_BAR_MS + ROUNDING_MS
        self._state["bars"] = [*self._state["bars"], fields(message)][-8:]


def _assert_sounds_right(note):
    pitch = Pitch.parse(note["name"])
    assert pitch.midi == note["midi"]
    assert [getattr(pitch, key) for key in SPELLING] == [note[key] for key in SPELLING]


class Session:
    """An engine with a clock and a `Follower`. `seen` has every message."""

    def __init__(self, **settings):
        self.engine = Engine(**settings)
        self.follower = Follower(self.engine.hello(0))
        self.now = 0.0
        self.seen = []

    def call(self, method, *arguments, **keywords):
        """Call the engine now, and return its messages."""
        messages = getattr(self.engine, method)(*arguments, t=self.now, **keywords)
        for message in messages:
            self.follower.hear(message)
        self.follower.assert_in_time(self.now)
        self.follower.assert_within_lookahead(self.now)
        self.seen += messages
        return messages

    def send(self, *data, port="piano"):
        return self.call("stream", data, port=port)

    def down(self, *keys, channel=1, port="piano"):
        for key in keys:
            self.send(0x8F + channel, key, 80, port=port)

    def up(self, *keys, channel=1, port="piano"):
        for key in keys:
            self.send(0x7F + channel, key, 64, port=port)

    def control(self, number, value=0, channel=1, port="piano"):
        self.send(0xAF + channel, number, value, port=port)

    def play(self, *keys, ms=200, channel=1):
        """Strike and release keys, one after the other."""
        for key in keys:
            self.down(key, channel=channel)
            self.wait(ms)
            self.up(key, channel=channel)

    def ask(self, kind, **values):
        return self.call("request", {"type": kind, **values}, port="page")

    def wait(self, ms):
        self.now += ms
        return self.call("advance")

    def all(self, kind, field=None):
        found = [message for message in self.seen if message["type"] == kind]
        return found if field is None else [message[field] for message in found]

    @property
    def state(self):
        return self.follower.state

    @property
    def sounding(self):
        """The MIDI keys that sound, from the lowest."""
        return sorted(note["midi"] for note in self.follower.sounding.values())

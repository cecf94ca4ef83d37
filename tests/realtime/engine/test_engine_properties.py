"""Any input keeps the promises that `Follower` checks at every message."""

from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from realtime import Engine, RequestError
from realtime.files.midi import read_midi
from realtime.notation.tempo_map import Section, TempoMap
from tests.support.feed import Follower, Session

PERFORMANCES = Path(__file__).parents[4] / "shared/midi/performances"

engine_settings = st.fixed_dictionaries(
    {},
    optional={
        "key": st.sampled_from(["Cb", "C#", "Gm"]),
        "lookahead": st.sampled_from([0, 1, 3, 128]),
        "lookahead_ms": st.sampled_from([0, 40, 700.5, 20_000]),
        "rules_only": st.just(True),
        "tempo": st.sampled_from([30, 97, 400]),
        "meter": st.sampled_from(["3/4", "6/8", "1/32"]),
        "free_bars": st.just(True),
        "channels": st.sampled_from([[1], [2, 10]]),
        "tap_control": st.just(67),
    },
)
ports = st.sampled_from(["a", "a", "b"])
gaps = st.sampled_from([0, 1, 20, 100 / 3, 125, 500, 750, 2000, 4000, 40_000]) | st.floats(0, 900)
nibbles = st.sampled_from([0, 0, 0, 1, 2, 9, 15])
keys = st.integers(58, 70) | st.integers(0, 127)
controls = st.sampled_from([64, 64, 64, 66, 67, 74, 120, 121, 122, 123, 126])

notes = st.builds(lambda n, *data: [0x90 | n, *data], nibbles, keys, st.sampled_from([80, 1, 0]))
midi = st.one_of(
    notes,
    st.lists(keys).map(lambda chord: [0x90, *(byte for key in chord for byte in (key, 80))]),
    st.builds(lambda n, *data: [0xB0 | n, *data], nibbles, controls, st.sampled_from([0, 127])),
    st.builds(lambda n, size: [0xB0 | n, 101, 0, 100, 6, 6, size], nibbles, st.integers(0, 20)),
    st.sampled_from([[0xF8], [0xFA], [0xFB], [0xFC], [0xF2, 9, 0], [0xFE], [0xFF], [0xE9, 0, 0]]),
    st.binary(max_size=8),
)
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=4,
)
requests = st.fixed_dictionaries(
    {
        "type": st.sampled_from(
            ["midi", "set_key", "prefer", "tap", "set_tempo", "reset", "set", "click", "new_take"]
        ),
        "signature": st.sampled_from([None, "passage"]),
        "lean": st.sampled_from([None, "sharps", "flats"]),
        "chords": st.sampled_from([None, "lower"]),
        "data": notes,
        "key": st.sampled_from([None, "Abm", "C#"]),
        "name": st.sampled_from(["Gb", "F#", "B##", "Fbb", "Dbb"]),
        "on": st.booleans(),
        "bpm": st.sampled_from([None, 60, 200]),
        "meter": st.sampled_from([None, [2, 4], [12, 8]]),
    }
)
damaged_requests = json_values | st.builds(
    lambda request, field, value: request | {field: value},
    requests,
    st.sampled_from(["type", "data", "key", "name", "on", "bpm", "meter", "lean", "chords"]),
    json_values,
)
streams = st.lists(st.tuples(gaps, notes | midi, ports), min_size=20, max_size=80)


class Concert(RuleBasedStateMachine):
    """MIDI bytes, time, unplugging and client messages in any order."""

    piano = None

    @initialize(chosen=engine_settings)
    def start(self, chosen):
        self.piano = Session(**chosen)

    @rule(messages=st.lists(st.tuples(gaps, midi), min_size=1, max_size=6), port=ports)
    def send(self, messages, port):
        for gap, data in messages:
            self.piano.now += gap
            self.piano.send(*data, port=port)

    @rule(gap=gaps)
    def wait(self, gap):
        self.piano.wait(gap)

    @rule(port=ports)
    def unplug(self, port):
        self.piano.call("unplug", port)
        assert all(note["port"] != port for note in self.piano.state["sounding"])

    @rule(message=requests | damaged_requests, port=ports)
    def ask(self, message, port):
        try:
            self.piano.call("request", message, port=port)
        except RequestError:
            self.the_state_is_what_the_feed_told()

    @rule(beat=st.sampled_from([250, 500]))
    def count_in(self, beat):
        for _ in range(4):
            self.piano.ask("tap")
            self.piano.wait(beat)

    @rule(tempo_map=st.sampled_from([None, TempoMap([Section(0, 0, 900, (3, 8))])]))
    def follow(self, tempo_map):
        self.piano.call("follow", tempo_map)

    @invariant()
    def the_state_is_what_the_feed_told(self):
        self.piano.follower.assert_knows(self.piano.engine.hello(self.piano.now)["state"])
        deadline = self.piano.engine.deadline
        assert deadline is None or deadline > self.piano.now

    def teardown(self):
        """With every port gone, time alone brings the engine to rest."""
        if self.piano:
            for port in "ab":
                self.piano.call("unplug", port)
            self.piano.wait(100_000)
            self.piano.follower.assert_at_rest()


TestConcert = Concert.TestCase
TestConcert.settings = settings(stateful_step_count=30)


@given(engine_settings, streams, st.data())
def test_a_client_that_joins_at_any_moment_reaches_the_same_state(chosen, stream, data):
    piano, late = Session(**chosen), None
    moment = data.draw(st.integers(0, len(stream) - 1))
    for step, (gap, message, port) in enumerate(stream):
        if step == moment:
            late = Follower(piano.engine.hello(piano.now))
        piano.now += gap
        for event in piano.send(*message, port=port):
            if late:
                late.hear(event)
    late.assert_knows(piano.state)
    for event in piano.call("finish"):
        late.hear(event)
    late.assert_at_rest()


@given(engine_settings, streams)
def test_a_name_changes_twice_at_most(chosen, stream):
    piano = Session(**chosen)
    for gap, message, port in stream:
        piano.now += gap
        piano.send(*message, port=port)
    piano.call("finish")
    assert max(Counter(piano.all("respell", "id")).values(), default=0) <= 2


@given(engine_settings, streams)
def test_the_same_input_gives_the_same_feed_however_time_is_told(chosen, stream):
    lazy, eager = Engine(**chosen), Engine(**chosen)
    lazy_feed, eager_feed, t = [], [], 0
    eager.send_early(eager_feed.extend)
    for gap, message, port in stream:
        eager_feed.extend(eager.advance(t + gap / 2))
        t += gap
        while eager.deadline is not None and eager.deadline <= t:
            eager_feed.extend(eager.advance(eager.deadline))
        eager_feed.extend(eager.stream(message, t, port))
        lazy_feed.extend(lazy.stream(message, t, port))
    assert lazy_feed + lazy.finish(t) == eager_feed + eager.finish(t)


@pytest.mark.skipif(not PERFORMANCES.exists(), reason="needs the shared performances")
@pytest.mark.parametrize(("name", "notes"), [("bach-fugue-bwv864", 1188), ("chopin-op10-12", 2111)])
def test_a_real_performance_keeps_the_promises(name, notes):
    piano = Session()
    for t, data in read_midi(PERFORMANCES / f"{name}.mid").messages:
        piano.now = t
        piano.send(*data)
    piano.call("finish")
    piano.follower.assert_at_rest()
    assert len(piano.all("note_on")) == len(piano.all("note_off")) == notes

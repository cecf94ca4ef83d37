import doctest
import math
import subprocess
import sys
from pathlib import Path

import pytest

from realtime import Engine, RequestError
from realtime.engine.engine import warm_up
from realtime.notation.tempo_map import Section, TempoMap
from tests.support.feed import Session

ROOT = Path(__file__).parents[3]


def test_a_name_settles_after_so_many_notes_or_so_long():
    piano = Session(lookahead=3, lookahead_ms=1000)
    piano.play(60, 62, 64, 65, ms=100)
    piano.wait(5000)
    assert piano.all("settled", "t") == [300, 1100, 1200, 1300]
    assert piano.engine.deadline is None


@pytest.mark.parametrize("bound", ["lookahead", "lookahead_ms"])
def test_with_no_lookahead_the_first_name_is_final(bound):
    piano = Session(**{bound: 0})
    piano.down(63, 67, 70)
    assert (piano.all("settled", "through"), piano.all("respell")) == ([0, 1, 2], [])


def test_a_name_is_sent_early_and_only_once():
    engine, early = Engine(), []
    engine.send_early(early.append)
    rest = engine.midi([0x90, 60, 80], 0)
    assert [[message["type"] for message in batch] for batch in early] == [["note_on"]]
    assert (rest[0]["type"], rest[0]["seq"]) == ("barline", 2)


def test_a_key_can_be_fixed_and_freed():
    piano = Session()
    (message,) = piano.ask("set_key", key="g♭ major")
    assert message["home"] == {"tonic": "Gb", "mode": "major", "fifths": -6, "scale": "major"}
    piano.play(66, 70, 71)
    assert piano.all("note_on", "name") == ["Gb4", "Bb4", "Cb5"]
    piano.ask("set_key", key=None)
    assert (message["locked"], piano.state["key"]["locked"]) == (True, False)


def test_a_preference_renames_unsettled_notes_only():
    piano = Session(key="D")
    piano.down(66)
    piano.wait(5000)
    piano.down(78)
    piano.ask("prefer", name="Gb")
    piano.down(54)
    assert [note["name"] for note in piano.state["sounding"]] == ["F#4", "Gb5", "Gb3"]
    assert piano.state["key"]["preferred"] == ["Gb"]
    piano.ask("prefer", name="Gb", on=False)
    assert piano.state["key"]["preferred"] == []


def test_reset_ends_everything_but_a_fixed_key():
    piano = Session(key="Eb")
    piano.ask("prefer", name="F#")
    piano.control(64, 127)
    piano.play(63, 67, 70)
    piano.ask("reset")
    piano.follower.assert_at_rest()
    key = piano.state["key"]
    assert (key["home"]["tonic"], key["locked"], key["preferred"]) == ("Eb", True, [])


def test_set_tempo_keeps_what_it_leaves_out():
    piano = Session()
    for values in {"meter": [3, 4]}, {"bpm": 90}, {"meter": "6/8"}, {"bpm": None}:
        piano.ask("set_tempo", **values)
    assert piano.all("tempo", "bpm") == [None, 90, 90, None]
    assert piano.all("tempo", "meter") == [[3, 4], [3, 4], [6, 8], [6, 8]]


def test_the_end_of_a_file_sends_what_is_open():
    piano = Session()
    piano.call("follow", TempoMap([Section(0, 0, 1500, (3, 4))]))
    piano.play(60, 64, 67, 72, ms=500)
    piano.call("follow", None)
    piano.follower.assert_at_rest()
    assert [len(notes) for notes in piano.all("bar", "notes")] == [3, 1]
    assert piano.all("bar", "source") == ["file", "file"]


def test_ports_are_sent_when_they_change():
    piano = Session()
    for inputs, problem in (["a"], None), (["a"], None), ([], "no MIDI"):
        piano.call("set_ports", inputs, problem)
    assert piano.all("ports", "problem") == [None, "no MIDI"]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        *[("bad_message", each) for each in (None, 3, "tap", [], {}, {"type": ["tap"]})],
        ("unknown_type", {"type": "x" * 5000}),
        *[("bad_field", {"type": kind}) for kind in ("midi", "set_key", "prefer", "set_tempo")],
        *[
            ("bad_field", {"type": "midi", "data": data})
            for data in (
                "abc",
                [],
                [144, 60],
                [60, 100],
                [144, 128, 1],
                [144, -1, 1],
                [400, 60, 1],
                [144, 60.5, 1],
                [144, 60, True],
                [144, 60, 1, 1],
                [240, 1],
            )
        ],
        *[("bad_field", {"type": "set_key", "key": key}) for key in ("H", "G#", 3, "C" * 5000)],
        *[("bad_field", {"type": "prefer", "name": name}) for name in (None, "", "F###", "Gb4")],
        ("bad_field", {"type": "prefer", "name": "Gb", "on": 0}),
        *[("bad_field", {"type": "set_tempo", "bpm": bpm}) for bpm in (0, "90", True, math.nan)],
        ("bad_field", {"type": "set_tempo", "bpm": 90, "meter": [3, 5]}),
    ],
    ids=lambda value: repr(value)[:50],
)
def test_a_wrong_request_is_explained_and_changes_nothing(code, message):
    engine = Engine()
    engine.midi([0x90, 66, 80], 0)
    before = engine.hello(0), engine.deadline
    with pytest.raises(RequestError) as caught:
        engine.request(message, 9000)
    assert caught.value.code == code
    assert 10 < len(caught.value.message) < 200
    assert (engine.hello(0), engine.deadline) == before


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"key": "H"}, "not a key"),
        ({"lookahead": -1}, "lookahead"),
        ({"tempo": 0}, "tempo"),
        ({"meter": "3/5"}, "meter"),
        ({"channels": [0]}, "channels"),
        ({"channels": []}, "channels"),
        ({"tap_control": 120}, "control"),
    ],
)
def test_a_wrong_setting_is_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        Engine(**settings)


def test_time_never_runs_backwards():
    engine = Engine()
    engine.advance(100)
    assert engine.midi([0x90, 60, 80], 99)[0]["t"] == 100
    with pytest.raises(ValueError, match="finite"):
        engine.advance(math.inf)


def test_nothing_is_left_to_compile_after_the_warm_up():
    code = """
from realtime.engine.engine import Engine, warm_up
from numba.core.event import install_recorder
warm_up()
with install_recorder("numba:compiler_lock") as compilations:
    engine = Engine(key="F#m", meter="3/4")
    for step in range(300):
        engine.midi([0x90, 40 + step * 5 % 40, step % 3 * 40], step * 150)
        engine.midi([0xB0, 64, step % 5 * 30], step * 150)
    for step in range(20):
        if step < 3:
            engine.request({"type": "tap"}, 50_000 + step * 400)
        engine.midi([0x90, 50 + step, 80], 50_010 + step * 400)
    for kind in ["prefer", "set_key", "reset"]:
        engine.request({"type": kind, "name": "Gb", "key": None}, 10**6)
assert not compilations.buffer
"""
    warm_up()
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_the_docs_examples_are_the_real_ones():
    text = (ROOT / "docs/feed.md").read_text(encoding="utf-8")
    assert (ROOT / "realtime/web/example.html").read_text(encoding="utf-8") in text
    examples = doctest.DocTestParser().get_doctest(text.replace("```", ""), {}, "feed", None, 0)
    assert doctest.DocTestRunner().run(examples) == (0, 4)


def test_a_chord_struck_at_once_is_named_before_its_bookkeeping():
    session = Session(tempo=120)
    session.play(*[60, 62, 64, 65] * 5)
    session.seen.clear()
    session.down(48)
    assert session.all("settled", "through") == [4]
    session.down(52, 55, 60, 64, 67, 72)
    assert session.all("settled", "through") == [4]
    session.follower.assert_knows(session.engine.hello(session.now)["state"])
    session.wait(3)
    assert session.all("settled", "through") == [4, 10]

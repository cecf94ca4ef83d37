"""The settings, the click and a new take. `test_daemon_requests.py` has them through a socket."""

import pytest

from realtime import RequestError
from realtime.cli import demo
from tests.support.feed import Session, fields

DEFAULTS = {"signature": "piece", "lean": None, "chords": "all"}
MAJOR = [0, 2, 4, 5, 7, 9, 11, 12, 11, 9, 7, 5, 4, 2, 0, 4, 7, 0]


def test_a_setting_that_is_left_out_stays_and_null_restores_the_default():
    piano = Session(lean="sharps")
    assert piano.state["settings"] == DEFAULTS | {"lean": "sharps"}
    piano.ask("set", signature="passage", chords="lower")
    assert piano.ask("set", signature="passage") == piano.ask("set") == []
    piano.ask("set", signature=None, lean=None, chords=None)
    chosen = {"signature": "passage", "lean": "sharps", "chords": "lower"}
    assert [fields(message) for message in piano.all("settings")] == [chosen, DEFAULTS]


@pytest.mark.parametrize("wrong", ["up", "", 1, True, ["flats"], {}])
def test_one_wrong_setting_changes_none(wrong):
    piano = Session()
    with pytest.raises(RequestError, match='lean of set: give "sharps", "flats" or null'):
        piano.ask("set", signature="passage", lean=wrong)
    assert piano.engine.hello(0)["state"]["settings"] == DEFAULTS


def test_the_lean_turns_a_piece_that_is_under_way():
    piano = Session()
    for lean, tonic in (("flats", "Gb"), ("sharps", "F#"), ("flats", "Gb")):
        piano.ask("set", lean=lean)
        piano.play(*(66 + step for step in MAJOR))
        assert piano.state["key"]["home"]["tonic"] == tonic
        assert piano.all("note_on", "name")[-1] == tonic + "4"


def test_a_signature_that_is_set_later_is_as_one_from_the_start():
    def keys(piano):
        for t, data in demo.performance().messages:
            piano.now = t
            piano.send(*data)
        return [fields(message) for message in piano.all("key")]

    later = Session()
    later.ask("set", signature="passage")
    assert keys(later) == keys(Session(signature="passage")) != keys(Session())


def test_the_chord_of_the_lower_staff_leaves_out_the_melody():
    piano = Session()
    piano.down(48, 52, 55, 81)
    piano.wait(100)
    piano.ask("set", chords="lower")
    piano.wait(100)
    piano.play(83, 86, 84)
    piano.up(81)
    piano.down(82)
    piano.ask("set", chords="all")
    piano.wait(400)
    piano.ask("set", chords="lower")
    piano.up(48, 52, 55)
    piano.down(84)
    piano.wait(400)
    assert piano.all("chord", "symbol") == ["C6", "C", "C7", None]


def clicking(**settings):
    piano = Session(**{"tempo": 120, "meter": "3/4"} | settings)
    piano.wait(1234)
    piano.ask("click", on=True)
    return piano


def test_the_click_counts_a_bar_in_and_beats_through_silence():
    piano = clicking()
    assert piano.state["click"] == {"on": True, "start": 1234}
    piano.wait(1490)
    piano.play(60)
    piano.wait(60_000)
    assert piano.all("beat", "t") == [1234 + 500 * beat for beat in range(124)]
    assert piano.all("beat", "beat") == [beat % 3 + 1 for beat in range(124)]
    (bar,) = piano.all("bar")
    assert (bar["number"], bar["start"], bar["source"]) == (1, 2734, "tempo")
    assert bar["notes"][0]["position"] == 0


def test_an_upbeat_may_be_played_in_the_count():
    piano = clicking()
    piano.wait(1000)
    piano.play(67, 72, ms=500)
    assert piano.all("barline", "start") == [1234, 2734]


@pytest.mark.parametrize(
    "end",
    [
        lambda piano: piano.ask("click", on=False),
        lambda piano: piano.call("request", {"type": "click", "on": False}, port="other"),
        lambda piano: piano.ask("set_tempo", bpm=None),
        lambda piano: piano.call("unplug", "page"),
        lambda piano: piano.call("finish"),
    ],
)
def test_after_the_click_silence_costs_nothing(end):
    piano = clicking()
    piano.wait(700)
    end(piano)
    assert piano.state["click"] == {"on": False, "start": None}
    assert piano.engine.deadline is None
    piano.play(60)
    assert piano.all("barline", "start") == [1934]


def test_a_player_keeps_the_grid_when_the_click_is_turned_off():
    piano = clicking()
    piano.wait(1500)
    piano.play(60, 62, ms=500)
    piano.ask("click", on=False)
    piano.play(64, 65, ms=500)
    assert piano.all("barline", "start") == [2734, 4234]


def test_the_click_lasts_while_anyone_who_asked_for_it_stays():
    piano = clicking()
    piano.call("request", {"type": "click"}, port="other")
    for port, is_on in (("piano", True), ("page", True), ("other", False)):
        piano.call("unplug", port)
        assert piano.state["click"]["on"] == is_on


def test_nothing_but_a_new_tempo_moves_the_click():
    piano = clicking()
    piano.send(0xFA)
    for kind in ("tap", "tap", "tap", "tap", "reset", "new_take"):
        piano.wait(300)
        piano.send(0xF8)
        piano.ask(kind)
    piano.ask("set_tempo", bpm=120)
    piano.wait(300)
    piano.ask("set_tempo", bpm=60)
    piano.wait(2000)
    assert piano.all("beat", "t") == [1234, 1734, 2234, 2734, 3234, 3334, 4334, 5334]
    assert piano.all("click", "start") == [1234, 3334]
    assert set(piano.all("beat", "source")) == {"tempo"}

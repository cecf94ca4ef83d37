"""The settings, the click and a new take, through the socket of a real daemon."""

import io
import re

import mido
import pytest

from tests.support.daemon import Daemon
from tests.support.feed import fields


@pytest.fixture(scope="module")
def daemon():
    with Daemon("--lean", "sharps") as daemon:
        yield daemon


def test_settings_reach_every_client_and_those_who_come_later(daemon):
    chosen = {"signature": "passage", "lean": "flats", "chords": "lower"}
    with daemon.connect() as teacher, daemon.connect() as pupil:
        assert teacher.hello["state"]["settings"]["lean"] == "sharps"
        teacher.send("set", **chosen)
        assert fields(pupil.expect("settings")) == chosen
        with daemon.connect() as late:
            assert late.hello["state"]["settings"] == chosen


@pytest.mark.parametrize(
    ("kind", "values", "code", "words"),
    [
        ("set", {"chords": "upper"}, "bad_field", 'chords of set: give "all", "lower" or null'),
        ("set", {"signature": 2}, "bad_field", '"piece", "passage" or null'),
        ("click", {"on": "yes"}, "bad_field", "on of click: give true or false"),
        ("click", {"on": True}, "no_tempo", "set_tempo"),
    ],
)
def test_a_wrong_request_is_told_why(daemon, kind, values, code, words):
    with daemon.connect() as client:
        client.send("set_tempo", bpm=None)
        client.send(kind, **values)
        assert words in client.expect("error", code=code)["message"]


def test_the_click_beats_with_no_note_until_its_client_leaves(daemon):
    with daemon.connect() as listener:
        with daemon.connect() as page:
            page.send("set_tempo", bpm=300, meter="3/4")
            page.send("click", on=True)
            start = listener.expect("click", on=True)["start"]
            beats = [listener.expect("beat") for _ in range(4)]
        assert [beat["beat"] for beat in beats] == [1, 2, 3, 1]
        assert [beat["t"] - start for beat in beats] == pytest.approx([0, 200, 400, 600], abs=0.01)
        listener.expect("click", on=False)
        with pytest.raises(TimeoutError):
            listener.receive(0.5)


def saved_keys(daemon):
    """The notes of the take in each of its three forms."""
    rows = daemon.get("/take.tsv").body.decode().splitlines()[1:]
    track = mido.MidiFile(file=io.BytesIO(daemon.get("/take.mid").body)).tracks[0]
    return (
        [row.split("\t")[3] for row in rows],
        [message.note for message in track if message.type == "note_on"],
        re.findall("<step>(.)</step>", daemon.get("/take.musicxml").body.decode()),
    )


def test_a_new_take_is_empty_and_a_reset_keeps_it(daemon):
    with daemon.connect() as client:
        client.send("set_tempo", bpm=None)
        client.play(60, 62)
        client.midi(0x90, 64, 80)
        client.send("new_take")
        client.expect("new_take")
        assert saved_keys(daemon) == ([], [], [])
        with daemon.connect() as late:
            assert late.hello["state"]["bars"] == late.hello["state"]["measures"] == []
            assert [note["midi"] for note in late.hello["state"]["sounding"]] == [64]
        client.play(67)
        client.send("reset")
        client.expect("bar")
        assert saved_keys(daemon) == (["G4"], [67], ["G"])

import pytest

from tests.support.feed import Session


@pytest.fixture
def piano():
    return Session(key="C")


def test_a_chord_struck_and_left_key_by_key_is_sent_once(piano):
    for act in piano.down, piano.up:
        for key in 55, 59, 62, 65:
            act(key)
            piano.wait(10)
        piano.wait(500)
    assert piano.all("chord", "symbol") == ["G7", None]
    assert piano.all("chord", "ids") == [[0, 1, 2, 3], []]


@pytest.mark.parametrize("pedalled", [False, True])
def test_a_legato_or_a_late_pedal_makes_no_chord_of_its_own(piano, pedalled):
    piano.down(60, 64, 67)
    piano.control(64, 127 * pedalled)
    piano.wait(500)
    piano.up(*[60, 64, 67] * pedalled)
    piano.down(62, 65, 69)
    piano.wait(150 if pedalled else 70)
    piano.up(60, 64, 67)
    piano.control(64, 0)
    piano.wait(500)
    assert piano.all("chord", "symbol") == ["C", "Dm"]


@pytest.mark.parametrize("ms", [60, 250, 600])
@pytest.mark.parametrize(
    "scale",
    [[60, 62, 64, 65, 67, 69, 71, 72, 74], [72, 71, 68, 67, 65, 63, 62, 60], range(60, 73)],
)
def test_a_scale_under_the_pedal_is_no_chord(piano, scale, ms):
    piano.control(64, 127)
    piano.play(*scale, ms=ms)
    piano.wait(500)
    assert piano.all("chord") == []


def test_a_chord_outlasts_a_run_above_it(piano):
    piano.control(64, 127)
    piano.down(48, 52, 55)
    piano.play(72, 74, 76, 77, 79, ms=80)
    piano.wait(500)
    assert (piano.state["chord"]["symbol"], piano.state["chord"]["ids"]) == ("C", [0, 1, 2])


def test_an_arpeggio_under_the_pedal_is_a_chord(piano):
    piano.control(64, 127)
    piano.play(36, 43, 48, 50, 52, 55)
    piano.wait(500)
    assert piano.state["chord"]["symbol"] == "Cadd9"


def test_a_second_that_is_held_is_an_interval(piano):
    piano.down(60)
    piano.wait(500)
    piano.down(62)
    piano.wait(500)
    assert piano.all("chord", "quality") == ["major second"]


def test_the_symbol_follows_a_respelling():
    piano = Session(key="Cm")
    piano.ask("prefer", name="Gb")
    piano.down(56, 60, 63, 66)
    piano.wait(200)
    piano.ask("prefer", name="F#")
    piano.wait(200)
    assert piano.all("chord", "quality") == ["dominant seventh", "German sixth"]


def test_the_numeral_follows_the_key(piano):
    piano.down(60, 64, 67)
    for key in "G", "F":
        piano.ask("set_key", key=key)
        piano.wait(200)
    assert piano.all("chord", "roman") == ["IV", "V"]

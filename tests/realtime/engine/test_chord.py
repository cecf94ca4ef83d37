import pytest

from realtime.engine.chord import SoundingChord
from realtime.notation.note import Note
from spellers import Key, Pitch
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


def strike_over_a_pedalled_chord(piano):
    piano.down(48, 55, 64)
    piano.control(64, 127)
    piano.wait(500)
    piano.up(55)
    piano.down(53, 59, 62)


def test_a_chord_that_comes_clear_note_by_note_flashes_no_others(piano):
    strike_over_a_pedalled_chord(piano)
    piano.wait(200)
    piano.control(64, 0)
    for key in 48, 64:
        piano.wait(100)
        piano.up(key)
    piano.wait(500)
    assert piano.all("chord", "symbol") == ["C", "Bdim/F"]


def test_a_chord_that_stays_over_a_pedalled_one_is_named_with_it(piano):
    piano.down(48, 55, 64)
    piano.control(64, 127)
    piano.wait(500)
    piano.up(48, 55, 64)
    piano.down(71, 74)
    piano.wait(500)
    assert piano.all("chord", "symbol") == ["C", "Cmaj9"]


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


def test_other_readings_are_in_the_message_and_in_hello(piano):
    assert piano.state["chord"]["also"] == []
    piano.down(53, 57, 60, 64)
    piano.wait(200)
    also = piano.engine.hello(piano.now)["state"]["chord"]["also"]
    assert also[0] == {"symbol": "Dm9", "roman": "ii9"}
    piano.up(53, 57, 60, 64)
    piano.wait(200)
    assert piano.all("chord", "also") == [also, []]


def numerals(piano, *chords):
    piano.seen.clear()
    for keys in chords:
        piano.down(*keys)
        piano.wait(900)
        piano.up(*keys)
    return piano.all("chord", "roman")


def test_a_blues_in_a_fixed_key_counts_from_its_tonic_once_it_is_heard(piano):
    c7, f7, g7 = (48, 52, 55, 58), (53, 57, 60, 63), (55, 59, 62, 65)
    assert numerals(piano, c7, f7, c7, g7, f7, c7)[-5:] == ["IV7", "I7", "V7", "IV7", "I7"]


def test_a_seventh_on_the_tonic_is_an_applied_chord_after_its_triad(piano):
    assert numerals(piano, (48, 52, 55), (48, 52, 55, 58)) == ["I", "V7/IV"]


def test_numerals_leave_a_fixed_key_when_the_music_does(piano):
    cadence = (52, 56, 59, 64), (45, 57, 61, 64), (47, 54, 59, 63)
    assert numerals(piano, *cadence * 4)[-3:] == ["I", "IV", "V"]


def test_the_scale_gives_the_numeral():
    namer = SoundingChord()
    names = enumerate(["G3", "B3", "D4"])
    notes = [Note(at, Pitch.parse(name), 80, 1, "", 0.0) for at, name in names]
    for scale, roman in (None, "V/V"), ("lydian", "II"):
        assert namer.review(notes, Key.parse("F"), scale)
        assert namer.chord["roman"] == roman

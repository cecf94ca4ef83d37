"""The `harmony` message and the chords of bars, on what teachers and pianists play first."""

import random
import re

import pytest

from spellers import Pitch
from tests.support.band import note, perform
from tests.support.feed import Session

BEAT_MS = 600


def voice(text, step=1, start=0, shift=0, touch=0.95):
    """A word for each step of so many beats: keys joined by `+`, `-` to hold them, `.` to rest."""
    events = []
    words = text.replace("|", "").split()
    for at, word in enumerate(words):
        if word not in "-.":
            held = 1 + next(n for n, each in enumerate([*words[at + 1 :], ""]) if each != "-")
            for name in word.split("+"):
                t, ms = (start + at * step) * BEAT_MS, held * step * BEAT_MS * touch
                events += note(t, Pitch.parse(name).midi + shift, ms)
    return events


def play(*voices, meter="4/4", session=None, **settings):
    session = session or Session(tempo=60_000 / BEAT_MS, meter=meter, **settings)
    perform([event for each in voices for event in each], session, finish=False)
    session.wait(6000)
    session.call("finish")
    session.follower.assert_at_rest()
    return session


def printed(session, field="symbol"):
    """The chords of all bars, which are those of the final measures."""
    chords = [chord for each in session.all("bar", "chords") for chord in each]
    scores = "".join(each["musicxml"] for each in session.all("measure") if each["final"])
    assert re.findall("<root-step>(.)", scores) == [chord["symbol"][0] for chord in chords]
    return " ".join(str(chord[field]) for chord in chords)


def live(session):
    """The symbols that a client keeps: one with the same first note replaces the last."""
    kept = {each["first"]: each["symbol"] for each in session.all("harmony") if each["symbol"]}
    return " ".join(kept.values())


def test_an_alberti_bass_has_its_chords():
    """Mozart's K. 545."""
    tonic = "C4 G4 E4 G4 "
    left = f"{tonic * 2} D4 G4 F4 G4 {tonic} C4 A4 F4 A4 {tonic} B3 G4 D4 G4 {tonic}"
    tune = "C5 - - - E5 - G5 - | B4 - - D5 C5 - . . | A5 - - - G5 - C6 - | G5 - F5 - E5 - . ."
    session = play(voice(left, 0.5), voice(tune, 0.5))
    assert re.fullmatch(r"C G7/D C F/C C G7?/B C", printed(session))
    assert len(session.all("harmony")) <= 12


def test_a_bar_of_bach_s_prelude_is_one_chord():
    bars = "C4 E4 G4 C5 E5", "C4 D4 A4 D5 F5", "B3 D4 G4 D5 F5", "C4 E4 G4 C5 E5"
    voices = []
    for half, (bass, tenor, *upper) in enumerate(bar.split() for bar in bars for _ in "12"):
        voices += [voice(bass, 2, 2 * half), voice(tenor, 1.75, 2 * half + 0.25)]
        voices += [voice(" ".join(upper * 2), 0.25, 2 * half + 0.5)]
    session = play(*voices)
    assert printed(session) == "C Dm7/C G7/B C"
    second = [each for each in session.all("harmony") if 4 <= each["t"] / BEAT_MS < 8]
    assert len(second) <= 3
    assert second[-1]["symbol"] == "Dm7/C"


ODE = "E4 E4 F4 G4 | G4 F4 E4 D4 | C4 C4 D4 E4 | E4 D4 D4 -"


@pytest.mark.parametrize(
    "left", ["C3+E3+G3 G2+B2+D3 C3+E3+G3 G2+B2+D3", "C3+G3 G2+D3 C3+G3 G2+D3"], ids=["full", "open"]
)
def test_the_tune_of_ode_to_joy_renames_no_chord(left):
    session = play(voice(ODE), voice(left, 4))
    assert re.fullmatch("C G7? C G", printed(session))
    assert "sus" not in live(session)


def test_the_appoggiaturas_of_happy_birthday_rename_no_chord():
    tune = "D4 - C4 - F4 - | E4 - - - C4 C4 | D4 - C4 - G4 - | F4 - - - - -"
    left = "F2+A2+C3 C3+E3+Bb3 C3+E3+Bb3 F2+A2+C3"
    assert printed(play(voice(tune, 0.5), voice(left, 3), meter="3/4")) == "F C7 F"


def test_a_left_hand_of_root_fifth_and_octave_has_its_chords():
    left = "C3 G3 C4 G3 " * 2 + "G2 D3 G3 D3 " * 2 + "A2 E3 A3 E3 " * 2 + "F2 C3 F3 C3 " * 2
    tune = "E5 - D5 C5 | D5 - B4 - | C5 - B4 A4 | A4 - - -"
    session = play(voice(left, 0.5), voice(tune))
    assert printed(session) == "C G Am F"
    assert live(session).endswith("G Am F")


def test_a_hymn_keeps_its_brief_dominant_and_its_last_tonic():
    hymn = "C3+G3+E4+C5 - F3+A3+F4+C5 - | G3+G4+E4+C5 - - G2+G3+D4+B4 | C3+G3+E4+C5 - - -"
    session = play(voice(hymn))
    assert re.fullmatch("C F C/[EG] G C", printed(session))


@pytest.mark.parametrize("shift", range(-5, 7))
def test_a_dominant_seventh_and_its_tonic_are_that_from_the_start(shift):
    session = play(voice("G3+B3+D4+F4 C3+G3+C4+E4", 2, shift=shift))
    assert printed(session, "roman") == "V7 I"


def test_a_cadence_in_a_minor_key_counts_from_one_key():
    session = play(voice("A3+C4+E4 D3+F3+A3 E3+G#3+B3 A3+C4+E4", 2))
    assert printed(session, "roman") == "i iv V i"
    assert {chord["key"]["tonic"] for bar in session.all("bar") for chord in bar["chords"]} == {"A"}


ROOTLESS = "F3+A3+C4+E4 F3+A3+B3+E4 E3+G3+B3+D4 -"


@pytest.mark.parametrize("step", [2, 4])
def test_rootless_voicings_are_printed_with_their_roots(step):
    session = play(voice(ROOTLESS, step))
    assert printed(session) == "Dm9 G13 Cmaj9"
    assert live(session).endswith("G13 Cmaj9")
    assert session.all("chord", "symbol")[0] == "Fmaj7"


def test_rootless_voicings_have_the_numerals_of_their_key():
    assert printed(play(voice(ROOTLESS, 2)), "roman") == "ii9 V13 Imaj9"


def test_a_walking_bass_renames_no_chord():
    bass = "D2 E2 F2 A2 | G2 A2 B2 D3 | C3 B2 A2 G2 | C2 E2 G2 C3"
    session = play(voice(bass), voice("F4+A4+C5 F4+G4+B4 E4+G4+B4 -", 4))
    assert printed(session) == "Dm7 G7 Cmaj7"
    assert len(live(session).split()) <= 4
    assert not any(note["name"][:2] == "Cb" for bar in session.all("bar") for note in bar["notes"])


@pytest.mark.parametrize("step", [1, 2, 4])
@pytest.mark.parametrize(
    "chords",
    [
        "C3+E3+G3 E3+G3+C4 G3+C4+E4 C4+E4+G4",
        "F3+A3+C4+E4 E3+G3+B3+D4 D3+F3+A3+C4 C3+E3+G3+B3",
        "D3+F4+A4+C5+E5 G2+F4+B4+E5 C3+E4+A4+D5+G5 A2+G4+C#5+Bb5",
        "G3+C4+D4 G3+B3+D4 B3+D4+F4 C4+E4+G#4",
    ],
)
def test_a_chord_that_is_struck_and_held_is_printed_with_its_exact_name(chords, step):
    session = play(voice(chords, step), key="C")
    sounded = [symbol for symbol in session.all("chord", "symbol") if symbol]
    assert printed(session).split() == sounded


def test_long_chords_that_differ_only_in_their_top_note_are_each_printed():
    chords = "C3+E4+G4+C5 C3+E4+G4+B4 C3+E4+G4+Bb4 C3+E4+G4+A4"
    assert printed(play(voice(chords, 2), key="C")) == "C Cmaj7 C7 C6"


@pytest.mark.parametrize("tune", [ODE, "C4 D4 E4 F4 G4 A4 B4 C5 B4 A4 G4 F4 E4 D4 C4"])
def test_a_tune_alone_has_no_chords(tune):
    session = play(voice(tune))
    assert (printed(session), live(session)) == ("", "")


def test_the_harmony_follows_its_note_on_and_ends_after_a_silence():
    piano = Session(key="C")
    assert set(piano.state["harmony"].values()) == {None}
    piano.down(55, 59, 62, 65)
    assert not piano.all("harmony")
    (message,) = (each for each in piano.wait(40) if each["type"] == "harmony")
    assert piano.engine.hello(piano.now)["state"]["harmony"] == {
        "symbol": "G7",
        "root": "G",
        "quality": "dominant seventh",
        "bass": "G",
        "roman": "V7",
        "first": 0,
        "key": {"tonic": "C", "mode": "major", "fifths": 0, "scale": "major"},
    }
    piano.up(55, 59, 62, 65)
    piano.wait(2000)
    assert piano.all("harmony") == [message]
    piano.wait(1000)
    assert set(piano.state["harmony"].values()) == {None}


def test_the_harmony_is_named_again_for_a_new_name_or_key():
    piano = Session(key="E")
    piano.down(54, 58, 61)
    for request in {"kind": "prefer", "name": "Gb"}, {"kind": "set_key", "key": "Db"}:
        piano.wait(200)
        piano.ask(**request)
    piano.wait(200)
    assert piano.all("harmony", "symbol") == ["F#", "Gb", "Gb"]
    assert piano.all("harmony", "first") == [0, 0, 0]
    assert piano.state["harmony"]["roman"] == "IV"


def test_with_the_lower_staff_alone_the_right_hand_changes_no_chord():
    hands = voice("C2+G2+C3+E3", 4), voice("B4+D5+G5", 4)
    assert printed(play(*hands)) == "Cmaj9"
    session = Session(tempo=100)
    session.ask("set", chords="lower")
    play(*hands, session=session)
    assert printed(session) == live(session) == "C"


def test_a_chord_is_printed_again_after_a_silence_and_in_a_new_take():
    session = Session(tempo=100)
    for start in 0, 4, 24:
        perform(voice("C3+E3+G3", 4, start), session, finish=False)
    session.ask("new_take")
    play(voice("C3+E3+G3", 4, 28), session=session)
    assert printed(session, "first") == "0 6 9"


@pytest.mark.parametrize("seed", range(4))
def test_any_playing_gives_chords_in_order_at_their_notes(seed):
    rng, events, t = random.Random(seed), [], 0.0
    for _ in range(600):
        t += rng.choice([0, 0, 0, 5, 40, 150, 300, 3500 * (rng.random() < 0.1)])
        events += note(
            t, rng.choice([rng.randrange(128), rng.randint(48, 72)]), rng.randint(1, 900)
        )
    session = play(events, session=Session(tempo=[None, 90][seed % 2]))
    assert printed(session)
    for bar in session.all("bar"):
        notes = {each["id"]: each for each in bar["notes"]}
        places = [(chord["onset"], chord["position"]) for chord in bar["chords"]]
        firsts = [notes[chord["first"]] for chord in bar["chords"]]
        assert places == [(each["onset"], each["position"]) for each in firsts]
        assert not bar["divisions"] or len({position for _, position in places}) == len(places)

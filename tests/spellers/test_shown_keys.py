"""The signature, the scale and the lean, as a teacher meets them."""

import random
from pathlib import Path

import pytest

from realtime import Engine
from realtime.files.midi import read_midi
from spellers import Key, Pitch, find_key, spell
from spellers.algorithms import NAMES
from tests.support.passages import (
    MAJOR_CADENCE,
    Player,
    cadence_in,
    moved,
    names_in,
    presses,
)

both_stages = pytest.mark.parametrize("rules_only", [False, True], ids=["fitted", "rules"])

UP_AND_DOWN = "C4 D4 E4 F4 G4 A4 B4 C5 B4 A4 G4 F4 E4 D4 C4"
MINOR_UP_AND_DOWN = "A3 B3 C4 D4 E4 F4 G#4 A4 G#4 F4 E4 D4 C4 B3 A3"
SEVENTHS = {"I": "C3+E3+G3+Bb3", "IV": "F3+A3+C4+Eb4", "V": "G3+B3+D4+F4"}
TWELVE_BARS = ["I", "I", "I", "I", "IV", "IV", "I", "I", "V", "IV", "I", "V"]
VAMPS = {
    "dorian": (Key(-1, "minor"), "D3+F3+A3+C4+D5 F5 E5 D5 G3+B3+D4+B4 A4 B4 C5"),
    "phrygian": (Key(1, "minor"), "E3+G3+B3+E5 D5 B4 G4 F3+A3+C4+A4 C5 D5 F5"),
    "lydian": (Key(-1), "F3+A3+C4+F5 E5 C5 A4 F3+G3+B3+D4+B4 D5 E5 G5"),
    "mixolydian": (Key(1), "G3+B3+D4+G5 D5 B4 D5 F3+A3+C4+F5 E5 C5 A4"),
}


def scale_in(key):
    return moved(MINOR_UP_AND_DOWN if key.mode == "minor" else UP_AND_DOWN, key.fifths)


def feed_of(passage, **settings):
    engine = Engine(**settings)
    moves = presses(passage)
    return [each for t, midi, down in moves for each in engine.midi([144, midi, 80 * down], t)]


def of_type(kind, events):
    return [event for event in events if event["type"] == kind]


@pytest.mark.parametrize("pause_ms", [20, 1500])
@pytest.mark.parametrize("seed", range(4))
def test_names_and_signature_follow_scales_round_the_keys(seed, pause_ms):
    rng, player = random.Random(seed), Player()
    for fifths in rng.sample(range(-4, 5), 6):
        key = Key(fifths, rng.choice(["major", "minor"]))
        assert player.play(scale_in(key), pause_ms) == names_in(scale_in(key))
        assert player.speller.home == player.speller.local == key


def test_a_flat_scale_after_a_sharp_one_is_right_at_key_down():
    player = Player()
    player.play(scale_in(Key(4)), settle=False)
    player.play(scale_in(Key(-4)), settle=False)
    first_names = [str(pitches[0]) for pitches in player.history[-11:]]
    assert first_names == names_in(scale_in(Key(-4)))[-11:]


@pytest.mark.parametrize(("signature", "shown"), [("piece", Key(0)), ("passage", Key(1))])
def test_only_by_passage_does_the_signature_follow_a_modulation(signature, shown):
    player = Player(signature=signature)
    player.play(" ".join([MAJOR_CADENCE] * 16 + [cadence_in(Key(1))] * 8))
    assert (player.speller.local, player.speller.home) == (Key(1), shown)


def test_a_tune_that_opens_on_its_subdominant_does_not_keep_that_signature():
    bars = [
        "C3+Eb3+Bb3+G4 Bb4 D5 C5 Bb4 G4",
        "F2+Eb3+A3+A4 C5 Eb5 D5 C5 A4",
        "Bb2+D3+A3+D5 F5 A5 G5 F5 D5",
        "Eb3+G3+D4+G5 Eb5 D5 Bb4 G4 Bb4",
        "A2+Eb3+G3+C5 Eb5 G5 F5 Eb5 C5",
    ]
    assert of_type("key", feed_of(" ".join(bars)))[-1]["home"]["fifths"] == -2


def test_six_notes_are_enough_for_a_key():
    assert of_type("key", feed_of("G4 Bb4 D5 Eb4 F#4 G4"))[-1]["home"]["tonic"] == "G"
    assert find_key([67, 70, 74, 63, 66, 67], "live") == Key(-2, "minor")


def test_a_short_tune_gets_its_key():
    played = read_midi(Path(__file__).parents[1] / "reports" / "short-tune-in-a.mid")
    engine = Engine()
    events = [each for t, data in played.messages for each in engine.stream(data, t)]
    home = of_type("key", events)[-1]["home"]
    assert (home["tonic"], home["mode"]) == ("A", "major")


@pytest.mark.parametrize("signature", ["piece", "passage"])
@both_stages
def test_the_default_key_is_not_heard_until_there_is_evidence_even_for_c(signature, rules_only):
    engine = Engine(signature=signature, rules_only=rules_only)
    assert engine.hello(0)["state"]["key"]["heard"] is False
    events = []
    for t, midi, down in presses(MAJOR_CADENCE):
        events += engine.midi([144, midi, 80 * down], t)
    key = of_type("key", events)[-1]
    assert (key["heard"], key["home"]["fifths"]) == (True, 0)
    assert of_type("key", engine.request({"type": "reset"}, t))[-1]["heard"] is False


def test_a_fixed_key_counts_as_heard():
    assert Engine(key="Eb").hello(0)["state"]["key"]["heard"] is True
    (key,) = of_type("key", Engine().request({"type": "set_key", "key": "C"}, 0))
    assert key["heard"] is True


@pytest.mark.parametrize("fifths", range(-4, 5))
@pytest.mark.parametrize("scale", VAMPS)
def test_a_vamp_stays_in_its_mode(scale, fifths):
    key, two_bars = VAMPS[scale]
    player = Player()
    player.play(moved(f"{two_bars} {two_bars}", fifths))
    for step in moved(f"{two_bars} {two_bars}", fifths).split():
        player.play(step, settle=False)
        assert player.speller.local == Key(key.fifths + fifths, key.mode)
        assert player.speller.scale == scale


@pytest.mark.parametrize("fixed", [False, True], ids=["free", "fixed"])
@pytest.mark.parametrize("fifths", range(-3, 5))
def test_a_blues_reads_one_four_five(fifths, fixed):
    chorus = " ".join(moved(SEVENTHS[degree], fifths) for degree in TWELVE_BARS)
    events = feed_of(f"{chorus} {chorus}", key=Key(fifths) if fixed else None)
    numerals = [chord["roman"] for chord in of_type("chord", events) if chord["roman"]]
    assert numerals[-6:] == [f"{degree}7" for degree in TWELVE_BARS[-6:]]
    key = of_type("key", events)[-1]
    assert key["home"] == key["local"]
    assert (key["local"]["fifths"], key["local"]["scale"]) == (fifths, "blues")


@both_stages
@pytest.mark.parametrize(
    ("lean", "key"),
    [
        *[("sharps", key) for key in ("F#", "D#m", "C#", "Bbm", "Ab", "B")],
        *[("flats", key) for key in ("Gb", "Ebm", "Db", "G#m", "B", "E")],
    ],
)
def test_a_lean_chooses_between_twin_keys_and_leaves_the_others(lean, key, rules_only):
    key = Key.parse(key)
    player, passage = Player(lean=lean, rules_only=rules_only), " ".join([cadence_in(key)] * 3)
    assert player.play(passage)[-32:] == names_in(passage)[-32:]
    assert player.speller.home == key


def test_a_lean_leaves_the_dominant_of_b_major_in_sharps():
    passage = " ".join([cadence_in(Key(5))] * 8 + [moved("G3+D4+G4+B4 D3+D4+F#4+A4", 5)] * 3)
    assert Player(lean="flats").play(passage) == names_in(passage)


def test_a_fixed_key_overrules_a_lean():
    assert Player(key="F#", lean="flats").play(scale_in(Key(6))) == names_in(scale_in(Key(6)))


@pytest.mark.parametrize("algorithm", NAMES)
@pytest.mark.parametrize(("lean", "fifths"), [("sharps", 6), ("flats", -6)])
def test_every_algorithm_takes_a_lean(algorithm, lean, fifths):
    steps = " ".join([cadence_in(Key(fifths))] * 3).split()
    notes = [
        (Pitch.parse(name), 400 * at) for at, step in enumerate(steps) for name in names_in(step)
    ]
    named = spell([(pitch.midi, onset) for pitch, onset in notes], algorithm, lean=lean)
    assert named == [pitch for pitch, _ in notes]

"""Short progressions, from a cold start and in every key, as teachers and jazz players try them."""

import pytest

from spellers import Key, Pitch
from tests.support.passages import MAJOR_CADENCE, Player, moved, names_in

every_key = pytest.mark.parametrize("fifths", range(-5, 7))

ROOTLESS = "F3+A3+C4+E4 F3+A3+B3+E4 E3+G3+B3+D4"


def sound(key):
    return key.fifths % 12, key.mode


def shifts(named, written):
    """By how many fifths the names differ: not at all, or by 12 in the key's twin."""
    pairs = zip(named, names_in(written), strict=True)
    return {Pitch.parse(name).place - Pitch.parse(right).place for name, right in pairs}


def assert_heard_in(key, passage):
    """Only a key of six sharps may come out as its twin."""
    player = Player()
    named = player.play(passage)
    assert sound(player.speller.local) == sound(key)
    assert shifts(named, passage) in ([{0}, {-12}] if key.fifths == 6 else [{0}]), named
    return player.speller


@every_key
@pytest.mark.parametrize(
    "passage",
    [
        "G3+B3+D4+F4 C4+E4+G4",
        "G3+B3+D4+F4 G3+C4+E4",
        "G2+D4+F4+B4 C3+C4+E4+C5",
        "B3+F4+G4 C4+E4+G4",
        "G2+F3+B3 C3+E3+C4",
    ],
)
def test_a_dominant_seventh_that_resolves_gives_the_key_of_its_tonic(passage, fifths):
    speller = assert_heard_in(Key(fifths), moved(passage, fifths))
    assert (sound(speller.home), speller.scale) == (sound(Key(fifths)), "major")


@every_key
def test_rootless_voicings_are_in_the_key_of_their_missing_roots(fifths):
    assert_heard_in(Key(fifths), moved(ROOTLESS, fifths))


@every_key
@pytest.mark.parametrize(
    "passage",
    ["B2+D3+F3+A3 E2+D3+F3+G#3 A2+C3+E3+G3", "B2+D3+A3 E2+D3+G#3 A2+C3+G#3"],
    ids=["four parts", "shells"],
)
def test_a_minor_two_five_one_is_in_minor(passage, fifths):
    assert_heard_in(Key(fifths, "minor"), moved(passage, fifths))


@every_key
def test_a_minor_cadence_is_in_its_key_from_the_dominant_on(fifths):
    player, key = Player(), Key(fifths, "minor")
    first, *others = moved("A3+C4+E4 A3+D4+F4 G#3+B3+E4 A3+C4+E4", fifths).split()
    player.play(first, settle=False)
    heard = []
    for step in others:
        player.play(step, settle=False)
        heard.append(sound(player.speller.local))
    assert heard[1:] == [sound(key)] * 2


@pytest.mark.parametrize("fifths", range(-3, 4))
@pytest.mark.parametrize("walk", ["G2 B2 D3 Db3", "G2 F2 D2 Db2", "G2 A2 Bb2 B2"])
def test_a_walking_bass_does_not_rename_the_third_of_a_dominant(walk, fifths):
    bars = [("F3+A3+C4+E4", "D2 F2 A2 Ab2"), ("F3+A3+B3+E4", walk), ("E3+G3+B3+D4", "C2 E2 G2 E2")]
    passage = " ".join(f"{bass}+{chord}" for chord, line in bars * 2 for bass in line.split())
    player, third = Player(), Pitch.parse(moved("B3", fifths))
    player.play(moved(passage, fifths))
    names = {pitch for pitches in player.history for pitch in pitches if pitch.midi == third.midi}
    assert names == {third}


@pytest.mark.parametrize("fifths", range(4))
@pytest.mark.parametrize(
    "chords",
    ["D3+F4+A4+C5 Db3+F4+Ab4+Cb5 C3+E4+G4+C5", "F3+D4+A4+C5 F3+Db4+Ab4+Cb5 E3+C4+G4+C5"],
    ids=["root position", "inverted"],
)
def test_a_tritone_substitute_is_spelled_as_a_seventh_chord(chords, fifths):
    player = Player()
    player.play(moved(" ".join([MAJOR_CADENCE] * 3), fifths), settle=False)
    assert player.play(moved(chords, fifths)) == names_in(moved(chords, fifths))

"""The streaming speller, with and without its fitted stage."""

import itertools
import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from spellers import Key, LiveSpeller, Pitch, spell
from spellers.keys import KEYS
from spellers.pitch import FLATTEST, SHARPEST, name_of, place_of
from tests.support.passages import MAJOR_CADENCE, MAJOR_SCALE, Player, cadence_in, moved, names_in

both_stages = pytest.mark.parametrize("rules_only", [False, True], ids=["fitted", "rules"])


@both_stages
@pytest.mark.parametrize("key", KEYS, ids=str)
def test_a_fixed_key_spells_its_own_cadence(key, rules_only):
    player = Player(key=key, rules_only=rules_only)
    assert player.play(cadence_in(key)) == names_in(cadence_in(key))
    assert (player.speller.home, player.speller.locked) == (key, True)


@both_stages
@pytest.mark.parametrize("key", KEYS, ids=str)
def test_a_fixed_key_spells_each_note_of_its_scale_alone(key, rules_only):
    scale = "A3 B3 C4 D4 E4 F4 G4" + " G#4" * (key.mode == "minor")
    for name in moved(scale, key.fifths).split():
        assert Player(key=key, rules_only=rules_only).play(name) == [name]


@pytest.mark.parametrize("key", [key for key in KEYS if -4 <= key.fifths <= 4], ids=str)
def test_a_cadence_shows_its_key(key):
    player, twice = Player(), f"{cadence_in(key)} {cadence_in(key)}"
    assert player.play(twice) == names_in(twice)
    assert player.speller.home == player.speller.local == key


@pytest.mark.parametrize("fifths", range(-4, 7))
@pytest.mark.parametrize(
    "passage",
    ["C4+E4+G4+Bb4", "C4+E4+G4+B4", "A3+C4+E4+G4", " ".join([MAJOR_SCALE] * 3)],
    ids=["dominant seventh", "major seventh", "minor seventh", "scale"],
)
def test_a_lone_chord_or_scale_keeps_to_one_side(passage, fifths):
    sides = [side for side in (fifths - 12, fifths, fifths + 12) if abs(side) <= 7]
    twins = [names_in(moved(passage, side)) for side in sides]
    assert Player().play(moved(passage, fifths)) in twins


@both_stages
def test_a_piece_in_six_accidentals_comes_home_to_the_side_on_which_it_began(rules_only):
    player = Player(rules_only=rules_only)
    opening = player.play(" ".join([cadence_in(Key(6))] * 10))[-16:]
    for visited in (-5, 5):
        player.play(" ".join([cadence_in(Key(visited))] * 4))
        assert player.play(" ".join([cadence_in(Key(6))] * 2))[-16:] == opening


def test_a_short_modulation_moves_the_local_key_but_not_the_signature():
    player = Player()
    player.play(" ".join([MAJOR_CADENCE] * 8 + [cadence_in(Key(4))] * 3))
    assert (player.speller.home, player.speller.local) == (Key(0), Key(4))


@both_stages
@pytest.mark.parametrize("direction", [1, -1])
def test_a_long_chain_of_modulations_returns_to_sane_names(direction, rules_only):
    player = Player(rules_only=rules_only)
    for step in range(25):
        cadence = moved(MAJOR_CADENCE, (direction * step + 6) % 12 - 6)
        names = player.play(" ".join([cadence] * 3))
        assert all(abs(Pitch.parse(name).place - 2) <= 12 for name in names)
    assert player.play(MAJOR_SCALE) == names_in(MAJOR_SCALE)


@both_stages
def test_half_a_minute_of_silence_clears_the_context(rules_only):
    rng = random.Random(1)
    passage = " ".join(str(Pitch(midi, midi * 7 % 12)) for midi in rng.choices(range(50, 80), k=60))
    fresh, used = Player(rules_only=rules_only), Player(rules_only=rules_only)
    used.play(" ".join([cadence_in(Key(-5))] * 10))
    assert used.play(passage, after_ms=30_000) == fresh.play(passage)


@both_stages
def test_reset_forgets_the_context_and_preferences_but_not_a_fixed_key(rules_only):
    player = Player(key="Eb", rules_only=rules_only)
    player.speller.prefer("G#")
    player.play(cadence_in(Key(4)))
    player.speller.reset()
    assert (player.speller.preferred, player.speller.home) == ((), Key(-3))
    assert player.play("Ab4") == ["Ab4"]


@both_stages
def test_a_chord_corrects_its_first_note_at_once(rules_only):
    player = Player(rules_only=rules_only)
    player.play(" ".join([cadence_in(Key(1, "minor"))] * 3))
    player.play("Eb4+G4+Bb4", settle=False)
    assert player.names[-3:] == ["Eb4", "G4", "Bb4"]


@both_stages
def test_a_preference_renames_unsettled_and_later_notes(rules_only):
    player = Player(key="D", rules_only=rules_only)
    player.play("F#4")
    player.play("F#4", settle=False)
    player.speller.prefer("Gb")
    player.listen()
    player.play("D4+F#4+A4")
    assert [name for name in player.names if name in ("F#4", "Gb4")] == ["F#4", "Gb4", "Gb4"]
    assert player.speller.preferred == ("Gb",)
    player.speller.prefer("Gb", on=False)
    assert player.play("D4 E4 F#4 G4") == ["D4", "E4", "F#4", "G4"]


def test_a_new_signature_ends_the_preferences():
    speller = LiveSpeller(key="D")
    speller.prefer("Gb")
    speller.set_key("Bm")
    assert speller.preferred == ("Gb",)
    speller.set_key("A")
    assert speller.preferred == ()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: LiveSpeller(key="H"), "not a key"),
        (lambda: LiveSpeller(lean="sharp"), "'sharps', 'flats' or None"),
        (lambda: LiveSpeller(signature="bar"), "'piece' or by 'passage'"),
        (lambda: LiveSpeller(lookahead=-1), "lookahead"),
        (lambda: LiveSpeller(lookahead_ms=math.nan), "lookahead"),
        (lambda: LiveSpeller().note_on(128, 0), "0 to 127"),
        (lambda: LiveSpeller().note_on(60, math.nan), "finite"),
        (lambda: LiveSpeller().prefer("X"), "not a note name"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_the_whole_piece_form_gives_the_streaming_names():
    rng, player, notes = random.Random(2), Player(), []
    for step in range(400):
        midi = rng.randrange(40, 90)
        notes.append((midi, 150.0 * step, 100.0))
        player.move(150.0 * step, midi, True)
        player.move(150.0 * step + 100, midi, False)
    player.play("")
    whole = spell(
        [{"midi": midi, "onset": onset, "duration": length} for midi, onset, length in notes],
        algorithm="live",
    )
    assert [str(pitch) for pitch in whole] == player.names


gaps = st.sampled_from([0, 5, 30, 120, 500, 3000, 40_000])
moves = st.lists(st.tuples(gaps, st.integers(0, 127), st.booleans()), max_size=120)


@given(moves, st.integers(0, 20), st.booleans(), st.none() | st.sampled_from(KEYS))
def test_names_sound_their_keys_change_twice_at_most_and_settle(moves, lookahead, rules_only, key):
    player = Player(key=key, lookahead=lookahead, rules_only=rules_only)
    final, onsets = [], []
    for t, (_, midi, down) in zip(itertools.accumulate(m[0] for m in moves), moves, strict=True):
        player.move(t, midi, down)
        onsets += [t] * down
        assert player.names[: len(final)] == final
        final = player.names[: player.speller.settled + 1]
        assert len(onsets) - len(final) <= lookahead
        assert all(t - onset < 4000 for onset in onsets[len(final) :])
    for pitches in player.history:
        assert len(pitches) <= 3
        for pitch in pitches:
            assert FLATTEST <= pitch.place <= SHARPEST
            assert Pitch.parse(str(pitch)).midi == pitch.midi


chords = st.lists(st.sets(st.integers(36, 84), min_size=2, max_size=6), min_size=1, max_size=12)


@given(chords, st.booleans())
def test_no_pitch_class_has_two_names_in_a_chord(chords, rules_only):
    player = Player(rules_only=rules_only)
    steps = ["+".join(str(Pitch(midi, midi * 7 % 12)) for midi in chord) for chord in chords]
    names = iter(player.play(" ".join(steps)))
    for chord in chords:
        places = {Pitch.parse(name).place for name in itertools.islice(names, len(chord))}
        assert len(places) == len({midi % 12 for midi in chord})


@both_stages
@pytest.mark.parametrize("before", ["C", "E", "Am", "C#m", "Db", "Fm"])
@pytest.mark.parametrize("third", [place_of("E"), place_of("Eb")], ids=["major", "minor"])
def test_a_triad_is_spelled_in_thirds_in_any_context(third, before, rules_only):
    for root in range(-5, 7):
        player = Player(rules_only=rules_only)
        player.play(cadence_in(Key.parse(before)))
        triad = moved(f"C3+{name_of(third)}4+G4", root)
        places = [Pitch.parse(name).place for name in player.play(triad)]
        assert [place - places[0] for place in places] == [0, third, 1]

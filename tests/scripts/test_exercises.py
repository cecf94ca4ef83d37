import random
from collections import Counter

import numpy as np
import pytest

from corpus import UNKNOWN
from fitting.exercises import scales
from fitting.exercises.drills import DRILLS
from fitting.exercises.harmony import chord, chords, lead_voices
from fitting.exercises.passage import CHORDAL, Passage
from fitting.exercises.presses import Manner, perform
from fitting.exercises.session import KINDS, session
from fitting.exercises.tonics import MAJOR, MINOR
from spellers.keys import KEY_COUNT, KEYS, is_minor, signature_of
from spellers.pitch import name_of, place_of
from spellers.scales import SCALES

PLAIN = Manner(step_ms=500, touch=1, unevenness=0, spread_ms=0, slip_share=0, octave=0)


@pytest.fixture(scope="module")
def sessions():
    rng = random.Random(1)
    return [session(rng) for _ in range(400)]


def names_on(tonic, passage):
    presses = perform(random.Random(0), passage, place_of(tonic), PLAIN, 0)
    presses.sort(key=lambda press: (press.onset, press.midi))
    return " ".join("?" if press.place == UNKNOWN else name_of(press.place) for press in presses)


def test_every_name_sounds_its_key_of_a_piano(sessions):
    for piece in sessions:
        named = piece.places != UNKNOWN
        assert np.array_equal(piece.places[named] * 7 % 12, piece.midi[named] % 12)
        assert 21 <= piece.midi.min() <= piece.midi.max() <= 108


def test_notes_are_in_order_and_no_key_is_struck_while_down(sessions):
    for piece in sessions:
        assert np.all(np.diff(piece.onsets) >= 0)
        assert np.all(piece.offsets >= piece.onsets)
        for key in set(piece.midi):
            same = piece.midi == key
            assert np.all(piece.offsets[same][:-1] <= piece.onsets[same][1:])


def test_keys_agree_with_signatures_and_favour_the_usual_names(sessions):
    counts = Counter()
    for piece in sessions:
        keyed = piece.keys != UNKNOWN
        assert np.all((piece.keys[keyed] >= 0) & (piece.keys[keyed] < KEY_COUNT))
        assert np.array_equal(signature_of(piece.keys[keyed]), piece.signatures[keyed])
        counts.update(str(KEYS[key]) for key in set(piece.keys[keyed]))
    assert len(counts) >= 26
    assert counts["Db major"] > 5 * counts["C# major"]
    assert counts["Bb minor"] > 5 * counts["A# minor"]


def test_a_new_key_starts_the_count_of_notes_again_even_with_no_pause(sessions):
    without_pause = 0
    for piece in sessions:
        changes = np.flatnonzero(np.diff(piece.keys)) + 1
        assert np.all(piece.ages[changes] == 0)
        without_pause += np.sum(piece.onsets[changes] - piece.offsets[changes - 1] < 50)
    assert without_pause > 50


def test_a_scale_has_the_third_of_its_key(sessions):
    keys, numbers = np.hstack([(piece.keys, piece.scales) for piece in sessions])
    assert np.array_equal(is_minor(keys[keys != UNKNOWN]), numbers[keys != UNKNOWN] % 2)
    assert set(numbers) == set(range(len(SCALES)))


def test_few_names_are_left_open(sessions):
    places = np.concatenate([piece.places for piece in sessions])
    assert 0.005 < np.mean(places == UNKNOWN) < 0.06


def test_a_seed_decides_the_session():
    one, other = session(random.Random(7)), session(random.Random(7))
    assert np.array_equal(one.onsets, other.onsets)
    assert np.array_equal(one.places, other.places)


@pytest.mark.parametrize("kind", {**KINDS, **DRILLS}, ids=lambda kind: kind.__name__)
def test_every_kind_writes_tones_that_sound_their_names(kind):
    rng = random.Random(2)
    for attempt in range(100):
        notes = kind(rng, attempt % 2 == 0).notes
        assert notes
        assert all(note.tone.place * 7 % 12 == note.tone.midi % 12 for note in notes)


def test_a_remote_key_keeps_its_leading_tone():
    passage = Passage(MINOR, CHORDAL, from_chart=True)
    passage.run(scales.HARMONIC_MINOR)
    assert names_on("G#", passage) == "G# A# B C# D# E F##"


@pytest.mark.parametrize(
    ("symbol", "tonic", "names"),
    [("AbGer", "A", "F A C D#"), ("Db7", "G", "Ab C Eb Gb"), ("Db7", "Db", "? ? ? ?")],
)
def test_a_chord_that_a_chart_would_rename_is_left_open(symbol, tonic, names):
    passage = Passage(MAJOR, CHORDAL, from_chart=True)
    passage.play(chord(symbol).tones, harmony=chord(symbol).core)
    assert names_on(tonic, passage) == names


@pytest.mark.parametrize("voices", [3, 4])
def test_an_augmented_sixth_resolves_outwards(voices):
    _, sixth, dominant = lead_voices(random.Random(3), chords("Cm AbIt G"), voices)
    assert dominant[0].midi == sixth[0].midi - 1
    assert place_of("F#") in [tone.place for tone in sixth]

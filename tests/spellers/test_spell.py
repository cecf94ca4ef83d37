"""What `spell` and `find_key` promise, whatever the algorithm."""

import collections
import dataclasses
import math
import random
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spellers import Key, Pitch, find_key, spell
from spellers.algorithms import NAMES
from spellers.keys import KEYS, number_of, tonic_of
from spellers.pitch import pitch_class

pytestmark = pytest.mark.filterwarnings("ignore:the search was pruned")
EACH = pytest.mark.parametrize("algorithm", NAMES)

MIDI = [67, 70, 74, 63, 66, 67]
NAMED = ["G4", "Bb4", "D5", "Eb4", "F#4", "G4"]
ONSETS = [400.0 * beat for beat in range(len(MIDI))]
PAIRS = list(zip(MIDI, ONSETS, strict=True))
Row = collections.namedtuple("Row", ["onset", "midi"])


@dataclasses.dataclass
class Played:
    midi: int
    onset: float
    duration: float | None = None


times = st.integers(0, 40).map(lambda beat: 100.0 * beat) | st.floats(-1e12, 1e12)
any_notes = st.lists(
    st.tuples(
        st.integers(0, 127),
        times,
        st.none() | times.map(abs),
        st.integers(-1, 3),
        st.integers(0, 2),
    ),
    max_size=40,
)


def names(*arguments, **options):
    return [str(pitch) for pitch in spell(*arguments, **options)]


@EACH
def test_a_minor_key_mixes_flats_and_a_sharp(algorithm):
    assert names(MIDI, algorithm) == NAMED


@EACH
@settings(max_examples=60)
@given(notes=any_notes, key=st.none() | st.sampled_from(KEYS))
def test_every_name_sounds_its_key_and_has_no_triple_sign(algorithm, notes, key):
    pitches = spell(notes, algorithm, key)
    assert [Pitch.parse(str(pitch)).midi for pitch in pitches] == [note[0] for note in notes]
    assert all(abs(pitch.alter) <= 2 for pitch in pitches)
    assert spell(notes, algorithm, key) == pitches


@EACH
@pytest.mark.parametrize("step", [1, 5, 7, 11])
def test_endless_sequences_stay_writable(algorithm, step):
    midi = [48 + (bar * step + degree) % 24 for bar in range(150) for degree in (0, 4, 7, 10)]
    pitches = spell(midi, algorithm)
    assert [Pitch.parse(str(pitch)).midi for pitch in pitches] == midi


@EACH
def test_the_order_of_the_input_does_not_matter(algorithm):
    generator = random.Random(0)
    notes = [
        (midi, 200 * beat) for beat in range(60) for midi in generator.sample(range(48, 72), 2)
    ]
    shuffled = generator.sample(notes, len(notes))
    expected = dict(zip(notes, spell(notes, algorithm), strict=True))
    assert spell(shuffled, algorithm) == [expected[note] for note in shuffled]


@EACH
@pytest.mark.parametrize("key", KEYS, ids=str)
def test_a_fixed_key_names_its_own_scale(algorithm, key):
    degrees = [0, 2, 4, -1, 1, 3, 5, 0] if key.mode == "major" else [0, 2, -3, -1, 1, -4, 5, 0]
    places = [tonic_of(number_of(key)) + degree for degree in degrees]
    midi = [60 + pitch_class(places[0]) + pitch_class(degree) for degree in degrees]
    midi[-1] += 12
    pitches = spell(midi, algorithm, key)
    assert [pitch.place for pitch in pitches] == places


@EACH
def test_no_notes_one_note_and_one_great_chord(algorithm):
    assert spell([], algorithm) == spell(np.array([]), algorithm) == []
    assert find_key([], algorithm) == Key(0)
    assert names([60], algorithm) == ["C4"]
    assert len(spell([(key % 128, 0, 0, 1) for key in range(1500)][::6] * 5, algorithm)) == 1250


@pytest.mark.parametrize(
    "notes",
    [
        tuple(MIDI),
        np.array(MIDI, np.uint8),
        np.array(MIDI, np.float32),
        PAIRS,
        [[midi, onset, None, 1, 1] for midi, onset in PAIRS],
        np.array(PAIRS),
        [{"midi": midi, "onset_ms": onset, "offset_ms": onset + 300} for midi, onset in PAIRS],
        [Row(onset, midi) for midi, onset in PAIRS],
        [Played(midi, onset) for midi, onset in PAIRS],
        {"midi": MIDI, "onset": ONSETS},
        np.array([(m, t / 1000) for m, t in PAIRS], [("pitch", "i4"), ("onset_sec", "f4")]),
    ],
)
def test_the_shapes_of_notes(notes):
    assert names(notes, "ps13b") == NAMED


def test_an_iterator_of_notes():
    assert names(iter(MIDI), "ps13b") == NAMED


def test_the_input_is_left_alone():
    notes = np.array([[64, 400, np.nan], [60, 0, np.nan]])
    spell(notes, "ps13")
    np.testing.assert_array_equal(notes, [[64, 400, np.nan], [60, 0, np.nan]])


@pytest.mark.parametrize(
    ("notes", "error", "message"),
    [
        (None, TypeError, "of type NoneType"),
        (60, TypeError, "of type int"),
        ("piece.mid", TypeError, "of type str"),
        ({60, 64}, TypeError, "of type set"),
        (["C4"], TypeError, "of type str"),
        ([60, None], TypeError, "NoneType and int"),
        ([60, (64, 0)], TypeError, "int and tuple"),
        ([60, 128], ValueError, "index 1 is 128: give a whole number from 0 to 127"),
        ([-1], ValueError, "index 0 is -1"),
        ([60.5], ValueError, "index 0 is 60.5"),
        ([math.nan], ValueError, "index 0 is missing"),
        ([10**400], ValueError, "plain number"),
        ([True], ValueError, "plain number"),
        ([1j], ValueError, "plain number"),
        ([(60, math.inf)], ValueError, "onset of the note at index 0 is inf"),
        ([(60, 0), (62, None)], ValueError, "onset of the note at index 1 is missing"),
        ([(60, "soon")], ValueError, "onset must be one plain number"),
        ([(60, 0, -1)], ValueError, "duration of the note at index 0 is -1"),
        ([(60, 0, 1, 1.5)], ValueError, "bar of the note at index 0 is 1.5"),
        ([(60, 0), (62,)], ValueError, "different lengths"),
        ([()], ValueError, "cannot have 0 values"),
        (np.zeros((2, 6)), ValueError, "cannot have 6 values"),
        (np.zeros((2, 2, 2)), ValueError, "plain number"),
        ([{"note": 60}], ValueError, "no field called 'midi'"),
        ([{"midi": 60, "start": 0.5}], ValueError, "'start' is unknown"),
        ({"midi": [60, 62], "onset": [0]}, ValueError, "2 notes, but 1 values"),
    ],
)
def test_bad_notes_get_an_error_that_names_the_cause(notes, error, message):
    with pytest.raises(error, match=message):
        spell(notes, "ps13")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "ps14"}, "algorithm cannot be 'ps14': use one of whole, live, ps13"),
        ({"algorithm": ["pse"]}, "algorithm cannot be"),
        ({"key": "H dur"}, "is not a key"),
        ({"key": 3}, "is not a key"),
        ({"key": "G# major"}, "use Ab major"),
        ({"algorithm": "ps13", "window": 9}, "no parameter 'window': use k_pre, k_post, passing"),
        ({"algorithm": "longuet-higgins", "piece": 1}, "it takes none"),
        ({"algorithm": "ps13", "k_post": 0}, "k_post cannot be 0"),
        ({"algorithm": "ps13", "k_pre": 2.5}, "k_pre cannot be 2.5"),
        ({"algorithm": "ps13", "passing": "no"}, "passing cannot be 'no'"),
        ({"algorithm": "ps13b", "scale": "modal"}, "use one of global, local"),
        ({"algorithm": "pse", "order": "sum"}, "use one of additive, lexicographic"),
        ({"algorithm": "pse", "margin": math.nan}, "margin cannot be nan"),
        ({"algorithm": "pse", "beam": 0}, "beam cannot be 0"),
        ({"algorithm": "cambouropoulos", "window": 10}, "use one of 3, 6, 9, 12, 15"),
        ({"algorithm": "temperley", "half_life_ms": 0}, "half_life_ms cannot be 0"),
    ],
)
def test_bad_options_get_an_error_that_names_the_remedy(options, message):
    with pytest.raises(ValueError, match=message):
        spell(MIDI, **options)


@pytest.mark.parametrize("algorithm", ["krumhansl", "ps13b", "pse"])
@pytest.mark.parametrize("fifths", range(-4, 5))
def test_the_key_finders_hear_a_cadence(algorithm, fifths):
    def cadence(tonic, third, sixth):
        chords = [(0, third, 7), (5, sixth, 12), (2, 7, 11), (0, third, 7)]
        keys = [[48 + pitch_class(tonic) + step for step in chord] for chord in chords]
        return [(key, 500 * beat) for beat, chord in enumerate(keys) for key in chord]

    assert find_key(cadence(fifths, 4, 9), algorithm) == Key(fifths)
    assert find_key(cadence(fifths + 3, 3, 8), algorithm) == Key(fifths, "minor")


def test_krumhansl_weighs_notes_by_their_durations():
    def key(a_ms, g_ms):
        notes = [(57, 0, a_ms), (60, 1, 500), (64, 2, 500), (67, 3, g_ms)]
        return str(find_key(notes, "krumhansl"))

    assert (key(900, 50), key(50, 900)) == ("A minor", "C major")


def test_the_names_of_the_algorithms_come_without_numba():
    code = "import sys, spellers.algorithms; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

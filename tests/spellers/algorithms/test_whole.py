import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spellers import Pitch, find_key, spell
from spellers.algorithms import analyse
from spellers.hindsight.paths import cheapest_path
from spellers.keys import KEYS
from spellers.notes import read_notes
from tests.support.passages import CASES, names_in, presses

CADENCE = [(0, 16, 19, 24), (5, 17, 21, 24), (7, 14, 19, 23), (0, 16, 19, 24)]


def cadences(*tonics):
    chords = [[tonic + step for step in chord] for tonic in tonics for chord in CADENCE]
    return [(key, 500 * beat, 480) for beat, chord in enumerate(chords) for key in chord]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_the_passages_that_any_musician_names_alike(case):
    notes = [(midi, t, 380) for t, midi, down in presses(case["notes"]) if down]
    pairs = zip(spell(notes, key=case["key"] or None), names_in(case["notes"]), strict=True)
    (shift,) = {pitch.place - Pitch.parse(name).place for pitch, name in pairs}
    assert shift == 0 or "or its twin" in case["case"]


@pytest.mark.parametrize(("neighbour", "first"), [(47, "F#2"), (49, "Gb2")])
def test_an_opening_takes_the_side_of_what_follows(neighbour, first):
    assert str(spell(cadences(42, 42, 42, *[neighbour] * 12))[0]) == first


@pytest.mark.parametrize("bars", [1, 12])
@pytest.mark.parametrize(
    ("tonic", "lean", "key"),
    [(42, "sharps", "F#"), (42, "flats", "Gb"), (49, "sharps", "C#"), (44, "sharps", "Ab")],
)
def test_a_lean_chooses_between_twin_keys_only(bars, tonic, lean, key):
    spelling = analyse(read_notes(cadences(*[tonic] * bars)), "whole", None, lean)
    assert str(spelling.key) == f"{key} major"
    assert set(spelling.places - spelling.key.fifths) == set(range(-1, 6))


def test_the_key_is_the_opening_one_and_local_keys_follow_the_music():
    notes = cadences(*[50] * 6, *[53] * 3, *[50] * 6)[::-1]
    assert str(find_key(notes, "whole")) == "D major"
    local_keys = analyse(read_notes(notes)).local_keys
    assert [str(KEYS[key]) for key, _ in itertools.groupby(local_keys)] == [
        "D major",
        "F major",
        "D major",
    ]


@given(st.integers(0, 2**32), st.integers(1, 5))
def test_no_path_is_cheaper_than_the_cheapest(seed, steps):
    random = np.random.default_rng(seed)
    costs, moves, weights = (random.integers(0, 9, size) for size in ((steps, 3), (3, 3), steps))

    def cost(path):
        changes = [
            (step, a, b) for step, (a, b) in enumerate(itertools.pairwise(path), 1) if a != b
        ]
        return costs[range(steps), path].sum() + sum(
            weights[n] * moves[a, b] for n, a, b in changes
        )

    least = min(map(cost, itertools.product(range(3), repeat=steps)))
    assert cost(cheapest_path(costs, moves, weights)) == least

"""Bars, rhythm and staves on real music stay just under what they scored when last fitted."""

from pathlib import Path

import pytest

from corpus import read_pedals, read_pieces
from evaluation import barlines, placing, rhythm, staff_choice

CORPUS = Path(__file__).parents[1] / "corpus"


def pieces_of(name):
    return list(read_pieces(CORPUS / f"{name}.tsv.xz"))


def assert_above(figures, floors):
    below = {name: figures[name] for name, floor in floors.items() if figures[name] < floor}
    assert below == {}


@pytest.mark.parametrize(
    ("name", "floors"),
    [
        ("tunes", (49.5, 52, 52.5, 80, 96.5)),
        ("hymns", (49, 65, 57.5, 83, 94)),
        ("piano", (53, 61, 69.5, 74, 74.5)),
    ],
)
def test_notes_are_placed_with_no_click(name, floors):
    figures = placing.report(pieces_of(name), read_pedals(CORPUS / f"{name}.tsv.xz"))
    kinds = "live_strict", "live_forgiving", "kept_strict", "kept_forgiving", "told_strict"
    assert_above(figures, dict(zip(kinds, floors, strict=True)))


def test_the_bar_lines_of_songs_are_found():
    figures = barlines.report(pieces_of("songs"))
    assert_above(figures, {"unaided": 0.895, "hinted": 0.91, "counted_in": 0.985})


@pytest.mark.parametrize(
    ("name", "position", "value"), [("songs", 98.6, 95), ("piano", 95.6, 88.7)]
)
def test_rhythm_is_read_to_a_click(name, position, value):
    figures = rhythm.report(pieces_of(name), CORPUS / f"{name}.tsv.xz")
    assert_above(figures, {"position_to_a_fixed_tempo": position, "value_to_a_fixed_tempo": value})


def test_each_hand_gets_its_staff_as_one_plays():
    figures = staff_choice.report(pieces_of("hands"))
    assert_above(figures, {"at_key_down": 93.5, "in_the_bar": 94.7})

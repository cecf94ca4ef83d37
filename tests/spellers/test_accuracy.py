"""A floor under the default speller's accuracy on real music."""

from pathlib import Path

import pytest

from corpus import read_pieces
from evaluation.listening import Audience
from evaluation.scoring import Accuracy
from realtime import Engine
from spellers import spell

# In per cent, about half a point under what `scripts/evaluate.py` gives for the excerpt.
FIRST_FLOOR = 98.5
SETTLED_FLOOR = 98.9
WHOLE_FLOOR = 98.9


@pytest.fixture(scope="module")
def pieces():
    return list(read_pieces(Path(__file__).parent / "excerpt" / "validation.tsv.xz"))


def test_no_piece_of_the_excerpt_is_fitted_on(pieces):
    assert len(pieces) == 14
    assert all(piece.is_validation for piece in pieces)


def test_songs_and_quartets_get_their_printed_names(pieces):
    first, settled = Accuracy(), Accuracy()
    for piece in pieces:
        heard = Audience(Engine()).hear(piece)
        first.add(heard.first, piece.places)
        settled.add(heard.settled, piece.places)
    assert first.strict >= FIRST_FLOOR, first.errors.most_common(5)
    assert settled.strict >= SETTLED_FLOOR, settled.errors.most_common(5)


def test_they_do_so_with_hindsight_too(pieces):
    whole = Accuracy()
    for piece in pieces:
        pitches = spell({"midi": piece.midi, "onset": piece.onsets, "offset": piece.offsets})
        whole.add([pitch.place for pitch in pitches], piece.places)
    assert whole.strict >= WHOLE_FLOOR, whole.errors.most_common(5)

"""A floor under the default speller's accuracy on real music."""

from pathlib import Path

import pytest

from corpus import read_pieces
from evaluation.lessons import drills, marking
from evaluation.listening import Audience
from evaluation.report import Settings, measure
from evaluation.scoring import Accuracy, KeyAccuracy
from realtime import Engine
from spellers import spell

# In per cent, about half a point under what `scripts/evaluate.py` gives for the excerpt.
FIRST_FLOOR = 98.3
SETTLED_FLOOR = 98.7
WHOLE_FLOOR = 98.9
LOCAL_KEY_FLOOR = 71.0
DRILLS_FLOOR = 97.5


@pytest.fixture(scope="module")
def pieces():
    return list(read_pieces(Path(__file__).parent / "excerpt" / "validation.tsv.xz"))


@pytest.fixture(scope="module")
def drill_marks():
    marked = (marking.mark_lesson(each, Engine(notation=None)) for each in drills.lessons())
    return [mark for marks in marked for mark in marks]


def test_no_piece_of_the_excerpt_is_fitted_on(pieces):
    assert len(pieces) == 14
    assert all(piece.is_validation for piece in pieces)


def test_songs_and_quartets_get_their_printed_names_and_their_keys(pieces):
    first, settled, keys = Accuracy(), Accuracy(), KeyAccuracy()
    for piece in pieces:
        heard = Audience(Engine(notation=None)).hear(piece)
        first.add(heard.first, piece.places)
        settled.add(heard.settled, piece.places)
        keys.add(heard, piece)
    assert first.strict >= FIRST_FLOOR, first.errors.most_common(5)
    assert settled.strict >= SETTLED_FLOOR, settled.errors.most_common(5)
    assert keys.figures()["local_key"] >= LOCAL_KEY_FLOOR


@pytest.mark.parametrize("stream", [False, True])
def test_the_speller_alone_scores_as_the_engine_does(pieces, stream):
    songs = [piece for piece in pieces if len(piece.midi) < 600]
    engine, alone = (
        measure(songs, Settings(stream=stream, speller_alone=on)) for on in (False, True)
    )
    for figure in ("first", "settled", "changed_late", "local_key", "signature"):
        assert alone[figure] == pytest.approx(engine[figure], abs=0.5)


@pytest.mark.parametrize("kind", [marking.SETTLED, marking.LOCAL_KEY])
def test_drills_get_their_names_and_their_keys(drill_marks, kind):
    marks = [mark for mark in drill_marks if mark.measure == kind]
    wrong = [mark.description for mark in marks if not mark.right]
    assert 100 * (1 - len(wrong) / len(marks)) >= DRILLS_FLOOR, wrong


def test_songs_and_quartets_get_their_names_with_hindsight_too(pieces):
    whole = Accuracy()
    for piece in pieces:
        pitches = spell({"midi": piece.midi, "onset": piece.onsets, "offset": piece.offsets})
        whole.add([pitch.place for pitch in pitches], piece.places)
    assert whole.strict >= WHOLE_FLOOR, whole.errors.most_common(5)

"""The algorithms' accuracy on the piano scores of Bouquillard and Jacquemard's Table 1."""

from pathlib import Path

import numpy as np
import pytest

from corpus import read_pieces
from evaluation.peer import note_array
from evaluation.scoring import Accuracy
from spellers.algorithms import analyse
from spellers.notes import read_notes

TABLE = Path(__file__).parents[4] / "shared/corpus/paper.tsv.xz"
pytestmark = pytest.mark.skipif(not TABLE.exists(), reason="needs ../shared/corpus")


@pytest.fixture(scope="module")
def pieces():
    return list(read_pieces(TABLE))


def score(pieces, algorithm, staves=True):
    accuracy, signatures = Accuracy(), []
    for piece in pieces:
        spelling = analyse(read_notes(note_array(piece, staves)), algorithm)
        accuracy.add(spelling.places, piece.places)
        signatures.append((spelling.key.fifths - piece.signatures[0]) % 12 == 0)
    return accuracy.forgiving, 100 * np.mean(signatures)


@pytest.mark.parametrize("staves", [True, False])
def test_pse(pieces, staves):
    names, signatures = score(pieces, "pse", staves)
    assert names >= 98.1
    assert signatures >= 93


def test_ps13b(pieces):
    assert score(pieces, "ps13b")[0] >= 96.9


@pytest.mark.parametrize(
    ("algorithm", "least"),
    [("ps13", 99.3), ("cambouropoulos", 98.7), ("temperley", 97.7), ("longuet-higgins", 97.65)],
)
def test_the_older_algorithms_keep_their_accuracy_on_bach(pieces, algorithm, least):
    assert score([p for p in pieces if p.title.startswith("Bach/")], algorithm)[0] >= least


def test_the_fugue_bwv_864_is_the_papers_example(pieces):
    """Example 3.3 takes the right hand, finds F sharp minor, and names every note rightly."""
    fugue = next(piece for piece in pieces if piece.title == "Bach/Fugue/bwv_864")
    notes, right_hand = note_array(fugue), fugue.staves == 1
    spelling = analyse(read_notes(notes[right_hand]), "pse", bar_weight=1, ps13b_ranks=False)
    assert str(spelling.key) == "F# minor"
    assert spelling.places.tolist() == fugue.places[right_hand].tolist()
    assert analyse(read_notes(notes), "pse").key.fifths == 3

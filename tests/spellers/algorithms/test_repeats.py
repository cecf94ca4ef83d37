import numpy as np
import pytest

from spellers.hindsight.repeats import with_repeats_alike
from spellers.piece import Piece

RIFF = [62, 65, 69, 68, 67, 65, 62]
A_FLAT, G_SHARP = -4, 8


@pytest.mark.parametrize(
    ("centres", "last"), [([0, 0, 0, 1], A_FLAT), ([0, 0, 0, 4], G_SHARP)], ids=["near", "far"]
)
def test_a_repeat_takes_the_usual_name_unless_the_music_has_moved_far(centres, last):
    places = np.array([[2, -1, 3, name, 1, -1, 2] for name in (A_FLAT, A_FLAT, A_FLAT, G_SHARP)])
    piece, centres = Piece.from_columns(RIFF * 4), np.repeat(centres, len(RIFF))
    alike = with_repeats_alike(piece, places.ravel(), centres, np.zeros_like(centres))
    places[3, 3] = last
    assert alike.tolist() == places.ravel().tolist()

import pickle
import random

import pytest

from realtime.takes.packed import PIECE_BYTES, Packed


@pytest.mark.parametrize("length", [0, 1, PIECE_BYTES, PIECE_BYTES + 1, 3 * PIECE_BYTES + 7])
@pytest.mark.parametrize("compress", [True, False])
def test_a_file_comes_back_whole_in_small_pieces(length, compress):
    whole = random.Random(length).randbytes(length)
    packed = Packed((whole[at : at + 100_000] for at in range(0, length, 100_000)), compress)
    assert (b"".join(packed), packed.length) == (whole, length)
    assert max(map(len, packed)) <= PIECE_BYTES


def test_a_long_score_reaches_the_daemon_in_little_memory():
    packed = Packed(f'<note id="n{n}"><step>C</step></note>'.encode() for n in range(100_000))
    assert len(pickle.dumps(packed)) < packed.length / 8

"""The fitting of the patterns of onsets, and the evaluation of rhythm."""

import numpy as np
import pytest

import fit_rhythm
from corpus import read_pieces
from evaluation.rhythm import report
from realtime.files.errors import FileError
from realtime.notation.rhythm.search import AFTER, CHANCE, PHASE, STOP
from realtime.notation.rhythm.timing import PHASES

HEADER = "piece\tonset_ms\toffset_ms\tmidi\tname\tbar\tmeter\tposition\tvalue"
BAR = (0, 0.5), (0.5, 0.5), (1, 1)  # Two eighths and a quarter.


@pytest.fixture
def table(tmp_path):
    """Four bars of 2/4. The last note is printed as a sixteenth, and played as a quarter."""
    rows = [
        f"tune\t{600 * (2 * bar + at):g}\t{600 * (2 * bar + at + 0.9 * value):g}\t{72 + 2 * n}\t"
        f"\t{bar}\t2/4\t{at}\t{'1/4' if (bar, at) == (3, 1) else value}"
        for bar in range(4)
        for n, (at, value) in enumerate(BAR)
    ]
    (tmp_path / "tune.tsv").write_text("\n".join([HEADER, *rows]) + "\n")
    return tmp_path / "tune.tsv"


def test_each_beat_s_pattern_is_counted(table):
    (piece,) = read_pieces(table)
    assert fit_rhythm.count_patterns(piece, "simple") == {(0,): 4, (0, PHASES // 2): 4}
    assert not fit_rhythm.count_patterns(piece, "compound")


def test_the_tree_gives_back_the_odds():
    tree = fit_rhythm.tree_of({(0,): 0.5, (0, 10): 0.3, (10,): 0.2})
    assert tree[:, [PHASE, AFTER]].tolist() == [[-1, 4], [0, 3], [10, 3], [10, 4]]
    assert np.allclose(tree[1:, [CHANCE, STOP]], [[0.8, 5 / 8], [3 / 8, 1], [0.2, 1]])


def test_a_performance_is_scored_under_the_beats_beside_it(table):
    beats = [f"tune\t{600 * beat}\t2/4\t{beat % 2}" for beat in range(9)]
    side = table.with_name("tune-beats.tsv")
    side.write_text("\n".join(["piece\ttime_ms\tmeter\tposition", *beats]))
    figures = report(list(read_pieces(table)), table)
    assert figures["position_with_beats"] == 100
    assert figures["value_with_beats"] == pytest.approx(1100 / 12)
    side.write_text("piece\tmeter\ntune\t2/4\n")
    with pytest.raises(FileError, match="no column 'time_ms'"):
        report(list(read_pieces(table)), table)


def test_a_score_is_given_a_timing(table):
    assert report(list(read_pieces(table)), table)["position_to_a_fixed_tempo"] == 100

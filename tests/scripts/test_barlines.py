"""The bar-line evaluation."""

from dataclasses import replace

import numpy as np
import pytest

from corpus import UNKNOWN, read_pieces
from evaluation.barlines import Matches, humanise, report
from tests.support.band import beat_times, oom_pah


@pytest.fixture
def table(tmp_path):
    """An upbeat and 20 bars of a waltz."""
    strikes = [(t, data[1]) for t, data in oom_pah(beat_times(1800, 600, 60), 3) if data[2]]
    rows = [f"waltz\t{t}\t{t + 550}\t{key}\t\t{t // 1800:.0f}" for t, key in [(1200, 67), *strikes]]
    path = tmp_path / "waltz.tsv"
    path.write_text("\n".join(["piece\tonset_ms\toffset_ms\tmidi\tname\tbar", *rows]) + "\n")
    return path


@pytest.fixture
def waltz(table):
    return next(iter(read_pieces(table)))


def test_a_printed_line_is_matched_once_and_within_70_ms(waltz):
    matches = Matches()
    matches.add([1200, 1730, 1800, 3671, 5470], waltz)
    assert (matches.right, matches.found, matches.printed) == (3, 5, 21)
    assert matches.f_measure == 6 / 26


def test_a_piece_without_bars_is_not_scored(waltz):
    unbarred, matches = replace(waltz, bars=np.full_like(waltz.bars, UNKNOWN)), Matches()
    matches.add([1200], unbarred)
    assert matches == Matches()
    assert set(report([unbarred]).values()) == {None}


def test_the_count_in_leads_to_the_first_downbeat_after_an_upbeat(waltz):
    piece, meter, taps = humanise(waltz)
    assert meter == (3, 4)
    assert piece.onsets[0] == pytest.approx(taps[-1], abs=70)
    assert piece.onsets[1] == pytest.approx(1.5 * taps[-1] - 0.5 * taps[0], abs=100)
    assert humanise(waltz).taps == taps


def test_a_waltz_is_reported_as_barred_rightly(waltz):
    figures = report([waltz])
    assert min(figures["unaided"], figures["hinted"]) > 0.9
    assert figures["counted_in"] == 1
    assert figures["meter_right"] > 0.9  # A meter is named from the second bar, on little evidence.

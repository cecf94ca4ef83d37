"""The bar-line evaluation, and the fitting of the network that finds free bars."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fit_bars
from corpus import UNKNOWN, read_pieces
from evaluation.barlines import Matches, humanise, report
from fitting.bars.examples import examples_of
from fitting.bars.rubato import perform
from realtime.bars.free import lstm
from tests.support.band import beat_times, oom_pah

ROOT = Path(__file__).parents[2]
SONGS = ROOT.parent / "shared" / "corpus" / "songs.tsv.xz"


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
    assert figures["counted_in"] == figures["meter_right"] == 1


@pytest.mark.skipif(not SONGS.exists(), reason="needs the corpus in ../shared")
def test_songs_reach_their_targets():
    figures = report(piece for piece in read_pieces(SONGS) if piece.is_validation)
    assert figures["unaided"] >= 0.75
    assert figures["counted_in"] >= 0.95


def test_the_kernels_compute_what_is_fitted(waltz, tmp_path):
    torch = pytest.importorskip("torch")
    from fitting.bars.model import Model

    torch.manual_seed(0)
    model = Model()
    for weights in model.parameters():
        if weights.dim() == 2:  # Whole bytes of one unit, so that saving rounds nothing.
            weights.data = torch.randint(-127, 128, weights.shape) / 1024
            weights.data[:, 0] = 127 / 1024
    model.save(tmp_path / "weights.npz")
    cues = examples_of(perform(waltz, np.random.default_rng(0))).cues[:20].astype(np.float32)
    live = lstm.Network(tmp_path / "weights.npz")
    for live.cues[:] in cues:
        live.hear()
    ages = torch.full((len(cues), 1), lstm.HINDSIGHT)
    fitted = model(torch.from_numpy(cues)[:, None], ages, None)[0].detach().numpy()
    for age in range(lstm.HINDSIGHT):
        assert live.verdict(age) == pytest.approx(fitted[-1 - age, 0], abs=1e-3)


@pytest.mark.parametrize("name", ["keys.tsv", "paper.tsv.xz", "played.tsv.xz"])
def test_evaluation_tables_are_refused(name, table, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["fit_bars.py", str(table.rename(table.with_name(name)))])
    with pytest.raises(SystemExit):
        fit_bars.main()
    assert "is an evaluation table" in capsys.readouterr().err


def test_the_same_seed_fits_the_same_weights(table, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    outputs = [tmp_path / "one.npz", tmp_path / "other.npz"]
    for output in outputs:
        options = ["--output", str(output), "--moments", "300", "--updates", "3"]
        monkeypatch.setattr("sys.argv", ["fit_bars.py", str(table), *options])
        fit_bars.main()
    with np.load(outputs[0]) as one, np.load(outputs[1]) as other, np.load(lstm.WEIGHTS) as real:
        for name in real:
            assert one[name].shape == real[name].shape
            assert np.array_equal(one[name], other[name])

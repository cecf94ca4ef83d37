"""The fitting of the beat model, and the measure that it is judged by."""

import lzma
from math import nan
from pathlib import Path

import numpy as np
import pytest

import fit_bars
from corpus import EVALUATION_TABLES, read_pieces
from evaluation.placing import count_placed
from fitting.bars.examples import gather
from fitting.bars.scores import scores_in
from realtime.beats import network

HYMNS = Path(__file__).parents[1] / "corpus" / "hymns.tsv.xz"
PRINTED = np.arange(12) / 4


@pytest.mark.parametrize(
    ("found", "strict", "forgiving"),
    [
        (PRINTED + 7, 12, 12),
        (PRINTED + 0.25, 0, 0),
        (PRINTED / 2, 1, 12),
        (PRINTED / 2 + 0.5, 0, 12),
        (PRINTED * 2, 1, 12),
        (PRINTED + (PRINTED >= 1), 11, 11),
        (np.where(PRINTED < 1, nan, PRINTED), 7, 7),
    ],
)
def test_a_note_is_placed_by_its_share_and_the_onset_before(found, strict, forgiving):
    assert count_placed(PRINTED, found) == (12, strict, forgiving)


def test_the_kernels_compute_what_is_fitted(tmp_path):
    torch = pytest.importorskip("torch")
    from fitting.bars.model import HEADS, Model

    torch.manual_seed(0)
    model = Model()
    for weights in model.parameters():
        if weights.dim() == 2:  # Whole bytes of one unit, so that saving rounds nothing.
            weights.data = torch.randint(-127, 128, weights.shape) / 1024
            weights.data[:, 0] = 127 / 1024
    model.save(tmp_path)
    scores = list(scores_in(next(read_pieces(HYMNS)), []))
    cues = gather({"hymns": scores}, 1, 0).cues[0, :20].astype(np.float32)
    fitted = model(torch.from_numpy(cues)[:, None])
    for ours, logits in zip(network.rate_all(cues, tmp_path), fitted, strict=True):
        chances = torch.cat(
            [logits[:, 0, first:last].softmax(1) for first, last, _ in HEADS[::2]], 1
        )
        assert ours == pytest.approx(chances.detach().numpy(), abs=1e-3)


@pytest.mark.parametrize("name", EVALUATION_TABLES)
def test_evaluation_tables_are_refused(name, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["fit_bars.py", f"{name}.tsv.xz"])
    with pytest.raises(SystemExit):
        fit_bars.main()
    assert "is an evaluation table" in capsys.readouterr().err


def test_the_same_seed_fits_the_same_model(tmp_path, monkeypatch):
    pytest.importorskip("torch")
    table = tmp_path / "hymns.tsv"  # Under other titles, most are no validation pieces.
    table.write_bytes(lzma.decompress(HYMNS.read_bytes()).replace(b"Hymnal/", b""))
    for output in "one", "other":
        options = ["--examples", "4", "--updates", "2", "--output"]
        monkeypatch.setattr("sys.argv", ["fit", str(table), *options, str(tmp_path / output)])
        fit_bars.main()
    for shipped in network.WEIGHTS.iterdir():
        one, other = (tmp_path / output / shipped.name for output in ("one", "other"))
        if shipped.suffix == ".npz":
            with np.load(one) as first, np.load(other) as second, np.load(shipped) as real:
                assert all(first[name].shape == real[name].shape for name in real)
                assert all(np.array_equal(first[name], second[name]) for name in real)
        else:
            assert one.read_text() == other.read_text()

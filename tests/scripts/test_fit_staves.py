"""The fitting and the evaluation of the networks that choose a staff."""

import numpy as np
import pytest

import fit_staves
from corpus import read_pieces
from evaluation.staff_choice import report
from fitting.staves.excerpts import exercise
from realtime.notation import hands


@pytest.fixture
def table(tmp_path):
    """The left hand has middle C in one of its four notes. The last note has no hand."""
    rows = []
    for beat, low in enumerate([48, 55, 60, 55] * 4):
        for key, hand in ((low, "L"), (79 + beat % 3, "R")):
            rows.append(f"study\t{500 * beat}\t{500 * beat + 450}\t{key}\t\t{hand}")
    rows.append("study\t8000\t8400\t48\t\t")
    path = tmp_path / "study.tsv"
    path.write_text("\n".join(["piece\tonset_ms\toffset_ms\tmidi\tname\thand", *rows]) + "\n")
    return path


def test_the_report_counts_the_notes_that_have_a_hand(table):
    figures = report(list(read_pieces(table)))
    assert figures.pop("split_at_middle_c") == 87.5
    assert figures == {"at_key_down": 100, "in_the_bar": 100, "kept": 100}
    assert set(report([]).values()) == {None}


@pytest.mark.parametrize("name", ["keys.tsv", "paper.tsv.xz", "played.tsv.xz"])
def test_evaluation_tables_are_refused(name, table, monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["fit_staves.py", str(table.rename(table.with_name(name)))])
    with pytest.raises(SystemExit):
        fit_staves.main()
    assert "is an evaluation table" in capsys.readouterr().err


def test_the_kernel_computes_what_is_fitted(tmp_path):
    torch = pytest.importorskip("torch")
    from fitting.staves.learner import Model
    from fitting.staves.rehearsal import listen

    torch.manual_seed(0)
    model = Model()
    for layer in model.layers.values():  # Whole bytes of one unit, so that saving rounds nothing.
        layer.weight.data = torch.randint(-127, 128, layer.weight.shape) / 512
        layer.weight.data[:, 0] = 127 / 512
    model.save(tmp_path / "hands.npz")
    played = exercise(np.random.default_rng(0))
    sizes = {"first": hands.FIRST_INPUTS, "review": hands.REVIEW_INPUTS}
    cues = {name: np.zeros((len(played.midi), size), np.float32) for name, size in sizes.items()}
    networks = hands.read_networks(tmp_path / "hands.npz")
    verdicts = listen(networks, played, (hands.HINDSIGHT, 4000.0), *cues.values())
    for column, (name, shown) in enumerate(cues.items()):
        fitted = model(name, torch.from_numpy(shown)).sigmoid().detach().numpy()
        assert fitted.std() > 0.01
        assert verdicts[:, column] == pytest.approx(fitted, abs=1e-3)


def test_the_same_seed_fits_the_same_weights(table, tmp_path, monkeypatch):
    pytest.importorskip("torch")
    monkeypatch.setattr("fitting.staves.learner.FRESH", 512)
    outputs = [tmp_path / "one.npz", tmp_path / "other.npz"]
    for output in outputs:
        options = ["--output", str(output), "--rounds", "1"]
        monkeypatch.setattr("sys.argv", ["fit_staves.py", str(table), *options])
        fit_staves.main()
    with np.load(outputs[0]) as one, np.load(outputs[1]) as other, np.load(hands.WEIGHTS) as real:
        for name in real:
            assert one[name].shape == real[name].shape
            assert np.array_equal(one[name], other[name])

"""The fitting and the evaluation of the harmony model, and its floors."""

import json
from pathlib import Path
from random import Random

import numpy as np
import pytest

import evaluate
import fit_harmony
from chord_labels import ChordLabel, read_chords
from corpus import read_pieces
from evaluation.harmony import Shown, Tally
from fitting.harmony.examples import examples_of
from fitting.harmony.passages import generated
from fitting.harmony.sheets import read_sheet
from realtime.files.errors import FileError
from spellers.harmony import cues, model

CORPUS = Path(__file__).parents[1] / "corpus"


@pytest.mark.parametrize(
    ("table", "floors"),
    [("tunes", (91, 97, 87)), ("lieder", (77, 80, 68))],
    ids=["tunes", "lieder"],
)
def test_the_shipped_weights_keep_their_floors(table, floors, monkeypatch, capsys):
    path = CORPUS / f"{table}.tsv.xz"
    monkeypatch.setattr("sys.argv", ["evaluate.py", str(path), "--harmony", "--json"])
    evaluate.main()
    figures = json.loads(capsys.readouterr().out)[0]["harmony"]
    for name, floor in zip(("live", "printed", "numeral"), floors, strict=True):
        assert figures[name] >= floor, figures
    assert figures["clutter_live"] <= 1.6
    assert figures["clutter_printed"] <= 1.3


def test_the_score_is_the_share_of_labelled_time_with_the_right_root_and_triad():
    kinds = [(0, "maj"), (11, "dim"), (7, "other"), (9, "min")]
    labels = [ChordLabel(1000 * n, 1000 * n + 1000, *x, x[0], 0) for n, x in enumerate(kinds)]
    shown = [(250, "C6/9", "C"), (1000, "Bm7b5/D", "A"), (3000, "A7", "C"), (3500, "Am/C", "C")]
    tally = Tally()
    tally.add(labels, [Shown.of({"symbol": x, "key": {"tonic": key}}, t) for t, x, key in shown])
    assert tally == Tally(time=3000, right=2250, numerals=1250, labels=4, symbols=4)


def test_a_table_of_chords_is_read_or_refused_with_the_reason(tmp_path):
    heading = "piece\tstart_ms\tend_ms\troot\tquality\tbass\tkey\n"
    (tmp_path / "a-chords.tsv").write_text(f"{heading}x\t0\t500\tBb\tm7\tAb\tF# minor\n")
    assert read_chords(tmp_path / "a.tsv") == {"x": [ChordLabel(0, 500, 10, "m7", 8, 6)]}
    (tmp_path / "a-chords.tsv").write_text(f"{heading}x\t0\t500\tC\tmajor\t\t\n")
    with pytest.raises(FileError, match="not 'major'"):
        read_chords(tmp_path / "a.tsv")


def test_evaluation_tables_are_refused(monkeypatch, capsys):
    sheets, table = str(CORPUS / "songs.tsv.xz"), str(CORPUS / "tunes.tsv.xz")
    monkeypatch.setattr("sys.argv", ["fit_harmony.py", "--sheets", sheets, table])
    with pytest.raises(SystemExit):
        fit_harmony.main()
    assert "is an evaluation table" in capsys.readouterr().err


@pytest.fixture(scope="module")
def sheets():
    return list(filter(None, map(read_sheet, read_pieces(CORPUS / "songs.tsv.xz"))))


def examples(sheets, count):
    random = Random(0)
    return examples_of([([generated(sheets, random) for _ in range(count)], 1.0)])


def test_generated_playing_is_seeded_and_mostly_of_its_chords(sheets):
    notes, moments = examples(sheets, 300)
    assert np.array_equal(notes, examples(sheets, 300).notes)
    assert (np.diff(notes[:, cues.ONSET]) >= 0).all()
    assert (notes[:, cues.END] > notes[:, cues.ONSET]).all()
    assert set(moments["chord"] // 12) == set(range(len(model.KINDS) + 1))
    chords = moments[moments["chord"] != model.NO_CHORD]
    assert 0.65 < np.mean(chords["struck"] & ~chords["members"] == 0) < 0.9


def test_the_kernel_computes_what_is_fitted(sheets, tmp_path, monkeypatch):
    torch = pytest.importorskip("torch")
    from fitting.harmony.learner import train

    made = examples(sheets, 10)
    learner = train(made, steps=20, seed=0)
    learner.save(tmp_path / "weights.npz")
    network = model.read_weights(tmp_path / "weights.npz", model.NETWORK)
    monkeypatch.setattr(model, "shipped_network", lambda: network)
    rows, facts = np.zeros((1, 12, cues.ROWS), np.float32), np.zeros((1, cues.FACTS), np.float32)
    for first, stop in made.moments[["first", "stop"]][::50].tolist():
        cues.describe(made.notes, first, stop, 1e9, True, rows[0], facts[0])
        (outputs,) = learner(torch.from_numpy(rows), torch.from_numpy(facts)).detach().numpy()
        *kinds, bass, member, none, begins = outputs.T
        wanted = np.concatenate([*kinds, [none.mean(), begins.mean()], bass, member])
        (ratings,) = model.Rater().rate(made.notes, (first, stop), 1e9)
        assert ratings == pytest.approx(wanted, abs=0.1)
        assert np.ptp(wanted) > 2

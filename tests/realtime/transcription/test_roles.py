"""The staves and the tune of a kept score, with floors on music that nothing was fitted on."""

from dataclasses import replace

import numpy as np
import pytest

import fit_roles
from evaluation.staff_choice import played, tune_report
from realtime.transcription import network, transcribe
from realtime.transcription.cues import cues_of, reading_order
from realtime.transcription.played import Columns
from realtime.transcription.staves import staves_of
from tests.support.transcribing import CORPUS, document, grid, line, notes, pieces, struck, tune


def staves(piece):
    return staves_of(Columns.of(played(piece)))


@pytest.mark.parametrize(
    ("table", "floor"), [("hands", 95.7), ("piano", 97.3), ("hymns", 98.6), ("tunes", 99.5)]
)
def test_staves_keep_their_floor(table, floor):
    right = [(staves(p) == p.hands)[p.hands > 0] for p in pieces(table).values()]
    assert 100 * np.concatenate(right).mean() >= floor


@pytest.mark.parametrize(("table", "floor"), [("songs", 99.2), ("hymns", 99.2), ("piano", 94)])
def test_the_tune_keeps_its_floor(table, floor):
    tops = [fit_roles.for_tune(piece) for piece in pieces(table).values()]
    labelled = [replace(p, voices=p.hands, staves=np.ones_like(p.hands)) for p in tops]
    assert min(tune_report(labelled).values()) >= floor


@pytest.mark.parametrize("player", ["steady", "learner"])
def test_the_right_hand_takes_over_a_rising_broken_chord(player):
    piece = pieces("tunes")[f"Fur Elise/both-{player}"]
    assert staves(piece)[8:16].tolist() == piece.hands[8:16].tolist()


@pytest.mark.parametrize("player", ["steady", "learner"])
def test_a_hymns_tenor_keeps_its_staff(player):
    piece = pieces("tunes")[f"Four-part hymn/both-{player}"]
    assert staves(piece).tolist() == piece.hands.tolist()


@pytest.mark.parametrize(
    ("names", "clef"), [("G3 C4 E4 G4 E4 C4 A3 G3 C4 E4", "G"), ("C3 G2 E3 G3 C4 E4 C4 G3", "F")]
)
def test_a_tune_alone_gets_one_staff(names, clef):
    written = document(transcribe(notes(*line(names)), grid=grid()))
    assert (written.texts("staves"), written.texts("sign")[0]) == (["1"], clef)


def test_the_staves_of_a_file_are_kept():
    given = notes(*line("C6 D6 E6 F6"), staff=2)
    assert {note.staff for _, note in struck(transcribe(given, grid=grid())).values()} == {2}


@pytest.mark.parametrize("title", ["Ode to Joy/both-steady", "Minuet in G/both-learner"])
def test_a_lead_sheet_is_the_tune_on_one_staff_under_chords(title):
    piece, score = tune(title, layout="lead")
    written = document(score)
    assert sorted(written.struck) == np.flatnonzero(piece.hands == 1).tolist()
    assert written.texts("staves") == ["1"]
    assert len(written.texts("harmony")) >= 4


def test_a_lead_sheet_rests_where_the_tune_does():
    broken = "C3 G3 E4 G3 C3 G3 E4 G3 F2 C3 A3 C3 F2 C3 A3 C3 G2 D3 B3 D3 G2 D3 B3 D3 "
    melody = [*line("E5 D5 C5 G5", start=0), (4, 2, "A5"), *line("D5 E5 F5 D5", start=8)]
    score = transcribe(notes(*melody, *line(broken, 0.5)), grid=grid(), layout="lead")
    assert document(score).rhythm() == "4 4 4 4 | 2 r2 | 4 4 4 4"


def test_windows_give_what_one_long_reading_would(monkeypatch):
    columns = Columns.of(played(next(iter(pieces("hands").values()))))
    monkeypatch.setattr(network, "BATCH", 2)
    in_windows = network.odds_of(columns, network.HANDS) > 0
    monkeypatch.setattr(network, "WINDOW", 1000)
    assert np.mean(in_windows == (network.odds_of(columns, network.HANDS) > 0)) > 0.99


def test_numpy_computes_what_is_fitted(tmp_path):
    torch = pytest.importorskip("torch")
    from fitting.staves.hindsight import Model

    torch.manual_seed(0)
    model = Model()
    model.save(tmp_path / "weights.npz")
    columns = Columns.of(played(pieces("tunes")["Minuet in G/both-steady"]))
    order = reading_order(columns)
    fitted = model(torch.from_numpy(cues_of(columns.at(order)))[:, None])[:, 0].detach().numpy()
    assert fitted.std() > 0.02
    odds = network.odds_of(columns, tmp_path / "weights.npz")
    assert odds[order] == pytest.approx(fitted, abs=5e-3)


@pytest.mark.parametrize("role", ["hands", "tune"])
def test_a_short_fit_learns_something(role, tmp_path):
    pytest.importorskip("torch")
    hymns = [*pieces("hymns").values()]
    fit_roles.fit(role, [hymns], 20, 0, tmp_path / "weights.npz")
    odds = network.odds_of(Columns.of(played(hymns[0])), tmp_path / "weights.npz")
    wanted = hymns[0].hands == 2 if role == "hands" else fit_roles.for_tune(hymns[0]).hands == 1
    assert np.mean((odds > 0) == wanted) > 0.8


def test_evaluation_tables_are_refused(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["fit_roles.py", "hands", str(CORPUS / "tunes.tsv.xz")])
    with pytest.raises(SystemExit):
        fit_roles.main()
    assert "is an evaluation table" in capsys.readouterr().err

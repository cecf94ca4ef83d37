import json
import lzma
import sys

import numpy as np
import pytest

import evaluate
from corpus import UNKNOWN, read_pieces
from evaluation.listening import Heard, keystrokes
from evaluation.scoring import Accuracy, KeyAccuracy
from spellers.keys import number_of
from spellers.pitch import Pitch

HEADER = "piece\tonset_ms\toffset_ms\tmidi\tname\tfifths\tkey\n"
D_MAJOR = "D4 E4 F#4 G4 A4 B4 C#5 D5 A4 F#4 D4"


def rows(title, names, fifths="", key=""):
    return "".join(
        f"{title}\t{400 * i}\t{400 * i + 350}\t{Pitch.parse(name).midi}\t{name}\t{fifths}\t{key}\n"
        for i, name in enumerate(names.split())
    )


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "table.tsv").write_text(text)
        return tmp_path / "table.tsv"

    return write


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["evaluate.py", *map(str, arguments)])
        evaluate.main()
        out = capsys.readouterr().out
        return json.loads(out) if "--json" in arguments else out

    return run


def test_forgiving_shifts_each_piece_as_a_whole():
    accuracy = Accuracy()
    accuracy.add([7, 8, 9, -2, 3], [-5, -4, -3, -2, UNKNOWN])
    accuracy.add([0, 1, 2, 8], [0, 1, 2, -4])
    assert (accuracy.notes, accuracy.strict, accuracy.forgiving) == (8, 50, 75)
    assert accuracy.errors == {("Bb", "Cbb"): 1, ("Ab", "G#"): 1}


def test_twin_keys_count_as_equal_and_relative_keys_do_not(table):
    (piece,) = read_pieces(table(HEADER + rows("a", "Gb4 Ab4 Bb4 Db5", -6, "Gb major")))
    shown = [number_of(key) for key in ("C", "F#", "Ebm", "Gb")]
    keys = KeyAccuracy()
    keys.add(Heard(local_keys=shown, signatures=[0, 6, -6, -6], signature_changes=2), piece)
    minutes = 1550 / 60_000
    assert list(keys.figures().values()) == pytest.approx([50, 75, 2 / minutes, 1 / minutes])


def test_a_key_that_two_voices_share_is_lifted_once(table):
    text = "a\t0\t900\t60\t\t\t\na\t500\t700\t60\t\t\t\na\t700\t700\t60\t\t\t\n"
    (piece,) = read_pieces(table(HEADER + text))
    strokes = [(t, data[2] > 0) for t, data in keystrokes(piece)]
    assert strokes == [(0, True), (500, True), (700, False), (700, True), (700, False)]


def test_a_run_scores_names_and_keys(table, run):
    misprinted = D_MAJOR.replace("C#5", "Db5")
    path = table(HEADER + rows("a", D_MAJOR, 2, "D major") + rows("b", misprinted, 2, "D major"))
    (figures,) = run(path, "--json", "--fix-key")
    assert figures["settled"]["strict"] == pytest.approx(100 * 21 / 22)
    assert figures["errors"] == [{"printed": "Db", "named": "C#", "notes": 1}]
    assert (figures["signature"], figures["signature_changes_a_minute"]) == (100, 0)
    assert "Db named C#" in run(path)


def test_a_stream_is_scored_piece_by_piece_at_each_lookahead(table, run):
    path = table(HEADER + rows("a", D_MAJOR) + rows("b", "F4 A4 C5 Bb4 A4 G4 F4"))
    runs = run(path, "--json", "--stream", "--lookahead", "0,16", "--lookahead-ms", "60000")
    assert [figures["settings"]["lookahead"] for figures in runs] == [0, 16]
    assert runs[0]["first"] == runs[0]["settled"]
    assert runs[1]["settled"]["strict"] == 100
    assert runs[1]["local_key"] is runs[1]["signature"] is None


def test_validation_keeps_the_held_out_pieces_of_a_compressed_table(tmp_path, run):
    path = tmp_path / "many.tsv.xz"
    path.write_bytes(lzma.compress((HEADER + "".join(rows(i, "C4") for i in range(60))).encode()))
    held_out = np.sum([piece.is_validation for piece in read_pieces(path)])
    assert 0 < run(path, "--json", "--validation")[0]["pieces"] == held_out < 60


def test_bar_lines_and_algorithms_have_their_own_reports(table, run):
    notes = (f"{600 * i}\t{600 * i + 500}\t60\tC4\t{i // 3 + 1}\n" for i in range(24))
    path = table("onset_ms\toffset_ms\tmidi\tname\tbar\n" + "".join(notes))
    assert 0 < run(path, "--json")[0]["barline_f_measure"] <= 1
    assert run(path, "--bars", "--json")[0]["bars"]["counted_in"] == 1
    assert "counted in" in run(path, "--bars")
    assert "ps13b" in run(path, "--algorithms").lower()


@pytest.mark.parametrize(
    "text",
    [
        "",
        HEADER,
        "piece\tmidi\na\t60\n",
        HEADER + "a\t0\t1\n",
        HEADER + "a\t0\t1\t200\t\t\t\n",
        HEADER + "a\tnan\t1\t60\t\t\t\n",
        HEADER + "a\t0\t1\t60\tH4\t\t\n",
    ],
)
def test_a_bad_table_gets_one_line_that_names_it(table, run, text):
    with pytest.raises(SystemExit, match=r"^evaluate\.py: .*table\.tsv.*$"):
        run(table(text))

import itertools
import json
import lzma
import re
import sys

import numpy as np
import pytest

import evaluate
from corpus import UNKNOWN, read_pieces
from evaluation.lessons import drills, jazz
from evaluation.listening import Audience, Heard, keystrokes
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
    counts = {"signature_changes": 3, "changes_once_heard": 1, "modal_notes": 1}
    keys.add(Heard(local_keys=shown, signatures=[0, 6, -6, -6], **counts), piece)
    minutes = 1550 / 60_000
    expected = [50, 75, 3 / minutes, 2 / minutes, 1 / minutes, 25]
    assert list(keys.figures().values()) == pytest.approx(expected)


class ScriptedEngine:
    """Answers each key-down with a C, and then with the next of the given keys."""

    def __init__(self, *keys):
        self.keys = iter(keys)
        self.ids = itertools.count()

    def key(self):
        fifths, scale, heard = next(self.keys)
        key = {"fifths": fifths, "mode": "major", "scale": scale}
        return {"type": "key", "home": key, "local": key, "heard": heard}

    def hello(self, t):
        return {"state": {"key": self.key()}}

    def stream(self, data, t):
        if data[2]:
            yield {"type": "note_on", "id": next(self.ids), "t": t, "step": "C", "alter": 0}
            yield self.key()

    def advance(self, *_):
        return []

    follow = advance


@pytest.mark.parametrize(
    ("signatures", "heard_from", "changes", "once_heard"),
    [([0, 1, 2, 2, 3], 2, 3, 1), ([0, 0, 0, 1, 1], 1, 1, 1), ([0, 2, 2, 2, 2], 1, 1, 0)],
)
def test_a_change_counts_once_the_key_it_replaces_was_heard(
    table, signatures, heard_from, changes, once_heard
):
    (piece,) = read_pieces(table(HEADER + rows("a", "C4 C4 C4 C4")))
    keys = ((fifths, "major", i >= heard_from) for i, fifths in enumerate(signatures))
    heard = Audience(ScriptedEngine(*keys)).hear(piece)
    assert (heard.signature_changes, heard.changes_once_heard) == (changes, once_heard)


def test_notes_under_a_mode_or_blues_are_counted(table):
    (piece,) = read_pieces(table(HEADER + rows("a", "C4 C4 C4 C4")))
    keys = ((0, scale, True) for scale in ("major", "minor", "lydian", "blues", "blues"))
    assert Audience(ScriptedEngine(*keys)).hear(piece).modal_notes == 2


@pytest.mark.parametrize(("lean", "strict"), [("flats", 100), ("sharps", 0)])
def test_the_lean_and_the_signature_rule_reach_the_engine(table, run, lean, strict):
    path = table(HEADER + rows("a", "Gb4 Ab4 Bb4 Cb5 Db5 Eb5 F5 Gb5 Db5 Bb4 Gb4"))
    text = run(path, "--lean", lean, "--signature", "passage")
    assert f"signature passage, lean {lean}" in text
    assert re.search(rf"settled, strict +{strict}\.00%", text)


def test_a_table_is_needed_except_for_lessons(run, capsys):
    with pytest.raises(SystemExit):
        run()
    assert "give a TABLE, or --lessons" in capsys.readouterr().err


def test_lessons_report_every_measure_and_a_drill_after_each_chosen_piece(table, run, monkeypatch):
    for module, name in ((drills, "lessons"), (jazz, "blues"), (jazz, "vamps")):
        few = list(getattr(module, name)())[:2]
        monkeypatch.setattr(module, name, few.copy)
    path = table(HEADER + "".join(rows(title, D_MAJOR, 2) for title in "abc"))
    (figures,) = run("--lessons", path, "--every", 2, "--json")
    assert [each["count"] for each in figures["lessons"].values()] == [12, 12, 12, 12, 2, 24, 2]
    text = run("--lessons")
    assert "right when settled, of 12" in text
    assert "after a piece" not in text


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

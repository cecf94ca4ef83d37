"""The table of all algorithms, and the throughput script."""

import json
import sys

import pytest

import throughput
from corpus import read_pieces
from evaluation import peer
from evaluation.algorithms import VARIANTS, compare
from spellers import Pitch
from spellers.algorithms import NAMES

TUNE = "D4 F#4 A4 G4 E4 C#4 D4 B3 A3 D4"


@pytest.fixture
def table(tmp_path):
    """One piece as anyone would print it, and one with a wrong name and a wrong signature."""
    lines = ["piece\tonset_ms\toffset_ms\tmidi\tname\tfifths"]
    for title, tune, fifths in [("Ann/1", TUNE, 2), ("B|b/1", TUNE.replace("F#", "Gb"), -1)]:
        for beat, name in enumerate(tune.split()):
            midi = Pitch.parse(name).midi
            lines.append(f"{title}\t{400 * beat}\t{400 * beat + 380}\t{midi}\t{name}\t{fifths}")
    path = tmp_path / "notes.tsv"
    path.write_text("\n".join(lines) + "\n")
    return path


def test_the_table_scores_each_algorithm_by_composer(table):
    header, _, *lines = compare(list(read_pieces(table)), variants=True).splitlines()
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines if "|" in line]
    rows = {name: figures for name, *figures in cells}
    assert "B\\|b" in header
    for name in NAMES:
        assert rows[name][:5] == ["100.00", "90.00", "95.00", "95.00", "50.0"]
    assert rows["krumhansl"][:5] == ["", "", "", "", "50.0"]
    assert rows[peer.NAME][:5] == ["100.00", "90.00", "95.00", "95.00", ""]
    assert len(rows) == len(NAMES) + 3 + len(VARIANTS)


def test_pieces_are_joined_in_order_up_to_a_number_of_notes(table):
    notes = throughput.one_piece([peer.note_array(piece) for piece in read_pieces(table)], 45)
    assert len(notes) == 45
    assert (notes["onset_sec"][1:] > notes["onset_sec"][:-1]).all()


def run(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["throughput.py", *map(str, arguments)])
    throughput.main()


def test_throughput_has_a_row_for_each_target_and_algorithm(table, monkeypatch, capsys):
    run(monkeypatch, table, "--notes", 30, "--rounds", 1, "--json")
    results = json.loads(capsys.readouterr().out)
    assert [row["algorithm"] for row in results["ratios"]] == [
        "ps13",
        "ps13b",
        "live",
        "whole",
        "pse",
    ]
    assert [row["algorithm"] for row in results["growth"]] == list(NAMES)

    run(monkeypatch, table, "--notes", 30, "--rounds", 1)
    text = capsys.readouterr().out
    assert "| 1/20 |" in text
    assert "| 30 notes | 300 notes |" in text


def test_throughput_names_a_missing_table(tmp_path, monkeypatch):
    with pytest.raises(SystemExit, match=r"absent\.tsv"):
        run(monkeypatch, tmp_path / "absent.tsv")

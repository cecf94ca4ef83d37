import contextlib
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from spellers.algorithms import NAMES as ALGORITHMS
from tests.support.daemon import MIDISPELL, ROOT, environment, midispell
from tests.support.smf import melody, smf

NAMES = ["G4", "Bb4", "D5", "Eb4", "F#4", "G4"]
KEYS = [67, 70, 74, 63, 66, 67]
MIDI = smf(melody(KEYS))
TABLE = "onset_ms,midi\n" + "".join(f"{500 * i},{key}\n" for i, key in enumerate(KEYS))

on_unix = pytest.mark.skipif(sys.platform == "win32", reason="needs a Unix system")


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "a.mid").write_bytes(MIDI)
    (tmp_path / "b.csv").write_text(TABLE)
    (tmp_path / "bad.mid").write_bytes(MIDI[:30])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_names_midi_and_tables(spell, algorithm):
    names = spell("a.mid", "b.csv", algorithm=algorithm).column("name")
    assert names[:3] == names[6:9] == NAMES[:3]


def test_json_has_the_keys_and_the_spellings(spell):
    result = spell("a.mid", "--format", "json", "--key", "g minor", algorithm="live")
    (piece,) = json.loads(result.text)["pieces"]
    assert piece["key"] == {"tonic": "G", "mode": "minor", "fifths": -2}
    assert piece["local_keys"][0]["onset_ms"] == 0
    expected = {"midi": 70, "name": "Bb4", "step": "B", "alter": -1, "octave": 4, "onset_ms": 500}
    assert piece["notes"][1].items() >= expected.items()


def test_a_parameter_reaches_the_algorithm(spell):
    options = "--key", "Gm", "--parameter", "k_pre=20", "--parameter"
    data = smf(melody([70, 66, 66, 65, 66, 67, 70, 67]))
    on, off = (spell(*options, f"passing={value}", content=data) for value in ("true", "false"))
    assert (on.column("name")[3], off.column("name")[3]) == ("E#4", "F4")


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--parameter", "k_pre", "NAME=VALUE"),
        ("--parameter", "k_pre=-1", "whole number"),
        ("--parameter", "depth=1", "use k_pre"),
        ("--parameter", "key=C", "no parameter"),
        ("--key", "H dur", "not a key"),
        ("--format", "pdf", "tsv"),
        ("--output", "", "empty"),
    ],
)
def test_a_wrong_option_gets_one_line_for_all_files(spell, option, value, cause):
    result = spell("a.mid", "b.csv", option, value)
    assert result.status == 2
    assert cause in result.error


def test_the_other_files_are_still_done(spell):
    result = spell("b.csv", "bad.mid", "gone.mid", "a.mid")
    assert result.status == 1
    assert [line.split(":")[0] for line in result.lines] == ["bad.mid", "gone.mid"]
    assert [row["file"] for row in result.rows] == ["b.csv"] * 6 + ["a.mid"] * 6
    assert [row["velocity"] for row in result.rows] == [""] * 6 + ["80"] * 6


def test_a_table_of_several_files_reads_back_as_several_pieces(spell):
    spell("a.mid", "b.csv", "--output", "both.tsv")
    assert len(json.loads(spell("both.tsv", "--format", "json").text)["pieces"]) == 2


def test_a_failure_keeps_an_existing_output(spell):
    Path("out.tsv").write_text("earlier")
    assert "cut short" in spell("bad.mid", "--output", "out.tsv").error
    result = spell("a.mid", "bad.mid", "--output", "out.tsv")
    assert "out.partial.tsv" in result.lines[-1]
    assert Path("out.tsv").read_text() == "earlier"
    assert Path("out.partial.tsv").read_text().count("\n") == 7
    assert spell("a.mid", "--output", "out.tsv").status == 0
    assert Path("out.tsv").read_text() == spell("a.mid").text


@on_unix
def test_a_write_that_fails_half_way_keeps_the_output(spell, tmp_path):
    import resource

    spell("a.mid")  # The kernels are cached before files are limited.
    Path("out.tsv").write_text("earlier")
    before = set(tmp_path.iterdir())
    result = midispell(
        *("spell", tmp_path / "a.mid", "--algorithm", "ps13", "--output", tmp_path / "out.tsv"),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert Path("out.tsv").read_text() == "earlier"
    assert set(tmp_path.iterdir()) == before


def test_an_input_is_never_overwritten(spell):
    assert "overwrite an input" in spell("b.csv", "--output", "./b.csv").error
    assert "writes no .mid" in spell("--output", "a.mid", "b.csv").error
    assert (Path("a.mid").read_bytes(), Path("b.csv").read_text()) == (MIDI, TABLE)


@on_unix
def test_a_terminated_call_leaves_no_draft(tmp_path):
    os.mkfifo(tmp_path / "slow")
    before = set(tmp_path.iterdir())
    paths = tmp_path / "a.mid", tmp_path / "slow", "--output", tmp_path / "out.tsv"
    command = [*MIDISPELL, "spell", "--algorithm", "ps13", *paths]
    with subprocess.Popen(command, cwd=ROOT, env=environment()) as process:
        with (tmp_path / "slow").open("wb"):  # It opens once the first file is in the draft.
            process.terminate()
        assert process.wait() == 143
    assert set(tmp_path.iterdir()) == before


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
def test_a_full_or_closed_standard_output_gets_one_line(redirection):
    command = ["sh", "-c", f'"$@" {redirection}', "sh", *MIDISPELL, "spell", "--algorithm", "ps13"]
    result = subprocess.run(command, cwd=ROOT, input=MIDI, stderr=subprocess.PIPE)
    assert (result.returncode, result.stderr.count(b"\n")) == (1, 1)


def test_json_keeps_a_column_that_a_spelling_would_cover(spell):
    result = spell("--format", "json", content="onset_ms,midi,step\n0,60,first\n")
    (note,) = json.loads(result.text)["pieces"][0]["notes"]
    assert (note["step"], note["original_step"]) == ("C", "first")


def test_a_missing_output_folder_is_named(spell):
    assert "folder does not exist" in spell("a.mid", "--output", "no/out.tsv").error


def test_the_ending_of_the_output_chooses_the_format(spell):
    spell("b.csv", "--output", "out.CSV")
    assert Path("out.CSV").read_text().startswith("onset_ms,midi,name\n0,67,G4\n")


def test_a_folder_goes_to_a_folder_and_a_second_run_skips_the_results(spell):
    Path("deep").mkdir()
    for name in ("deep/a.kar", "a.rmi", ".hidden.mid"):
        Path(name).write_bytes(MIDI)
    for _ in range(2):
        assert spell(".", "--output", "out/").lines[0].startswith("bad.mid")
        written = {path.as_posix() for path in Path("out").rglob("*.tsv")}
        assert written == {"out/a.tsv", "out/a_2.tsv", "out/b.tsv", "out/deep/a.tsv"}


def test_wildcards_work_where_the_shell_leaves_them(spell):
    assert spell("a*.mid").column("name") == NAMES


@pytest.mark.parametrize(("name", "arguments"), [("a.mid", ["-"]), ("b.csv", [])])
def test_standard_input(tmp_path, name, arguments):
    with (tmp_path / name).open("rb") as file:
        result = midispell("spell", *arguments, stdin=file)
    assert [line.split("\t")[-1] for line in result.stdout.splitlines()] == ["name", *NAMES]
    assert result.stderr == ""


def test_output_is_utf8_in_any_locale():
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = midispell("spell", input="piece,onset_ms,midi\nDvořák,0,60\n", env=ascii_only)
    assert "Dvořák\t0\t60\tC4" in result.stdout


@on_unix
def test_many_files_show_a_progress_bar_on_a_terminal(tmp_path):
    import pty
    import termios

    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [*MIDISPELL, "spell", "--algorithm", "ps13", *[tmp_path / "a.mid"] * 3]
    result = subprocess.run(
        command, cwd=ROOT, env=environment(), stdout=subprocess.PIPE, stderr=terminal
    )
    os.close(terminal)
    shown = b""
    with contextlib.suppress(OSError):  # Linux reports the end so.
        while block := os.read(screen, 4096):
            shown += block
    os.close(screen)
    assert b"0/3" in shown
    assert result.stdout.count(b"\n") == 19

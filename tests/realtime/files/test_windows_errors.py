"""The errors of Windows, raised by stand-ins. tests/systems/windows meets the real ones."""

import errno
import os
from pathlib import Path

import pytest

from realtime import cli
from realtime.cli import batch, commands
from realtime.files import errors

TABLE = "onset_ms,midi\n0,60\n"


@pytest.fixture(autouse=True)
def on_windows(monkeypatch):
    monkeypatch.setattr(errors, "ON_WINDOWS", True)


def raising(number, text):
    def fail(*_):
        raise OSError(number, text)

    return fail


@pytest.fixture
def invalid_argument(monkeypatch):
    """Every write fails as one to a pipe with no reader does."""
    monkeypatch.setattr(batch, "writer_of", lambda _: raising(errno.EINVAL, "Invalid argument"))


@pytest.fixture
def pipe():
    reading, writing = os.pipe()
    yield writing
    os.close(reading)
    os.close(writing)


@pytest.fixture
def status(tmp_path, monkeypatch):
    """Run `spell` with a standard output that it may close."""
    (tmp_path / "in.csv").write_text(TABLE)

    def run(descriptor, *arguments):
        monkeypatch.setattr(commands, "STANDARD_OUTPUT", descriptor)
        with open(os.devnull, "w") as output, monkeypatch.context() as patch:
            patch.setattr("sys.stdout", output)
            return cli.main(["spell", str(tmp_path / "in.csv"), "--algorithm", "ps13", *arguments])

    return run


def test_a_reader_that_leaves_ends_it_quietly(invalid_argument, status, pipe, caplog):
    assert (status(pipe), caplog.messages) == (141, [])


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs a name for a pipe")
def test_so_does_the_reader_of_a_named_output(invalid_argument, status, pipe, caplog):
    assert (status(-1, "--output", f"/dev/fd/{pipe}"), caplog.messages) == (141, [])


def test_an_invalid_argument_elsewhere_is_reported(
    invalid_argument, status, pipe, tmp_path, caplog
):
    assert status(pipe, "--output", str(tmp_path / "out.tsv")) == 1
    with open(tmp_path / "redirected", "wb") as file:
        assert status(file.fileno()) == 1
    assert [line.endswith(": Invalid argument") for line in caplog.messages] == [True, True]


def test_an_output_in_use_is_kept_and_gets_a_remedy(spell, monkeypatch):
    Path("out.tsv").write_text("earlier")
    monkeypatch.setattr(Path, "replace", raising(errno.EACCES, "Access is denied."))
    line = spell("--output", "out.tsv", content=TABLE).error
    assert line.startswith("out.tsv: Access is denied: close it in any program that has it open")
    assert Path("out.tsv").read_text() == "earlier"
    assert sorted(os.listdir()) == ["in", "out.tsv"]

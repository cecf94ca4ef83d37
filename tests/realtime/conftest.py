import csv
import io
from pathlib import Path
from typing import NamedTuple

import pytest

from realtime import cli


class Result(NamedTuple):
    status: int
    text: str
    lines: list[str]  # What went to standard error.

    @property
    def rows(self):
        return list(csv.DictReader(io.StringIO(self.text), delimiter="\t"))

    def column(self, heading):
        assert self.status == 0, self.lines
        return [row[heading] for row in self.rows]

    @property
    def error(self):
        """The one line of a call that failed."""
        assert self.status != 0
        assert not self.text
        (line,) = self.lines
        return line


@pytest.fixture
def spell(tmp_path, monkeypatch, capsysbinary, caplog):
    """Run `midispell spell` in an empty folder. With `content`, on a file `in` that holds it."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, content=None, algorithm="ps13"):
        if content is not None:
            Path("in").write_bytes(content.encode() if isinstance(content, str) else content)
            arguments = ("in", *arguments)
        caplog.clear()
        chosen = ["--algorithm", algorithm] if algorithm else []
        status = cli.main(["spell", *chosen, *map(str, arguments)])
        return Result(status, capsysbinary.readouterr().out.decode(), list(caplog.messages))

    return run


@pytest.fixture
def shared():
    folder = Path(__file__).parents[3] / "shared" / "midi"
    if not folder.is_dir():
        pytest.skip("needs the sample files in ../shared/midi")
    return folder

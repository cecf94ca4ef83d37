"""`spell` and `replay` of the Windows build."""

import random
import subprocess

import pytest

from tests.support.daemon import MIDISPELL, ROOT, environment
from tests.support.waltz import write_waltz
from tests.systems.windows import wine

pytestmark = [pytest.mark.windows, pytest.mark.timeout(2 * wine.COMMAND_S)]

READ_ONE_BYTE = """
import subprocess, sys
with subprocess.Popen(sys.argv[1:], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as writer:
    writer.stdout.read(1)
    writer.stdout.close()
    print(writer.stderr.read(), writer.wait())
"""
HOLD_OPEN = """
import subprocess, sys
with open("named.tsv"):
    result = subprocess.run(sys.argv[1:], capture_output=True, text=True)
print(result.returncode, result.stderr)
"""


@pytest.fixture
def folder(tmp_path):
    """Holds the demo piece, and a long walk among all twelve notes, whose names are close calls."""
    write_waltz(tmp_path / "waltz.mid")
    rng, midi, rows = random.Random(0), 60, ["onset_ms,midi"]
    for step in range(10_000):
        midi = min(96, max(36, midi + rng.choice([-7, -5, -4, -2, -1, 1, 2, 3, 5, 7])))
        rows.append(f"{step * 150 + rng.randrange(100)},{midi}")
    (tmp_path / "walk.csv").write_text("\n".join(rows))
    return tmp_path


@pytest.mark.parametrize(
    "line", ["spell waltz.mid walk.csv", "spell waltz.mid --format json", "replay waltz.mid"]
)
def test_the_output_is_byte_for_byte_that_of_linux(folder, line):
    settings = {"env": environment({"PYTHONPATH": str(ROOT)}), "timeout": wine.COMMAND_S}
    expected = subprocess.check_output([*MIDISPELL, *line.split()], cwd=folder, **settings)
    assert b"Ab3" in expected
    result = wine.run("midispell", *line.split(), cwd=folder)
    assert result.returncode == 0, result.stderr
    assert result.stdout.split(b"\n") == expected.split(b"\n")


@pytest.mark.parametrize("line", ["spell walk.csv", "replay waltz.mid"])
def test_a_reader_that_leaves_ends_it_quietly(folder, line):
    command = [wine.program("midispell"), *line.split()]
    assert wine.python(READ_ONE_BYTE, *command, cwd=folder) == "b'' 141\n"


def test_an_output_that_another_program_has_open_is_kept_and_gets_a_remedy(folder):
    (folder / "named.tsv").write_text("earlier")
    before = set(folder.iterdir())
    command = [wine.program("midispell"), "spell", "waltz.mid", "--output", "named.tsv"]
    [line] = wine.python(HOLD_OPEN, *command, cwd=folder).strip().splitlines()
    assert line.startswith("1 midispell: named.tsv: ")
    assert "close it in any program that has it open" in line
    assert (folder / "named.tsv").read_text() == "earlier"
    assert set(folder.iterdir()) == before

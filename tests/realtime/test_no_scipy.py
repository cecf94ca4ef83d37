import subprocess
import sys

import psutil
import pytest

from tests.support.daemon import ROOT, START_S, Daemon, environment

CALLS_A_COMMAND = """
from realtime.cli import main
main(["takes", "--takes", {!r}])
import scipy.linalg
print(scipy.linalg.det([[2.0]]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's memory maps")
def test_neither_the_daemon_nor_its_worker_loads_scipys_linear_algebra():
    with Daemon() as daemon, daemon.connect() as client:
        client.play(60, 64, 67)
        client.expect("note_on", midi=67)
        assert daemon.get("/take.musicxml").status == 200
        process = psutil.Process(daemon.process.pid)
        (worker,) = process.children()
        for each in (process, worker):
            loaded = " ".join(part.path for part in each.memory_maps())
            assert "llvmlite" in loaded
            assert "scipy/linalg" not in loaded


def test_a_program_can_use_it_after_calling_a_command(tmp_path):
    command = [sys.executable, "-c", CALLS_A_COMMAND.format(str(tmp_path))]
    settings = {"cwd": ROOT, "env": environment(), "timeout": START_S}
    assert subprocess.check_output(command, text=True, **settings).split()[-1] == "2.0"

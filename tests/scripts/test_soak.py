import re
import subprocess
import sys

from soak import Witness
from tests.support.daemon import ROOT, START_S, environment


def test_a_short_soak_loses_nothing_and_five_kills_leave_every_take_whole():
    command = [sys.executable, "scripts/soak.py", "--hours", "0.05", "--kills", "5"]
    env = environment({"PYTHONPATH": str(ROOT)})
    result = subprocess.run(
        command, cwd=ROOT, env=env, capture_output=True, text=True, timeout=START_S
    )
    assert "lost: nothing" in result.stdout, result.stdout + result.stderr
    assert re.search(r"kills: 5, which left [1-9].*\n.*faults: none", result.stdout), result.stdout


def test_the_witness_notices_what_is_lost():
    witness = Witness({"seq": 0, "port": "mine"})
    witness.awaited.extend([60, 62])
    witness.see(
        {"type": "note_on", "seq": 2, "id": 0, "midi": 60, "port": "mine", "t": 0, "sent": 0}
    )
    assert witness.faults + witness.missing() == {
        "messages out of sequence": 1,
        "notes without note_on": 1,
        "notes without note_off": 1,
        "notes without bar": 1,
        "notes without measure": 1,
    }

"""The script that times the drawing. Its verdict depends on the machine, and is not tested."""

import re
import subprocess
import sys

from tests.support.daemon import ROOT, environment
from tests.support.waltz import write_waltz


def run(*arguments):
    command = [sys.executable, "scripts/drawing.py", *map(str, arguments)]
    env = environment({"PYTHONPATH": str(ROOT)})
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)


def test_it_reports_frames_and_elements(browser, tmp_path):
    done = run(write_waltz(tmp_path / "waltz.mid"), "--speed", 8)
    assert "Traceback" not in done.stderr
    assert re.search(r"^elapsed( +\d+\.\d ms){3}$", done.stdout, re.MULTILINE)
    assert re.search(r"^the slowest frames take [\d.]+ ms: script [\d.]+, style", done.stdout, re.M)
    assert re.search(r"each quarter of the piece:( \d+){4}$", done.stdout)


def test_it_names_a_missing_file(browser, tmp_path):
    done = run(tmp_path / "none.mid")
    assert done.returncode == 1
    assert "none.mid" in done.stderr
    assert "Traceback" not in done.stderr

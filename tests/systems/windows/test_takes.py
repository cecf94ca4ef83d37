"""Takes in the Windows build: stops, kills, a store that cannot be written, and faults."""

import contextlib
import json
import random
import time
from functools import partial
from pathlib import Path

import psutil
import pytest

from realtime.takes.store import Store
from tests.support import daemon as support
from tests.support import faulty
from tests.support.daemon import wait_until
from tests.support.score import check
from tests.support.takes import assert_outlives_its_fault
from tests.systems.windows import wine

pytestmark = [pytest.mark.windows, pytest.mark.timeout(2 * wine.COMMAND_S)]

# Wine has no console to close here. So this does what Windows does then: it calls the handlers
# on a new thread, and ends the process when one returns.
CLOSING = """
import os, sys, threading, time
from realtime import cli
from realtime.server import loop

def close():
    while not os.path.exists("close"):
        time.sleep(0.05)
    loop._console_handlers[-1](2)
    os._exit(9)

threading.Thread(target=close, daemon=True).start()
sys.exit(cli.main(sys.argv[1:]))
"""


def stored(folder):
    return [entry.notes for entry in Store(folder).entries()]


def run_as(monkeypatch, *arguments):
    monkeypatch.setattr(support, "MIDISPELL", [*wine.WINE, wine.program("python"), *arguments])


def test_ctrl_c_and_a_closed_console_lose_nothing(serve, tmp_path, monkeypatch):
    for is_closed in (False, True):
        if is_closed:
            (tmp_path / "closing.py").write_text(CLOSING)
            run_as(monkeypatch, "closing.py")
        with serve("--takes", "takes") as daemon, daemon.connect() as client:
            client.play(60, 62)
            client.midi(0x90, 64, 80)
            client.expect("note_on", midi=64)
            if is_closed:
                (tmp_path / "close").touch()
                daemon.process.wait(support.PATIENCE_S)
            assert daemon.stop() == 0
    assert stored(tmp_path / "takes") == [3, 3]


def test_after_each_of_five_kills_every_take_opens_whole(serve, tmp_path):
    rng = random.Random(0)
    for count in range(6):
        with serve("--takes", "takes") as daemon, daemon.connect() as client:
            takes = json.loads(daemon.get("/takes.json").body)["takes"]
            assert len(takes) == count
            for take in takes:
                assert daemon.get(f"/takes/{take['id']}.tsv").body.count(b"\n") == take["notes"] + 1
            if count == 5:
                score = daemon.get(f"/takes/{take['id']}.musicxml").body
                assert len(check(score).struck) == take["notes"]
                break
            client.play(60)
            wait_until(partial(has_saved, tmp_path, client.hello["state"]["take"]))
            for _ in range(rng.randint(1, 40)):
                client.midi(0x90, rng.randint(48, 84), 80)
                time.sleep(0.03)
            for process in daemon.processes(" serve "):
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()


def has_saved(folder, take):
    """Asks a Windows program, since SQLite's locks do not hold between Wine and Linux."""
    return take.encode() in wine.run("midispell", "takes", "--takes", "takes", cwd=folder).stdout


def test_a_folder_that_cannot_be_written_gives_one_notice_and_saving_resumes(serve, tmp_path):
    (tmp_path / "takes").touch()
    with serve("--takes", "takes") as daemon, daemon.connect() as client:
        client.play(60)
        client.expect("notice", code="not_saved")
        client.play(62)
        client.expect("note_on", midi=62)
        (tmp_path / "takes").unlink()
        client.expect("notice", code="saving")
    assert (len(client.all("notice")), stored(tmp_path / "takes")) == (2, [2])


@pytest.mark.parametrize("stage", faulty.STAGES)
def test_a_fault_stays_in_its_stage(serve, monkeypatch, stage):
    run_as(monkeypatch, "-P", f"Z:{Path(faulty.__file__)}", stage)
    assert_outlives_its_fault(serve("--takes", "takes"), stage)

import json
import os
import subprocess
import sys

import pytest

from tests.support.daemon import ROOT, START_S, Daemon
from tests.support.jack import jack_server, turn_at_jack
from timing.clients import Arrival
from timing.clock import MeasurementError, find_epoch
from timing.scores import Burst, alternate
from timing.screen import INSTALL_CHROMIUM, find_chromium
from timing.trial import account


@pytest.fixture
def turn():
    """For a script that starts a JACK server of its own."""
    with turn_at_jack():
        yield


def latency(*arguments, env=None):
    return subprocess.run(
        [sys.executable, "scripts/latency.py", *map(str, arguments)],
        cwd=ROOT,
        env=os.environ | {"PYTHONPATH": str(ROOT)} | (env or {}),
        capture_output=True,
        text=True,
        timeout=START_S,
    )


@pytest.mark.usefixtures("turn")
def test_the_delays_come_as_text_json_and_a_plot(tmp_path):
    report, plot = tmp_path / "latency.json", tmp_path / "latency.png"
    played = ["performance", "downbeat", "chord", "crowd", "flood"]
    done = latency(*played, "--seconds", 1, "--period", 256, "--json", report, "--plot", plot)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("notes lost: 0 ") == 5
    scenarios = json.loads(report.read_text())["scenarios"]
    assert list(scenarios) == played
    whole, seen, share, *_ = scenarios["performance"]["delays_ms"].values()
    for side in ("daemon", "bridge"):
        assert whole[side]["median"] > seen[side]["median"] > share[side]["median"] > 0
    assert seen["ratio"]["p99"] == pytest.approx(seen["daemon"]["p99"] / seen["bridge"]["p99"])
    assert scenarios["flood"]["delays_ms"]["key-down to client"]["daemon"]["count"] == 2000
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.usefixtures("turn")
def test_the_way_to_the_screen_is_measured_in_each_view(tmp_path):
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(INSTALL_CHROMIUM)
    done = latency("screen", "--seconds", 1, "--period", 256, "--json", tmp_path / "latency.json")
    assert (done.returncode, done.stderr) == (0, "")
    rows = json.loads((tmp_path / "latency.json").read_text())["scenarios"]["screen"]["delays_ms"]
    assert list(rows) == [f"key to pixel, {view}" for view in ("staff", "score", "lead")]
    for row in rows.values():
        assert row["daemon"]["count"] == row["bare page"]["count"] > 2
        assert min(row["daemon"]["median"], row["bare page"]["median"]) > 0


@pytest.mark.usefixtures("turn")
def test_saving_and_the_archive_are_measured(tmp_path):
    report = tmp_path / "latency.json"
    done = latency("saving", "archive", "--seconds", 0.6, "--period", 256, "--json", report)
    assert (done.returncode, done.stderr) == (0, "")
    saving, archive = json.loads(report.read_text())["scenarios"].values()
    assert saving["delays_ms"]["callback to client"]["with no save"]["count"] > 0
    assert all(figure["value"] > 0 for figure in saving["figures"] + archive["figures"])


@pytest.mark.usefixtures("turn")
def test_the_start_and_the_idle_daemon_are_measured(tmp_path):
    done = latency("start", "idle", "--seconds", 1, "--json", tmp_path / "latency.json")
    assert (done.returncode, done.stderr) == (0, "")
    start, idle = json.loads((tmp_path / "latency.json").read_text())["scenarios"].values()
    assert start["delays_ms"]["start to ready"]["import numba"]["count"] == 5
    assert 20 < idle["figures"][1]["value"] < 1000  # Megabytes.


def test_it_measures_the_users_own_daemon_and_leaves_no_note_sounding():
    with jack_server() as jack, Daemon("--lookahead", 1, env=jack.env) as daemon:
        done = latency("--url", daemon.url, "--backend", "jack", "--seconds", 1, env=jack.env)
        assert (done.returncode, done.stderr) == (0, "")
        assert "key-down to settled" in done.stdout
        assert "notes lost: 0 " in done.stdout
        with daemon.connect() as client:
            assert client.hello["state"]["sounding"] == []


def test_a_daemon_that_cannot_be_measured_gets_one_line():
    with jack_server() as jack, Daemon("--input", "Piano", env=jack.env) as daemon:
        done = latency("--url", daemon.url, "--backend", "jack", env=jack.env)
    assert done.returncode == 1
    assert done.stderr == "latency: the daemon has no virtual input: add --input midispell to it\n"


def test_both_servers_get_every_burst_and_never_at_once():
    bursts = [Burst(step / 1000, [bytes([step])]) for step in range(100)]
    turns = list(alternate(bursts, 2, gap=0.004))
    for server in (0, 1):
        got = [burst.messages for index, burst in turns if index == server]
        assert got == [burst.messages for burst in bursts]
    assert [burst.seconds for _, burst in turns] == pytest.approx([n * 0.004 for n in range(200)])
    assert 30 < sum(index for index, _ in turns[::2]) < 70


def test_a_note_counts_for_its_slowest_client_and_is_lost_if_one_misses_it():
    strikes = [(60, 5.100), (62, 5.200), (64, 5.300)]
    quick = [Arrival(key, (t - 5) * 1000 + 1, (t - 5) * 1000 + 2, t + 0.003) for key, t in strikes]
    slow = [quick[0]._replace(received=5.150), quick[2]]
    timings, lost = account(strikes, [quick, slow], end=6)
    assert lost == 1
    assert timings[0][:4] == pytest.approx((5.100, 5.101, 5.102, 5.150))
    assert timings[1].played == 5.300


def test_a_clock_off_the_grid_is_refused():
    assert find_epoch(4.999, 5.001) == pytest.approx(5)
    with pytest.raises(MeasurementError):
        find_epoch(5.003, 5.005)

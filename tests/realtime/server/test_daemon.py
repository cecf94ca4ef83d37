"""The daemon as a process: starting, playing and stopping."""

import contextlib
import json
import signal
import socket
import sys

import psutil
import pytest
from websockets.exceptions import ConnectionClosed

from realtime.cli import demo
from realtime.engine.engine import Engine
from realtime.server.player import Player
from tests.support.daemon import START_S, Daemon, has_ended, midispell, wait_until
from tests.support.waltz import write_waltz

SIGNALS = [signal.SIGINT, signal.SIGTERM]
unix_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows kills at a signal")


def test_with_no_midi_system_it_says_so_and_serves():
    with Daemon() as daemon, daemon.connect() as client:
        problem = client.hello["state"]["ports"]["problem"]
        daemon.wait_for_log(problem)
        assert daemon.get("/").status == 200
        client.play(60)
        assert client.expect("note_on")["name"] == "C4"
        client.midi(0x99, 36, 100)
        daemon.wait_for_log(client.expect("notice")["message"])
    assert daemon.output == ""


def test_a_played_file_is_broadcast_as_replay_prints_it_and_bars_follow_the_speed(tmp_path):
    waltz = write_waltz(tmp_path / "waltz.mid")
    printed = [json.loads(line) for line in midispell("replay", waltz).stdout.splitlines()]
    expected = [event for event in printed if event["type"] == "bar"]
    with Daemon("--play", waltz, "--speed", 16) as daemon, daemon.connect() as client:
        client.expect("bar", number=expected[-1]["number"])
    assert {note["port"] for note in client.all("note_on")} == {"waltz.mid"}
    for bar, slow in zip(client.all("bar"), expected, strict=True):
        assert [note["id"] for note in bar["notes"]] == [note["id"] for note in slow["notes"]]
        assert bar["end"] - bar["start"] == pytest.approx(demo.BAR_MS / 16, abs=0.1)


def test_the_demo_needs_sharps_and_flats_and_gets_them():
    engine, player, names = Engine(), Player(demo.performance(), "demo"), []
    player.start(0.0)
    while player.deadline < 60_000:
        bars = [event for event in player.step(engine) if event["type"] == "bar"]
        names += [note["name"] for bar in bars for note in bar["notes"]]
    assert names == [note.pitch.name for note in demo.notes()]
    assert {"G#3", "Ab3", "D#5", "Eb5"} <= set(names)


def test_the_demo_opens_a_browser_and_loops(tmp_path):
    browser, opened = tmp_path / "browser.py", tmp_path / "opened"
    browser.write_text(f"import sys; print('noise'); open({str(opened)!r}, 'w').write(sys.argv[1])")
    env = {"BROWSER": f'"{sys.executable}" "{browser}" %s'}
    with Daemon("--speed", 30, command="demo", env=env) as daemon, daemon.connect() as client:
        wait_until(lambda: opened.exists() and opened.read_text() == daemon.url)
        while client.expect("note_on")["id"] < 2 * len(demo.notes()):
            pass
    keys = [note.pitch.midi for note in demo.notes()]
    assert all(note["midi"] == keys[note["id"] % len(keys)] for note in client.all("note_on"))
    assert daemon.output == ""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a desktop")
def test_the_demo_plays_where_there_is_no_browser():
    env = dict.fromkeys(["BROWSER", "DISPLAY", "WAYLAND_DISPLAY"], "")
    with Daemon(command="demo", env=env) as daemon, daemon.connect() as client:
        daemon.wait_for_log("open the URL")
        assert client.expect("note_on")["port"] == "demo"


@unix_signals
@pytest.mark.parametrize("number", SIGNALS)
def test_a_signal_under_traffic_ends_every_note_and_frees_the_port(number):
    with (
        Daemon("--speed", 20, command="demo") as daemon,
        daemon.connect() as client,
        socket.create_connection(("127.0.0.1", daemon.port)),
    ):
        client.midi(0x90, 20, 80)
        client.expect("note_on", midi=20)
        client.expect("bar")
        assert daemon.stop(number) == 0
        with pytest.raises(ConnectionClosed) as raised:
            client.expect("no such message")
    assert raised.value.rcvd.code == 1001
    struck = {note["id"] for note in client.all("note_on")}
    assert struck <= {note["id"] for note in client.all("note_off")}
    assert struck <= {note["id"] for bar in client.all("bar") for note in bar["notes"]}
    with Daemon(port=daemon.port) as again:
        assert again.get("/").status == 200


@unix_signals
@pytest.mark.parametrize("number", SIGNALS)
def test_a_first_start_says_that_it_compiles_and_can_be_stopped(number, tmp_path):
    with Daemon(env={"NUMBA_CACHE_DIR": str(tmp_path)}, wait=False) as daemon:
        daemon.wait_for_log("compiling", START_S)
        compilers = wait_until(psutil.Process(daemon.process.pid).children)
        assert daemon.stop(number) == 0
    assert daemon.output == ""
    assert len(daemon.log.splitlines()) == 1
    wait_until(lambda: all(map(has_ended, compilers)))
    assert not list(tmp_path.rglob("*.nbc"))


def test_the_systems_default_limit_on_open_files_costs_no_client():
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (128, limits[1]))
    try:
        daemon = Daemon()
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    with daemon, contextlib.ExitStack() as stack:
        clients = [stack.enter_context(daemon.connect()) for _ in range(130)]
        clients[0].play(60)
        assert clients[-1].expect("note_on")["name"] == "C4"

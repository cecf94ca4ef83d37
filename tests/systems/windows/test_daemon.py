"""The daemon of the Windows build. Wine has no MIDI input here, so a client plays."""

import contextlib
import io
import os
import shutil
import socket
import time
from pathlib import Path

import mido
import pytest
from websockets.exceptions import ConnectionClosed

from realtime.server.routes import default_adapter
from tests.support.daemon import PATIENCE_S, reset_connection, wait_until
from tests.systems.windows import wine

pytestmark = [pytest.mark.windows, pytest.mark.timeout(2 * wine.COMMAND_S)]

HOST = b"Host: localhost\r\n\r\n"


def test_ctrl_c_ends_a_first_start_and_its_compiler(serve, tmp_path):
    with serve(env={"NUMBA_CACHE_DIR": f"Z:{tmp_path}"}, wait=False) as daemon:
        daemon.wait_for_log("compiling", wine.COMMAND_S)
        wait_until(lambda: daemon.processes("realtime.cli.compiling"), wine.COMMAND_S)
        assert daemon.stop() == 0
    assert daemon.output == ""
    assert not list(tmp_path.rglob("*.nbc"))


def test_a_cold_start_with_scipy_compiles_in_another_process(serve):
    packages = Path(os.environ["WINDOWS_VENV"], "Lib", "site-packages")
    assert (packages / "scipy").is_dir()
    for package in ("realtime", "spellers"):
        for cache in list((packages / package).rglob("__pycache__")):
            shutil.rmtree(cache)
    with serve(wait=False) as daemon:
        wait_until(lambda: daemon.processes("realtime.cli.compiling"), wine.COMMAND_S)
        daemon.wait_for_compiler()
        assert list((packages / "spellers").rglob("*.nbc"))
        daemon.wait_for_url()
        with daemon.connect() as client:
            client.play(60)
            assert client.expect("note_on")["name"] == "C4"
    assert daemon.log.count("compiling") == 1


def test_it_serves_the_page_the_feed_and_the_take_until_ctrl_c(serve):
    with serve() as daemon, daemon.connect() as client:
        page, script = daemon.get("/"), daemon.get("/vendor/vexflow-bravura.js")
        assert (page.status, script.status) == (200, 200)
        assert script.headers["Content-Type"].startswith("text/javascript")
        client.play(67, 70, 74)
        client.midi(0x90, 66, 80)
        held = client.expect("note_on", midi=66)
        assert [note["name"] for note in client.all("note_on")] == ["G4", "Bb4", "D5", "F#4"]
        take = mido.MidiFile(file=io.BytesIO(daemon.get("/take.mid").body))
        assert [each.note for each in take if each.type == "note_on"] == [67, 70, 74, 66]
        assert daemon.stop() == 0
        client.expect("note_off", id=held["id"])
        with pytest.raises(ConnectionClosed) as raised:
            client.expect("no such message")
    assert raised.value.rcvd.code == 1001


def test_it_outlives_resets_and_a_crowd_and_hears_ctrl_c_while_idle(serve):
    with serve() as daemon:
        for number in range(100):
            reset_connection(daemon.port)
            if number % 10 == 0:
                assert daemon.get("/").status == 200
        for _ in range(20):
            reset_connection(daemon.port, b"GET /vendor/vexflow-bravura.js HTTP/1.1\r\n" + HOST)
        with contextlib.ExitStack() as stack:
            clients = [stack.enter_context(daemon.connect()) for _ in range(40)]
            for _ in range(500):  # With the clients, more than one `select` takes.
                stack.enter_context(
                    socket.create_connection(("127.0.0.1", daemon.port), PATIENCE_S)
                )
            stack.enter_context(daemon.connect()).play(60)
            assert {client.expect("note_on")["name"] for client in clients} == {"C4"}
        time.sleep(7)  # Until no timer is left that could wake the loop.
        assert daemon.stop() == 0


def test_it_finds_the_default_route(tmp_path):
    code = "from realtime.server.routes import default_adapter; print(default_adapter())"
    assert wine.python(code, cwd=tmp_path) == f"{default_adapter()}\n"


def test_a_busy_port_gets_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        result = wine.run("midispell", "--port", busy.getsockname()[1], cwd=tmp_path)
    assert result.returncode == 2
    [line] = result.stderr.splitlines()
    assert b"is in use" in line

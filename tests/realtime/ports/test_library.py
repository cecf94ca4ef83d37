"""A machine on which python-rtmidi does not load."""

import sys

import pytest

from realtime.ports import library
from tests.support.daemon import Daemon, midispell
from tests.support.smf import melody, smf


@pytest.fixture
def no_libasound(tmp_path):
    """An environment in which the system's loader itself refuses."""
    if sys.platform != "linux":
        pytest.skip("needs Linux")
    (tmp_path / "libasound.so.2").touch()
    return {"LD_LIBRARY_PATH": str(tmp_path)}


def test_commands_that_need_no_port_work(no_libasound, tmp_path):
    piece = tmp_path / "piece.mid"
    piece.write_bytes(smf(melody([60])))
    for arguments, expected in [
        (["--version"], "midispell"),
        (["spell", piece], "C4"),
        (["replay", piece], "C4"),
    ]:
        done = midispell(*arguments, env=no_libasound)
        assert done.returncode == 0, done.stderr
        assert expected in done.stdout


def test_ports_names_the_package_in_one_line(no_libasound):
    done = midispell("ports", env=no_libasound)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert "libasound2" in done.stderr


def test_serve_names_the_package_serves_on_and_notices_its_arrival(no_libasound, tmp_path):
    with Daemon(env=no_libasound) as daemon, daemon.connect() as client:
        daemon.wait_for_log("libasound2")
        client.play(60)
        assert client.expect("note_on")["name"] == "C4"
        with daemon.connect() as later:
            assert "libasound2" in later.hello["state"]["ports"]["problem"]
        (tmp_path / "libasound.so.2").unlink()
        daemon.wait_for_log("start jackd")


@pytest.mark.parametrize(
    ("error", "remedy"),
    [
        (ImportError("DLL load failed while importing _rtmidi"), r"Visual C\+\+"),
        (ModuleNotFoundError("No module named 'rtmidi'"), "pip install"),
    ],
)
def test_on_windows_the_remedy_fits_the_cause(monkeypatch, error, remedy):
    def fail(_):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(library.importlib, "import_module", fail)
        with pytest.raises(library.PortError, match=remedy):
            library.rtmidi.__wrapped__()

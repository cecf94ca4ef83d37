"""Starting where numba cannot write its cache, or finds it damaged."""

import shutil
import subprocess
import sys

import pytest

from tests.support.daemon import ROOT, START_S, Daemon, environment

# The spellers take long to compile, so most tests use one small kernel under the same decorator.
PROBE = """
from spellers.jit import before_compiling, kernel
from spellers.pitch import pitch_class

@kernel
def probe(place):
    return pitch_class(place)

before_compiling.append(lambda: print("compiling"))
print(probe(6))
"""
COMPILED, LOADED = ["compiling", "6"], ["6"]


class Install:
    """A copy of the packages, with a home of its own."""

    def __init__(self, folder):
        self.folder, self.home = folder / "site", folder / "home"
        for package in ("realtime", "spellers"):
            ignored = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / package, self.folder / package, ignore=ignored)
        (self.folder / "spellers" / "probe.py").write_text(PROBE)
        homes = ["HOME", "USERPROFILE", "LOCALAPPDATA", "XDG_CACHE_HOME"]
        self.env = dict.fromkeys(homes, str(self.home)) | {"NUMBA_CACHE_DIR": ""}

    def make_read_only(self):
        """A file where a folder should go stops even root, for whom permissions do not count."""
        for package in list(self.folder.rglob("__init__.py")):
            (package.parent / "__pycache__").touch()

    def probe(self):
        command = [sys.executable, "-c", "import spellers.probe"]
        settings = {"cwd": self.folder, "env": environment(self.env), "timeout": START_S}
        return subprocess.check_output(command, text=True, **settings).split()


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


def test_a_read_only_install_keeps_its_cache_at_home(install):
    install.make_read_only()
    assert [install.probe(), install.probe()] == [COMPILED, LOADED]
    assert list(install.home.rglob("*.nbc"))


def test_an_unwritable_home_does_not_matter_to_a_writable_install(install):
    install.home.touch()
    assert [install.probe(), install.probe()] == [COMPILED, LOADED]


def test_with_nowhere_to_write_the_daemon_still_serves(install):
    install.make_read_only()
    install.home.touch()
    with Daemon(cwd=install.folder, env=install.env) as daemon, daemon.connect() as client:
        client.play(60)
        assert client.expect("note_on")["name"] == "C4"
    assert daemon.log.count("compiling") == 1
    assert "set NUMBA_CACHE_DIR" in daemon.log


def cut_short(content):
    return content[: len(content) // 2]


def scrambled(content):
    middle = len(content) // 2
    return (
        content[:middle]
        + bytes(byte ^ 0x55 for byte in content[middle:][:64])
        + content[middle + 64 :]
    )


def test_a_damaged_cache_is_rebuilt(install):
    assert install.probe() == COMPILED
    for pattern in ("*.nbi", "*.nbc"):
        for damage in (cut_short, scrambled):
            for path in install.folder.rglob(pattern):
                path.write_bytes(damage(path.read_bytes()))
            assert install.probe() == COMPILED, (pattern, damage)
    assert install.probe() == LOADED


def test_a_change_in_a_function_that_a_kernel_calls_is_noticed(install):
    assert install.probe() == COMPILED
    source = install.folder / "spellers" / "pitch.py"
    source.write_bytes(source.read_bytes().replace(b"return place * 7 % 12", b"return 99"))
    assert install.probe() == ["compiling", "99"]

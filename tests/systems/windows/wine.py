"""Programs of the Windows environment that .ci/windows makes, run under Wine."""

import contextlib
import os
import signal
import subprocess
import uuid
from pathlib import Path

import psutil

from tests.support import daemon

COMMAND_S = 1800  # A first call compiles, perhaps on a busy machine.
# Windows' Python cannot use a Unix file, such as pytest's /dev/null, as its standard input.
WINE = ["bash", "-c", 'exec wine "$@" < <(:)', "wine"]


def program(name):
    """Its path, as Windows sees it."""
    assert "WINDOWS_VENV" in os.environ, "run these tests with `bash .ci/windows`"
    return f"Z:{Path(os.environ['WINDOWS_VENV'], 'Scripts', name)}.exe"


def run(name, *arguments, cwd):
    """Run a program that ends by itself. Its output stays bytes."""
    command = [*WINE, program(name), *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, timeout=COMMAND_S)


def python(code, *arguments, cwd):
    """What a script prints."""
    result = run("python", "-c", code, *arguments, cwd=cwd)
    assert result.returncode == 0, result.stderr.decode(errors="replace")
    return result.stdout.decode().replace("\r\n", "\n")


class Daemon(daemon.Daemon):
    """`midispell.exe serve`, which is a launcher that starts a launcher that starts Python."""

    def __init__(self, *arguments, cwd, env=None, **settings):
        self._mark = uuid.uuid4().hex
        env = {"DAEMON_MARK": self._mark} | (env or {})
        super().__init__(*arguments, cwd=cwd, env=env, **settings)

    def processes(self, having=""):
        """Those that it started. Wine detaches them, so only their environment tells."""
        found = []
        for process in psutil.process_iter():
            with contextlib.suppress(psutil.Error):
                if process.name() not in ("python.exe", "midispell.exe"):
                    continue
                is_ours = process.environ().get("DAEMON_MARK") == self._mark
                if is_ours and having in " ".join(process.cmdline()):
                    found.append(process)
        return found

    def wait_for_compiler(self):
        for process in self.processes("realtime.cli.compiling"):
            daemon.wait_until(lambda process=process: daemon.has_ended(process), COMMAND_S)

    def stop(self, number=signal.SIGINT):
        """Wine turns SIGINT into Ctrl-C. A compiler is spared it, and has to end by itself."""
        for process in self.processes(" serve "):
            with contextlib.suppress(psutil.NoSuchProcess):
                process.send_signal(number)
        try:
            status = super().stop(0)
            daemon.wait_until(lambda: not self.processes())
            return status
        finally:
            for process in self.processes():
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()

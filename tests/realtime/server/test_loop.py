import signal
import subprocess
import sys

import pytest

from tests.support.daemon import PATIENCE_S, ROOT

# Windows delivers Ctrl-C on a thread of its own, so it does not interrupt the loop's wait.
IDLE = """
import asyncio, signal, sys, threading
from realtime.server import loop

async def main():
    stopped = loop.stopped_by_signals()
    for delay in (0.2, 0.25):
        threading.Timer(delay, signal.raise_signal, [int(sys.argv[1])]).start()
    await stopped
    print("stopped")

loop.run(main())
"""


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_on_another_thread_wakes_an_idle_loop_and_a_second_does_no_harm(number):
    command = [sys.executable, "-c", IDLE, str(int(number))]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE_S)
    assert (result.returncode, result.stdout, result.stderr) == (0, "stopped\n", "")

"""These tests rewire the whole sequencer, so they run only in the guest that .ci/alsa boots."""

import contextlib
import os

import pytest

from tests.support import daemon as daemons
from tests.support.ear import Ear
from tests.systems.alsa.gear import Program, UsbKeyboard
from tests.systems.alsa.stage import Stage

if "MIDISPELL_ALSA_GUEST" in os.environ:
    # An emulated processor on a busy host can be a hundred times slower than a real one.
    daemons.START_S, daemons.PATIENCE_S, daemons.BACKEND = 900, 180, []
else:
    collect_ignore_glob = ["test_*"]


def pytest_runtest_logreport(report):
    """Show a failure at once: the guest may run out of time before the summary."""
    if report.failed:
        print(f"\n{report.longreprtext}", flush=True)


@pytest.fixture(scope="session")
def usb():
    return UsbKeyboard()


@pytest.fixture(scope="session")
def daemon(usb):
    """One for all tests, as a start takes long. It has default settings but for the gadget."""
    with daemons.Daemon("--exclude", usb.OWN_SIDE) as daemon:
        yield daemon
        assert daemon.stop() == 0
    assert all(line.startswith("midispell: ") for line in daemon.log.splitlines()), daemon.log


@pytest.fixture
def stage(daemon):
    with contextlib.closing(Stage(daemon)) as stage:
        yield stage
        stage.settle()
        assert stage.sounding() == []


@pytest.fixture
def program(stage):
    """Makes a Program, which leaves after the test."""
    with contextlib.ExitStack() as stack:
        yield lambda *arguments, **settings: stack.enter_context(Program(*arguments, **settings))


@pytest.fixture
def listen():
    """Makes an Ear, for other settings than the daemon's."""
    with contextlib.ExitStack() as stack:

        def listen(**settings):
            ear = Ear(**settings)
            stack.callback(ear.listener.stop)
            daemons.wait_until(lambda: ear.inputs, daemons.PATIENCE_S)
            return ear

        yield listen

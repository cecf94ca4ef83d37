"""What JACK needs beyond RtMidi."""

import contextlib
import itertools
import signal
import subprocess
import sys

import pytest
import rtmidi

from realtime.ports.jack import Jack, libjack
from tests.support.jack import ROOT

PERIOD = 256
TRY_A_TURN = """
import signal, sys
sys.path.append("scripts")
from tests.support.jack import turn_at_jack
signal.alarm(1)
with turn_at_jack():
    pass
"""


@pytest.mark.parametrize(
    ("kind", "steps"), [("MidiIn", ["delete"]), ("MidiOut", ["close_port", "delete"])]
)
def test_a_whole_period_passes_before_each_step_of_deleting(jack, kind, steps):
    """With no wait, about one deletion in 2,000 crashes on a busy machine: too few to test for."""
    frames = {}

    def note(step):
        frames[step] = libjack().jack_last_frame_time(system._patchbay)

    class Watched(getattr(rtmidi, kind)):
        def close_port(self):
            note("close_port")
            super().close_port()

        def delete(self):
            note("delete")
            super().delete()

    with contextlib.closing(Jack("jack", rtmidi.API_UNIX_JACK)) as system:
        client = Watched(rtmidi.API_UNIX_JACK, "Piano")
        client.open_virtual_port("port")
        note("opened")
        system.delete(client)
        assert system.inputs() == system.outputs() == []
    assert list(frames) == ["opened", *steps]
    for earlier, later in itertools.pairwise(frames.values()):
        assert later - earlier >= 2 * PERIOD


def test_no_other_test_can_start_a_server_meanwhile(jack):
    other = subprocess.run([sys.executable, "-c", TRY_A_TURN], cwd=ROOT)
    assert other.returncode == -signal.SIGALRM

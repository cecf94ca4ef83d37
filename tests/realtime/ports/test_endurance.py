"""Hundreds of replugs, rescans and shutdowns, while a keyboard plays on."""

import itertools

import psutil

from realtime.ports import listener
from realtime.ports.session import Session
from tests.support.daemon import wait_until


def resources(rack):
    process = psutil.Process()
    return {"threads": process.num_threads(), "files": process.num_fds(), "ports": rack.ports()}


def counted(messages):
    return [high * 2**7 + low for _, low, high in messages]


def test_200_replugs_leak_nothing_and_cost_another_keyboard_no_message(rack, listen):
    busy = rack.keyboard("Busy")
    ear = listen()
    before = resources(rack)
    busy.start_counting()
    for _ in range(200):
        piano = rack.keyboard("Piano")
        ear.wait_for_inputs("Busy:out", "Piano:out", "midispell")
        piano.unplug()
        ear.wait_for_inputs("Busy:out", "midispell")
    sent = busy.stop()
    busy.send([0xFE])
    ear.wait_for("Busy:out", [0xFE])
    assert counted(ear.messages("Busy:out")[:-1]) == [number % 2**14 for number in range(sent)]
    # A scan may fall between the loss of a connection and that of its port, and report both.
    assert set(ear.unplugged) == {"Piano:out"}
    assert len(ear.unplugged) >= 200
    wait_until(lambda: resources(rack) == before)  # A joined thread takes a moment to leave.


def test_1000_rescans_leak_nothing(rack, listen, monkeypatch):
    scans, scan = [], Session.scan
    monkeypatch.setattr(Session, "scan", lambda self: scans.append(None) or scan(self))
    monkeypatch.setattr(listener, "SCAN_S", 0.001)
    rack.keyboard("Piano")
    rack.held_keyboard("Held")
    rack.synth("Synth")
    ear = listen(thru="Synth")
    before = resources(rack)
    scans.clear()
    wait_until(lambda: len(scans) >= 1000)
    assert resources(rack) == before
    assert ear.unplugged == []


def test_200_shutdowns_under_traffic_neither_hang_nor_crash(rack, listen):
    rack.keyboard("Busy").start_counting()
    rack.synth("Synth")
    before = resources(rack)
    for thru in itertools.islice(itertools.cycle([None, "Synth"]), 200):
        ear = listen(thru=thru)
        wait_until(lambda: ear.heard)  # noqa: B023
        ear.listener.stop()
        assert sorted(ear.unplugged) == ["Busy:out", "midispell"]
    wait_until(lambda: resources(rack) == before)  # A joined thread takes a moment to leave.

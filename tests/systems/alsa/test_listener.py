"""Choosing inputs and passing MIDI on, on a real ALSA sequencer."""

import contextlib
import os
import select

import pytest

from realtime.ports import list_inputs
from realtime.ports.alsa import Alsa
from tests.systems.alsa.gear import (
    THROUGH,
    Program,
    Synth,
    is_wired,
    ports,
    raw_device,
    run,
    wait_until,
)

C4, C4_UP, E4 = [0x90, 60, 80], [0x80, 60, 0], [0x90, 64, 80]


@pytest.fixture
def synth():
    with contextlib.closing(Synth()) as synth:
        yield synth


def test_every_kind_of_message_is_heard_and_passed_on_unchanged(usb, synth, listen):
    ear = listen(include=[usb.name], thru="Synth")
    channel = [C4, [0xA1, 60, 9], [0xB2, 7, 99], [0xC3, 5], [0xD4, 6], [0xE5, 1, 127], C4_UP]
    system = [[0xF1, 3], [0xF2, 5, 6], [0xF3, 2], [0xF6], [0xF8], [0xFA], [0xFC], [0xFE], [0xFF]]
    messages = [*channel, [0xF0, *range(100), *[1] * 600, 0xF7], *system]
    usb.send(*messages)
    wait_until(lambda: messages[-1] in synth.received())
    wait_until(lambda: messages[-1] in ear.messages(usb.name))
    assert ear.messages(usb.name) == messages
    assert synth.received() == messages


def test_the_output_is_wired_again_and_gets_the_releases_of_a_sender_that_left(synth, listen):
    with Program("Organ") as organ:
        ear = listen(include=["Organ"], thru="Synth")
        (thru,) = (name for name in ports() if name.endswith(":thru"))
        run("aconnect", "-x")
        wait_until(lambda: ear.unplugged and is_wired(thru))
        wait_until(lambda: organ.send([0xFE]) or synth.received())
        organ.send(C4)
    wait_until(lambda: C4_UP in synth.received())
    assert [data for data in synth.received() if data != [0xFE]] == [C4, C4_UP]


def test_passing_on_to_midi_through_makes_no_loop(listen, monkeypatch):
    monkeypatch.setattr("realtime.ports.echoes.ECHO_S", 600)  # A loaded machine echoes late.
    with Program("Organ") as organ:
        ear = listen(include=["Organ", "Through"], thru="Through")
        organ.send(C4, C4_UP)
        wait_until(lambda: (THROUGH, C4_UP) in ear.heard and (organ.name, C4_UP) in ear.heard)
        assert ear.messages(organ.name) == [C4, C4_UP]
        assert ear.messages(THROUGH) == [C4_UP]


def test_a_program_that_needs_a_raw_device_can_hear_the_keyboard_at_a_virtual_card(usb, listen):
    raw = os.open(raw_device("VirMIDI"), os.O_RDONLY | os.O_NONBLOCK)
    try:
        select.select([raw], [], [], 0)  # The first look starts its input.
        listen(include=[usb.name], thru="VirMIDI")
        usb.send(C4)
        wait_until(lambda: select.select([raw], [], [], 0)[0])
        assert list(os.read(raw, 3)) == C4
    finally:
        usb.send(C4_UP)
        os.close(raw)


def test_a_program_is_heard_directly_when_midi_through_is_left_out(listen):
    with Program("Sequencer", into=THROUGH) as sequencer:
        ear = listen(include=["Sequencer"])
        sequencer.send(C4)
        wait_until(lambda: ear.heard)
        assert ear.heard == [(sequencer.name, C4)]


def test_a_twin_is_chosen_by_its_listed_name_and_keeps_it(listen):
    with Program("Organ") as first, Program("Organ") as second:
        twins = ["Organ:out", "Organ:out (2)"]
        assert [name for name in list_inputs() if "Organ" in name] == twins
        both, one = listen(include=["Organ"]), listen(include=["out (2)"])
        first.send(C4)
        first.leave()
        wait_until(lambda: both.inputs == twins[1:])
        second.send(E4)
        wait_until(lambda: one.heard)
        assert one.heard == [(twins[1], E4)]


def test_midi_through_is_no_sign_of_a_keyboard(listen, monkeypatch):
    inputs = Alsa.inputs
    monkeypatch.setattr(Alsa, "inputs", lambda self: [p for p in inputs(self) if p.name == THROUGH])
    assert "plug one in" in listen().problem

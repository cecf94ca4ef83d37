"""Finding and hearing real JACK ports."""

import signal

import pytest
import rtmidi

from realtime.ports import Listener, PortError, list_inputs, listener, session
from tests.support.daemon import NO_MIDI, wait_until
from tests.support.jack import Rack

C4, E4 = [0x90, 60, 80], [0x90, 64, 80]


def test_every_input_and_the_virtual_one_are_heard(rack, listen):
    piano, organ = rack.keyboard("Piano"), rack.keyboard("Orgel ü")
    ear = listen()
    assert (ear.inputs, ear.problem) == (["Piano:out", "Orgel ü:out", "midispell"], None)
    sequencer = rack.keyboard("Sequencer", into="midispell:midispell")
    for device, port in ((piano, "Piano:out"), (organ, "Orgel ü:out"), (sequencer, "midispell")):
        device.send(C4)
        ear.wait_for(port, C4)


def test_a_program_that_plays_into_the_virtual_input_is_heard_once(rack, listen):
    ear = listen()
    sequencer = rack.keyboard("Sequencer", into="midispell:midispell")
    rack.keyboard("Later")
    ear.wait_for_inputs("Later:out", "midispell")
    sequencer.send(C4, E4)
    ear.wait_for("midispell", E4)
    assert ear.heard == [("midispell", C4), ("midispell", E4)]


def test_a_program_that_leaves_the_virtual_input_leaves_no_note_on(rack, listen):
    ear = listen()
    sequencer = rack.keyboard("Sequencer", into="midispell:midispell")
    rack.keyboard("Later")
    ear.wait_for_inputs("Later:out", "midispell")
    rack.keyboard("Last")  # By now a whole scan has seen the sequencer.
    ear.wait_for_inputs("Later:out", "Last:out", "midispell")
    assert "midispell" not in ear.unplugged
    sequencer.unplug()
    wait_until(lambda: "midispell" in ear.unplugged)


def test_clock_sensing_sysex_and_malformed_messages_arrive(rack, listen):
    piano = rack.keyboard("Piano")
    ear = listen()
    messages = [[0xF8], [0xFE], [0xF0, *[1] * 8000, 0xF7], [0x90, 60], [60, 80], C4]
    piano.send(*messages)
    ear.wait_for("Piano:out", C4)
    assert ear.messages("Piano:out") == messages


@pytest.mark.parametrize(
    ("settings", "inputs"),
    [
        ({"include": ["piano"]}, ["Piano:out", "Toy Piano:out"]),
        ({"include": ["drums", "midispell"]}, ["Drums:out", "midispell"]),
        ({"exclude": ["DRUMS", "toy"]}, ["Piano:out", "midispell"]),
        ({"include": ["piano"], "exclude": ["toy"]}, ["Piano:out"]),
    ],
)
def test_inputs_are_chosen_by_a_part_of_their_name(rack, listen, settings, inputs):
    for name in ("Piano", "Toy Piano", "Drums"):
        rack.keyboard(name)
    ear = listen(**settings)
    assert (ear.inputs, ear.problem) == (inputs, None)


def test_with_no_match_it_lists_the_inputs_and_waits(rack, listen):
    rack.keyboard("Drums")
    ear = listen(include=["Piano"])
    assert ear.inputs == []
    assert "'Piano'" in ear.problem
    assert "Drums:out" in ear.problem
    rack.keyboard("Piano")
    ear.wait_for_inputs("Piano:out")
    assert ear.problem is None


def test_excluding_everything_is_mentioned(rack, listen):
    rack.keyboard("Piano")
    assert "--exclude" in listen(exclude=["Piano"]).problem


def test_with_no_device_it_says_what_to_do(jack, listen):
    assert "plug one in" in listen().problem


def test_a_scan_and_a_retry_come_well_within_two_seconds():
    assert listener.SCAN_S + session.RETRY_S <= 1.5


def test_listing_leaves_out_our_own_ports(rack, listen):
    rack.keyboard("Piano")
    rack.synth("Synth")
    listen(thru="Synth")
    assert list_inputs("jack") == ["Piano:out"]


@pytest.mark.skipif(rtmidi.API_UNIX_JACK not in rtmidi.get_compiled_api(), reason="needs JACK")
def test_with_no_midi_system_there_is_advice_and_no_noise(monkeypatch, capfd, listen):
    for name, value in NO_MIDI.items():
        monkeypatch.setenv(name, value)
    with pytest.raises(PortError, match="start jackd"):
        list_inputs("jack")
    ear = listen()
    assert ear.inputs == []
    assert "start jackd" in ear.problem
    assert capfd.readouterr().err == ""


def test_a_backend_of_another_system_is_refused():
    foreign = "coremidi" if rtmidi.API_WINDOWS_MM in rtmidi.get_compiled_api() else "winmm"
    with pytest.raises(PortError, match=f"no {foreign}: use --backend"):
        Listener(print, print, print, print, backend=foreign)


def test_two_devices_with_one_name_both_work(rack, listen):
    first, second = rack.keyboard("Piano"), rack.keyboard("Piano")
    ear = listen()
    first.send(C4)
    ear.wait_for("Piano:out", C4)
    first.unplug()
    ear.wait_for_inputs("Piano-01:out", "midispell")
    second.send(E4)
    ear.wait_for("Piano-01:out", E4)
    assert ear.unplugged == ["Piano:out"]


def test_a_held_port_is_reported_and_tried_again(rack, listen):
    held = rack.held_keyboard("Piano")
    ear = listen()
    assert ear.inputs == ["midispell"]
    assert "cannot open Piano:out" in ear.problem
    held.release()
    ear.wait_for_inputs("Piano:out", "midispell")
    assert ear.problem is None


def test_a_replug_between_two_scans_is_noticed(rack, listen, monkeypatch):
    monkeypatch.setattr(listener, "SCAN_S", 1.0)
    piano = rack.keyboard("Piano")
    ear = listen()
    piano.unplug()
    piano = rack.keyboard("Piano")
    wait_until(lambda: piano.send(C4) or ear.heard)
    assert set(ear.unplugged) == {"Piano:out"}  # Twice, if a slow machine let a scan in between.


@pytest.mark.parametrize("death", ["SIGTERM", "SIGKILL"])
def test_jack_dies_and_returns(jack, listen, death):
    ear = listen(thru="Synth")
    for _ in range(2):
        ear.heard.clear()
        ear.unplugged.clear()
        with Rack(jack) as rack:
            synth, piano = rack.synth("Synth"), rack.keyboard("Piano")
            wait_until(lambda: "Piano:out" in ear.inputs and ear.problem is None)
            piano.send(C4)
            wait_until(lambda: synth.received() == [C4])  # noqa: B023
            jack.stop(getattr(signal, death))
            wait_until(lambda: "no JACK server" in (ear.problem or ""))
        assert "Piano:out" in ear.unplugged
        jack.start()
        ear.wait_for_inputs("midispell")

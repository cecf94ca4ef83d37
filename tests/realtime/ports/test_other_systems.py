"""CoreMIDI and Windows, with a stand-in that behaves as RtMidi's source does."""

import threading

import pytest
import rtmidi

from realtime.ports import PortError, coremidi, list_inputs, session
from realtime.ports.inputs import QUEUE_SIZE, CallbackInput, Receiver
from realtime.ports.winmm import QueuedOutput
from tests.support.daemon import wait_until

APIS = {"coremidi": rtmidi.API_MACOSX_CORE, "winmm": rtmidi.API_WINDOWS_MM}
C4, C4_UP = [0x90, 60, 80], [0x80, 60, 0]


class Device:
    """Both an input and an output. A loopback plays what it is sent, before the send returns."""

    def __init__(self, name, held=False, loopback=False):
        self.name, self.held, self.loopback = name, held, loopback
        self.received, self.sending_threads = [], set()


class Machine:
    """The devices that are plugged in, and the clients that are not yet deleted."""

    def __init__(self, monkeypatch, backend, *devices):
        self.backend, self.devices, self.clients = backend, list(devices), []
        self.server_status = self.name_lookups = self.risky_openings = self.aborts = 0
        monkeypatch.setattr(rtmidi, "get_compiled_api", lambda: [APIS[backend]])
        monkeypatch.setattr(rtmidi, "MidiIn", lambda *_: Client(self))
        monkeypatch.setattr(rtmidi, "MidiOut", lambda *_: Client(self))
        monkeypatch.setattr(coremidi, "frameworks", lambda: Frameworks(self))
        monkeypatch.setattr(session, "RETRY_S", 0.02)

    def play(self, device, message=C4):
        for client in list(self.clients):
            if client.device is device and (callback := client.callback):
                callback((message, 0.0), None)


class Frameworks:
    def __init__(self, machine):
        self.CFStringCreateWithCString = self.CFRelease = lambda *_: None
        self.MIDIClientCreate = lambda *_: machine.server_status
        self.MIDIGetSource = self.MIDIGetDestination = lambda index: machine.devices[index:][:1]


class Client:
    def __init__(self, machine):
        self.machine, self.device, self.callback = machine, None, None
        self.raises = machine.backend == "winmm"
        self.queue = []
        machine.aborts += machine.server_status != 0
        machine.clients.append(self)

    def get_port_count(self):
        return len(self.machine.devices)

    def get_ports(self, encoding):
        assert encoding == "utf-8"
        self.machine.name_lookups += len(self.machine.devices)
        suffix = " {}" if self.machine.backend == "winmm" else ""
        return [each.name + suffix.format(index) for index, each in enumerate(self.machine.devices)]

    def open_port(self, index, name):
        self.machine.risky_openings += any(each.callback for each in self.machine.clients)
        if index >= len(self.machine.devices) or self.machine.devices[index].held:
            raise rtmidi.SystemError("error creating the input port")
        self.device = self.machine.devices[index]

    def open_virtual_port(self, name):
        if self.machine.backend == "winmm":
            raise NotImplementedError

    def send_message(self, message):
        self.device.sending_threads.add(threading.current_thread())
        if self.device.loopback:
            self.machine.play(self.device, list(message))
        self.device.received.append(list(message))

    def get_message(self):
        return self.queue.pop() if self.queue else None

    def ignore_types(self, **kinds):
        assert not any(kinds.values())

    def set_callback(self, callback):
        self.callback = callback

    def cancel_callback(self):
        self.callback = None

    def set_error_callback(self, callback):
        self.raises = False

    def delete(self):
        assert self.callback is None
        if self.raises and self.device not in (None, *self.machine.devices):
            raise SystemError("error closing the input port")
        self.machine.clients.remove(self)


@pytest.mark.parametrize("backend", APIS)
def test_twins_both_work_and_one_outlives_the_other(monkeypatch, listen, backend):
    name = "Piano 88"
    first, second = Device(name), Device(name)
    machine = Machine(monkeypatch, backend, first, second)
    assert list_inputs() == [name, f"{name} (2)"]
    ear = listen(backend=None)
    machine.play(first)
    machine.play(second)
    assert ear.heard == [(name, C4), (f"{name} (2)", C4)]
    machine.devices = [second]
    wait_until(lambda: sum(name in label for label in ear.inputs) == 1)
    machine.play(second)
    assert len(ear.heard) == 3
    assert name in ear.unplugged
    ear.listener.stop()
    assert machine.clients == []


def test_on_windows_a_port_stays_open_when_its_number_changes(monkeypatch, listen):
    piano = Device("Piano")
    machine = Machine(monkeypatch, "winmm", Device("Drums"), piano)
    ear = listen(backend="winmm")
    machine.devices = [piano]
    ear.wait_for_inputs("Piano")
    assert ear.unplugged == ["Drums"]


def test_on_windows_a_held_port_is_tried_again_and_leaks_no_client(monkeypatch, listen):
    piano = Device("Piano", held=True)
    machine = Machine(monkeypatch, "winmm", piano)
    ear = listen(backend="winmm")
    assert "another program holds it" in ear.problem
    piano.held = False
    ear.wait_for_inputs("Piano")
    ear.listener.stop()
    assert machine.clients == []


@pytest.mark.parametrize("backend", APIS)
@pytest.mark.parametrize(
    ("settings", "label", "index"),
    [
        ({"include": ["piano (2)"]}, "Piano (2)", 1),
        ({"include": ["Piano"], "exclude": ["(2)"]}, "Piano", 0),
    ],
)
def test_a_twin_is_chosen_by_its_listed_name(monkeypatch, listen, backend, settings, label, index):
    machine = Machine(monkeypatch, backend, Device("Piano"), Device("Piano"))
    ear = listen(backend=backend, **settings)
    assert (ear.inputs, ear.problem) == ([label], None)
    machine.play(machine.devices[index], C4)
    machine.play(machine.devices[1 - index], C4_UP)
    assert ear.heard == [(label, C4)]


def test_a_port_that_arrives_during_a_listing_ends_no_other(monkeypatch, listen):
    machine = Machine(monkeypatch, "winmm", Device("Piano"))
    ear = listen(backend="winmm")
    get_ports = Client.get_ports

    def interrupted(client, encoding):
        monkeypatch.setattr(Client, "get_ports", get_ports)
        machine.devices = [Device("Drums"), *machine.devices]
        return get_ports(client, encoding)[:-1]

    monkeypatch.setattr(Client, "get_ports", interrupted)
    ear.wait_for_inputs("Drums", "Piano")
    assert ear.unplugged == []


def test_a_twin_can_be_the_output(monkeypatch, listen):
    piano, first, second = Device("Piano"), Device("Synth"), Device("Synth")
    machine = Machine(monkeypatch, "coremidi", piano, first, second)
    listen(backend="coremidi", thru="Synth (2)")
    machine.play(piano)
    assert (first.received, second.received) == ([], [C4])


def test_on_windows_a_loopback_may_be_named_midispell(monkeypatch, listen):
    piano, loop = Device("Piano"), Device("midispell")
    machine = Machine(monkeypatch, "winmm", piano, loop)
    assert list_inputs() == ["Piano", "midispell"]
    ear = listen(backend="winmm", thru="midispell")
    machine.play(piano)
    machine.play(loop, [0x90, 64, 80])
    assert ear.heard == [("Piano", C4), ("midispell", [0x90, 64, 80])]
    assert wait_until(lambda: loop.received) == [C4]


def test_on_macos_a_source_may_be_named_midispell(monkeypatch, listen):
    Machine(monkeypatch, "coremidi", Device("midispell"))
    assert listen(backend="coremidi").inputs == ["midispell (2)", "midispell"]


def test_on_windows_nothing_is_sent_from_an_inputs_callback(monkeypatch, listen):
    piano, loop = Device("Piano"), Device("Loop", loopback=True)
    machine = Machine(monkeypatch, "winmm", piano, loop)
    ear = listen(backend="winmm", thru="Loop")
    messages = [C4, *([0xE0, 0, value] for value in range(100))]
    for message in messages:
        machine.play(piano, message)
    ear.listener.stop()
    assert loop.received == [*messages, C4_UP]
    assert threading.current_thread() not in loop.sending_threads
    assert machine.clients == []


def test_on_windows_an_output_that_falls_behind_still_gets_releases():
    class Slow(list):
        def send_message(self, message):
            may_send.wait()
            self.append(list(message))

    may_send, sent = threading.Event(), Slow()
    output = QueuedOutput(sent)
    for message in [C4] * 2 * QUEUE_SIZE + [C4_UP]:
        output.send_message(bytes(message))
    may_send.set()
    output.finish()
    assert QUEUE_SIZE < len(sent) <= QUEUE_SIZE + 2
    assert sent[-1] == C4_UP


def test_on_macos_no_callback_can_run_while_a_port_opens(monkeypatch, listen):
    machine = Machine(monkeypatch, "coremidi", Device("Piano"))
    ear = listen(backend="coremidi", thru="Synth")
    machine.devices = [*machine.devices, Device("Synth")]
    ear.wait_for_inputs("Piano", "Synth", "midispell")
    wait_until(lambda: ear.problem is None)
    assert machine.risky_openings == 0


def test_on_macos_rtmidi_is_kept_away_from_a_server_that_does_not_answer(monkeypatch, listen):
    machine = Machine(monkeypatch, "coremidi", Device("Piano"))
    machine.server_status = -304
    with pytest.raises(PortError, match="CoreMIDI does not answer"):
        list_inputs()
    ear = listen(backend="coremidi")
    assert "CoreMIDI does not answer" in ear.problem
    machine.server_status = 0
    ear.wait_for_inputs("Piano", "midispell")
    assert machine.aborts == 0


def test_on_macos_names_are_looked_up_only_after_a_change(monkeypatch, listen):
    scans, scan = [], session.Session.scan
    monkeypatch.setattr(session.Session, "scan", lambda self: scans.append(None) or scan(self))
    machine = Machine(monkeypatch, "coremidi", Device("Piano"), Device("Held", held=True))
    ear = listen(backend="coremidi", thru="Synth")
    before = machine.name_lookups
    wait_until(lambda: len(scans) > 10)
    assert machine.name_lookups == before
    machine.devices = [Device("Organ"), machine.devices[1]]
    ear.wait_for_inputs("Organ", "midispell")


@pytest.mark.parametrize(("queued", "overflowed"), [(100, []), (QUEUE_SIZE - 1, ["Piano"])])
def test_a_queue_that_filled_during_a_pause_is_reported(monkeypatch, queued, overflowed):
    client, heard, reported = Client(Machine(monkeypatch, "coremidi")), [], []
    client.queue = [(C4, 0.0)] * queued
    CallbackInput(client, Receiver("Piano", lambda *_: heard.append(_), reported.append)).resume()
    assert (len(heard), reported) == (queued, overflowed)

"""What plays in the guest: programs, ALSA's own tools, and an emulated USB keyboard."""

import re
import subprocess
from pathlib import Path

import rtmidi

from tests.support import daemon

THROUGH = "Midi Through:Midi Through Port-0"
VIRTUAL = "midispell:midispell"


def wait_until(condition):
    return daemon.wait_until(condition, daemon.PATIENCE_S)


def run(*command):
    subprocess.run(list(map(str, command)), check=True, timeout=daemon.PATIENCE_S)


def ports():
    """The address of each port, and whether it is wired to another, by the kernel's own table."""
    found = {}
    table = Path("/proc/asound/seq/clients").read_text()
    for client in re.split(r"^Client +(?=\d)", table, flags=re.MULTILINE)[1:]:
        number, name = re.match(r'(\d+) : "(.*)"', client).groups()
        for port in re.split(r"^ +Port +", client, flags=re.MULTILINE)[1:]:
            port_number, port_name = re.match(r'(\d+) : "(.*)"', port).groups()
            found[f"{name}:{port_name}"] = f"{number}:{port_number}", "Connecting To" in port
    return found


def address(name):
    return ports()[name][0]


def is_wired(name):
    return ports().get(name, ("", False))[1]


class Program:
    """Has a port `name:out`, which is wired `into` another or left for the daemon to find."""

    def __init__(self, name, into=None):
        self.name = f"{name}:out"
        self._out = rtmidi.MidiOut(rtmidi.API_LINUX_ALSA, name)
        self._out.open_virtual_port("out")
        if into is not None:  # RtMidi would wire by position, in a list that the daemon changes.
            run("aconnect", address(self.name), address(into))

    def send(self, *messages):
        for message in messages:
            self._out.send_message(message)

    def leave(self):
        self._out.delete()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.leave()


class Synth:
    """Has a port `Synth:in`, and keeps what arrives there."""

    def __init__(self):
        self._in = rtmidi.MidiIn(rtmidi.API_LINUX_ALSA, "Synth")
        self._in.ignore_types(False, False, False)
        self._in.open_virtual_port("in")
        self._received = []

    def received(self):
        self._received += [message for message, _ in iter(self._in.get_message, None)]
        return self._received

    def close(self):
        self._in.delete()


class UsbKeyboard:
    """The kernel's MIDI gadget, on its dummy USB bus. The other end is the real USB driver."""

    OWN_SIDE = "f_midi"

    def __init__(self):
        gadget = Path("/sys/kernel/config/usb_gadget/piano")
        for folder in ("strings/0x409", "configs/c.1", "functions/midi.usb0"):
            (gadget / folder).mkdir(parents=True)
        (gadget / "idVendor").write_text("0x1d6b")
        (gadget / "idProduct").write_text("0x0104")
        (gadget / "strings/0x409/product").write_text("Piano")
        (gadget / "functions/midi.usb0/id").write_text("keys")
        (gadget / "configs/c.1/midi.usb0").symlink_to(gadget / "functions/midi.usb0")
        (gadget / "UDC").write_text("dummy_udc.0")
        wait_until(lambda: any(name.startswith("Piano:") for name in ports()))
        (self.name,) = (name for name in ports() if name.startswith("Piano:"))
        self._keys = raw_device("keys").open("wb", buffering=0)

    def send(self, *messages):
        self._keys.write(b"".join(map(bytes, messages)))

    def unplug(self):
        Path("/sys/bus/usb/devices/1-1/authorized").write_text("0")
        wait_until(lambda: self.name not in ports())

    def plug(self):
        Path("/sys/bus/usb/devices/1-1/authorized").write_text("1")
        wait_until(lambda: self.name in ports())


def raw_device(card):
    number = Path("/proc/asound", card).resolve().name.removeprefix("card")
    return Path(f"/dev/snd/midiC{number}D0")

"""The open ports of one running MIDI system, kept in step with what is plugged in."""

import contextlib
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from realtime.ports.inputs import Client, Input, OnMessage, Receiver, paused
from realtime.ports.library import rtmidi
from realtime.ports.names import VIRTUAL, Port, labelled
from realtime.ports.system import VIRTUAL_INPUT, System
from realtime.ports.thru import Thru

RETRY_S = 1.0  # Between two tries of a port that does not open.

_ALSA_LOOPBACK = "Midi Through"  # Every Linux has it, so it is no sign of a keyboard.


@dataclass(frozen=True)
class Choice:
    """The ports that the user asked for, each by a part of its name."""

    include: Sequence[str] = ()
    exclude: Sequence[str] = ()
    thru: str | None = None

    def wants(self, port: Port, label: str) -> bool:
        is_included = not self.include or port.matches(self.include, label)
        return is_included and not port.matches(self.exclude, label)


class Session:
    """Owns a system and every client made on it."""

    def __init__(
        self,
        system: System,
        choice: Choice,
        on_message: OnMessage,
        on_unplug: Callable[[str], None],
        on_overflow: Callable[[str], None],
    ) -> None:
        self.system = system
        self._choice = choice
        self._thru = Thru(on_message)
        self._on_message = on_message if choice.thru is None else self._thru.hear
        self._on_unplug = on_unplug
        self._on_overflow = on_overflow
        self._labels = {VIRTUAL_INPUT: VIRTUAL}
        self._output_labels: dict[Port, str] = {}
        self._inputs: dict[Port, Input] = {}
        self._output: tuple[Port, Client] | None = None
        self._unconnected: set[Client] = set()
        self._retry_at: dict[tuple[Port, str], float] = {}

    def scan(self) -> tuple[list[str], list[str]]:
        """Open and close ports as needed. Returns the inputs that are heard, and the problems."""
        listed = [port for port in self.system.inputs() if not port.is_ours]
        virtual = [VIRTUAL_INPUT] if self.system.has_virtual_input else []
        self._labels = labelled(listed + virtual, self._labels)
        chosen = [port for port, label in self._labels.items() if self._choice.wants(port, label)]
        if self.system.has_lost_sender():
            self._unplug(VIRTUAL)
        now = time.monotonic()
        self._retry_at = {what: due for what, due in self._retry_at.items() if due > now}
        output_problems = [] if self._choice.thru is None else self._scan_outputs(self._choice.thru)
        wanted = self._direct(chosen)
        self._close_inputs([port for port in self._inputs if port not in wanted])
        if new := [port for port in wanted if port not in self._inputs]:
            self._open_inputs(new)
            wanted = self._direct(wanted)  # A program makes its port first, and wires it next.
        heard = [port for port in wanted if port in self._inputs and self._keep_input(port)]
        problems = [_held(self._labels[port]) for port in wanted if port not in heard]
        problems += self._missing(listed, chosen) + output_problems
        return [self._labels[port] for port in heard], problems

    def close(self) -> None:
        """Delete every client: after JACK has died, a new one would free the old ones under us."""
        self._close_inputs(list(self._inputs))
        self._close_output()
        self.system.close()

    def _direct(self, ports: list[Port]) -> list[Port]:
        doubled = self.system.heard_elsewhere(ports)
        return [port for port in ports if port not in doubled]

    def _missing(self, listed: list[Port], chosen: list[Port]) -> list[str]:
        labels = [self._labels[port] for port in listed]
        unmatched = [
            text
            for text in self._choice.include
            if not any(port.matches([text], self._labels[port]) for port in chosen)
        ]
        if unmatched:
            return [_waiting("input", " or ".join(map(repr, unmatched)), labels)]
        if not self._choice.include and all(_ALSA_LOOPBACK in port.name for port in listed):
            return ["no MIDI keyboard found: plug one in and switch it on"]
        if not self._choice.include and all(port == VIRTUAL_INPUT for port in chosen):
            return [f"--exclude leaves none of the MIDI inputs ({', '.join(labels)})"]
        return []

    def _open_inputs(self, ports: list[Port]) -> None:
        ports = [port for port in ports if (port, "input") not in self._retry_at]
        if not ports:
            return
        with self._opening():
            for port in ports:
                try:
                    client = self.system.open_input(port)
                except rtmidi().RtMidiError:
                    self._retry_at[port, "input"] = time.monotonic() + RETRY_S
                    continue
                receiver = Receiver(self._labels[port], self._on_message, self._overflow)
                self._inputs[port] = self.system.listen(client, receiver)
                self._unconnected.add(client)
        for each in self._inputs.values():
            each.resume()

    def _keep_input(self, port: Port) -> bool:
        """A port that left and came back between two scans shows only in its broken connection."""
        each = self._inputs[port]
        if each.client not in self._unconnected and not self.system.is_connected(each.client):
            self._unplug(each.receiver.label)
        return self._keep_connected(each.client)

    def _keep_connected(self, client: Client) -> bool:
        if self.system.is_connected(client) or self.system.connect(client):
            self._unconnected.discard(client)
            return True
        self._unconnected.add(client)
        return False

    def _close_inputs(self, ports: list[Port]) -> None:
        if not ports:
            return
        with paused(self._inputs.values()):
            for port in ports:
                each = self._inputs.pop(port)
                self._delete(each.client)
                self._unplug(each.receiver.label)

    def _unplug(self, label: str) -> None:
        self._thru.release(label)
        self._on_unplug(label)

    def _overflow(self, label: str) -> None:
        self._thru.release(label)
        self._on_overflow(label)

    def _scan_outputs(self, text: str) -> list[str]:
        listed = [port for port in self.system.outputs() if not self._leads_to_a_daemon(port)]
        labels = self._output_labels = labelled(listed, self._output_labels)
        if self._output is not None and self._output[0] not in listed:
            self._close_output()
        if self._output is None:
            matching = [port for port in listed if port.matches([text], labels[port])]
            if not matching:
                return [_waiting("output", repr(text), list(labels.values()))]
            # The shortest, so that "Port 1" is not taken for "Port 10".
            port = min(matching, key=lambda port: len(labels[port]))
            if (port, "output") not in self._retry_at:
                self._open_output(port)
            if self._output is None:
                return [_held(labels[port])]
        port, client = self._output
        return [] if self._keep_connected(client) else [_held(labels[port])]

    def _leads_to_a_daemon(self, output: Port) -> bool:
        return output.is_ours or (self.system.has_virtual_input and output.has_virtual_name)

    def _open_output(self, port: Port) -> None:
        with self._opening():
            try:
                self._output = port, self.system.open_output(port)
            except rtmidi().RtMidiError:
                self._retry_at[port, "output"] = time.monotonic() + RETRY_S
            else:
                label = self._output_labels[port]
                self._thru.attach(self._output[1], label, self.system.output_buffer)

    def _close_output(self) -> None:
        if self._output is not None:
            self._thru.detach()
            with paused(self._inputs.values()):
                self._delete(self._output[1])
            self._output = None

    def _opening(self) -> contextlib.AbstractContextManager[None]:
        """Pause only where it is needed: a held port is tried every second."""
        return paused(self._inputs.values() if self.system.opening_waits_for_callbacks else ())

    def _delete(self, client: Client) -> None:
        self._unconnected.discard(client)
        self.system.delete(client)


def _held(label: str) -> str:
    return f"cannot open {label} yet: if another program holds it, close that program"


def _waiting(kind: str, texts: str, labels: list[str]) -> str:
    known = f"the {kind}s are {', '.join(labels)}" if labels else f"there are no {kind}s"
    return f"waiting for a MIDI {kind} whose name contains {texts} ({known})"

"""ALSA, where any program may rewire any ports, and Midi Through repeats what it is sent."""

from realtime.ports.alsa_input import AlsaInput
from realtime.ports.inputs import Client, Input, Receiver
from realtime.ports.library import rtmidi
from realtime.ports.names import VIRTUAL, Port, new_client_name
from realtime.ports.sequencer import THROUGH_CLIENT, Address, Sequencer
from realtime.ports.system import VIRTUAL_INPUT, System, deleted_on_error


class Alsa(System):
    """RtMidi lists the ports and sends. Clients of our own receive, and watch the wires."""

    def _start(self) -> None:
        with deleted_on_error(Sequencer(new_client_name())) as self._patchbay:
            super()._start()
        self._cables: dict[Client, tuple[Address, Address]] = {}
        self._virtual: Address | None = None
        self._relays: set[Address] = set()  # Inputs read this from their threads.

    def close(self) -> None:
        super().close()
        self._patchbay.delete()

    def open_input(self, port: Port) -> Client:
        if port == VIRTUAL_INPUT:
            client = AlsaInput(VIRTUAL, VIRTUAL, None, self._relays)
            self._virtual = client.address
        else:
            client = AlsaInput(new_client_name(), "in", _address(port), self._relays)
            self._cables[client] = _address(port), client.address
        return client

    def open_output(self, port: Port) -> Client:
        name = new_client_name()
        with deleted_on_error(rtmidi().MidiOut(self.api, name)) as client:
            before = self.inputs()
            client.open_virtual_port("thru")
            for own in self.inputs():
                if own.name == f"{name}:thru" and own not in before:
                    self._cables[client] = _address(own), _address(port)
                    return client
            raise rtmidi().InvalidPortError("the list of ports changed")

    def listen(self, client: Client, receiver: Receiver) -> Input:
        client.start(receiver)
        return Input(client, receiver)

    def heard_elsewhere(self, ports: list[Port]) -> list[Port]:
        addresses = {_address(port): port for port in ports if port != VIRTUAL_INPUT}
        relays = [] if self._virtual is None else [self._virtual]
        relays += [address for address in addresses if address[0] == THROUGH_CLIENT]
        heard: set[Address] = set()
        doubled: set[Address] = set()
        for relay in relays:
            if relay not in doubled:  # Of two that are wired in a ring, one must stay.
                heard.add(relay)
                doubled |= self._upstream(relay)
        self._relays &= heard - doubled
        self._relays |= heard - doubled
        return [port for address, port in addresses.items() if address in doubled]

    def is_connected(self, client: Client) -> bool:
        if client not in self._cables:
            return True  # The virtual input, which others connect to.
        sender, receiver = self._cables[client]
        return sender in self._patchbay.senders(receiver)

    def connect(self, client: Client) -> bool:
        return bool(self._patchbay.connect(*self._cables[client]))

    def delete(self, client: Client) -> None:
        self._cables.pop(client, None)
        client.delete()

    def _upstream(self, relay: Address) -> set[Address]:
        """The other ports whose messages reach a port, directly or by way of Midi Through."""
        found, waiting = {relay}, [relay]
        while waiting:
            new = set(self._patchbay.senders(waiting.pop())) - found
            found |= new
            waiting += [address for address in new if address[0] == THROUGH_CLIENT]
        return found - {relay}


def _address(port: Port) -> Address:
    client, _, number = port.address.rpartition(" ")[2].partition(":")
    return int(client), int(number)

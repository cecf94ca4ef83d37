"""What the ports are called, and how one is known again from scan to scan."""

import itertools
import os
import re
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass

VIRTUAL = "midispell"

# RtMidi appends ALSA's address and Windows' position in the list. Both change on replugging.
_NUMBERS = {"alsa": re.compile(r" \d+:\d+$"), "winmm": re.compile(r" \d+$")}
_OUR_CLIENT = re.compile(rf"{VIRTUAL}-\d+-\d+:")
_VIRTUAL_NAME = re.compile(rf"({VIRTUAL}(-\d+)?:)?{VIRTUAL}$")
_clients = itertools.count(1)


@dataclass(frozen=True)
class Port:
    """A port of another program or a device. It compares equal while it stays plugged in."""

    name: str
    address: str
    # Twins share an address, and nothing says which of them left. Their number is part of their
    # identity, so that all are opened anew when it changes.
    twin: int = 0
    twins: int = 1

    @property
    def is_ours(self) -> bool:
        """Whether a daemon made it, to hear one input or to pass MIDI on."""
        return _OUR_CLIENT.match(self.name) is not None

    @property
    def has_virtual_name(self) -> bool:
        return _VIRTUAL_NAME.match(self.name) is not None

    def matches(self, texts: Iterable[str], label: str) -> bool:
        names = self.address.casefold(), label.casefold()
        return any(text.casefold() in name for text in texts for name in names)


def identify(listed: Sequence[str], backend: str) -> list[Port]:
    """The ports behind the names that RtMidi lists, in its order."""
    numbers = _NUMBERS.get(backend)
    names = [numbers.sub("", name) if numbers else name for name in listed]
    # On Windows the number also changes when some other device leaves.
    addresses = names if backend == "winmm" else listed
    twins = Counter(addresses)
    return [
        Port(name, address, addresses[:index].count(address), twins[address])
        for index, (name, address) in enumerate(zip(names, addresses, strict=True))
    ]


def labelled(ports: Sequence[Port], before: Mapping[Port, str]) -> dict[Port, str]:
    """A label of its own for each port, "Piano" and "Piano (2)", which it keeps while it stays."""
    labels = {port: before[port] for port in ports if port in before}
    for port in ports:
        if port not in labels:
            labels[port] = _distinct(port.name, labels.values())
    return {port: labels[port] for port in ports}


def _distinct(name: str, taken: Container[str]) -> str:
    numbered = (f"{name} ({number})" for number in itertools.count(2))
    return next(label for label in itertools.chain([name], numbered) if label not in taken)


def new_client_name() -> str:
    """A name that no other client has: JACK would change it and not tell RtMidi."""
    return f"{VIRTUAL}-{os.getpid()}-{next(_clients)}"

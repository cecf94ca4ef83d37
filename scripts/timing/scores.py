"""What is played, and when to which server."""

import itertools
import random
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from realtime.files.midi import Performance
from realtime.midi.spec import CONTROL, NOTE_OFF, NOTE_ON
from realtime.ports.echoes import is_key_down

TOGETHER_S = 0.001  # Messages as close as this stay together.
CHORD = (36, 43, 48, 52, 55, 60, 64, 67, 70, 76)
CHORD_S = 0.1
BPM, SIXTEENTHS = 150, 8
SILENCE = [bytes([CONTROL, control, 0]) for control in (64, 66, 123)]  # Pedals up, all notes off.


class Burst(NamedTuple):
    """Messages that are sent in one go."""

    seconds: float
    messages: list[bytes]


def performed(performance: Performance) -> list[Burst]:
    """A piece from its first note on, with all on one channel so that every note is spelled."""
    bursts: list[Burst] = []
    for ms, data in performance.messages:
        message = bytes([data[0] & 0xF0, *data[1:]])
        if bursts and ms / 1000 - bursts[-1].seconds < TOGETHER_S:
            bursts[-1].messages.append(message)
        elif bursts or is_key_down(message):
            bursts.append(Burst(ms / 1000, [message]))
    return [Burst(seconds - bursts[0].seconds, messages) for seconds, messages in bursts]


def chords() -> Iterator[Burst]:
    """Ten-note seventh chords round the circle of fifths, without end."""
    for step in itertools.count():
        keys = [key + step * 5 % 12 for key in CHORD]
        yield Burst(step * CHORD_S, [bytes([NOTE_ON, key, 80]) for key in keys])
        yield Burst((step + 0.5) * CHORD_S, [bytes([NOTE_OFF, key, 0]) for key in keys])


def sixteenths(pieces: Iterable[Performance]) -> Iterator[Burst]:
    """The pitches of some pieces, in bars of `SIXTEENTHS` at `BPM`, without end."""
    for step, key in enumerate(itertools.cycle(_keys_of(pieces))):
        yield Burst(step * 15 / BPM, [bytes([NOTE_ON, key, 80])])
        yield Burst((step + 0.8) * 15 / BPM, [bytes([NOTE_OFF, key, 0])])


def flood(pieces: Iterable[Performance], notes_a_second: int) -> Iterator[Burst]:
    """The pitches of some pieces at an even rate, each held until the next, without end."""
    for step, (last, key) in enumerate(itertools.pairwise(itertools.cycle(_keys_of(pieces)))):
        yield Burst(step / notes_a_second, [bytes([NOTE_OFF, last, 0]), bytes([NOTE_ON, key, 80])])


def alternate(bursts: Iterable[Burst], servers: int, gap: float) -> Iterator[tuple[int, Burst]]:
    """Give each burst to every server, `gap` apart and in a drawn order.

    The servers thus meet the same state of the machine, and never compete for it.
    """
    draw = random.Random(0)
    free = 0.0
    for seconds, messages in bursts:
        for server in draw.sample(range(servers), servers):
            free = max(free, seconds)
            yield server, Burst(free, messages)
            free += gap


def _keys_of(pieces: Iterable[Performance]) -> list[int]:
    return [data[1] for piece in pieces for _, data in piece.messages if is_key_down(data)]

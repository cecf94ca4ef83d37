"""A recording's chords, and what each says of where the beats are."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from realtime.bars.free.lstm import HINDSIGHT, LENGTHS, Network
from realtime.bars.free.moments import Moments
from realtime.bars.hindsight.viterbi import Floats
from realtime.midi.spec import CONTROL, NOTE_OFF, NOTE_ON, SUSTAIN

ODDS_AS_STRESS = 0.5
NEIGHBOURS = 4  # On each side. A chord stands out only beside these.
_SHORTEST_MS, _LONGEST_MS = 100.0, 2000.0  # Beyond these, a key's time down says nothing more.


class Chords(NamedTuple):
    """A row to a chord."""

    times: Floats
    odds: Floats  # That it is a downbeat, as a logarithm.
    lengths: Floats  # The network's scores for the length of a bar that ends here.
    stresses: Floats  # How far it stands out, by its odds and by holding more keys for longer.

    def between(self, first: int, last: int) -> "Chords":
        """Some of them, timed from the first."""
        times, *others = (column[first:last] for column in self)
        return Chords(times - times[0], *others)


def chords_of(messages: Iterable[tuple[float, bytes]]) -> Chords:
    """Give the timed MIDI messages of the channels that count."""
    ear = _Ear()
    down: dict[int, tuple[float, int]] = {}  # Each key's time and moment.
    weights: dict[int, float] = {}
    is_pedalled = False
    for t, data in messages:
        ear.hear_until(t)
        kind = data[0] & 0xF0
        if kind == NOTE_ON and data[2]:
            ear.moments.strike(data[1], data[2], t)
            down[data[1]] = t, len(ear.times)
        elif kind in (NOTE_ON, NOTE_OFF) and data[1] in down:
            ear.moments.release(data[1], t)
            struck, moment = down.pop(data[1])
            weights[moment] = weights.get(moment, 0) + min(t - struck, _LONGEST_MS)
        elif kind == CONTROL and data[1] == SUSTAIN:
            if data[2] >= 64 and not is_pedalled:
                ear.moments.pedal()
            is_pedalled = data[2] >= 64
    verdicts = ear.finish()
    chords = [moment for moment, t in enumerate(ear.times) if t is not None]
    held = np.log([_SHORTEST_MS + weights.get(moment, 0) for moment in chords])
    times = np.array([ear.times[moment] for moment in chords], np.float64)
    odds, lengths = verdicts[chords, 0], verdicts[chords, 1:]
    return Chords(times, odds, lengths, _beside_neighbours(held + ODDS_AS_STRESS * odds))


class _Ear:
    """The network of free bars, which gives each verdict with all the hindsight that it can use."""

    def __init__(self) -> None:
        self.moments = Moments()
        self.times: list[float | None] = []  # None is a rest.
        self._network = Network()
        self._verdicts: list[Floats] = []

    def hear_until(self, t: float) -> None:
        while self.moments.deadline < t:
            self.times.append(self.moments.chord_began)
            self.moments.close(self._network.cues)
            self._network.hear()
            if len(self.times) >= HINDSIGHT:
                self._judge()

    def finish(self) -> Floats:
        self.hear_until(math.inf)
        while len(self._verdicts) < len(self.times):
            self._judge()
        return np.array(self._verdicts).reshape(-1, 1 + LENGTHS)

    def _judge(self) -> None:
        age = len(self.times) - 1 - len(self._verdicts)
        self._verdicts.append(self._network.verdict(age).astype(np.float64))


def _beside_neighbours(values: Floats) -> Floats:
    if not len(values):
        return values
    window = np.full(2 * NEIGHBOURS + 1, 1 / (2 * NEIGHBOURS + 1))
    return values - np.convolve(np.pad(values, NEIGHBOURS, "edge"), window, "valid")

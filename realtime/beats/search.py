"""Follows the playing chord by chord, and says where in its bar each chord is."""

import json
import math
from functools import cache, lru_cache
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime.beats import beam
from realtime.beats.beam import COLUMNS, COST, WIDTH, Chances, Ints, Trust
from realtime.beats.feels import LONGEST_GAP, STEPS, Feel, place_ratings, rated_beat
from realtime.beats.network import WEIGHTS
from realtime.beats.priors import Priors

Way = Literal["live", "hindsight"]

CERTAIN = 1000.0  # The pull of a place that the player has named.


class Place(NamedTuple):
    """Where a chord is written."""

    feel: Feel
    step: int  # From the bar line.
    gap: int  # In steps from the chord before, or `beam.AFRESH`.
    bar_ms: float

    @property
    def share(self) -> float:
        return self.step / self.feel.places

    @property
    def on_beat(self) -> bool:
        return self.step % STEPS == 0

    @property
    def lines(self) -> int:
        """How many bar lines have come since the chord before."""
        return 1 if self.gap == beam.AFRESH else -((self.step - self.gap) // self.feel.places)


@cache
def trust(way: Way) -> Trust:
    return Trust(**json.loads((WEIGHTS / "trust.json").read_text())[way])


@lru_cache(maxsize=16)
def _tables(feels: tuple[Feel, ...], weights: Path) -> tuple[Ints, NDArray[np.float32]]:
    with np.load(weights / "moves.npz") as file:
        by_beat = file["costs"].reshape(-1, STEPS, LONGEST_GAP + 1)
    most = max(feel.places for feel in feels)
    ratings = np.zeros((len(feels), most), np.int64)
    moves = np.zeros((len(feels), most, LONGEST_GAP + 1), np.float32)
    for index, feel in enumerate(feels):
        beats = [rated_beat(feel, beat) for beat in range(feel.beats)]
        ratings[index, : feel.places] = place_ratings(feel)
        moves[index, : feel.places] = np.concatenate(by_beat[beats])
    return ratings, moves


class Search:
    """Remembers its readings of the latest `depth` chords."""

    def __init__(
        self, priors: Priors, constants: Trust, depth: int, weights: Path = WEIGHTS
    ) -> None:
        self.count = 0
        self._feels = priors.feels
        if priors.is_odd:  # Timing must lead.
            constants = constants._replace(places=0.05, moves=0.3, pause=8.0, together=4.0)
        self._trust = constants.as_records()
        self._told = np.array([(each.places, priors.bar_ms(each)) for each in self._feels], float)
        self._tables = _tables(self._feels, weights)
        self._history = np.empty((depth + 1, len(self._feels), WIDTH, COLUMNS), np.float32)
        self._history[-1, :, :, COST] = beam.NEVER
        self._chord, self._chosen = np.zeros(4), np.zeros(COLUMNS)

    def hear(
        self,
        since_ms: float,
        chances: Chances,
        share: float = 0.0,
        pull: float = 0.0,
        apart: bool = False,
    ) -> None:
        """Take the next chord. If its share of the bar is known, `pull` is the cost of another.

        One that stands `apart` is not written with the chord before.
        """
        self._chord[:] = since_ms, share, pull, apart
        at = self.count % len(self._history)
        before, after = self._history[at - 1], self._history[at]
        beam.step(before, after, self._chord, chances, self._told, *self._tables, self._trust)
        self.count += 1

    def decide(self, age: int) -> Place:
        """The place of the chord that is so many chords old, by all that has been heard."""
        feel = beam.decide(self._history, self.count - 1, age, self._chosen)
        return self._place(feel, self._chosen.tolist())

    def path(self) -> list[Place]:
        """The best reading of all the chords, which must be no more than `depth`."""
        history = self._history.reshape(len(self._history), -1, COLUMNS)
        reading, places = int(history[self.count - 1, :, COST].argmin()), []
        for chord in reversed(range(self.count)):
            row = history[chord, reading].tolist()
            places.append(self._place(reading // WIDTH, row))
            reading = int(row[beam.PARENT])
        return places[::-1]

    def _place(self, feel: int, row: list[float]) -> Place:
        bar_ms = math.exp(row[beam.TEMPO])
        return Place(self._feels[feel], int(row[beam.PLACE]), int(row[beam.GAP]), bar_ms)

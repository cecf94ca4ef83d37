"""What may be known of the bars before the playing is heard."""

from collections.abc import Sequence
from typing import NamedTuple

from realtime.beats.feels import FEELS, Feel, feels_of
from realtime.notation.meter import MINUTE_MS, Meter, beats_in
from realtime.notation.tempo_map import TempoMap


class Priors(NamedTuple):
    meter: Meter | None = None
    bpm: float | None = None  # Roughly, in the meter's beats. It chooses the note values.
    downbeats: Sequence[float] = ()  # The times of key-downs that begin a bar.
    upbeat: float | None = None  # Quarter notes from the first key-down to the first bar line.
    swing: bool | None = None
    grid: TempoMap | None = None  # A click's, a clock's, taps' or a file's, on the notes' clock.

    @property
    def feels(self) -> tuple[Feel, ...]:
        return feels_of(self.meter, self.swing)

    @property
    def is_odd(self) -> bool:
        """Whether the meter is one that the network has never heard, such as 5/4."""
        return self.feels[0] not in FEELS

    def bar_ms(self, feel: Feel) -> float:
        """How long a bar is expected to last, or 0 if nothing is known of that."""
        return MINUTE_MS / self.bpm * beats_in(self.meter or feel.meter) if self.bpm else 0.0

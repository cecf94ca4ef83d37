"""What a player can say of a passage, and whether it can be met."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from realtime.notation.meter import (
    FASTEST_BPM,
    MINUTE_MS,
    Meter,
    beats_in,
    checked_meter,
    checked_tempo,
    is_compound,
    quarters_in,
)
from realtime.notation.note import CHORD_MS
from realtime.transcription.played import Played
from spellers.keys import Key


class HintError(ValueError):
    """A hint that cannot be met. The text is for the player."""


class Hints(NamedTuple):
    """Whatever is left out is worked out from the notes."""

    meter: Meter | None = None
    bpm: float | None = None  # About so many of the meter's beats a minute.
    downbeats: Sequence[int] = ()  # The ids of notes that begin a bar.
    upbeat: float | None = None  # Quarter notes from the first note to the first bar line.
    key: Key | None = None
    swing: bool | None = None
    hidden: bool = False

    @property
    def are_of_bars(self) -> bool:
        """Whether they say anything of where the bar lines fall."""
        return bool(self.meter or self.bpm or self.downbeats) or self.upbeat is not None


def check_hints(notes: Sequence[Played], hints: Hints) -> None:
    """Raise HintError for what can be refused without looking for the bars."""
    try:
        if hints.meter is not None:
            checked_meter(hints.meter)
        if hints.bpm is not None:
            checked_tempo(hints.bpm)
    except ValueError as error:
        raise HintError(str(error)) from None
    if hints.upbeat is not None:
        _check_upbeat(hints.upbeat, hints.meter)
    if hints.swing and hints.meter and (is_compound(hints.meter) or hints.meter[1] > 4):
        raise HintError(
            "{}/{} cannot swing: swing needs a meter such as 4/4 or 3/4".format(*hints.meter)
        )
    shortest_bar = MINUTE_MS / FASTEST_BPM * (beats_in(hints.meter) if hints.meter else 2)
    for first, second in pairwise(downbeats_of(notes, hints)):
        if second.onset - first.onset < shortest_bar:
            raise HintError(
                f"notes {first.id} and {second.id} cannot both begin a bar: "
                f"they are only {second.onset - first.onset:.0f} ms apart"
            )


def downbeats_of(notes: Sequence[Played], hints: Hints) -> list[Played]:
    """The notes that are to begin a bar, in order, one for each chord. Raises HintError."""
    wanted = set(hints.downbeats)
    found = sorted((note for note in notes if note.id in wanted), key=lambda note: note.onset)
    if missing := wanted - {note.id for note in found}:
        raise HintError(f"note {min(missing)} is not in this passage, so it cannot begin a bar")
    return found[:1] + [b for a, b in pairwise(found) if b.onset - a.onset > CHORD_MS]


def _check_upbeat(quarters: float, meter: Meter | None) -> None:
    if not (math.isfinite(quarters) and quarters >= 0):
        raise HintError("an upbeat is a number of quarter notes, 0 or more")
    if meter and quarters >= quarters_in(meter):
        raise HintError(
            f"an upbeat of {float(quarters):g} quarter notes is not shorter than a bar of "
            "{}/{}".format(*meter)
        )

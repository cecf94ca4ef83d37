"""One part's notes, bar by bar, through the quantiser."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from realtime.notation.note import LOWER, UPPER, Note
from realtime.notation.rhythm import arranging, exact, swing
from realtime.notation.rhythm.ornaments import key_up, undoubled
from realtime.notation.rhythm.positions import Habits, Reading, read_rhythm
from realtime.notation.rhythm.timing import Timing
from realtime.notation.written import WrittenNote
from realtime.transcription.barring import Barring
from realtime.transcription.played import Played

_ACROSS_MS = 160.0  # A note so near a bar line may belong to a note on its other side.
_EARLY_QUARTERS = 0.3  # Or to the line itself.
_ACROSS_NOTES = 16
_UNISON_MS = 1.0


class Filled(NamedTuple):
    """What a part has in one bar."""

    divisions: int
    notes: list[WrittenNote]


class Rhythm:
    """Give it a part's notes in order, with their staves, and the bars that are `swung`.

    `on_grid` says that the bars were given, and not found in these notes.
    """

    def __init__(
        self, notes: Sequence[Played], barring: Barring, on_grid: bool, swung: set[int]
    ) -> None:
        self._barring, self._swung = barring, swung
        downs = barring.places(np.array([note.onset for note in notes]))
        quarters = barring.quarters(downs)
        self.is_exact = on_grid and exact.is_sequenced(quarters)
        struck = [
            Note(n.id, n.pitch, n.velocity, 1, "", n.onset, released=n.release, staff=n.staff)
            for n in notes
        ]
        # Where two voices share a key, notation programs export one of the notes with no length.
        self._notes = undoubled(struck, _UNISON_MS) if self.is_exact else undoubled(struck)
        ups = barring.places(np.array([key_up(note) for note in self._notes]))
        ends = barring.quarters(ups)
        if self.is_exact and swung:
            staves = np.array([note.staff for note in notes])
            is_swung, bar = np.isin(np.floor(downs), [*swung]), barring.lengths(downs)
            for rows in (staves == UPPER, staves == LOWER):
                even, even_ends = swing.evened(quarters[rows], ends[rows], is_swung[rows])
                downs[rows] += (even - quarters[rows]) / bar[rows]
                ups[rows] += (even_ends - ends[rows]) / bar[rows]
                quarters[rows], ends[rows] = even, even_ends
        self._downs: list[float] = downs.tolist()
        self._ups = dict(zip(self._notes, ups.tolist(), strict=True))
        self._is_literal = self.is_exact and exact.has_true_lengths(quarters, ends)

    def bars(self, last: float = math.inf) -> dict[int, Filled]:
        """The bars in which the part has notes. None is tied on beyond the bar `last`."""
        filled: dict[int, Filled] = {}
        ties: list[arranging.Tie] = []
        first, number, habits, since = 0, -math.inf, Habits(), self._barring.since
        while first < len(self._notes) or ties:
            number = int(number + 1 if ties else max(number + 1, math.floor(self._downs[first])))
            timing = self._barring.timing(number)
            after, reading = self._read(number, first, timing, habits, number in self._swung)
            own = self._notes[first:after]
            everyone = [*(note for note, _ in ties), *own]
            # From here on the notes are on the bar's even clock.
            for note, down in zip(own, since(number, self._downs[first:after]), strict=True):
                note.onset = down
            for note, up in zip(
                everyone, since(number, map(self._ups.__getitem__, everyone)), strict=True
            ):
                note.released = up
            for note, _ in ties:
                note.onset = -math.inf
            tied_at = exact.tied_at(timing) if self._is_literal else timing.tied_at
            held = {note for note in everyone if key_up(note) >= tied_at and number < last}
            if everyone:
                divisions, notes = arranging.measured(
                    own, ties, timing, reading, held, self._is_literal
                )
                filled[number] = Filled(divisions, notes)
                ends = {note.id: note for note in notes}
                ties = [(note, ends[note.id].voice) for note in everyone if ends[note.id].tied]
            first, habits = after, reading.habits
        return filled

    def _read(
        self, number: int, first: int, timing: Timing, habits: Habits, swings: bool
    ) -> tuple[int, Reading]:
        """Where the bar's notes end, and their positions. Those that came early are left over."""
        downs, since = self._downs, self._barring.since
        after = bisect_left(downs, number + 1, first)
        near = max(_ACROSS_MS, _EARLY_QUARTERS * timing.quarter_ms)
        bar_ms, times = timing.end / timing.length, since(number, downs[first:after])
        overrun = bool(times) and times[-1] > timing.end - near
        if overrun:
            later = since(number, downs[after : after + _ACROSS_NOTES])
            times += later[: bisect_left(later, timing.end + _ACROSS_MS / 2)]
        notes = self._notes[first : first + len(times)]
        timing.shares = [t / bar_ms for t in times]
        reading = read_rhythm(notes, timing, habits, overrun, swings, self.is_exact)
        count = max(
            (n + 1 for n, at in enumerate(reading.positions) if at < timing.ticks), default=0
        )
        # A note of the next bar, such as its grace note, may come before the last of this one.
        latest = max((at for at in reading.positions if at < timing.ticks), default=0)
        positions = [min(at, latest) for at in reading.positions[:count]]
        graces = {grace: main for grace, main in reading.graces.items() if main < count}
        return first + count, reading._replace(positions=positions, graces=graces)

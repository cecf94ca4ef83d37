"""One bar on its way from played to written, which is done again as names and staves settle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from realtime.bars.bar import PlayedBar
from realtime.bars.symbols import HeardChord, PlacedChord, placed, worth_printing
from realtime.notation.note import Fields, Note
from realtime.notation.rhythm import arranging
from realtime.notation.rhythm.arranging import Tie
from realtime.notation.rhythm.ornaments import key_up
from realtime.notation.rhythm.positions import Habits, Reading, read_rhythm
from realtime.notation.rhythm.timing import QUARTER
from realtime.notation.written import WrittenBar, WrittenChord, WrittenNote
from spellers.keys import Key

NEW_TEMPO = 0.08  # A measured tempo is printed again when it has moved by this share.

Chords = Mapping[int, HeardChord]  # By the id of the last key struck.


class Trail(NamedTuple):
    """What a bar leaves to the next."""

    bar: WrittenBar | None = None
    ties: Sequence[Tie] = ()
    habits: Habits = Habits()
    chord: HeardChord | None = None  # The last that was printed.


@dataclass(slots=True, eq=False)
class Sheet:
    """`write` sets `trail`, and `written`, which counts from the start of a whole bar."""

    bar: PlayedBar
    written: WrittenBar | None = None
    trail: Trail = field(default_factory=Trail)
    chords: Sequence[Fields] = ()
    reading: Reading | None = None
    _arranged_for: object = None

    def read(self, habits: Habits) -> bool:
        """Find the positions, and tell whether that was still to do."""
        if self.reading or self.bar.timing is None:
            return False
        self.reading = read_rhythm(self.bar.notes, self.bar.timing, habits)
        return True

    def write(self, before: Trail, chords: Chords, home: Key, now: float) -> None:
        """Write the bar as it now stands. Positions, and which notes may be tied, stay."""
        bar, timing = self.bar, self.bar.timing
        previous = before.bar if before.bar and before.bar.number == bar.number - 1 else None
        ties = before.ties if previous else ()
        everyone = [*(note for note, _ in ties), *bar.notes]
        self.read(before.habits)
        divisions, notes = self._arrange(everyone, ties, now)
        last = before.chord if previous else None
        printed = self._place_chords(notes[len(ties) :], divisions, chords, last)
        self.written = WrittenBar(
            bar.number,
            timing.meter if timing else None,
            divisions,
            self._steady_bpm(previous),
            home,
            notes,
            [WrittenChord(each.position, each.chord.symbol) for each in printed],
            guessed=bool(timing) and bar.source == "free",
            swung=bool(self.reading and self.reading.habits.swung),
        )
        self.trail = Trail(
            self._shortened(self.written, is_first=previous is None),
            [(note, its.voice) for note, its in zip(everyone, notes, strict=True) if its.tied],
            self.reading.habits if self.reading else before.habits,
            printed[-1].chord if printed else last,
        )

    def _arrange(
        self, everyone: list[Note], ties: Sequence[Tie], now: float
    ) -> tuple[int | None, Sequence[WrittenNote]]:
        bar, timing = self.bar, self.bar.timing
        if timing is None or self.reading is None:
            return None, arranging.unmeasured(bar.notes, ties)
        inputs = [note.staff for note in everyone], ties
        if self.written and inputs == self._arranged_for:
            pairs = zip(self.written.notes, everyone, strict=True)
            return self.written.divisions, [
                old if old.pitch == note.pitch else old._replace(pitch=note.pitch)
                for old, note in pairs
            ]
        self._arranged_for = inputs
        if self.written:
            may_tie = {note for note, _ in self.trail.ties}
        else:
            tied_at = timing.tied_at
            may_tie = {n for n in everyone if bar.runs_on and min(key_up(n), now) >= tied_at}
        return arranging.measured(bar.notes, ties, timing, self.reading, may_tie)

    def _place_chords(
        self,
        notes: Sequence[WrittenNote],
        divisions: int | None,
        chords: Chords,
        last: HeardChord | None,
    ) -> list[PlacedChord]:
        """Set `chords`, and return those to print."""
        bar, shortest, length = self.bar, 0, len(notes) + 1
        positions = {played: note.position for played, note in zip(bar.notes, notes, strict=True)}
        changes = list(placed(positions, chords))
        self.chords = [
            {
                "symbol": chord.symbol,
                "roman": chord.roman,
                "onset": round(onset, 3),
                "position": position if divisions else None,
            }
            for position, onset, chord in changes
        ]
        if bar.timing and divisions:
            unit = QUARTER // divisions
            shortest, length = bar.timing.cell // unit, bar.timing.ticks // unit
        return list(worth_printing(changes, last, shortest, length))

    def _steady_bpm(self, previous: WrittenBar | None) -> float | None:
        timing = self.bar.timing
        if timing is None:
            return None
        if previous and previous.bpm and previous.meter == timing.meter:
            allowed = 0.0 if self.bar.source == "tempo" else NEW_TEMPO
            if abs(timing.bpm - previous.bpm) <= allowed * previous.bpm:
                return previous.bpm
        return max(1, round(timing.bpm))

    def _shortened(self, written: WrittenBar, is_first: bool) -> WrittenBar:
        """A first bar whose first half is silent is an upbeat, and so is one that is cut short."""
        timing = self.bar.timing
        if timing is None or written.divisions is None:
            return written
        unit = QUARTER // written.divisions
        if timing.ticks < timing.whole:
            return written._replace(length=timing.ticks // unit, upbeat=is_first)
        first = min((note.position for note in written.notes), default=0) * unit
        if not is_first or 2 * first < timing.whole:
            return written
        is_tuplet = any(note.position * unit % (QUARTER // 8) for note in written.notes)
        cut = (first - first % timing.cell if is_tuplet else first) // unit
        return written._replace(
            notes=[note._replace(position=note.position - cut) for note in written.notes],
            chords=[chord._replace(position=chord.position - cut) for chord in written.chords],
            length=timing.whole // unit - cut,
            upbeat=cut > 0,
        )

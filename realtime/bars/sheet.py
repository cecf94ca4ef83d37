"""One bar on its way from played to written, which is done again as names and staves settle."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from realtime.bars.bar import PlayedBar
from realtime.bars.symbols import Symbols
from realtime.faults import Guard
from realtime.notation.meter import beats_in
from realtime.notation.note import CHORD_MS, Fields, Note
from realtime.notation.rhythm import arranging
from realtime.notation.rhythm.arranging import Tie
from realtime.notation.rhythm.ornaments import key_up
from realtime.notation.rhythm.positions import Habits, Reading, read_rhythm
from realtime.notation.rhythm.timing import QUARTER
from realtime.notation.written import WrittenBar, WrittenChord, WrittenNote
from spellers.harmony.chart import InForce
from spellers.keys import Key

NEW_TEMPO = 0.08  # A measured tempo is printed again when it has moved by this share.

WRITING = Guard("writing a bar")


class Trail(NamedTuple):
    """What a bar leaves to the next."""

    bar: WrittenBar | None = None
    ties: Sequence[Tie] = ()
    habits: Habits = Habits()
    chord: InForce = InForce()
    runs_on: bool = False  # If not, the playing broke off, and may begin anew with an upbeat.


@dataclass(slots=True, eq=False)
class Sheet:
    """`write` sets `trail`, and `written`, which counts from the start of a whole bar."""

    bar: PlayedBar
    written: WrittenBar | None = None
    trail: Trail = field(default_factory=Trail)
    chords: Sequence[Fields] = ()
    reading: Reading | None = None
    _arranged_for: object = None
    _has_failed: bool = False

    def read(self, habits: Habits) -> bool:
        """Find the positions, and tell whether that was still to do."""
        if self.reading or self._has_failed or self.bar.timing is None:
            return False
        with WRITING:
            self.reading = read_rhythm(self.bar.notes, self.bar.timing, habits)
        self._has_failed = self.reading is None
        return True

    def write(self, before: Trail, symbols: Symbols, home: Key, local: Fields, now: float) -> None:
        """Write the bar as it now stands. Positions, and which notes may be tied, stay.

        After a fault it stays unmeasured, and has no chords.
        """
        self.read(before.habits)
        if not self._has_failed:
            with WRITING:
                self._write(before, symbols, home, local, now)
                return
        self._has_failed, self.chords = True, ()
        self.written = WrittenBar(
            self.bar.number, None, None, None, home, _in_order(self.bar.notes)
        )
        self.trail = Trail(self.written, habits=before.habits, runs_on=self.bar.runs_on)

    def _write(self, before: Trail, symbols: Symbols, home: Key, local: Fields, now: float) -> None:
        bar, timing = self.bar, self.bar.timing
        previous = before.bar if before.bar and before.bar.number == bar.number - 1 else None
        ties = before.ties if previous else ()
        everyone = [*(note for note, _ in ties), *bar.notes]
        divisions, notes = self._arrange(everyone, ties, now)
        positions = {old: new.position for old, new in zip(everyone, notes, strict=True)}
        share = QUARTER / divisions / timing.whole if timing and divisions else 0.0
        changes, in_force = symbols.over(
            bar.notes,
            [positions[note] * share for note in bar.notes],
            beats_in(timing.meter) if timing and divisions else 0,
            local,
            before.chord if previous and before.runs_on else InForce(),
            now,
        )
        self.chords = [
            {
                **names,
                "onset": round(note.onset, 3),
                "position": positions[note] if divisions else None,
                "first": note.id,
            }
            for note, names in changes
        ]
        self.written = WrittenBar(
            bar.number,
            timing.meter if timing else None,
            divisions,
            self._steady_bpm(previous),
            home,
            notes,
            [WrittenChord(positions[note], names["symbol"]) for note, names in changes],
            guessed=bool(timing) and bar.source == "free",
            swung=bool(self.reading and self.reading.habits.swung),
        )
        self.trail = Trail(
            self._shortened(self.written, is_first=not (previous and before.runs_on)),
            [(note, its.voice) for note, its in zip(everyone, notes, strict=True) if its.tied],
            self.reading.habits if self.reading else before.habits,
            in_force,
            bar.runs_on,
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


def _in_order(notes: Sequence[Note]) -> list[WrittenNote]:
    """With no more than their order. It calls nothing, since anything may be what failed."""
    written, position = [], 0
    for before, note in zip([*notes[:1], *notes], notes, strict=False):
        position += note.onset - before.onset > CHORD_MS
        written.append(WrittenNote(note.id, note.pitch, note.staff, 1, position, 1))
    return written

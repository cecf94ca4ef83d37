"""One bar on its way from played to written, which is done again as names and staves settle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from realtime.bars.bar import PlayedBar
from realtime.notation.note import Fields, Note
from realtime.notation.rhythm import arranging
from realtime.notation.rhythm.arranging import Tie
from realtime.notation.rhythm.ornaments import key_up
from realtime.notation.rhythm.positions import Habits, Reading, read_rhythm
from realtime.notation.rhythm.timing import QUARTER
from realtime.notation.written import WrittenBar, WrittenChord, WrittenNote
from spellers.chords.naming import name_chord
from spellers.keys import Key

NEW_TEMPO = 0.08  # A measured tempo is printed again when it has moved by this share.

Chords = Mapping[int, Sequence[Note]]  # The notes of each chord, by the id of the last struck.


class Trail(NamedTuple):
    """What a bar leaves to the next."""

    bar: WrittenBar | None = None
    ties: Sequence[Tie] = ()
    habits: Habits = Habits()
    symbol: str | None = None  # The last chord symbol printed.


@dataclass(slots=True, eq=False)
class Sheet:
    """`write` sets `trail`, and `written`, which counts from the start of a whole bar."""

    bar: PlayedBar
    written: WrittenBar | None = None
    trail: Trail = field(default_factory=Trail)
    chords: Sequence[Fields] = ()
    _reading: Reading | None = None
    _arranged_for: object = None

    def write(self, before: Trail, chords: Chords, home: Key, local: Key, now: float) -> None:
        """Write the bar as it now stands. Positions, and which notes may be tied, stay."""
        bar, timing = self.bar, self.bar.timing
        previous = before.bar if before.bar and before.bar.number == bar.number - 1 else None
        ties = before.ties if previous else ()
        everyone = [*(note for note, _ in ties), *bar.notes]
        divisions, notes = self._arrange(everyone, ties, before.habits, now)
        symbols = self._name_chords(notes[len(ties) :], divisions, chords, local)
        self.written = WrittenBar(
            bar.number,
            timing.meter if timing else None,
            divisions,
            self._steady_bpm(previous),
            home,
            notes,
            self._lasting(symbols, divisions, before.symbol if previous else None),
            guessed=bool(timing) and bar.source == "free",
            swung=bool(self._reading and self._reading.swung),
        )
        printed = self.written.chords
        self.trail = Trail(
            self._shortened(self.written, is_first=previous is None),
            [(note, its.voice) for note, its in zip(everyone, notes, strict=True) if its.tied],
            self._reading.habits if self._reading else before.habits,
            printed[-1].symbol if printed else previous and before.symbol,
        )

    def _arrange(
        self, everyone: list[Note], ties: Sequence[Tie], habits: Habits, now: float
    ) -> tuple[int | None, Sequence[WrittenNote]]:
        bar, timing = self.bar, self.bar.timing
        if timing is None:
            return None, arranging.unmeasured(bar.notes, ties)
        self._reading = self._reading or read_rhythm(bar.notes, timing, habits)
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
        return arranging.measured(bar.notes, ties, timing, self._reading, may_tie)

    def _name_chords(
        self, notes: Sequence[WrittenNote], divisions: int | None, chords: Chords, local: Key
    ) -> list[WrittenChord]:
        """Name the chords anew, by their notes' present names. The last at a place wins."""
        found: dict[int, Fields] = {}
        for played, note in zip(self.bar.notes, notes, strict=True):
            members = chords.get(note.id)
            chord = members and name_chord((member.pitch for member in members), local)
            if chord and chord.roman:
                found[note.position] = {
                    "symbol": chord.symbol,
                    "roman": chord.roman,
                    "onset": round(played.onset, 3),
                    "position": note.position if divisions else None,
                }
        symbols: list[WrittenChord] = []
        self.chords = fields = []
        for position in sorted(found):
            if not symbols or symbols[-1].symbol != found[position]["symbol"]:
                symbols.append(WrittenChord(position, found[position]["symbol"]))
                fields.append(found[position])
        return symbols

    def _lasting(
        self, symbols: list[WrittenChord], divisions: int | None, last: str | None
    ) -> list[WrittenChord]:
        """The symbols worth printing: a passing note over a chord makes a name, but no harmony."""
        timing, printed = self.bar.timing, []
        for index, chord in enumerate(symbols):
            is_brief = False
            if timing and divisions:
                unit = QUARTER // divisions
                end = symbols[index + 1].position * unit if symbols[index + 1 :] else timing.ticks
                is_brief = end - chord.position * unit < timing.cell and chord.position > 0
            if not is_brief and chord.symbol != last:
                printed.append(chord)
                last = chord.symbol
        return printed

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

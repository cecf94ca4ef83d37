"""How a bar's beats lie in time, and the cells in which its rhythm is read."""

from dataclasses import dataclass, field

from realtime.notation.meter import MINUTE_MS, Meter, beats_in, is_compound, quarters_in

PHASES = 16 * 9 * 5 * 7  # The places of a cell.
# Ticks, in which all positions and values are whole, even where a 128th is the beat.
QUARTER = 32 * PHASES * 11 * 13
FINEST = QUARTER // 16  # A 64th note.

# A key that is still down so long after a bar line is tied over it, and no mere legato.
TIE_QUARTERS = 0.35
SHORTEST_TIE_MS, LONGEST_TIE_MS = 130.0, 380.0


@dataclass(slots=True)
class Timing:
    """A bar from line to line. `shares` says how far into a whole bar each key went down."""

    meter: Meter
    start: float
    end: float
    shares: list[float] = field(default_factory=list)
    length: float = 1.0  # Of a whole bar: a file's change of meter can cut one short.

    @property
    def whole(self) -> int:
        """The ticks of a whole bar."""
        return 4 * QUARTER * self.meter[0] // self.meter[1]

    @property
    def ticks(self) -> int:
        """A bar that is cut short ends on a 32nd, or on a count of a meter with shorter ones."""
        step = min(2 * FINEST, self.whole // self.meter[0])
        return max(1, round(self.length * self.whole / step)) * step

    @property
    def beat(self) -> int:
        return self.whole // beats_in(self.meter)

    @property
    def cell(self) -> int:
        """The span that one pattern fills: a beat, but a quarter where the beat is longer."""
        return self.beat if is_compound(self.meter) else min(self.beat, QUARTER)

    @property
    def quarter_ms(self) -> float:
        return max(self.end - self.start, 1.0) * QUARTER / self.ticks

    @property
    def bpm(self) -> float:
        return MINUTE_MS * beats_in(self.meter) / (self.quarter_ms * quarters_in(self.meter))

    @property
    def tied_at(self) -> float:
        """When it is known which notes go on into the next bar."""
        wait = min(max(TIE_QUARTERS * self.quarter_ms, SHORTEST_TIE_MS), LONGEST_TIE_MS)
        return self.end + min(wait, max(self.end - self.start, 1.0) / 2)

"""Chooses the grid that bars follow, and tells the feed its tempo and its beats."""

import math
from collections.abc import Sequence

from realtime.bars.clock import Clock
from realtime.bars.grid import Grid, bpm_of, steady_map
from realtime.bars.taps import Taps
from realtime.midi.spec import SONG_POSITION, START
from realtime.notation.meter import COMMON_TIME, MINUTE_MS, Meter
from realtime.notation.note import Fields
from realtime.notation.tempo_map import TempoMap

Message = tuple[str, Fields]  # Its type and its fields.

MOST_CLOCKS = 16
BEATS_LAST_MS = 8000.0  # Beats go on this long after a note or a tap: silence must cost nothing.
SHORTEST_BEAT_MS = 100.0  # A file can ask for any tempo. Beats closer than this are left out.
NOTICEABLE = 0.03  # A tempo that has moved by this share is announced again.


class Timekeeper:
    """The first that there is of: taps, a file, a clock, a fixed tempo. Else `grid` is None.

    A fixed tempo sets a file's bars aside, and its click all others. Call `update` after any other
    method.
    """

    def __init__(self, tempo: float | None, meter: Meter | None, free_bars: bool) -> None:
        self.tempo, self.meter = tempo, meter
        self.grid: Grid | None = None
        self.deadline = math.inf
        self._free_bars = free_bars
        self._taps = Taps(meter or COMMON_TIME)
        self._file: Grid | None = None
        self._clocks: dict[str, Clock] = {}
        self._fixed: Grid | None = None
        self._clicks = False
        self._beats_until = -math.inf
        self._next_beat: tuple[float, int] | None = None
        self.announced = self._tempo_fields(0.0)

    @property
    def awaits_first_note(self) -> bool:
        """Whether the next note will start a fixed tempo's first bar."""
        return self.grid is None and self.tempo is not None

    def counted_meter(self, t: float) -> Meter | None:
        """The meter that is being counted in."""
        return self._taps.counted_meter(t)

    def onset(self, t: float) -> None:
        """A note or chord was struck."""
        if self.grid is None:
            self._start_fixed(t, bar=0)
        self._taps.onset(t)
        self._beats_until = t + BEATS_LAST_MS

    def tap(self, t: float) -> None:
        if not self._clicks:
            self._taps.tap(t)
            self._beats_until = t + BEATS_LAST_MS

    def click(self, on: bool, t: float) -> None:
        """The count-in is the bar before bar 0. Only a player keeps the grid going afterwards."""
        self._clicks = on
        if on:
            self._taps.lapse()
            self._start_fixed(t, bar=-1)
        elif t > self._beats_until:
            self._fixed = None

    def clock(self, data: Sequence[int], t: float, port: str) -> bool:
        """Take a clock message, and say whether it may matter.

        Ticks alone tell no downbeat: a port counts only from its Start or Song Position.
        """
        if port not in self._clocks:
            if self._free_bars or data[0] not in (START, SONG_POSITION):
                return False
            if len(self._clocks) == MOST_CLOCKS:
                del self._clocks[min(self._clocks, key=lambda old: self._clocks[old].lapses_at)]
            self._clocks[port] = Clock(self.meter or COMMON_TIME)
        self._clocks[port].receive(data, t)
        if data[0] == START:
            self._taps.lapse()
        return True

    def unplug(self, port: str) -> None:
        self._clocks.pop(port, None)

    def follow(self, tempo_map: TempoMap | None, t: float) -> None:
        self._file = None
        if tempo_map is not None and not self._free_bars:
            moved = (part._replace(start_ms=part.start_ms + t) for part in tempo_map.sections)
            self._file = Grid("file", TempoMap(moved))
            self._taps.lapse()

    def set_tempo(self, tempo: float | None, meter: Meter | None, t: float) -> None:
        if (tempo, meter) != (self.tempo, self.meter):
            self._fixed = None
        self.tempo, self.meter = tempo, meter
        self._taps = Taps(meter or COMMON_TIME)
        for clock in self._clocks.values():
            clock.set_meter(meter or COMMON_TIME, t)

    def restart(self) -> None:
        """Forget what the playing set going. A file, a clock and a click run on without it."""
        if not self._clicks:
            self._fixed = None
        self._taps = Taps(self.meter or COMMON_TIME)
        self._beats_until = -math.inf

    def update(self, t: float) -> list[Message]:
        """Choose the grid, and give the `tempo` and `beat` messages that are due."""
        self.deadline = math.inf
        before, self.grid = self.grid, self._choose(t)
        if self.grid is not before:
            self._next_beat = None
        beats = self._beat(self.grid, t) if self.grid else []
        if self.grid is before and self.grid is not None and not beats:
            return beats
        return self._announce(t) + beats

    def _start_fixed(self, t: float, bar: int) -> None:
        if self.tempo is not None:
            beat_ms = MINUTE_MS / self.tempo
            self._fixed = Grid("tempo", steady_map(t, bar, beat_ms, self.meter or COMMON_TIME))

    def _choose(self, t: float) -> Grid | None:
        if self._clicks:
            return self._fixed
        tapped = self._running(self._taps, t)
        clocked = [grid for clock in self._clocks.values() if (grid := self._running(clock, t))]
        chosen = tapped or (self._file if self.tempo is None else None)
        if chosen is None and clocked:
            chosen = self.grid if self.grid in clocked else clocked[0]
        if chosen is not None:
            self._fixed = None  # When its turn comes again, it starts from the next note.
        return chosen or self._fixed

    def _running(self, source: Taps | Clock, t: float) -> Grid | None:
        if source.grid is not None:
            if t >= source.lapses_at:
                source.lapse()
            else:
                self.deadline = min(self.deadline, source.lapses_at)
        return source.grid

    def _beat(self, grid: Grid, t: float) -> list[Message]:
        until = math.inf if self._clicks else self._beats_until
        if t > until:
            self._next_beat = None
            return []
        messages: list[Message] = []
        bars, number = self._next_beat or grid.beat_from(grid.map.bars_at(t))
        due = grid.map.time_of(bars)
        if due <= t:
            bpm = bpm_of(grid.map.section_at(t))
            fields = {"beat": number, "meter": list(grid.meter_of(math.floor(bars))), "bpm": bpm}
            messages.append(("beat", {**fields, "source": grid.source}))
            bars, number = grid.beat_from(grid.map.bars_at(t + SHORTEST_BEAT_MS))
            due = max(grid.map.time_of(bars), t + SHORTEST_BEAT_MS / 2)
        self._next_beat = (bars, number) if due <= until else None
        if self._next_beat:
            self.deadline = min(self.deadline, due)
        return messages

    def _announce(self, t: float) -> list[Message]:
        old, new = self.announced, self._tempo_fields(t)
        if new == old:
            return []
        same_but_for_bpm = {**old, "bpm": new["bpm"]} == new
        is_measured = new["source"] != "tempo"
        if (
            same_but_for_bpm
            and is_measured
            and abs(new["bpm"] - old["bpm"]) < NOTICEABLE * old["bpm"]
        ):
            return []
        self.announced = new
        return [("tempo", new)]

    def _tempo_fields(self, t: float) -> Fields:
        if self.grid is not None and self.grid.source != "tempo":
            section = self.grid.map.section_at(t)
            return {"bpm": bpm_of(section), "meter": [*section.meter], "source": self.grid.source}
        if self.tempo is not None:
            return {"bpm": self.tempo, "meter": [*(self.meter or COMMON_TIME)], "source": "tempo"}
        return {"bpm": None, "meter": self.meter and [*self.meter], "source": "free"}

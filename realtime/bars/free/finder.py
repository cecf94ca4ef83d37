"""Finds bar lines in the playing alone, a few chords after they were played."""

import math
from collections import deque
from typing import NamedTuple

from realtime.bars.free.lines import Line
from realtime.bars.free.lstm import HINDSIGHT, SHORTEST_BAR_MS, Network
from realtime.bars.free.meters import Meters, Strike
from realtime.bars.free.moments import WIDEST_CHORD_MS, Moments
from realtime.bars.free.spacing import Spacing
from realtime.bars.free.steady import Steady
from realtime.notation.meter import Meter
from realtime.notation.note import CHORD_MS, Note

LONGEST_WAIT_MS = 4000.0  # A free bar is sent at most this long after its last key-down.
# A chord after so long a gap could not be heard out in time, and starts a bar without a hearing.
SILENCE_MS = LONGEST_WAIT_MS - WIDEST_CHORD_MS
HINDSIGHT_MS = 2400.0
SPARE_NOTES = 2  # A chord is judged this early, so that the next key-down seldom has to do it.

LEAST_ODDS = -0.6  # Below even, since a missed line costs as much as a false one.
FIRMEST_ODDS = 6.0  # Either way, so that a steady beat may overrule any verdict.
LONG_BAR_MS = 4000.0  # Beyond this, the odds that are asked fall by one for each PATIENCE_MS.
PATIENCE_MS = 2000.0
LONGEST_BAR_MS = 10_000.0
OVERDUE = 1.1  # Bars.
LONGEST_NOTE = 2.6  # Bars. The beat is kept through a note that is held so long.


class _Chord(NamedTuple):
    first: Note
    gap: float  # Since the key-down before.
    moment: int
    due: float
    after_pause: bool
    accents: list[float]  # Filled when it has been heard.


class Finder:
    """Call `step` whenever `deadline` has come. Nothing else here does any work to speak of."""

    def __init__(self, hint: Meter | None, lookahead: int, lookahead_ms: float) -> None:
        self._hint = hint
        self.deadline = self._judge_at = math.inf
        self._most_notes = lookahead
        self._most_ms = min(lookahead_ms, HINDSIGHT_MS)
        self._moments, self._network = Moments(), Network()
        self._spacing, self._steady, self._meters = Spacing(), Steady(hint), Meters()
        self._heard = 0
        self._waiting: deque[_Chord] = deque()
        self._bar: list[Strike] = []  # The chords since the last line.
        self._line: Line | None = None
        self._last_judged = self._let_go = -math.inf
        self._last_onset, self._last_id = -math.inf, 0

    def expect(self, hint: Meter | None) -> None:
        """Favour this meter from now on."""
        if hint != self._hint:
            self._hint, self._steady = hint, Steady(hint)

    def meter_kept(self, t: float) -> Meter | None:
        """The meter so far, if a key-down at this time would follow a long note and no pause."""
        line = self._line
        if line and SILENCE_MS <= t - self._last_onset < LONGEST_NOTE * line.bar_ms:
            return line.meter if t - self._let_go < line.bar_ms / 2 else None
        return None

    def note_on(self, note: Note) -> None:
        t = note.onset
        if self._moments.chord_began is None:
            gap = t - self._last_onset
            due = t + min(self._most_ms, LONGEST_WAIT_MS - gap if gap < SILENCE_MS else math.inf)
            after_pause = gap >= SILENCE_MS and not self.meter_kept(t)
            self._waiting.append(_Chord(note, gap, self._heard, due, after_pause, []))
        self._moments.strike(note.pitch.midi, note.velocity, t)
        self._last_onset, self._last_id, self._let_go = t, note.id, math.inf
        self._schedule(t, spare=0)

    def key_up(self, note: Note, t: float) -> None:
        self._moments.release(note.pitch.midi, t)
        self._let_go = t

    def pedal(self) -> None:
        """The sustain pedal went down."""
        self._moments.pedal()

    def step(self) -> Line | None:
        """Hear a moment or judge a chord. Returns any line that this finds."""
        t, line = self.deadline, None
        if self._judge_at <= t:
            line = self._judge(self._waiting.popleft())
        else:
            self._hear()
        self._schedule(t, SPARE_NOTES)
        return line

    def _hear(self) -> None:
        is_chord = self._moments.chord_began is not None
        self._moments.close(self._network.cues)
        self._network.hear()
        self._heard += 1
        if is_chord:
            self._waiting[-1].accents.extend(self._moments.accents)

    def _schedule(self, t: float, spare: int) -> None:
        self._judge_at = math.inf
        if self._waiting and self._waiting[0].moment < self._heard:
            first, _, moment, due, _, _ = self._waiting[0]
            # The bar before must be whole by the time its last name settles.
            is_ripe = self._last_id - first.id + 1 + spare >= self._most_notes
            self._judge_at = t if is_ripe or self._heard - moment >= HINDSIGHT else max(t, due)
        self.deadline = min(self._moments.deadline, self._judge_at)

    def _judge(self, chord: _Chord) -> Line | None:
        t, after_silence = float(chord.first.onset), chord.gap >= SILENCE_MS
        verdict = self._network.verdict(self._heard - 1 - chord.moment)
        odds = self._spacing.weigh(t, verdict, self._hint[0] if self._hint else 0, after_silence)
        chance = _chance(min(max(odds, -FIRMEST_ODDS), FIRMEST_ODDS) - LEAST_ODDS)
        in_time, self._last_judged = self._steady.hear(t - self._last_judged, chance), t
        if chord.after_pause or self._line is None:
            self._meters, self._line = Meters(), Line(chord.first, t)
        else:
            bar_ms = t - self._line.first.onset
            chance = self._blend(self._line, t, in_time, _chance_of_line(odds, bar_ms))
            is_line = chance > 0.5 or bar_ms >= LONGEST_BAR_MS or after_silence
            if not is_line or chord.gap <= CHORD_MS:
                if bar_ms < LONGEST_BAR_MS:
                    self._bar.append(Strike(t, chord.accents))
                return None
            loosely = max(0.0, chance - in_time)
            self._line = self._line_at(chord.first, loosely, _chance(float(verdict[0])))
        self._bar = [Strike(t, chord.accents)]
        return self._line

    def _blend(self, last: Line, t: float, in_time: float, by_spacing: float) -> float:
        """The chance of a line. The beat has a say once it has a meter, and a veto for one bar."""
        if last.meter is None:
            return by_spacing
        blend = in_time + self._steady.loose * by_spacing
        return blend if t - last.downbeat < OVERDUE * last.bar_ms else max(blend, by_spacing)

    def _line_at(self, first: Note, loosely: float, stress: float) -> Line:
        found = self._steady.downbeat(loosely)
        if self._meters.names(found, stress, self._bar, first.onset, self._hint) and found:
            return Line(first, first.onset - found.lead_ms, found.meter, found.bar_ms)
        return Line(first, first.onset)


def _chance(odds: float) -> float:
    return (1 + math.tanh(odds / 2)) / 2


def _chance_of_line(odds: float, bar_ms: float) -> float:
    """Where there is no steady beat."""
    if bar_ms < SHORTEST_BAR_MS:
        return 0.0
    return _chance(odds + max(0.0, bar_ms - LONG_BAR_MS) / PATIENCE_MS - LEAST_ODDS)

"""Asks the beat model for the bar lines of free playing, as late as the feed's promises allow."""

import math
from collections import deque
from typing import NamedTuple

from realtime.bars.lines import Line
from realtime.beats.ear import WIDEST_CHORD_MS
from realtime.beats.follower import Follower
from realtime.beats.mapping import Point
from realtime.beats.priors import Priors
from realtime.beats.search import Place
from realtime.faults import Guard
from realtime.notation.meter import Meter
from realtime.notation.note import CHORD_MS, Note

LONGEST_WAIT_MS = 4000.0  # A free bar is sent at most this long after its last key-down.
# A chord after so long a gap could not be heard out in time, and starts a bar without a hearing.
SILENCE_MS = LONGEST_WAIT_MS - WIDEST_CHORD_MS
HINDSIGHT_MS = 2400.0
SPARE_NOTES = 2  # A chord is judged this early, so that the next key-down seldom has to do it.
LONGEST_BAR_MS = 10_000.0
LONGEST_NOTE = 2.6  # Bars. The beat is kept through a note that is held so long.
MOST_POINTS = 256  # Of a bar, which an endless glissando would not let end.

_FINDING = Guard("finding the beat")


class _Chord(NamedTuple):
    first: Note
    gap: float  # Since the key-down before.
    number: int
    due: float
    after_pause: bool


class Finder:
    """Call `step` whenever `deadline` has come. Nothing else here does any work to speak of."""

    def __init__(self, hint: Meter | None, lookahead: int, lookahead_ms: float) -> None:
        self._hint = hint
        self.deadline = self._judge_at = math.inf
        self._most_notes = lookahead
        self._most_ms = min(lookahead_ms, HINDSIGHT_MS)
        self.follower = Follower(Priors(hint))
        self._heard = 0
        self._waiting: deque[_Chord] = deque()
        self._line: Line | None = None
        self._last_onset, self._last_id, self._let_go = -math.inf, 0, -math.inf

    def expect(self, hint: Meter | None) -> None:
        """Count in this meter from now on."""
        if hint != self._hint:
            self._hint = hint
            self.follower.begin_again(Priors(hint))

    def meter_kept(self, t: float) -> Meter | None:
        """The meter so far, if a key-down at this time would follow a long note and no pause."""
        if self._line is None or not self._line.points:
            return None
        bar_ms = self._line.points[-1].bar_ms
        is_held = SILENCE_MS <= t - self._last_onset < LONGEST_NOTE * bar_ms
        return self._line.meter if is_held and t - self._let_go < bar_ms / 2 else None

    def note_on(self, note: Note) -> None:
        t, ear = note.onset, self.follower.ear
        if ear.chord_began is None:
            gap = t - self._last_onset
            due = t + min(self._most_ms, LONGEST_WAIT_MS - gap if gap < SILENCE_MS else math.inf)
            after_pause = gap >= SILENCE_MS and not self.meter_kept(t)
            self._waiting.append(_Chord(note, gap, self._heard, due, after_pause))
        ear.strike(note.pitch.midi, note.velocity, t)
        self._last_onset, self._last_id, self._let_go = t, note.id, math.inf
        self._schedule(t, spare=0)

    def key_up(self, note: Note, t: float) -> None:
        self.follower.ear.release(note.pitch.midi, t)
        self._let_go = t

    def step(self) -> Line | None:
        """Hear a chord or judge one. Returns any line that this finds."""
        t, line = self.deadline, None
        if self._judge_at <= t:
            line = self._judge(self._waiting.popleft())
        else:
            self._heard += 1
            self._hear()
        self._schedule(t, SPARE_NOTES)
        return line

    def _hear(self) -> None:
        with _FINDING:
            if self._waiting[-1].after_pause:
                self.follower.begin_again(Priors(self._hint))
            self.follower.hear()
            return
        self.follower = Follower(Priors(self._hint))

    def _schedule(self, t: float, spare: int) -> None:
        self._judge_at = math.inf
        if self._waiting and (chord := self._waiting[0]).number < self._heard:
            # The bar before must be whole by the time its last name settles.
            is_ripe = self._last_id - chord.first.id + 1 + spare >= self._most_notes
            self._judge_at = t if is_ripe else max(t, chord.due)
        self.deadline = min(self.follower.ear.deadline, self._judge_at)

    def _place(self, chord: _Chord) -> Place | None:
        age = self._heard - 1 - chord.number
        if age < self.follower.search.count:
            with _FINDING:
                return self.follower.search.decide(age)
        return None

    def _judge(self, chord: _Chord) -> Line | None:
        t, place, line = float(chord.first.onset), self._place(chord), self._line
        if line is None or chord.after_pause:
            self._line = Line(chord.first, None, [])
            return self._line
        lines = place.lines if place else 0
        is_due = chord.gap >= SILENCE_MS or t - line.first.onset >= LONGEST_BAR_MS
        if (lines or is_due) and chord.gap > CHORD_MS:
            meter = (self._hint or place.feel.meter) if place and self.follower.has_beat else None
            line = self._line = Line(chord.first, meter, [], max(lines, 1))
        if place is None:
            line.points.clear()
        elif line.meter and len(line.points) < MOST_POINTS:
            bars = place.share + (math.floor(line.points[-1].bars) + lines if line.points else 0)
            line.points.append(Point(t, bars, line.meter, place.bar_ms, place.on_beat))
        return line if line.first is chord.first else None

"""The `harmony` message: the chord that a musician would say is in force, from the past alone."""

import math
from collections import deque
from collections.abc import Iterable
from itertools import islice

import numpy as np

from realtime.faults import Guard
from realtime.notation.note import Fields, Note, key_fields
from spellers.chords.roman import Tonality
from spellers.harmony.cues import COLUMNS, END, GAP_MS, LONGEST_MS, REACH, RELEASE, REST_MS
from spellers.harmony.model import BEGINS, NO_CHORD, RATINGS, Rater, next_chord, opening_scores
from spellers.harmony.symbols import symbol_of
from spellers.keys import Key

NO_HARMONY: Fields = dict.fromkeys(["symbol", "root", "quality", "bass", "roman", "first", "key"])

_HEARING = Guard("hearing the harmony")
_SPELLING_NOTES = 8  # A chord's root is named after so many of the latest notes, and its own.
_FADING = 0.002  # Log odds a millisecond, by which an earlier moment loses its claim to be first.


class Harmony:
    """Holds the fields of the last `harmony`. Call `listen` and then `name` at `deadline`.

    A key-down is only noted. The model runs once the keys that go with it are down too.
    """

    def __init__(self) -> None:
        self.fields = NO_HARMONY
        self._rater = Rater()
        self._rows = np.zeros((4 * REACH, COLUMNS))
        self._count = 0
        self._sounding: list[tuple[int, Note]] = []  # With their rows, whose ends are still open.
        self._recent: deque[Note] = deque(maxlen=_SPELLING_NOTES)
        self._moment: list[Note] = []
        self._due = self._rest = math.inf
        # The chord, and the ratings and notes of the moment at which it was heard.
        self._chord, self._ratings = NO_CHORD, np.zeros(RATINGS, np.float32)
        self._scores = opening_scores()
        self._heard: list[Note] = []
        self._struck = 0  # So many of those notes are the moment's own.
        self._named: object = None  # All that `fields` was made from.
        # A broken chord comes clear some notes after it began: at the likeliest moment lately.
        self._beginning, self._claim, self._first = 0, -math.inf, 0

    @property
    def deadline(self) -> float:
        return self._due if self._due < self._rest else self._rest

    @property
    def root(self) -> int | None:
        """A pitch class."""
        return None if self._chord == NO_CHORD else self._chord % 12

    def strike(self, note: Note) -> None:
        """A key went down. Of a flood at one instant, the first notes are heard."""
        if len(self._moment) < REACH:
            self._moment.append(note)
        self._due = min(note.onset + GAP_MS, self._moment[0].onset + LONGEST_MS)
        self._rest = math.inf

    def fall_silent(self, t: float) -> None:
        """The last note has ended."""
        if self._moment or self._chord != NO_CHORD:
            self._rest = min(self._rest, t + REST_MS)

    def doubt(self, t: float) -> None:
        """A name or the key has changed, and the symbol or the numeral may have to."""
        if self._chord != NO_CHORD and not self._moment:
            self._due = min(self._due, t + GAP_MS)

    def begin_anew(self, sounding: Iterable[Note], t: float) -> None:
        """Forget all but the notes that still sound, which are heard as if struck together."""
        self._chord, self._count, self._claim = NO_CHORD, 0, -math.inf
        self._moment, self._sounding = [*islice(sounding, REACH)], []
        self._due, self._rest = t + GAP_MS, math.inf
        self._scores = opening_scores()
        self._recent.clear()

    def listen(self, now: float) -> None:
        """Hear the keys that have just gone down, or the rest."""
        moment, self._moment, self._due = self._moment, [], math.inf
        if now >= self._rest:
            self._chord, self._scores, self._rest = NO_CHORD, opening_scores(), math.inf
        elif moment:
            before, self._chord = self._chord, NO_CHORD
            with _HEARING:
                self._hear(moment, before, now)

    def name(self, key: Key, scale: str) -> bool:
        """Name the chord as its notes are named now, and tell whether `fields` has changed."""
        pitches = [note.pitch for note in self._heard]
        if (named := (self._chord, self._first, pitches, key, scale)) == self._named:
            return False
        before, self.fields, self._named, chord = self.fields, NO_HARMONY, named, None
        with _HEARING:
            struck, tonality = pitches[: self._struck], Tonality.of(key, scale)
            chord = symbol_of(self._chord, self._ratings, struck, pitches, tonality)
        if chord:
            if chord.symbol == before["symbol"]:
                self._first = before["first"]
            self.fields = {
                "symbol": chord.symbol,
                "root": chord.root,
                "quality": chord.quality,
                "bass": chord.bass,
                "roman": chord.roman,
                "first": self._first,
                "key": key_fields(key, scale),
            }
        return self.fields != before

    def _hear(self, moment: list[Note], before: int, now: float) -> None:
        first = self._write_rows(moment)
        (ratings,) = self._rater.rate(self._rows[: self._count], (first, self._count), now)
        if (claim := min(ratings.item(BEGINS), 0) + _FADING * now) >= self._claim:
            self._beginning, self._claim = moment[0].id, claim
        if (chord := next_chord(ratings, before, self._scores)) is not None:
            self._ratings, self._struck, self._first = ratings, len(moment), self._beginning
            self._heard = [*moment, *reversed(self._recent)]
        self._chord = before if chord is None else chord
        self._recent += moment

    def _write_rows(self, moment: list[Note]) -> int:
        """Bring the rows up to date, and return that of the moment's first note."""
        rows = self._rows
        if self._count + len(moment) > len(rows):
            dropped = self._count - REACH
            rows[:REACH], self._count = rows[dropped : self._count], REACH
            self._sounding = [(at - dropped, note) for at, note in self._sounding if at >= dropped]
        first = self._count
        for at, note in enumerate(moment, first):
            rows[at] = note.onset, math.inf, math.inf, note.pitch.midi, 0, 0
            self._sounding.append((at, note))
        for at, note in self._sounding:
            if note.released is not None:
                rows[at, RELEASE] = note.released
            if note.end is not None:
                rows[at, END] = note.end
        self._sounding = [each for each in self._sounding if each[1].end is None]
        self._count += len(moment)
        return first

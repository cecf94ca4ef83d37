"""A bar as it is written: what stands where, before anything is said of how it looks."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from realtime.notation.meter import Meter
from spellers.keys import Key
from spellers.pitch import Pitch


class WrittenNote(NamedTuple):
    """A note's share of one bar. `position` and `value` count the bar's divisions.

    Notes of one staff, voice, position and value are a chord. A grace note has no value, and
    stands before whatever its voice has at its position.
    """

    id: int
    pitch: Pitch
    staff: int  # From 1, the upper.
    voice: int  # From 1, within the staff. The first is the upper.
    position: int
    value: int
    tied: bool = False  # It goes on into the next bar.
    continued: bool = False  # It was struck in an earlier bar.
    grace: bool = False
    rolled: bool = False


class WrittenChord(NamedTuple):
    """A chord symbol, as the feed has it: `F#m7/A`. A score prints its numeral under it."""

    position: int
    symbol: str
    roman: str | None = None


class WrittenPedal(NamedTuple):
    """The sustain pedal goes down, is lifted and put down again, or comes up."""

    position: int
    action: Literal["start", "change", "stop"]


class WrittenTempo(NamedTuple):
    """A change of tempo inside a bar."""

    position: int
    bpm: float


class WrittenBar(NamedTuple):
    """One bar of one instrument.

    Where no beat is known, `divisions` is None. Positions then only give the order, notes with
    the same one being struck together, and values say nothing.
    """

    number: int
    meter: Meter | None
    divisions: int | None  # Of a quarter note.
    bpm: float | None  # At its start, in the meter's beats: dotted quarters in 6/8.
    key: Key  # Of the signature.
    notes: Sequence[WrittenNote]
    chords: Sequence[WrittenChord] = ()
    tempos: Sequence[WrittenTempo] = ()
    length: int | None = None  # Of a bar that is shorter than its meter, such as an upbeat.
    upbeat: bool = False  # The short bar is the end of a whole one, and not its start.
    guessed: bool = False  # Its bar lines and beat were found in free playing.
    swung: bool = False  # Its eighths are written straight, and were played long and short.
    pedals: Sequence[WrittenPedal] = ()
    heading: str | None = None  # Words to print over its start.
    closing: Literal["double", "final"] | None = None  # Its bar line, if that is no plain one.

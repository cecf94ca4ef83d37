"""The `chord` message: when to name what sounds, and which notes belong to it."""

import math
from collections.abc import Collection, Iterator
from itertools import pairwise

from realtime.faults import Guard
from realtime.notation.note import Fields, Note
from spellers.chords.naming import STEP, Chord, name_chord
from spellers.keys import Key

# The chord is named when the hands have been still this long: they reach and leave its keys one
# by one. Notes that sound on into a new one may be legato or a late pedal, and get longer to end.
STILL_MS = 30.0
LEGATO_MS = 100.0
LATE_PEDAL_MS = 180.0
LONGEST_WAIT_MS = 300.0
# A chord that is struck over the pedalled one before may take this long to come clear.
CLEARING_MS = 450.0
ONE_STRIKE_MS = 2 * STILL_MS  # A note older than this sounds on from before the newest chord.

# What a blur of two chords does not make by chance.
_PLAIN = frozenset(["major", "minor", "dominant seventh", "minor seventh", "diminished seventh"])

RUN = 4  # So many notes in steps, one after another, are a melody.

NO_CHORD: Fields = {**dict.fromkeys(Chord._fields), "also": [], "ids": []}

_NAMING = Guard("naming a chord")


class SoundingChord:
    """Holds the fields of the last `chord`. Call `review` when the time reaches `deadline`."""

    def __init__(self) -> None:
        self.chord = NO_CHORD
        self.deadline = math.inf
        self._due = -math.inf
        self._latest = math.inf
        self._changed = -math.inf  # When a chord was struck over a pedalled one.

    def schedule(self, t: float, sounding: Collection[Note], struck: bool = False) -> None:
        """Plan the next review, since something has changed that the chord depends on."""
        if len(sounding) < 2 and self.chord is NO_CHORD:
            self.deadline = self._latest = math.inf
            return
        if self._latest == math.inf:
            self._due, self._latest = t, t + LONGEST_WAIT_MS
        wait = STILL_MS
        if struck and t - (oldest := next(iter(sounding))).onset > ONE_STRIKE_MS:
            wait = LATE_PEDAL_MS if oldest.sustained else LEGATO_MS
            if self._changed == -math.inf and self.chord["roman"] and _is_change(t, sounding):
                self._changed = t
        self._due = max(self._due, t + wait)
        self.deadline = min(self._due, self._latest)

    def review(self, sounding: Collection[Note], key: Key, scale: str | None = None) -> bool:
        """Name the chord, with its numeral in a key, and tell whether `chord` has changed."""
        now, is_still = self.deadline, self._due <= self._latest
        self.deadline = self._latest = math.inf
        chord, notes = None, sounding
        with _NAMING:
            chord, notes = _find_chord(sounding, key, scale, is_still)
        if now < self._changed + CLEARING_MS and self._is_blurred(chord, notes):
            self.deadline = self._changed + CLEARING_MS
            return False
        before, self.chord, self._changed = self.chord, NO_CHORD, -math.inf
        if chord:
            also = [alternative._asdict() for alternative in chord.also]
            self.chord = {**chord._asdict(), "also": also, "ids": [note.id for note in notes]}
        return self.chord != before

    def _is_blurred(self, chord: Chord | None, notes: Collection[Note]) -> bool:
        """Whether what is left of the last chord makes an odd one of the new notes, or none."""
        if chord and chord.quality in _PLAIN:
            return False
        new = {
            note.pitch.midi % 12 for note in notes if note.onset >= self._changed - ONE_STRIKE_MS
        }
        return bool(new) and any(note.pitch.midi % 12 not in new for note in notes)


def _is_change(t: float, sounding: Collection[Note]) -> bool:
    """Whether two keys have just been struck together while the pedal holds others."""
    struck = sum(t - note.onset <= ONE_STRIKE_MS for note in sounding)
    return struck > 1 and any(note.sustained for note in sounding)


def _find_chord(
    sounding: Collection[Note], key: Key, scale: str | None, is_still: bool
) -> tuple[Chord | None, Collection[Note]]:
    for notes in _candidates(sounding):
        chord = name_chord((note.pitch for note in notes), key, scale)
        if chord and (chord.roman or (notes is sounding and _is_meant(notes, is_still))):
            return chord, notes
    return None, sounding


def _candidates(sounding: Collection[Note]) -> Iterator[Collection[Note]]:
    """All that sounds, less any run under the pedal; failing that, the keys that are down."""
    down = [note for note in sounding if not note.sustained]
    if len(down) == len(sounding):
        yield sounding
        return
    run = _run(sounding)
    yield [note for note in sounding if note not in run] if run else sounding
    yield down


def _run(sounding: Collection[Note]) -> set[Note]:
    """The notes that lie in steps and were struck one by one, with the pedal holding some."""
    by_key = sorted(sounding, key=lambda note: note.pitch.midi)
    chains = [by_key[:1]]
    for lower, upper in pairwise(by_key):
        is_step = upper.pitch.midi - lower.pitch.midi <= STEP
        if not is_step or abs(upper.onset - lower.onset) <= STILL_MS:
            chains.append([])
        chains[-1].append(upper)
    runs = (chain for chain in chains if len(chain) >= RUN)
    return {note for run in runs if any(note.sustained for note in run) for note in run}


def _is_meant(interval: Collection[Note], is_still: bool) -> bool:
    """A step that only a pedal or a passing overlap holds together is melody, not an interval."""
    keys = sorted(note.pitch.midi for note in interval)
    is_step = any(0 < upper - lower <= STEP for lower, upper in pairwise(keys))
    return not is_step or (is_still and not any(note.sustained for note in interval))

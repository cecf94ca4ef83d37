"""When to name the chord, and which of the sounding notes belong to it."""

import math
from collections.abc import Collection, Iterator
from itertools import pairwise

from realtime.notation.note import Fields, Note
from spellers.chords.naming import STEP, Chord, name_chord
from spellers.keys import Key

# The chord is named when the hands have been still this long: they reach and leave its keys one
# by one. Notes that sound on into a new one may be legato or a late pedal, and get longer to end.
STILL_MS = 30.0
LEGATO_MS = 100.0
LATE_PEDAL_MS = 180.0
LONGEST_WAIT_MS = 300.0

RUN = 4  # So many notes in steps, one after another, are a melody.

NO_CHORD: Fields = {**dict.fromkeys(Chord._fields), "ids": []}


class Harmony:
    """Holds the fields of the last `chord`. Call `review` when the time reaches `deadline`."""

    def __init__(self) -> None:
        self.chord = NO_CHORD
        self.deadline = math.inf
        self._due = -math.inf
        self._latest = math.inf

    def stir(self, t: float, sounding: Collection[Note], struck: bool = False) -> None:
        """Something has changed that the chord depends on."""
        if len(sounding) < 2 and self.chord is NO_CHORD:
            self.deadline = self._latest = math.inf
            return
        if self.deadline == math.inf:
            self._due, self._latest = t, t + LONGEST_WAIT_MS
        wait = STILL_MS
        if struck and t - (oldest := next(iter(sounding))).onset > 2 * STILL_MS:
            wait = LATE_PEDAL_MS if oldest.sustained else LEGATO_MS
        self._due = max(self._due, t + wait)
        self.deadline = min(self._due, self._latest)

    def review(self, sounding: Collection[Note], key: Key) -> bool:
        """Name the chord, and tell whether `chord` has changed."""
        before, self.chord = self.chord, NO_CHORD
        is_still = self._due <= self._latest
        self.deadline = math.inf
        for notes in _candidates(sounding):
            chord = name_chord((note.pitch for note in notes), key)
            if chord and (chord.roman or (notes is sounding and _is_meant(notes, is_still))):
                self.chord = {**chord._asdict(), "ids": [note.id for note in notes]}
                break
        return self.chord != before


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

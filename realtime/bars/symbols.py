"""The chords that were named during a bar: where each stands, and which are worth printing."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import takewhile
from typing import NamedTuple

from realtime.notation.note import LOWER, UPPER, Note
from spellers.chords.naming import name_chord
from spellers.keys import Key
from spellers.pitch import Pitch, pitch_class, place_of

_TRIAD = 0, 3, 4, 7


class HeardChord(NamedTuple):
    """A `chord` message, with the names and the key from which it was made."""

    symbol: str
    roman: str
    notes: Sequence[Note]  # In order of key-down.
    pitches: Sequence[Pitch]
    tonality: tuple[Key, str | None]

    def renamed(self) -> "HeardChord | None":
        """By the names that its notes have now, in the same key."""
        pitches = [note.pitch for note in self.notes]
        if pitches == self.pitches:
            return self
        chord = name_chord(pitches, *self.tonality)
        if chord is None or chord.roman is None:
            return None
        return HeardChord(chord.symbol, chord.roman, self.notes, pitches, self.tonality)

    def over(self, bass: Note) -> "HeardChord":
        """With a lower note whose key is up, as in oom-pah, if that leaves its root as it is."""
        notes = [bass, *self.notes]
        chord = self._replace(notes=notes).renamed()
        return chord if chord and chord.root == self.root else self

    def without(self, tune: Iterable[Note]) -> "HeardChord":
        """As a plain triad, if all that is added to one are notes of the tune."""
        if "add" not in self.symbol:
            return self
        root = pitch_class(place_of(self.root))
        added = {note for note in tune if (note.pitch.midi - root) % 12 not in _TRIAD}
        notes = [note for note in self.notes if note not in added]
        chord = self._replace(notes=notes).renamed() if notes else None
        return chord if chord and chord.root == self.root else self

    @property
    def root(self) -> str:
        return self.symbol[0] + "".join(takewhile("#b".__contains__, self.symbol[1:]))

    def is_melody_over(self, held: "HeardChord") -> bool:
        """Whether it is that chord, still sounding, with one more note on top."""
        *under, top = self.notes
        is_highest = all(top.pitch.midi > note.pitch.midi for note in under)
        return is_highest and top not in held.notes and set(under) <= set(held.notes)


class PlacedChord(NamedTuple):
    position: int
    onset: float
    chord: HeardChord


def placed(
    positions: Mapping[Note, int], chords: Mapping[int, HeardChord]
) -> Iterator[PlacedChord]:
    """The changes of chord among a bar's notes. `chords` goes by the id of the last key struck.

    A chord stands at its bass if that is new, so that a broken one is named where it begins.
    """
    found: dict[int, PlacedChord] = {}
    last_id, symbol, ooms = -1, None, _ooms(positions)
    upper = Counter(position for note, position in positions.items() if note.staff == UPPER)
    tune = [note for note in positions if note.staff == UPPER and upper[positions[note]] == 1]
    for note in positions:
        if (heard := chords.get(note.id)) and (chord := heard.renamed()):
            bass = min(chord.notes, key=lambda member: member.pitch.midi)
            if oom := ooms.get(bass):
                chord = chord.over(oom)
                bass = min(chord.notes, key=lambda member: member.pitch.midi)
            chord = chord.without(n for n in tune if positions[n] > positions.get(bass, -1))
            at = bass if bass.id > last_id and bass in positions else note
            found[positions[at]], last_id = PlacedChord(positions[at], at.onset, chord), note.id
    for position in sorted(found):
        if found[position].chord.symbol != symbol:
            symbol = found[position].chord.symbol
            yield found[position]


def _ooms(positions: Mapping[Note, int]) -> dict[Note, Note]:
    """For the lowest note of each pah, a full or repeated chord of the left hand, its oom."""
    struck: dict[int, list[Note]] = {}
    for note, position in positions.items():
        if note.staff == LOWER:
            struck.setdefault(position, []).append(note)
    shapes = [frozenset(note.pitch.midi for note in notes) for notes in struck.values()]
    counts, ooms, oom = Counter(shapes), {}, None
    for notes, keys in zip(struck.values(), shapes, strict=True):
        lowest = min(notes, key=lambda note: note.pitch.midi)
        if len({key % 12 for key in keys}) == 1:
            oom = lowest
        elif oom and oom.pitch.midi < min(keys) and (len(keys) > 2 or counts[keys] > 1):
            ooms[lowest] = oom
    return ooms


def worth_printing(
    chords: Sequence[PlacedChord], last: HeardChord | None, shortest: int, length: int
) -> Iterator[PlacedChord]:
    """Those that change the harmony after `last`: a passing note only changes the name."""
    ends = [*(each.position for each in chords[1:]), length]
    for each, end in zip(chords, ends, strict=False):
        is_brief = each.position > 0 and end - each.position < shortest
        is_same = last and (each.chord.symbol == last.symbol or each.chord.is_melody_over(last))
        if not (is_brief or is_same):
            last = each.chord
            yield each

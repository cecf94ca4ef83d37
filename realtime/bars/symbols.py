"""The chords that were named during a bar: where each stands, and which are worth printing."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from realtime.notation.note import Note
from spellers.chords.naming import name_chord
from spellers.keys import Key
from spellers.pitch import Pitch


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
    last_id, symbol = -1, None
    for note in positions:
        if (heard := chords.get(note.id)) and (chord := heard.renamed()):
            bass = min(chord.notes, key=lambda member: member.pitch.midi)
            at = bass if bass.id > last_id and bass in positions else note
            found[positions[at]], last_id = PlacedChord(positions[at], at.onset, chord), note.id
    for position in sorted(found):
        if found[position].chord.symbol != symbol:
            symbol = found[position].chord.symbol
            yield found[position]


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

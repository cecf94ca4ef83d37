"""Which notes print a sign. web/staff/placing.js has the same rule, for notes as they come."""

from collections.abc import Iterable, Sequence

from spellers.accidentals import signature_alteration
from spellers.pitch import Pitch, letter, sign_of


class SignsInForce:
    """The signs of one bar. Each holds to the bar's end, and only on its own line or space."""

    def __init__(self, signature: int) -> None:
        self._signature = signature
        self._in_force: dict[tuple[str, int], int | None] = {}  # None is in doubt.

    def mark(self, chord: Sequence[Pitch]) -> list[str | None]:
        """The sign to print before each of the notes struck together: `#`, `n`, ... or None.

        Give chords in order of time, without the notes that are tied over. Two names on one line
        both get their sign, and so does the next note there, whichever it is.
        """
        struck: dict[tuple[str, int], int | None] = {}
        lines = [(pitch.step, pitch.octave) for pitch in chord]
        for line, pitch in zip(lines, chord, strict=True):
            struck[line] = pitch.alter if struck.get(line, pitch.alter) == pitch.alter else None
        signs = []
        for line, pitch in zip(lines, chord, strict=True):
            usual = signature_alteration(self._signature, letter(pitch.place))
            is_plain = pitch.alter == struck[line] == self._in_force.get(line, usual)
            signs.append(None if is_plain else sign_of(pitch.alter) or "n")
        self._in_force |= struck
        return signs


def count_foreign(pitches: Iterable[Pitch], signature: int, mode: str) -> int:
    """How many notes lie outside a key. A minor key's leading tone is at home."""
    lowest = signature - 1
    leading_tone = lowest + 9 if mode == "minor" else None
    places = (pitch.place for pitch in pitches)
    return sum(not lowest <= place < lowest + 7 and place != leading_tone for place in places)

"""Which notes print a sign. web/staff/placing.js has the same rule, for notes as they come."""

from collections.abc import Iterable, Sequence
from functools import cache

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
        # In a flood a chord has a thousand notes, but few names.
        names = {pitch: _name_of(pitch) for pitch in dict.fromkeys(chord)}
        for line, alter in names.values():
            struck[line] = alter if struck.get(line, alter) == alter else None
        signs = {}
        for pitch, (line, alter) in names.items():
            usual = signature_alteration(self._signature, letter(pitch.place))
            is_plain = alter == struck[line] == self._in_force.get(line, usual)
            signs[pitch] = None if is_plain else sign_of(alter) or "n"
        self._in_force |= struck
        return [signs[pitch] for pitch in chord]


@cache
def _name_of(pitch: Pitch) -> tuple[tuple[str, int], int]:
    """Its line or space, and its alteration."""
    return (pitch.step, pitch.octave), pitch.alter


def count_foreign(pitches: Iterable[Pitch], signature: int, mode: str) -> int:
    """How many notes lie outside a key. A minor key's leading tone is at home."""
    lowest = signature - 1
    leading_tone = lowest + 9 if mode == "minor" else None
    at_home = {*range(lowest, lowest + 7), leading_tone}
    return len([pitch for pitch in pitches if pitch.place not in at_home])

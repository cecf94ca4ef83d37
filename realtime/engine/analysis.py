"""Which key numerals count from, while the player has fixed one."""

from spellers.keys import Key

MODULATION_CHORDS = 3  # Another key takes over from a fixed one at so many chords in a row.


class Analysis:
    """Counts the chords that the local key has had."""

    def __init__(self) -> None:
        self._local: Key | None = None
        self._chords = 0
        self._root: int | None = None

    def hear(self, root: int | None, local: Key) -> None:
        """Take in the root of the harmony, or None where there is none."""
        if local != self._local:
            self._local, self._chords, self._root = local, 0, None
        if root is not None:
            self._chords += root != self._root
            self._root = root

    def stays_in(self, fixed: Key | None, local: Key) -> Key | None:
        """The fixed key, if the local key is another and has yet to take over."""
        has_taken_over = local == self._local and self._chords >= MODULATION_CHORDS
        return fixed if fixed and fixed.tonic != local.tonic and not has_taken_over else None

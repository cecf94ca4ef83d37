"""A tune or a scale with nothing else going on, which is written on one staff throughout."""

from realtime.notation.note import CHORD_MS, LOWER, UPPER

# The first notes choose the upper staff if they reach middle C, and their mean is not far below.
OPENING, MIDDLE_C, UPPER_FROM = 5, 60, 58
REACH = {UPPER: range(43, 128), LOWER: range(85)}  # Down to G2, and up to C6.
WIDEST_LEAP, WIDEST_STEP = 12, 3


class LoneLine:
    """Begins after a pause, and lasts while one hand could play it one key at a time."""

    def __init__(self, first: int, midi: int, t: float) -> None:
        self.staff = UPPER if midi >= MIDDLE_C else LOWER
        self._ids = range(first, first + 1)
        self._sum = self._highest = self._key = midi
        self._t = t

    def takes(self, midi: int, t: float, is_held: bool) -> bool:
        """Hear the next note. `is_held` is whether the key before the last is still down."""
        is_near = abs(midi - self._key) <= WIDEST_LEAP and midi in REACH[self.staff]
        first, count = self._ids.start, len(self._ids)
        if is_held or t - self._t <= CHORD_MS or not is_near:
            # The last note may have begun a chord, and so few may be anything.
            self._ids = self._ids[:-1] if count > OPENING else range(0)
            return False
        if count < OPENING:
            self._sum += midi
            self._highest = max(self._highest, midi)
            is_high = self._highest >= MIDDLE_C and self._sum >= (count + 1) * UPPER_FROM
            self.staff = UPPER if is_high else LOWER
        self._ids, self._key, self._t = range(first, first + count + 1), midi, t
        return True

    def has(self, note_id: int) -> bool:
        return note_id in self._ids

    def staff_for(self, left: float) -> int:
        """For the note just heard, given the chance that the left hand plays it."""
        return self.staff


class Scale:
    """Steps, one key at a time, amid other playing. They keep the hand that began them."""

    def __init__(self, first: int, midi: int, t: float) -> None:
        self.staff = UPPER
        self._ids = range(first, first + 1)
        self._key, self._t, self._lefts = midi, t, 0.0

    def takes(self, midi: int, t: float, is_held: bool) -> bool:
        is_near = abs(midi - self._key) <= WIDEST_STEP and midi in REACH[self.staff]
        if is_held or t - self._t <= CHORD_MS or not is_near:
            self._ids = self._ids[:-1]  # The last note may have begun a chord.
            return False
        self._ids, self._key, self._t = range(self._ids.start, self._ids.stop + 1), midi, t
        return True

    def has(self, note_id: int) -> bool:
        return len(self._ids) > OPENING and note_id in self._ids

    def staff_for(self, left: float) -> int:
        if len(self._ids) > OPENING:
            return self.staff
        self._lefts += left - 0.5
        self.staff = LOWER if self._lefts > 0 else UPPER
        return LOWER if left > 0.5 else UPPER

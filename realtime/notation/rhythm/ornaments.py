"""What the keys alone say of rolled chords and grace notes, before any beat is considered."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from realtime.notation.note import Note

STEP = 2  # Semitones.
ROLL_GAPS_MS = 14.0, 85.0
SHORTEST_ROLL_MS = 70.0
ROLL_HELD_MS = 60.0  # All its keys stay down this long after the last is struck.
GRACE_GAPS_MS = 18.0, 150.0
LEGATO_MS = 70.0  # Keys that overlap for longer were meant to sound together.
DOUBLED_MS = 60.0  # No finger repeats a key so soon: it bounced, or two layers send it.
BRUSHED_MS = 15.0  # A key that is up again so soon says nothing of its chord.
ONE_GRIP_MS = 100.0  # Keys that go down and come up this close, and are held, were likely a chord.
TRILL_MS = 150.0  # Steps that are so quick overlap by as much again, and still form one line.
NEIGHBOURS = 8  # A note's ornaments are looked for among so many notes.

# Costs, in nats. A note on a plain place of a plain pattern costs about 4.5.
GRACE = 9.5
LONE_GRACE = 6.5  # A quick note after a wait, and before a longer one.
LEAP = 1.5
MEASURABLE = 3.0  # For a grace note that lasts longer than...
MEASURABLE_QUARTERS = 0.16
SAME_KEY = 15.0
ONE_GRIP = -2.5


def key_up(note: Note) -> float:
    return math.inf if note.released is None else note.released


def undoubled(notes: Sequence[Note], within_ms: float = DOUBLED_MS) -> list[Note]:
    """The notes, but one that is cut off by its double lasts as long as that does."""
    whole = list(notes)
    later: dict[int, Note] = {}
    for index in reversed(range(len(notes))):
        note = notes[index]
        double = later.get(note.pitch.midi)
        if double and double.onset - note.onset < within_ms and double.onset >= key_up(note):
            whole[index] = replace(note, released=double.released)
        later[note.pitch.midi] = whole[index]
    return whole


def key_ups(notes: Sequence[Note]) -> list[float]:
    """When each note is let go. In a trill or a run, that is when the next is struck."""
    notes = undoubled(notes)
    ups = [key_up(note) for note in notes]
    for index, note in enumerate(notes):
        for other in notes[index + 1 : index + 4]:
            gap = other.onset - note.onset
            if gap > TRILL_MS:
                break
            is_step = 0 < abs(other.pitch.midi - note.pitch.midi) <= STEP
            if is_step and gap > GRACE_GAPS_MS[0] and ups[index] < other.onset + TRILL_MS:
                ups[index] = min(ups[index], other.onset)
                break
    return ups


def rolls(notes: Sequence[Note]) -> Iterator[range]:
    """The runs of three or more notes that rise quickly through a chord and are held."""
    first = 0
    for after in range(1, len(notes) + 1):
        if after < len(notes) and _rolls_on(notes[after - 1], notes[after]):
            continue
        if after - first >= 3 and _is_roll(notes[first:after]):
            yield range(first, after)
        first = after


def _rolls_on(lower: Note, upper: Note) -> bool:
    is_quick = ROLL_GAPS_MS[0] <= upper.onset - lower.onset <= ROLL_GAPS_MS[1]
    return is_quick and upper.pitch.midi > lower.pitch.midi


def _is_roll(notes: Sequence[Note]) -> bool:
    first, last = notes[0].onset, notes[-1].onset
    steps = sum(b.pitch.midi - a.pitch.midi <= STEP for a, b in pairwise(notes))
    # A hand may have to leave the bass to the pedal.
    is_held = all(key_up(note) >= last + ROLL_HELD_MS for note in notes[len(notes) > 3 :])
    return is_held and last - first >= SHORTEST_ROLL_MS and 3 * steps < len(notes)


def joining_cost(before: Note | None, note: Note) -> float:
    """The cost of a note's being in one chord with the note before it on its staff."""
    if before is None:
        return 0.0
    gap, leap = note.onset - before.onset, abs(note.pitch.midi - before.pitch.midi)
    if leap == 0 and gap >= DOUBLED_MS:
        return SAME_KEY
    first_up, up = key_up(before), key_up(note)
    if first_up - before.onset < BRUSHED_MS or up - note.onset < BRUSHED_MS:
        return 0.0
    overlap = min(first_up, up) - note.onset
    cost = max(0.0, gap - 10) / 12 if leap <= STEP else max(0.0, gap - 25) / 20
    if overlap > max(LEGATO_MS, 2 * gap):
        is_left_together = first_up == up or abs(first_up - up) < ONE_GRIP_MS
        return min(cost, 6.0) / 3 + ONE_GRIP * (is_left_together and gap < ONE_GRIP_MS)
    return min(cost, 6.0) + (3.0 if overlap < gap / 2 else 0.0)


def main_note(notes: Sequence[Note], index: int) -> int | None:
    """The note that this one would grace: the nearest in pitch that soon follows on its staff."""
    note, main, nearest = notes[index], None, 13
    for later in range(index + 1, min(index + NEIGHBOURS, len(notes))):
        other = notes[later]
        gap, leap = other.onset - note.onset, abs(other.pitch.midi - note.pitch.midi)
        if gap > GRACE_GAPS_MS[1]:
            break
        if other.staff != note.staff or gap < GRACE_GAPS_MS[0] or leap >= nearest:
            continue
        if key_up(note) < min(other.onset + LEGATO_MS, key_up(other)):
            main, nearest = later, leap
            if leap <= STEP:
                break
    return main


def grace_cost(before: Note | None, note: Note, main: Note, quarter_ms: float) -> float:
    """The cost of a note's being a grace note, which then has no timing to pay for."""
    gap = main.onset - note.onset
    is_lone = before is None or note.onset - before.onset > 2.5 * gap
    cost = LONE_GRACE if is_lone and key_up(main) - main.onset > 1.5 * gap else GRACE
    cost += LEAP * (abs(main.pitch.midi - note.pitch.midi) > STEP)
    slowness = max(0.0, gap - 80) / 25
    # One that is both slow and nearly a sixteenth is the short note of a dotted pair.
    return cost + (
        MEASURABLE + 3 * slowness if gap > MEASURABLE_QUARTERS * quarter_ms else slowness
    )

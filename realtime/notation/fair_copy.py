"""Bars that were written one by one, put in order with hindsight to make a score."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, pairwise

from realtime.notation.signs import count_foreign
from realtime.notation.written import WrittenBar
from spellers.keys import Key

HINDSIGHT = 8  # Bars. A key is heard a few bars after it begins.


def numbered(bars: Iterable[WrittenBar]) -> Iterator[WrittenBar]:
    """From the first note to the last, with no upbeat counted. No notes make one empty bar."""
    number, rests, has_begun = 0, list[WrittenBar](), False
    for bar in bars:
        if not has_begun:
            bar = bar._replace(notes=[note for note in bar.notes if not note.continued])
            has_begun = bool(bar.notes)
        if has_begun:
            rests.append(bar)
        if bar.notes:
            for each in rests:
                number += not each.upbeat
                yield each._replace(number=number)
            rests.clear()
    if not has_begun:
        yield WrittenBar(1, None, None, None, Key(0), ())


def with_whole_ties(bars: Iterable[WrittenBar]) -> Iterator[WrittenBar]:
    """Without the ties that lead nowhere, as that of a key which is down when the take is saved."""
    for bar, following in pairwise(chain(bars, [None])):
        assert bar is not None
        held = {note.id for note in following.notes if note.continued} if following else ()
        notes = [n._replace(tied=False) if n.tied and n.id not in held else n for n in bar.notes]
        yield bar._replace(notes=notes)


def with_early_keys(bars: Iterable[WrittenBar]) -> Iterator[WrittenBar]:
    """Moves each change of key back over the bars that it suits better than the old one."""
    held: deque[WrittenBar] = deque()
    given = None
    for bar in bars:
        if held and bar.key.fifths != held[-1].key.fifths:
            for index in range(_first_suited(held, bar.key, given), len(held)):
                held[index] = held[index]._replace(key=bar.key)
        held.append(bar)
        if len(held) > HINDSIGHT:
            given = held[0].key
            yield held.popleft()
    yield from held


def _first_suited(held: Sequence[WrittenBar], key: Key, given: Key | None) -> int:
    """Where the key spares most signs. Sparing a change of signature counts as one more."""
    best, most, spared = len(held), 0, 0
    for index in reversed(range(len(held))):
        bar, before = held[index], held[index - 1].key if index else given
        spared += _foreign_notes(bar, bar.key) - _foreign_notes(bar, key)
        gain = spared + (before is None or before.fifths != bar.key.fifths)
        if gain > most:
            best, most = index, gain
    return best


def _foreign_notes(bar: WrittenBar, key: Key) -> int:
    return count_foreign((note.pitch for note in bar.notes), key.fifths, key.mode)

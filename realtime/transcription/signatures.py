"""The signature of each bar, and names on the side of the key that a player asks for."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from realtime.transcription.bars import Bars
from realtime.transcription.played import Columns, Played
from spellers.hindsight.evidence import evidence_of
from spellers.hindsight.paths import cheapest_path, run_starts
from spellers.hindsight.sections import modes_of, signatures_of
from spellers.keys import MOST_ACCIDENTALS, NO_KEY, Key
from spellers.piece import Ints, Piece
from spellers.pitch import TWIN, Pitch, writable

_CENTRE = 2  # A key's names lie about so many fifths above its signature.
_FAR = 8  # Fifths from there. Names further off, on average, are on the other side.
_AROUND = 12  # The fewest notes that tell a side.
_CHANGE_OF_SIDE = 16.0  # As many notes on the wrong side of their signature.


def add_keys(bars: Bars, notes: list[Played], told: Key | None) -> list[Played]:
    """Give each bar its signature. Returns the notes, which a key that is `told` may rename."""
    numbers, renamed = bars.numbers_of(notes), {}
    if told:
        keys, renamed = [told] * len(bars.starts), _on_side_of(told, notes, numbers)
    else:
        keys = _keys_of_bars(notes, numbers, len(bars.starts))
    for part in bars.parts:
        part[:] = [bar._replace(key=key) for bar, key in zip(part, keys, strict=True)]
        for index, bar in enumerate(part if renamed else ()):
            named = [note._replace(pitch=renamed.get(note.id, note.pitch)) for note in bar.notes]
            part[index] = bar._replace(notes=named)
    return [n._replace(pitch=renamed[n.id]) if n.id in renamed else n for n in notes]


def _keys_of_bars(notes: Sequence[Played], bars: Ints, count: int) -> list[Key]:
    """`bars` has each note's bar, counted from 0. An empty bar keeps the key before it."""
    keys = [note.key for note in notes]
    if None in keys:
        keys = [given or heard for given, heard in zip(keys, _heard(notes, bars), strict=True)]
    votes = [Counter[Key]() for _ in range(count)]
    for (bar, key), many in Counter(zip(bars.tolist(), keys, strict=True)).items():
        votes[bar][key or Key(0)] = many
    found = [keys[0] or Key(0)]
    for vote in votes:
        found.append(vote.most_common(1)[0][0] if vote else found[-1])
    return found[1:]


def _on_side_of(key: Key, notes: Sequence[Played], bars: Ints) -> dict[int, Pitch]:
    """New names by id, for the bars that are named from the other side of the circle."""
    sums = np.cumsum([0, *(note.pitch.place for note in notes)])
    starts = run_starts(bars).tolist()
    renamed = {}
    for first, after in zip(starts, [*starts[1:], len(notes)], strict=True):
        more = max(0, _AROUND - (after - first)) // 2
        low, high = max(0, first - more), min(len(notes), after + more)
        away = (sums[high] - sums[low]) / (high - low) - key.fifths - _CENTRE
        if abs(away) > _FAR:
            shift = -TWIN if away > 0 else TWIN
            for note in notes[first:after]:
                renamed[note.id] = Pitch(note.pitch.midi, writable(note.pitch.place + shift))
    return renamed


def _heard(notes: Sequence[Played], bars: Ints) -> list[Key]:
    """Each note's signature, as an editor would choose it."""
    onsets, releases, midi, _ = Columns.of(notes)
    piece = Piece.from_columns(midi, onsets, releases - onsets, np.maximum.accumulate(bars))
    evidence = evidence_of(piece, NO_KEY)
    circle = signatures_of(piece, evidence)
    is_minor = modes_of(evidence, circle)
    places = np.array([note.pitch.place for note in notes])[piece.order]
    # Of a signature's two spellings, the one on the side of the names.
    twins = np.stack([circle, circle - TWIN], axis=1)
    away = np.abs(places[:, None] - _CENTRE - np.repeat(twins, evidence.sizes, axis=0))
    costs = np.add.reduceat(away > away[:, ::-1], evidence.starts) + 1e-3 * np.abs(twins)
    costs[np.abs(twins) > MOST_ACCIDENTALS] = 1e6
    is_same = np.diff(circle, prepend=-1) == 0
    sides = cheapest_path(costs, np.full((2, 2), _CHANGE_OF_SIDE), 1.0 * is_same)
    spans = zip((circle - TWIN * sides).tolist(), is_minor.tolist(), strict=True)
    keys = [Key(fifths, "minor" if minor else "major") for fifths, minor in spans]
    span_of = piece.as_given(np.repeat(np.arange(len(keys)), evidence.sizes))
    return [keys[span] for span in span_of.tolist()]

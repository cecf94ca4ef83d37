"""The signature of each bar, and names on the side of the key that a player asks for."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from realtime.notation.note import CHORD_MS
from realtime.transcription.bars import Bars
from realtime.transcription.drills import drill_keys
from realtime.transcription.played import Columns, Played
from spellers.hindsight.evidence import evidence_of
from spellers.hindsight.passages import local_keys_of
from spellers.hindsight.paths import cheapest_path, run_starts
from spellers.hindsight.sections import modes_of, signatures_of
from spellers.keys import KEYS, MOST_ACCIDENTALS, NO_KEY, SIGNATURE_COUNT, Key
from spellers.piece import Ints, Piece
from spellers.pitch import TWIN, Pitch, writable

_CENTRE = 2  # A key's names lie about so many fifths above its signature.
_FAR = 8  # Fifths from there. Names further off, on average, are on the other side.
_AROUND = 12  # The fewest notes that tell a side.
_BREATH, _BREATH_MS = 3.0, 1000.0  # A gap of so many usual ones, and so long.
_CHANGE_OF_SIDE = 16.0  # As many notes on the wrong side of their signature.


class Heard(NamedTuple):
    """Each note's signature, as an editor would choose it, and the key that it is heard in."""

    signatures: list[Key]
    local_keys: list[Key]


def keys_heard(notes: Sequence[Played], bars: Ints | None = None) -> Heard:
    """For notes in order, on the side of their names. `bars` has each note's bar, if known."""
    onsets, releases, midi, _ = Columns.of(notes)
    if bars is not None:  # An exercise may end, and the next begin, in the middle of a bar.
        gaps = np.diff(onsets, prepend=onsets[0])
        usual = np.median(gaps[gaps > CHORD_MS]) if gaps.max() > CHORD_MS else 0.0
        bars = np.maximum.accumulate(bars) + np.cumsum(gaps > max(_BREATH_MS, _BREATH * usual))
    piece = Piece.from_columns(midi, onsets, releases - onsets, bars)
    evidence = evidence_of(piece, NO_KEY)
    circle = signatures_of(piece, evidence)
    modes, fifths = local_keys_of(evidence)
    homes = np.repeat(circle + TWIN * modes_of(evidence, circle), evidence.sizes)
    local_keys = np.repeat(fifths + TWIN * modes, evidence.sizes)
    if (drills := drill_keys(piece.onsets, piece.midi, local_keys)) is not None:
        homes = local_keys = drills
    places = np.array([note.pitch.place for note in notes])[piece.order]
    numbers = (piece.as_given(_on_side(keys, places)) for keys in (homes, local_keys))
    return Heard(*([KEYS[number] for number in each.tolist()] for each in numbers))


def add_keys(
    bars: Bars, notes: list[Played], told: Key | None
) -> tuple[list[Played], Heard | None]:
    """Give each bar its signature. A key that is `told` may rename notes.

    Returns the notes, and the keys if they had to be heard.
    """
    numbers, renamed, heard = bars.numbers_of(notes), {}, None
    keys: list[Key | None] = [told] * len(bars.starts)
    if told:
        renamed = _on_side_of(told, notes, numbers)
    elif all(note.key for note in notes):
        votes = Counter(zip(numbers.tolist(), (note.key for note in notes), strict=True))
        for (number, key), _ in reversed(votes.most_common()):
            keys[number] = key
    else:
        # A bar that begins with the last chord of one key is still in that key.
        heard = keys_heard(notes, numbers)
        for row, number in reversed([*enumerate(numbers.tolist())]):
            keys[number] = notes[row].key or heard.signatures[row]
    key = next(key for key in keys if key)
    for index, own in enumerate(keys):
        key = own or key
        for part in bars.parts:
            written = part[index].notes
            if renamed:
                written = [n._replace(pitch=renamed.get(n.id, n.pitch)) for n in written]
            part[index] = part[index]._replace(key=key, notes=written)
    return [n._replace(pitch=renamed[n.id]) if n.id in renamed else n for n in notes], heard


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


def _on_side(keys: Ints, places: Ints) -> Ints:
    """Of the two spellings of each note's key, the number of that on the side of the names."""
    minor, circle = np.divmod(keys, TWIN)
    twins = np.stack([circle, circle - TWIN], axis=1)
    away = np.abs(places[:, None] - _CENTRE - twins)
    costs = (away > away[:, ::-1]) + 1e-3 * np.abs(twins)
    costs[np.abs(twins) > MOST_ACCIDENTALS] = 1e3
    is_same = np.diff(circle, prepend=-1) == 0
    sides = cheapest_path(costs, np.full((2, 2), _CHANGE_OF_SIDE), 1.0 * is_same)
    numbers: Ints = circle - TWIN * sides + MOST_ACCIDENTALS + SIGNATURE_COUNT * minor
    return numbers

"""What a MIDI file's key signatures count for. Recorders write C major whatever is played."""

import itertools
from operator import itemgetter

import numpy as np

from realtime.files.key_ups import Ints, is_strike
from realtime.files.midi import FileKeys, Stream
from spellers.algorithms.krumhansl import PROFILES
from spellers.keys import RELATIVE_MINOR, Key, number_of
from spellers.pitch import TWIN, pitch_class

_DEFAULT = Key(0)
# The signs that each pitch class needs under each signature. G# may be A minor's leading tone.
_SIGNS_IN_C = np.array([0, 1, 0, 1, 0, 0, 1, 0, 0.5, 0, 1, 0])
_SIGNS = np.array([np.roll(_SIGNS_IN_C, pitch_class(fifths)) for fifths in range(TWIN)])
# A signature is borne out if it needs no more signs than the best one, but for these.
_SPARE_SIGNS, _SPARE_SHARE = 1.0, 0.05
# It is left for good if another spares so many from some note to the end.
_LEAVING_SIGNS, _LEAVING_SHARE = 10.0, 0.1
_LEAST_KEPT = 0.25  # If that leaves it a smaller share of the notes, it was never right.
_UPBEAT_NOTES = 16  # So many may come before the first signature, and still count as under it.
_LAST_BASS = 0.15  # What ending on a tonic counts for, beside a key's profile.
_LAST_NOTES = 6


def file_keys(stream: Stream, policy: str) -> FileKeys:
    """The home keys that a file gives, if they are to count: `auto`, `trust` or `ignore`."""
    rows = np.flatnonzero(stream.pitched if stream.pitched.any() else is_strike(stream.messages))
    stated = _stated(stream, rows)
    is_default = all(keys == [_DEFAULT] for keys in stated.values())
    if policy == "ignore" or not stated or (policy == "auto" and is_default):
        return {}
    midi = stream.messages[rows, 1].astype(np.int64)
    bounds = [*stated, len(rows)]
    if policy == "auto" and len(stated) == 1:  # Many sequencers have room for only one.
        (start, keys), *_ = stated.items()
        bounds[1] = _left_at(stream, rows, midi, start, keys)
    found: FileKeys = {}
    for (start, end), keys in zip(itertools.pairwise(bounds), stated.values(), strict=True):
        counts = np.bincount(midi[start:end] % 12, minlength=12)
        # The track of a transposing instrument may have the signature of its part.
        key = min(keys, key=lambda key: (_SIGNS[key.fifths] @ counts, key == _DEFAULT))
        found[start] = key if policy == "trust" else _borne_out(key, counts, midi[start:end])
    if bounds[-1] < len(rows):
        found[bounds[-1]] = None
    runs = itertools.groupby([(0, None), *found.items()], key=itemgetter(1))
    return {int(rows[next(run)[0]]): key for key, run in itertools.islice(runs, 1, None)}


def _stated(stream: Stream, rows: Ints) -> dict[int, list[Key]]:
    """The signatures that tracks state, by the first note under them, where that is news."""
    by_note: dict[int, list[Key]] = {}
    ticks = stream.ticks[rows]
    for tick, signatures in itertools.groupby(stream.signatures, key=itemgetter(0)):
        note = int(np.searchsorted(ticks, tick))
        if not by_note and note < min(_UPBEAT_NOTES, len(rows)):
            note = 0
        by_note[note] = [*dict.fromkeys(key for _, key in signatures)]
    by_note.pop(len(rows), None)
    return dict(next(run) for _, run in itertools.groupby(by_note.items(), key=itemgetter(1)))


def _borne_out(key: Key, counts: Ints, midi: Ints) -> Key | None:
    signs = _SIGNS @ counts
    if signs[key.fifths] > signs.min() + _SPARE_SIGNS + _SPARE_SHARE * len(midi):
        return None
    # Most programs write `major` with every signature.
    minor, last_bass = Key(key.fifths, "minor"), midi[-_LAST_NOTES:].min() % 12
    fit = (PROFILES[number_of(minor)] - PROFILES[number_of(key)]) @ counts / len(midi)
    fit += _LAST_BASS * (last_bass == pitch_class(key.fifths + RELATIVE_MINOR))
    fit -= _LAST_BASS * (last_bass == pitch_class(key.fifths))
    return minor if fit > 0 else key


def _left_at(stream: Stream, rows: Ints, midi: Ints, start: int, keys: list[Key]) -> int:
    """The first note of the bar from which the music has left a file's only signature."""
    classes = midi[:start:-1] % 12
    own = _SIGNS[[key.fifths for key in keys]]
    own = own[np.argmin(own @ np.bincount(classes, minlength=12))]
    most, count = _LEAVING_SIGNS, 0
    for other in _SIGNS:
        spared = np.cumsum((own - other - _LEAVING_SHARE)[classes])
        if spared.max(initial=0) > most:
            most, count = spared.max(), int(spared.argmax()) + 1
    bars = stream.timeline.tempo_map()
    if count > (1 - _LEAST_KEPT) * len(classes):
        return len(midi)
    if not (count and bars):
        return len(midi) - count
    times = stream.timeline.ms(stream.ticks[rows])
    line = bars.time_of(int(bars.bars_at(times[-count]) + 0.25))
    return max(start + 1, int(np.searchsorted(times, line - 1)))

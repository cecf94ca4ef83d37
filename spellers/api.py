"""The public face of the whole-piece algorithms."""

import warnings

import numpy as np

from spellers.algorithms import DEFAULT, NAMES, analyse
from spellers.algorithms.krumhansl import best_key
from spellers.algorithms.name_sets import NAME_COUNT
from spellers.algorithms.parameters import check_choice, check_names
from spellers.keys import KEYS, Key
from spellers.notes import read_notes
from spellers.piece import MIDI_KEYS
from spellers.pitch import FLATTEST, SHARPEST, Pitch, pitch_class

KRUMHANSL = "krumhansl"

# Looking pitches up is some twenty times faster than making one for each note.
_PITCHES = np.empty(MIDI_KEYS * NAME_COUNT, dtype=object)
for _place in range(FLATTEST, SHARPEST + 1):
    for _midi in range(pitch_class(_place), MIDI_KEYS, 12):
        _PITCHES[_midi * NAME_COUNT + _place - FLATTEST] = Pitch(_midi, _place)


def spell(
    notes: object,
    algorithm: str = DEFAULT,
    key: Key | str | None = None,
    *,
    lean: str | None = None,
    **parameters: object,
) -> list[Pitch]:
    """Name the notes of a finished piece, and return the names in the order given.

    Raises TypeError if `notes` is no collection of notes, and ValueError for a bad note,
    algorithm, key or parameter. Gives a RuntimeWarning if `pse` had to prune its search.

    `notes` holds MIDI numbers, tuples of `(midi, onset, duration, bar, staff)` that may stop
    early, or mappings or objects with those names. It may be a NumPy array or a mapping of
    columns. Times are in milliseconds. `key` fixes the home key. `lean` is `sharps` or `flats`,
    for a piece in a key such as F# or Gb major.
    """
    piece = read_notes(notes)
    spelling = analyse(piece, algorithm, key, lean, **parameters)
    if spelling.pruned:
        message = "the search was pruned, so a bar may print more signs than it needs: raise `beam`"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    index = piece.as_given(piece.midi) * NAME_COUNT + spelling.places - FLATTEST
    pitches: list[Pitch] = _PITCHES[index].tolist()
    return pitches


def find_key(notes: object, algorithm: str = "pse", **parameters: object) -> Key:
    """Find the key of a finished piece, by `krumhansl` or by any algorithm of `spell`.

    Raises what `spell` does. With no notes, the key is C major.
    """
    check_choice("algorithm", algorithm, (*NAMES, KRUMHANSL))
    piece = read_notes(notes)
    if algorithm == KRUMHANSL:
        check_names(algorithm, parameters, ())
        return KEYS[best_key(piece)]
    return analyse(piece, algorithm, None, **parameters).key

"""The whole-piece algorithms by name. Importing this does not load numba.

Each is a module with one function, `spell(piece, key, *, parameters) -> Spelling`. There the
piece has at least one note, and the key is a key number or NO_KEY.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spellers.keys import Key
    from spellers.piece import Piece, Spelling

NAMES = ("whole", "live", "ps13", "ps13b", "pse", "cambouropoulos", "longuet-higgins", "temperley")
DEFAULT = "whole"


def analyse(
    piece: Piece,
    algorithm: str = DEFAULT,
    key: Key | str | None = None,
    lean: str | None = None,
    /,
    **parameters: object,
) -> Spelling:
    """Spell a piece and find its key. The answer is in the order that the notes were given in.

    Raises ValueError for an unknown algorithm, key, lean or parameter, or a value out of range.
    """
    from spellers.algorithms.parameters import check_choice, check_names
    from spellers.algorithms.placement import lean_whole
    from spellers.choices import direction_of
    from spellers.keys import KEYS, NO_KEY, Key, number_of
    from spellers.piece import Spelling

    check_choice("algorithm", algorithm, NAMES)
    spell = import_module(f"{__name__}.{algorithm.replace('-', '_')}").spell
    check_names(algorithm, parameters, spell.__kwdefaults__ or {})
    if not isinstance(key, Key | str | None):
        raise ValueError(f"{key!r} is not a key: give a Key, or text such as 'F# minor'")
    fixed, direction = number_of(key), direction_of(lean)
    if not len(piece):
        return Spelling(piece.midi, Key(0) if fixed == NO_KEY else KEYS[fixed])
    if algorithm in ("whole", "live"):  # These take the lean as they go.
        found: Spelling = spell(piece, fixed, direction)
    else:
        found = lean_whole(spell(piece, fixed, **parameters), direction if fixed == NO_KEY else 0)
    local_keys, signatures = (
        None if keys is None else piece.as_given(keys)
        for keys in (found.local_keys, found.signatures)
    )
    places = piece.as_given(found.places)
    return found._replace(places=places, local_keys=local_keys, signatures=signatures)

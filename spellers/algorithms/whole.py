"""The daemon's speller with hindsight: a first pass for keys, and a second with them given."""

import numpy as np

from spellers.algorithms.placement import SCALE_CENTRE
from spellers.choices import LOOKAHEAD
from spellers.hindsight.evidence import Evidence, evidence_of
from spellers.hindsight.passages import (
    NEAR_HOME,
    centres_of,
    local_keys_of,
    with_neighbours,
    written,
)
from spellers.hindsight.paths import FIFTHS_APART, nearest_twin, run_starts
from spellers.hindsight.repeats import with_repeats_alike
from spellers.hindsight.sections import modes_of, signatures_of
from spellers.keys import (
    KEYS,
    MOST_ACCIDENTALS,
    NO_KEY,
    SIGNATURE_COUNT,
    key_number,
    leaned,
    sane_signature,
)
from spellers.live.playthrough import spell_live
from spellers.piece import Ints, Piece, Spelling
from spellers.pitch import TWIN


def spell(piece: Piece, key: int, lean: int = 0) -> Spelling:
    """A fixed key holds throughout."""
    evidence = evidence_of(piece, key)
    centres = centres_of(evidence)
    if len(piece) <= LOOKAHEAD:  # The live speller sees all of it, and knows a lone chord.
        places, _ = spell_live(piece, key, lean)
        sides = nearest_twin(centres, np.full(len(centres), places.mean() - SCALE_CENTRE))
        homes = _homes(piece, evidence, sides, key, lean)
    else:
        homes = _homes(piece, evidence, written(evidence, centres), key, lean)
        sides = written(evidence, centres, homes % SIGNATURE_COUNT - MOST_ACCIDENTALS)
        places, _ = spell_live(piece, key, 0, with_neighbours(np.repeat(sides, evidence.sizes)))
    homes, local_keys = np.repeat([homes, _local_keys(evidence, sides)], evidence.sizes, axis=1)
    places = with_repeats_alike(piece, places, np.repeat(sides, evidence.sizes), homes)
    return Spelling(places, KEYS[homes[0]], local_keys, signatures=homes)


def _homes(piece: Piece, evidence: Evidence, centres: Ints, key: int, lean: int) -> Ints:
    """Each span's home key, on the side of its section's passages."""
    if key != NO_KEY:
        return np.full(len(centres), key)
    signatures = signatures_of(piece, evidence)
    starts, is_minor = run_starts(signatures), modes_of(evidence, signatures)
    is_near = FIFTHS_APART[centres % TWIN, signatures] <= NEAR_HOME
    near = evidence.sizes * is_near + 0.01  # Without a near passage, the others decide.
    sides = np.add.reduceat(centres * near, starts) / np.add.reduceat(near, starts)
    sections = zip(nearest_twin(signatures[starts], sides).tolist(), is_minor[starts], strict=True)
    keys = [
        key_number(leaned(sane_signature(fifths), minor, lean), minor) for fifths, minor in sections
    ]
    return np.repeat(keys, np.diff(starts, append=len(signatures)))


def _local_keys(evidence: Evidence, centres: Ints) -> Ints:
    modes, fifths = local_keys_of(evidence)
    fifths = nearest_twin(fifths, centres)
    fifths -= TWIN * np.sign(fifths) * (np.abs(fifths) > MOST_ACCIDENTALS)
    return fifths + MOST_ACCIDENTALS + SIGNATURE_COUNT * modes

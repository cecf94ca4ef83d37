"""From the network's chord, which has pitch classes only, to a symbol and a numeral."""

from collections.abc import Sequence

from spellers.chords.naming import Chord, name_on_root
from spellers.chords.roman import Tonality
from spellers.harmony.model import BASS, KINDS, MEMBER, NO_CHORD
from spellers.network import Floats
from spellers.pitch import Pitch, chromatic_place, pitch_class, place_from, writable

_OPENS_LOWEST = 2.0  # Log odds for the bass, if a chord begins with the lowest of all its notes.
_VOICING = 3  # So many pitch classes, struck together, may bring a sixth or a ninth to a name.
_FIFTH = 7

# Each kind's notes, in fifths above the root.
_FIFTHS = [
    tuple(place_from({"dim7": -9, "aug": -3}.get(kind, -6), step) for step in steps)
    for kind, steps in KINDS.items()
]


def symbol_of(
    chord: int, ratings: Floats, struck: Sequence[Pitch], heard: Sequence[Pitch], tonality: Tonality
) -> Chord | None:
    """Name a chord from the ratings and the notes of its first moment, and from all its notes."""
    if chord == NO_CHORD:
        return None
    kind, pc = divmod(chord, 12)
    root = _spelled_root(pc, _FIFTHS[kind], heard, tonality)
    tones = {pitch_class(root + fifths): root + fifths for fifths in _FIFTHS[kind]}
    names = {pitch.midi % 12: pitch.place for pitch in reversed(heard)}
    odds = ratings[BASS:].tolist()
    if (opening := min(struck).midi) <= min(heard).midi and opening % 12 in tones:
        odds[opening % 12] += _OPENS_LOWEST
    basses = [pc, *(tones.keys() & names.keys()), opening % 12]
    lowest = max(basses, key=odds.__getitem__)
    bass = tones.get(lowest, names.get(lowest, root))
    members = {p.midi % 12: p.place for p in struck if odds[MEMBER - BASS + p.midi % 12] > 0}
    if len(members) >= _VOICING and [*tones][1] in names:  # A guessed third takes no additions.
        shift = root - names.get(pc, root)  # Names that disagree with the root count from it.
        voiced = {each: place for each, place in tones.items() if (each - pc) % 12 != _FIFTH}
        voiced |= {each: place + shift for each, place in members.items()}
        named = name_on_root(root, frozenset(voiced.values()), bass, tonality)
        if named and (members.keys() - tones.keys() or named.symbol.count("+6")):
            return named
    return name_on_root(root, frozenset(tones.values()), bass, tonality)


def _spelled_root(
    pc: int, fifths: Sequence[int], heard: Sequence[Pitch], tonality: Tonality
) -> int:
    """The name that most of the chord's notes agree with. A root that is played counts double."""
    votes = {writable(chromatic_place(tonality.tonic, pc)): 0.5}
    degrees = {(pc + pitch_class(each)) % 12: each for each in fifths}
    for key, place in heard:
        if (degree := degrees.get(key % 12)) is not None:
            root = writable(place - degree)
            votes[root] = votes.get(root, 0) + (1 if degree else 2)
    return max(votes, key=votes.__getitem__)

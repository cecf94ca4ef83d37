"""The 30 keys, and Weber's distances between them.

Kernels know a key by its number: Cb major to C# major are 0 to 14, Ab minor to A# minor 15 to 29.
"""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from spellers.jit import jitable
from spellers.pitch import TWIN, name_of, place_of

MOST_ACCIDENTALS = 7
SIGNATURE_COUNT = 2 * MOST_ACCIDENTALS + 1
KEY_COUNT = 2 * SIGNATURE_COUNT
NO_KEY = -1
RELATIVE_MINOR = 3  # A minor tonic lies this many fifths above its signature's major tonic.

_KEY_TEXT = re.compile(r"([a-g](?:bb|##|[b#♭♯])?)[ _-]*(major|maj|minor|min|m)?", re.IGNORECASE)


@jitable
def key_number(signature: int, minor: bool) -> int:
    return signature + MOST_ACCIDENTALS + SIGNATURE_COUNT * minor


@jitable
def signature_of(key: int) -> int:
    return key % SIGNATURE_COUNT - MOST_ACCIDENTALS


@jitable
def is_minor(key: int) -> bool:
    return key >= SIGNATURE_COUNT


@jitable
def tonic_of(key: int) -> int:
    return signature_of(key) + RELATIVE_MINOR * is_minor(key)


@jitable
def sane_signature(fifths: int) -> int:
    """The signature itself, or its nearest twin that has at most seven accidentals."""
    while fifths > MOST_ACCIDENTALS:
        fifths -= TWIN
    while fifths < -MOST_ACCIDENTALS:
        fifths += TWIN
    return fifths


@jitable
def leaned(signature: int, minor: bool, direction: int) -> int:
    """The signature that a lean gives a key whose twin is as usual, and any other unchanged.

    Those are F# and Gb major, D# and Eb minor, and C# and Db major.
    """
    fifth = signature % TWIN
    if direction == 0 or not (fifth == 6 or (fifth == 7 and not minor)):
        return signature
    return fifth if direction > 0 else fifth - TWIN


@dataclass(frozen=True, slots=True)
class Key:
    """A signature, as sharps or minus flats, and a mode. `str(key)` gives `F# minor`."""

    fifths: int
    mode: Literal["major", "minor"] = "major"

    def __post_init__(self) -> None:
        if self.mode not in ("major", "minor"):
            raise ValueError(f"a mode is 'major' or 'minor', not {self.mode!r}")
        if abs(self.fifths) > MOST_ACCIDENTALS:
            raise ValueError(f"a signature has -7 to 7 fifths, not {self.fifths}")

    @classmethod
    def parse(cls, text: str) -> "Key":
        """Read `F# minor`, `F#m`, `Gb` or `g♭ major`. Raises ValueError."""
        match = _KEY_TEXT.fullmatch(text.strip())
        if match is None:
            raise ValueError(f"{text!r} is not a key: write it as in 'F# minor', F#m or Gb")
        tonic, suffix = place_of(match[1].lower()), match[2] or ""
        # In chord symbols a capital M alone means major.
        minor = suffix == "m" or suffix.lower().startswith("min")
        mode: Literal["major", "minor"] = "minor" if minor else "major"
        fifths = tonic - RELATIVE_MINOR * minor
        if abs(fifths) > MOST_ACCIDENTALS:
            twin = cls(sane_signature(fifths), mode)
            raise ValueError(f"{name_of(tonic)} {mode} has no key signature: use {twin}")
        return cls(fifths, mode)

    @property
    def tonic(self) -> str:
        """The name of the first degree, such as `F#`."""
        return name_of(tonic_of(number_of(self)))

    def __str__(self) -> str:
        return f"{self.tonic} {self.mode}"


# Indexed by key number.
KEYS = tuple(
    Key(signature_of(key), "minor" if is_minor(key) else "major") for key in range(KEY_COUNT)
)


def number_of(key: Key | str | None) -> int:
    """The number that kernels know a key by. Raises ValueError for text that is no key."""
    if key is None:
        return NO_KEY
    if isinstance(key, str):
        key = Key.parse(key)
    return key_number(key.fifths, key.mode == "minor")


def _weber_distances() -> NDArray[np.int64]:
    """Shortest paths, where one step is a fifth, the relative key or the parallel key."""
    distances = np.full((KEY_COUNT, KEY_COUNT), KEY_COUNT, dtype=np.int64)
    for one in range(KEY_COUNT):
        for other in range(KEY_COUNT):
            fifths_apart = abs(signature_of(one) - signature_of(other))
            if is_minor(one) == is_minor(other):
                distances[one, other] = fifths_apart
            elif fifths_apart == 0 or tonic_of(one) == tonic_of(other):
                distances[one, other] = 1
    for via in range(KEY_COUNT):
        distances = np.minimum(distances, distances[:, [via]] + distances[[via], :])
    return distances


WEBER = _weber_distances()


def leaned_key(key: Key, direction: int) -> Key:
    """`leaned`, for a whole key."""
    return Key(leaned(key.fifths, key.mode == "minor", direction), key.mode)

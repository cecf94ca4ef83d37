"""Which name people give a tonic or a chord's root: Db major, but C# minor."""

import random
from dataclasses import dataclass

from spellers.keys import key_number, sane_signature
from spellers.pitch import TWIN, place_of
from spellers.scales import SCALES

# A name with more than this share of its sound's weight is one that a player would stay with.
USUAL_SHARE = 0.2


def _weights(text: str) -> dict[int, float]:
    pairs = (item.split(":") for item in text.split())
    return {place_of(name): float(weight) for name, weight in pairs}


MAJOR_TONICS = _weights(
    "Cb:0.1 Gb:2 Db:4 Ab:5 Eb:6 Bb:6 F:7 C:9 G:7 D:6 A:6 E:5 B:4 F#:2 C#:0.1",
)
MINOR_TONICS = _weights(
    "Ab:0.4 Eb:3.4 Bb:4 F:5 C:7 G:7 D:7 A:8 E:7 B:6 F#:5 C#:5 G#:3.6 D#:0.6 A#:0.05",
)
MAJOR_ROOTS = _weights("Gb:2.2 Db:5 Ab:5 Eb:5 Bb:5 F:5 C:5 G:5 D:5 A:5 E:5 B:5 F#:2.8")
MAJOR_SEVENTH_ROOTS = _weights("Gb:4 Db:5 Ab:5 Eb:5 Bb:5 F:5 C:5 G:5 D:5 A:5 E:5 B:5 F#:1")
DOMINANT_ROOTS = _weights("Gb:0.4 Db:3 Ab:5 Eb:5 Bb:5 F:5 C:5 G:5 D:5 A:5 E:5 B:5 F#:4.6 C#:2")
MINOR_ROOTS = _weights("Ab:0.6 Eb:4.2 Bb:5 F:5 C:5 G:5 D:5 A:5 E:5 B:5 F#:5 C#:5 G#:4.4 D#:0.8")
DIMINISHED_ROOTS = _weights("F:3 C:5 G:5 D:5 A:5 E:5 B:5 F#:5 C#:5 G#:5 D#:5 A#:5 E#:1")
# A diminished seventh on C, F or G needs a double flat or Fb, so those are heard as inversions.
LEADING_TONE_ROOTS = _weights("D:2 A:3 E:5 B:6 F#:6 C#:6 G#:6 D#:5 A#:3")
AUGMENTED_ROOTS = _weights("Gb:4 Db:5 Ab:5 Eb:5 Bb:5 F:5 C:5 G:5 D:5 A:4 E:3 B:1")


@dataclass(frozen=True)
class Tonality:
    """The tonics that a passage may stand on, and its signature and mode when it is on C.

    A mode or a blues takes them from its tonic chord. A lone chord may have neither.
    """

    tonics: dict[int, float]
    signature: int | None = None
    minor: bool | None = None
    scale: str | None = None  # If it is neither major nor minor.

    def signature_on(self, tonic: int) -> int | None:
        return None if self.signature is None else sane_signature(self.signature + tonic)

    def key_on(self, tonic: int) -> int | None:
        if self.signature is None or self.minor is None:
            return None
        return key_number(sane_signature(self.signature + tonic), self.minor)

    @property
    def scale_number(self) -> int:
        minor = int(self.minor or False)
        return minor if self.scale is None else 2 * SCALES[minor::2].index(self.scale) + minor

    def any_tonic(self, rng: random.Random, sounding_like: int | None = None) -> int:
        """Draw a tonic by weight: a name for the given sound, if the tonality has one."""
        names = self._twins(sounding_like) or list(self.tonics)
        return rng.choices(names, [self.tonics[name] for name in names])[0]

    def tonic_like(self, rng: random.Random, wanted: int) -> int:
        """The wanted name if it is a usual one, else whatever its sound is called."""
        weight_of_sound = sum(self.tonics[twin] for twin in self._twins(wanted))
        if self.tonics.get(wanted, 0) > USUAL_SHARE * weight_of_sound:
            return wanted
        return self.any_tonic(rng, sounding_like=wanted)

    def _twins(self, place: int | None) -> list[int]:
        return [name for name in self.tonics if place is not None and (name - place) % TWIN == 0]


MAJOR = Tonality(MAJOR_TONICS, 0, minor=False)
MINOR = Tonality(MINOR_TONICS, -3, minor=True)


def major_or_minor(minor: bool) -> Tonality:
    return MINOR if minor else MAJOR


def modal(notes_of: int, scale: str) -> Tonality:
    """The mode on C that has the notes of this signature. Those are as common as in major."""
    tonics = {tonic - notes_of: share for tonic, share in MAJOR_TONICS.items()}
    plain = major_or_minor(SCALES.index(scale) % 2 == 1)
    return Tonality(tonics, plain.signature, plain.minor, scale)

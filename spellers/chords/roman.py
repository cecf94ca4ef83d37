"""Roman numerals. A root is counted in fifths above the tonic: IV is -1, and V is 1."""

from typing import NamedTuple

from spellers.accidentals import LEADING_TONE
from spellers.chords.shapes import Shape, fifths_of
from spellers.keys import RELATIVE_MINOR, Key, number_of, tonic_of
from spellers.pitch import TWIN, sign_of

_FLAT_SIXTH = -4  # Where an augmented sixth stands.
_NEAPOLITAN = -5
_DOMINANT = 1
_MAJOR_THIRD = 4
_SUBTONIC = -2

# The flattest and the sharpest degree of each scale. A blues has both thirds and both sevenths.
_SCALES = {
    "lydian": (0, 6),
    "major": (-1, 5),
    "mixolydian": (-2, 4),
    "dorian": (-3, 3),
    "minor": (-4, 2),
    "phrygian": (-5, 1),
    "blues": (-3, 5),
}

_NUMERALS = "I", "V", "II", "VI", "III", "VII", "IV"  # By fifths.
_TRIAD_FIGURES = {"3": "6", "5": "64"}  # By the degree in the bass.
_SEVENTH_FIGURES = {"3": "65", "5": "43", "7": "42"}
_EXTENSIONS = "9", "11", "13"

# The triads that other chords are heard to lead to, in major and in minor. The major IV of a
# minor key is not taken for the dominant of VII.
_GOALS = (
    {-1: "IV", 1: "V", 2: "ii", 3: "vi", 4: "iii"},
    {-4: "VI", -3: "III", -1: "iv", 1: "V"},
)


class Tonality(NamedTuple):
    """What numerals count from: a tonic's place, whether its third is minor, and a scale."""

    tonic: int
    minor: bool
    scale: str

    @classmethod
    def of(cls, key: Key, scale: str | None) -> "Tonality":
        """Raises ValueError for an unknown scale."""
        if scale is not None and scale not in _SCALES:
            raise ValueError(f"a scale is one of {', '.join(_SCALES)}, not {scale!r}")
        return cls(tonic_of(number_of(key)), key.mode == "minor", scale or key.mode)

    @property
    def is_modal(self) -> bool:
        """In a mode or a blues, every chord counts from the tonic: none is an applied chord."""
        return self.scale not in ("major", "minor")

    def degree(self, place: int) -> int:
        """A name's fifths above the tonic, or above the tonic's twin if it is on that side."""
        fifths = place - self.tonic
        while fifths > 10:  # Sharper than #6.
            fifths -= TWIN
        while fifths < -8:  # Flatter than b4.
            fifths += TWIN
        return fifths

    def has(self, degree: int) -> bool:
        """Whether a degree is in the scale. Minor has its leading tone too."""
        flattest, sharpest = _SCALES[self.scale]
        return flattest <= degree <= sharpest or (degree == LEADING_TONE and not self.is_modal)

    def has_augmented_sixth(self, shape: Shape, root: int) -> bool:
        """One stands on b6. So may a relative key's, but for the French: that is a usual 7b5."""
        relative = 0 if shape.figure == "Fr" else -RELATIVE_MINOR if self.minor else RELATIVE_MINOR
        return self.scale != "blues" and self.degree(root) - _FLAT_SIXTH in (0, relative)


def roman_numeral(shape: Shape, place: int, bass: str, tonality: Tonality) -> str:
    """The numeral of a chord on a named root. `bass` is the degree that is lowest."""
    root, minor = tonality.degree(place), tonality.minor
    if shape.has("#6"):
        return _augmented_sixth(shape, root, bass, minor)
    figures = _SEVENTH_FIGURES if shape.has("bb7", "b7", "7") else _TRIAD_FIGURES
    in_root_position = "7" if figures is _SEVENTH_FIGURES else ""
    figure = shape.figure.replace("*", figures.get(bass.lstrip("b#"), in_root_position))
    if not tonality.is_modal and not _is_diatonic(shape, root, tonality):
        if root == _NEAPOLITAN and shape.quality == "major" and bass == "3":
            return "N6"
        goals = _GOALS[minor]
        if _is_dominant(shape, root) and root - _DOMINANT in goals:
            return f"V{figure}/{goals[root - _DOMINANT]}"
        if shape.has("b3") and shape.has("b5") and root - LEADING_TONE in goals:
            return f"vii{figure}/{goals[root - LEADING_TONE]}"
    has_third = shape.has("3", "b3")
    is_major = shape.has("3") if has_third else tonality.has(root + _MAJOR_THIRD)
    return _numeral(root, is_major, minor) + figure


def _numeral(root: int, is_major: bool, minor: bool) -> str:
    """A sign shows how the root differs from the signature.

    In minor `vii` is on the leading tone, so a minor chord a semitone lower is `bvii`.
    """
    alteration = (root + 1 + RELATIVE_MINOR * minor) // 7
    if root in (LEADING_TONE, _SUBTONIC) and not is_major:
        alteration = -(root == _SUBTONIC)
    sign = sign_of(alteration)
    return sign + (_NUMERALS[root % 7] if is_major else _NUMERALS[root % 7].lower())


def _augmented_sixth(shape: Shape, root: int, bass: str, minor: bool) -> str:
    """With the sixth in the bass it is a diminished third. Off b6, it is the relative key's."""
    name = shape.figure + ("o3" if bass == "#6" else "+6")
    return name if root == _FLAT_SIXTH else f"{name}/{_GOALS[minor][root - _FLAT_SIXTH]}"


def _is_dominant(shape: Shape, root: int) -> bool:
    """A major triad on a minor key's tonic is a Picardy third until it has a seventh."""
    return shape.is_dominant or (shape.quality == "major" and root != 0)


def _is_diatonic(shape: Shape, root: int, tonality: Tonality) -> bool:
    core = (degree for degree in shape.degrees.values() if not degree.endswith(_EXTENSIONS))
    return all(tonality.has(root + fifths_of(degree)) for degree in core)

"""The kinds of chord, each as degrees above its root. docs/chords.md lists them."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from spellers.pitch import pitch_class

_MAJOR_SCALE = (0, 2, 4, -1, 1, 3, 5)  # In fifths above the root.

# The symbol's suffix, the Roman numeral's, the quality, and the degrees. One in brackets may be
# left out. `*` stands for the figures of the inversion. Of two equal readings the earlier wins.
_TABLE = (
    ("", "*", "major", "3 5"),
    ("m", "*", "minor", "b3 5"),
    ("dim", "o*", "diminished", "b3 b5"),
    ("aug", "+*", "augmented", "3 #5"),
    ("7", "*", "dominant seventh", "3 (5) b7"),
    ("maj7", "maj*", "major seventh", "3 (5) 7"),
    ("m7", "*", "minor seventh", "b3 (5) b7"),
    ("m7b5", "ø*", "half-diminished seventh", "b3 b5 b7"),
    ("dim7", "o*", "diminished seventh", "b3 b5 bb7"),
    ("m(maj7)", "maj*", "minor-major seventh", "b3 (5) 7"),
    ("maj7#5", "+maj*", "augmented major seventh", "3 #5 7"),
    ("dim(maj7)", "omaj*", "diminished major seventh", "b3 b5 7"),
    ("7(no3)", "*", "seventh with no third", "5 b7"),
    ("maj7(no3)", "maj*", "major seventh with no third", "5 7"),
    ("6", "add6", "major sixth", "3 5 6"),
    ("m6", "add6", "minor sixth", "b3 5 6"),
    ("6/9", "add6/9", "six-nine", "3 (5) 6 9"),
    ("m6/9", "add6/9", "minor six-nine", "b3 (5) 6 9"),
    ("sus4", "sus4", "suspended fourth", "4 5"),
    ("sus2", "sus2", "suspended second", "2 5"),
    ("7sus4", "7sus4", "suspended seventh", "4 (5) b7"),
    ("maj7sus4", "maj7sus4", "suspended major seventh", "4 5 7"),
    ("9sus4", "9sus4", "suspended ninth", "4 (5) b7 9"),
    ("13sus4", "13sus4", "suspended thirteenth", "4 (5) b7 (9) 13"),
    ("7sus4b9", "7sus4b9", "suspended seventh, flat ninth", "4 (5) b7 b9"),
    ("add9", "add9", "added ninth", "3 (5) 9"),
    ("m(add9)", "add9", "minor added ninth", "b3 (5) 9"),
    ("add11", "add11", "added eleventh", "3 (5) 11"),
    ("m(add11)", "add11", "minor added eleventh", "b3 (5) 11"),
    ("add#11", "add#11", "added sharp eleventh", "3 (5) #11"),
    ("9", "9", "dominant ninth", "3 (5) b7 9"),
    ("maj9", "maj9", "major ninth", "3 (5) 7 9"),
    ("m9", "9", "minor ninth", "b3 (5) b7 9"),
    ("m(maj9)", "maj9", "minor-major ninth", "b3 (5) 7 9"),
    ("m9b5", "ø9", "half-diminished ninth", "b3 b5 b7 9"),
    ("11", "11", "dominant eleventh", "3 (5) b7 (9) 11"),
    ("maj11", "maj11", "major eleventh", "3 (5) 7 9 11"),
    ("m11", "11", "minor eleventh", "b3 (5) b7 (9) 11"),
    ("m11b5", "ø11", "half-diminished eleventh", "b3 b5 b7 (9) 11"),
    ("13", "13", "dominant thirteenth", "3 (5) b7 (9) (11) 13"),
    ("maj13", "maj13", "major thirteenth", "3 (5) 7 (9) (11) 13"),
    ("m13", "13", "minor thirteenth", "b3 (5) b7 (9) (11) 13"),
    ("maj7b5", "maj7b5", "major seventh, flat fifth", "3 b5 7"),
    ("maj7#11", "maj7#11", "major seventh, sharp eleventh", "3 (5) 7 #11"),
    ("maj9#11", "maj9#11", "major ninth, sharp eleventh", "3 (5) 7 9 #11"),
    ("maj13#11", "maj13#11", "major thirteenth, sharp eleventh", "3 (5) 7 (9) #11 13"),
    ("6/9#11", "add6/9#11", "six-nine, sharp eleventh", "3 (5) 6 9 #11"),
    ("It+6", "It", "Italian sixth", "3 #6"),
    ("Ger+6", "Ger", "German sixth", "3 5 #6"),
    ("Ger+6", "Ger", "German sixth", "3 ##4 #6"),  # As it is written before a major six-four.
    ("Fr+6", "Fr", "French sixth", "3 #4 #6"),
)

_SIMPLE = "unison", "second", "third", "fourth", "fifth", "sixth", "seventh", "octave"
_COMPOUND = "ninth", "tenth", "eleventh", "twelfth", "thirteenth"
NUMBER_WORDS = dict(enumerate(_SIMPLE + _COMPOUND, start=1))
_SIGN_WORDS = {"b": "flat", "#": "sharp"}


def fifths_of(degree: str) -> int:
    """How many fifths a degree such as `b7` lies above the root."""
    number = int(degree.lstrip("b#"))
    return _MAJOR_SCALE[(number - 1) % 7] + 7 * (degree.count("#") - degree.count("b"))


@dataclass(frozen=True, slots=True)
class Shape:
    """One way to play a kind of chord."""

    suffix: str
    figure: str
    quality: str
    degrees: dict[int, str]  # Those that sound, by semitones above the root.
    rank: int

    def has(self, *degrees: str) -> bool:
        """Whether any of these degrees sounds."""
        return any(degree in self.degrees.values() for degree in degrees)

    @property
    def is_dominant(self) -> bool:
        """Whether it has a major third and a minor seventh."""
        return self.has("3") and self.has("b7")


def _altered_dominants() -> Iterator[tuple[str, str, str, str]]:
    """Every dominant chord with a raised or lowered fifth, ninth, eleventh or thirteenth."""
    choices = ["(5)", "b5", "#5"], ["", "9", "b9", "#9", "b9 #9"], ["", "#11"], ["", "13", "b13"]
    for choice in itertools.product(*choices):
        degrees = " ".join(choice).split()
        altered = [degree for degree in degrees if degree[0] in "b#"]
        clashes = {"b5", "#11"}, {"#5", "b13"}, {"#5", "13"}
        if altered and not any(clash.issubset(degrees) for clash in clashes):
            top = next((degree for degree in ("13", "9") if degree in degrees), "7")
            words = [f"{_SIGN_WORDS[each[0]]} {NUMBER_WORDS[int(each[1:])]}" for each in altered]
            quality = ", ".join([f"dominant {NUMBER_WORDS[int(top)]}", *words])
            suffix = top + "".join(altered)
            yield suffix, suffix, quality, " ".join(["3", "b7", *degrees])


def _shapes_by_sound() -> dict[frozenset[int], list[Shape]]:
    shapes: dict[frozenset[int], list[Shape]] = {}
    for rank, (suffix, figure, quality, text) in enumerate((*_TABLE, *_altered_dominants())):
        choices = [(word[1:-1], "1") if word[0] == "(" else (word,) for word in text.split()]
        for chosen in itertools.product(["1"], *choices):
            degrees = {pitch_class(fifths_of(degree)): degree for degree in chosen}
            shape = Shape(suffix, figure, quality, degrees, rank)
            shapes.setdefault(frozenset(degrees), []).append(shape)
    return shapes


SHAPES = _shapes_by_sound()  # By their semitones above the root.

"""Chord symbols as `harmony` elements.

Some readers print a kind's `text`. Others ignore it, and all play and transpose by the kind and its
degrees, so those must give the chord's notes by themselves.
"""

import re
from functools import cache
from html import escape

_SYMBOL = re.compile(r"([A-G])(#+|b+|)(\S*?)(?:/([A-G])(#+|b+|))?")  # An interval has a space.
_ALTERED = re.compile(r"(.*?[0-9])((?:[b#][0-9]+)+)")
_DEGREE_TYPES = {"+": "add", "-": "subtract", "~": "alter"}

# Each suffix's kind, and the degrees that are added (+), left out (-) or altered (~).
_KINDS = {
    "": "major",
    "m": "minor",
    "dim": "diminished",
    "aug": "augmented",
    "5": "power",
    "6": "major-sixth",
    "m6": "minor-sixth",
    "7": "dominant",
    "maj7": "major-seventh",
    "m7": "minor-seventh",
    "m7b5": "half-diminished",
    "dim7": "diminished-seventh",
    "m(maj7)": "major-minor",
    "sus2": "suspended-second",
    "sus4": "suspended-fourth",
    **{
        f"{prefix}{number}": f"{kind}-{word}"
        for prefix, kind in (("", "dominant"), ("maj", "major"), ("m", "minor"))
        for number, word in ((9, "ninth"), (11, "11th"), (13, "13th"))
    },
    "dim(maj7)": "major-minor ~b5",
    "m(maj9)": "major-minor +9",
    "7(no3)": "dominant -3",
    "maj7(no3)": "major-seventh -3",
    "6/9": "major-sixth +9",
    "m6/9": "minor-sixth +9",
    # Readers disagree on what an added seventh is, so the kind brings it.
    "7sus4": "dominant -3 +4",
    "maj7sus4": "major-seventh -3 +4",
    "9sus4": "dominant-ninth -3 +4",
    "13sus4": "dominant-13th -3 +4",
    "add9": "major +9",
    "m(add9)": "minor +9",
    "add11": "major +11",
    "m(add11)": "minor +11",
    "add#11": "major +#11",
    # Not the kinds Italian, French and German: music21 takes their root for the tonic, and
    # OpenSheetMusicDisplay prints the root alone.
    "It+6": "major -5 +#6",
    "Fr+6": "major -5 +#4 +#6",
    "Ger+6": "major +#6",
}


def chord_symbol(symbol: str) -> str | None:
    """The content of a symbol's `harmony`, or None if it names an interval."""
    match = _SYMBOL.fullmatch(symbol)
    if match is None:
        return None
    step, sign, suffix, bass, bass_sign = match.groups()
    kind, degrees = _kind(suffix)
    over = _named("bass", bass, bass_sign) if bass else ""
    return f"{_named('root', step, sign)}{kind}{over}{degrees}"


@cache
def _kind(suffix: str) -> tuple[str, str]:
    """The `kind`, and the `degree` elements. The text and the printed degrees spell the suffix."""
    text, alterations = suffix, []
    if suffix not in _KINDS and (altered := _ALTERED.fullmatch(suffix)):
        text, alterations = altered[1], re.findall("[b#][0-9]+", altered[2])
    kind, *hidden = _KINDS.get(text, "other").split()
    if text == "13" and {"b9", "#9"} <= set(alterations):  # music21 adds no second ninth.
        kind, hidden = "dominant", ["+13"]
    elif text == "13" and alterations and "#11" not in alterations:
        hidden = ["-11"]
    top = {"ninth": 9, "11th": 11, "13th": 13}.get(kind.rpartition("-")[2], 5)
    printed = [("~" if int(each[1:]) <= top else "+") + each for each in alterations]
    degrees = [_degree(each, is_printed=each in printed) for each in (*printed, *hidden)]
    return f'<kind text="{escape(text)}">{kind}</kind>', "".join(degrees)


def _named(role: str, step: str, sign: str) -> str:
    alter = f"<{role}-alter>{_semitones(sign)}</{role}-alter>" if sign else ""
    return f"<{role}><{role}-step>{step}</{role}-step>{alter}</{role}>"


def _degree(text: str, is_printed: bool) -> str:
    hidden = "" if is_printed else ' print-object="no"'
    return (
        f"<degree{hidden}><degree-value>{text[1:].lstrip('b#')}</degree-value>"
        f"<degree-alter>{_semitones(text)}</degree-alter>"
        f"<degree-type>{_DEGREE_TYPES[text[0]]}</degree-type></degree>"
    )


def _semitones(signs: str) -> int:
    return signs.count("#") - signs.count("b")

"""The `note` elements of one voice."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from realtime.notation.engraving.beams import beams_of
from realtime.notation.engraving.durations import BREVE, Symbol, Voice
from realtime.notation.written import WrittenNote
from spellers.pitch import Pitch

Signs = Mapping[int, tuple[str, bool]]

_TYPES = ["breve", "whole", "half", "quarter", "eighth", "16th", "32nd"]
_TYPES += ["64th", "128th", "256th", "512th", "1024th"]
_SIGNS = {"n": "natural", "#": "sharp", "b": "flat", "##": "double-sharp", "bb": "flat-flat"}


def voice_elements(
    voice: Voice, number: int, staff: int, signs: Signs, scale: int
) -> Iterator[str]:
    """The elements of each symbol. The document has `scale` divisions to each of the bar's."""
    in_voice, on_staff = f"<voice>{number}</voice>", f"<staff>{staff}</staff>"
    for index, symbol in enumerate(voice):
        stem = symbol.stem
        graces = _graces(symbol.graces, in_voice, on_staff, stem, signs) if symbol.graces else ""
        duration = f"<duration>{(symbol.end - symbol.start) * scale}</duration>"
        value = in_voice + _value(symbol)
        ratio, bracket = _tuplet(voice, index) if symbol.tuplet else ("", "")
        chord = symbol.chord
        if not chord.notes:
            hidden = ' print-object="no"' if symbol.hidden else ""
            rest = '<rest measure="yes"/>' if symbol.halvings is None else "<rest/>"
            ending = on_staff + _notations(bracket)
            yield f"{graces}<note{hidden}>{rest}{duration}{value}{ratio}{ending}</note>\n"
            continue
        elements = [graces]
        look = ratio + (f"<stem>{stem}</stem>" if stem else "") + on_staff
        joined, beams = "", _beams(symbol.beams)
        for note in chord.notes:
            is_struck = symbol.start == chord.start and not note.continued
            ties = "" if is_struck else '<tie type="stop"/>'
            if symbol.end < chord.end or note.tied:
                ties += '<tie type="start"/>'
            # MuseScore 3 reports an error for a roll with no direction.
            roll = '<arpeggiate direction="up"/>' if note.rolled and is_struck else ""
            name, sign = (f' id="n{note.id}"', _sign(note, signs)) if is_struck else ("", "")
            notations = _notations(ties.replace("<tie ", "<tied ") + bracket + roll)
            elements.append(
                f"<note{name}>{joined}{_pitch(note.pitch)}{duration}{ties}{value}{sign}{look}"
                f"{beams}{notations}</note>\n"
            )
            joined, beams, bracket = "<chord/>", "", ""
        yield "".join(elements)


def _graces(
    graces: Sequence[WrittenNote], in_voice: str, on_staff: str, stem: str | None, signs: Signs
) -> str:
    """One is a slashed eighth, and several are beamed sixteenths."""
    is_lone = len(graces) == 1
    grace, kind = ('<grace slash="yes"/>', "eighth") if is_lone else ("<grace/>", "16th")
    flags = [2] * len(graces)
    return "".join(
        f'<note id="n{note.id}">{grace}{_pitch(note.pitch)}{in_voice}<type>{kind}</type>'
        f"{_sign(note, signs)}<stem>{stem or 'up'}</stem>{on_staff}"
        f"{'' if is_lone else _beams(beams_of(flags, index))}</note>\n"
        for index, note in enumerate(graces)
    )


def _value(symbol: Symbol) -> str:
    if symbol.halvings is None:
        return ""
    kind = _TYPES[min(symbol.halvings - BREVE, len(_TYPES) - 1)]
    return f"<type>{kind}</type>{'<dot/>' * symbol.dotted}"


def _tuplet(voice: Voice, index: int) -> tuple[str, str]:
    """A member's ratio, and the end of the bracket if it has one. Beamed ones need no bracket."""
    tuplet = voice[index].tuplet
    assert tuplet is not None
    ratio = (
        f"<time-modification><actual-notes>{tuplet.actual}</actual-notes>"
        f"<normal-notes>{tuplet.normal}</normal-notes></time-modification>"
    )
    bracket = ""
    if index == 0 or voice[index - 1].tuplet != tuplet:
        members = [
            each for each in voice[index : index + 2 * tuplet.actual] if each.tuplet == tuplet
        ]
        beams = [each.beams[0] if each.beams else None for each in members]
        is_beamed = beams == ["begin", *["continue"] * (len(beams) - 2), "end"]
        bracket = f'<tuplet type="start" bracket="{"no" if is_beamed else "yes"}"/>'
    if index == len(voice) - 1 or voice[index + 1].tuplet != tuplet:
        bracket += '<tuplet type="stop"/>'
    return ratio, bracket


def _beams(beams: Sequence[str]) -> str:
    return "".join([f'<beam number="{level}">{what}</beam>' for level, what in enumerate(beams, 1)])


def _sign(note: WrittenNote, signs: Signs) -> str:
    if note.id not in signs:
        return ""
    sign, is_courtesy = signs[note.id]
    courtesy = ' cautionary="yes"' if is_courtesy else ""
    return f"<accidental{courtesy}>{_SIGNS[sign]}</accidental>"


def _notations(content: str) -> str:
    return content and f"<notations>{content}</notations>"


@cache
def _pitch(pitch: Pitch) -> str:
    """MusicXML has no octave below C0, which is lower than any piano goes."""
    alter = f"<alter>{pitch.alter}</alter>" if pitch.alter else ""
    return f"<pitch><step>{pitch.step}</step>{alter}<octave>{max(pitch.octave, 0)}</octave></pitch>"

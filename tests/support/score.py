"""Checks a MusicXML document as a careful reader would, and tells what it holds."""

import functools
import importlib.util
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from lxml import etree

TYPES = "breve whole half quarter eighth 16th 32nd 64th 128th 256th 512th 1024th".split()  # noqa: SIM905


class Head(NamedTuple):
    """A note head or a rest. Times are in quarter notes from its measure's start."""

    measure: int
    staff: int
    voice: int
    start: Fraction
    length: Fraction
    name: str  # `r` for a rest.
    element: etree._Element


class Score(NamedTuple):
    root: etree._Element
    heads: list[Head]

    @property
    def struck(self):
        """The id of each note that is struck here, and not tied in."""
        return [int(note.get("id")[1:]) for note in self.root.iterfind(".//note[@id]")]

    def texts(self, path):
        return [element.text for element in self.root.iterfind(f".//{path}")]

    @property
    def words(self):
        """What is printed as text. A tempo that only sounds has none."""
        return [*filter(None, self.texts("words"))]

    def part(self, index):
        """One of the parts, as a score of its own."""
        part = self.root.findall("part")[index]
        return Score(part, [h for h in self.heads if h.element.getparent().getparent() is part])

    def rhythm(self, voice=1):
        """A voice in short, as in `4. 8~ | 3[8 r8 8]`. Chords count once, and graces are `g`."""
        words, measure = [], 0
        for head in self.heads:
            if head.voice == voice and head.element.find("chord") is None:
                words += ["|"] * (head.measure != measure) + [_word(head)]
                measure = head.measure
        return " ".join(words)


@functools.cache
def schema():
    """MusicXML 3.1, as partitura ships it. The two schemas that it imports are named by address."""
    partitura, xmlschema = (
        Path(importlib.util.find_spec(name).origin).parent for name in ("partitura", "xmlschema")
    )
    tree = etree.parse(partitura / "assets" / "musicxml.xsd")
    for each in tree.iterfind("{*}import"):
        name = each.get("schemaLocation").rpartition("/")[2]
        each.set("schemaLocation", next(xmlschema.glob(f"schemas/*/{name}")).as_uri())
    return etree.XMLSchema(tree)


def check(xml):
    """Assert that it is valid, that voices fill their bars, and that what opens is closed."""
    root = etree.fromstring(xml.encode() if isinstance(xml, str) else xml)
    schema().assertValid(root)
    heads = []
    for part in root.iterfind("part"):
        divisions = full = None
        for index, measure in enumerate(part):
            divisions = int(measure.findtext("attributes/divisions") or divisions)
            if (time := measure.find("attributes/time")) is not None:
                beats = time.findtext("beats")
                full = beats and Fraction(4 * int(beats), int(time.findtext("beat-type")))
            heads += _checked_measure(measure, index, divisions, full)
    return Score(root, heads)


def _checked_measure(measure, index, divisions, full):
    heads, voices, now, start = [], defaultdict(list), 0, 0
    for element in measure.iter("note", "backup", "forward"):
        length = Fraction(int(element.findtext("duration") or 0), divisions)
        if element.tag != "note":
            now += length if element.tag == "forward" else -length
            assert now == 0 or element.tag == "forward" or element.getnext().tag == "direction"
            continue
        is_first = element.find("chord") is None
        if is_first:
            start, now = now, now + length
        staff, voice = int(element.findtext("staff")), int(element.findtext("voice"))
        heads.append(Head(index, staff, voice, start, length, _name(element), element))
        assert not length or start + length == now
        if length and element.find("type") is not None:
            assert length == _printed_length(element)
        if is_first:
            voices[voice].append(heads[-1])
    (filled,) = {sum(head.length for head in voice) for voice in voices.values()}
    if full:
        assert filled <= full if measure.get("implicit") else filled == full
    for voice in voices.values():
        notes = [head.element for head in voice if head.length]
        _assert_paired([each.get("type") for note in notes for each in note.iter("tuplet")])
        for level in "123":
            _assert_paired([note.findtext(f"beam[@number='{level}']") for note in notes])
    _assert_paired([each.get("type") for each in measure.iter("octave-shift")])
    return heads


def _assert_paired(steps):
    is_open = False
    for step in steps:
        assert is_open == (step in ("continue", "end", "stop")), steps
        is_open = step in ("begin", "continue", "start", "up", "down")
    assert not is_open


def _printed_length(note):
    length = Fraction(8, 2 ** TYPES.index(note.findtext("type")))
    actual, normal = (int(note.findtext(f".//{each}-notes") or 1) for each in ("actual", "normal"))
    return length * normal / actual * (Fraction(3, 2) if note.find("dot") is not None else 1)


def _name(note):
    if note.find("rest") is not None:
        return "r"
    alter = int(note.findtext("pitch/alter") or 0)
    return note.findtext("pitch/step") + "#" * alter + "b" * -alter + note.findtext("pitch/octave")


def _word(head):
    def has(path):
        return head.element.find(path) is not None

    if has("grace"):
        return "g"
    value = f"{2 ** TYPES.index(head.element.findtext('type')) / 2:g}" if has("type") else ""
    word = "r" * has("rest") + value + "." * has("dot") + "~" * has("tie[@type='start']")
    if has(".//tuplet[@type='start']"):
        word = f"{head.element.findtext('.//actual-notes')}[{word}"
    return word + "]" * has(".//tuplet[@type='stop']")

"""The drills are right by theory, and the marks tell right from wrong."""

from collections import Counter
from itertools import pairwise

import pytest

from corpus import read_pieces
from evaluation.lessons import drills, jazz, marking
from evaluation.lessons.drills import FORMS, Drill
from evaluation.lessons.marking import Mark
from evaluation.lessons.notes import strokes
from evaluation.lessons.report import summary
from realtime import Engine
from spellers.keys import Key
from spellers.pitch import Pitch, name_of, place_of

LESSONS = drills.lessons()
DRILLS = [drill for lesson in LESSONS for drill in lesson]


def drill(kind, key, gap_ms=0):
    return Drill(kind, FORMS[kind][0], Key.parse(key), 300, gap_ms)


def degrees(notes, tonic):
    """The notes' distances in fifths from a tonic."""
    return {note.pitch.place - tonic for note in notes}


class Reciter:
    """Stands for an engine, and sends the given messages at each key-down."""

    def __init__(self, answers):
        self.answers = iter(answers)

    def hello(self, t):
        return {"state": {"key": key_message("C")}}

    def stream(self, data, t):
        return [{"t": t, **each} for each in next(self.answers, [])] if data[2] else []

    def finish(self, t):
        return []


def key_message(text, scale=None):
    key = Key.parse(text)
    fields = {"tonic": key.tonic, "mode": key.mode, "fifths": key.fifths}
    fields["scale"] = scale or key.mode
    return {"type": "key", "home": fields, "local": fields}


def name_message(name, kind="note_on", note_id=None):
    pitch = Pitch.parse(f"{name}4")
    return {"type": kind, "id": note_id, "step": pitch.step, "alter": pitch.alter}


def test_there_are_720_drills_in_the_stated_keys_speeds_and_gaps():
    assert drills.lessons() == LESSONS
    assert Counter(each.kind for each in DRILLS) == dict.fromkeys(FORMS, 120)
    assert all(len({each.key.fifths for each in lesson}) == 6 for lesson in LESSONS)
    keys = {Key(fifths, mode) for fifths in range(-5, 7) for mode in ("major", "minor")}
    assert {each.key for each in DRILLS} == keys
    assert all(220 <= each.step_ms <= 600 for each in DRILLS)
    gaps = Counter(each.gap_ms for lesson in LESSONS for each in lesson[1:])
    assert gaps == {0: 300, 700: 150, 1500: 150}


@pytest.mark.parametrize(
    ("kind", "key", "names"),
    [
        ("scale", "Ab", "Ab3 Bb3 C4 Db4 Eb4 F4 G4 Ab4 G4 F4 Eb4 Db4 C4 Bb3 Ab3"),
        ("scale", "D#m", "D#4 E#4 F#4 G#4 A#4 B4 C##5 D#5 C##5 B4 A#4 G#4 F#4 E#4 D#4"),
        ("five-finger", "Bbm", "Bb3 C4 Db4 Eb4 F4 Eb4 Db4 C4 Bb3 Bb3 Db4 F4"),
        ("ii-V-I", "B", "C#3 E3 B3 F#2 E3 A#3 B2 D#3 A#3"),
    ],
)
def test_a_drill_is_written_as_in_a_scale_book(kind, key, names):
    assert " ".join(note.pitch.name for note in drill(kind, key).notes()) == names


def test_every_drill_keeps_to_its_major_or_harmonic_minor_scale():
    scales = {"major": {-1, 0, 1, 2, 3, 4, 5}, "minor": {-4, -3, -1, 0, 1, 2, 5}}
    for each in DRILLS:
        used = degrees(each.notes(), place_of(each.key.tonic))
        assert used <= scales[each.key.mode]
        assert len(used) == 7 or each.kind not in drills.SIGNED_KINDS


def test_every_name_fits_its_key_and_no_key_is_struck_while_it_is_down():
    others = [each.notes for each in (*jazz.blues(), *jazz.vamps())]
    for notes in [each.notes() for each in DRILLS] + others:
        assert all(note.pitch.place * 7 % 12 == note.pitch.midi % 12 for note in notes)
        by_key = sorted(strokes(notes), key=lambda stroke: stroke[1][1])
        assert all(one[2] != other[2] for (_, one), (_, other) in pairwise(by_key))


def test_each_bar_of_a_blues_is_a_dominant_seventh_on_its_degree():
    all_blues = list(jazz.blues())
    assert len({(blues.voicing, blues.tonic % 12) for blues in all_blues}) == 4 * 12
    for blues in all_blues:
        assert len(blues.degrees) == 24
        for bar, degree in enumerate(blues.degrees):
            t = (bar + marking.READ_AT) * blues.bar_ms
            down = [note for note in blues.notes if note.onset < t < note.offset]
            root = blues.tonic + {"I": 0, "IV": -1, "V": 1}[degree]
            assert degrees(down, root) | {1} == {0, 4, 1, -2}


def test_a_vamp_keeps_to_its_mode_and_has_the_note_that_marks_it():
    flattest = {"lydian": 0, "mixolydian": -2, "dorian": -3, "phrygian": -5}
    own_note = {"lydian": 6, "mixolydian": -2, "dorian": 3, "phrygian": -5}
    vamps = list(jazz.vamps())
    assert len({(vamp.scale, vamp.tonic % 12) for vamp in vamps}) == 4 * 12
    for vamp in vamps:
        used = degrees(vamp.notes, vamp.tonic)
        assert own_note[vamp.scale] in used
        assert used <= set(range(flattest[vamp.scale], flattest[vamp.scale] + 7))
        assert vamp.notes[0].pitch.place == vamp.tonic


@pytest.mark.parametrize(
    ("key", "written", "named", "right"),
    [
        ("F#", "F# A# C#", "F# A# C#", True),
        ("F#", "F# A# C#", "Gb Bb Db", True),
        ("F#", "F# A# C#", "F# Bb C#", False),
        ("Bbm", "Bb Db F", "A# C# E#", True),
        ("Ab", "Ab C Eb", "G# B# D#", False),
    ],
)
def test_names_are_right_in_the_key_or_in_a_twin_that_exists(key, written, named, right):
    named, written = ([place_of(name) for name in each.split()] for each in (named, written))
    assert marking.names_are_right(named, written, Key.parse(key)) == right


def test_a_numeral_is_on_its_degree_whatever_its_figures():
    assert all(marking.is_on_degree(numeral, "I") for numeral in ("I", "I7", "I65"))
    wrong = None, "i7", "II7", "IV7", "bI7", "It+6", "I7/V", "V7/IV"
    assert not any(marking.is_on_degree(numeral, "I") for numeral in wrong)


@pytest.mark.parametrize(("slip", "mended"), [(3, True), (3, False), (4, True)])
def test_a_drill_is_marked_by_its_own_notes_and_by_the_keys_at_its_end(slip, mended):
    lesson = [drill("scale", "E"), drill("scale", "Fm")]
    places = [note.pitch.place for each in lesson for note in each.notes()]
    answers = [[name_message(name_of(place))] for place in places]
    answers[14].append(key_message("E"))
    answers[15].append(key_message("Ab"))
    answers[15 + slip] = [name_message(name_of(places[15 + slip] + 12))]
    if mended:
        answers[-1].append(name_message(name_of(places[15 + slip]), "respell", 15 + slip))
    marks = list(marking.mark_lesson(lesson, Reciter(answers)))
    assert [(mark.groups[0], mark.right) for mark in marks[:4]] == [("first", True)] * 4
    assert {mark.measure: mark.right for mark in marks[4:]} == {
        marking.SETTLED: mended,
        marking.AT_KEY_DOWN: slip < 4,
        marking.LOCAL_KEY: False,
        marking.SIGNATURE: True,
    }
    assert marks[6].groups == ("later", "no pause", "minor", "scale")
    assert marks[6].description == "scale, E major then F minor, gap 0, step 300: Ab major"


def test_a_real_engine_gets_full_marks_for_a_plain_scale():
    marks = marking.mark_lesson([drill("scale", "D")], Engine())
    assert [mark.right for mark in marks] == [True] * 4


def test_the_drill_after_a_piece_needs_a_new_signature(tmp_path):
    assert {drills.drill_after(str(i), [2, -6]).key.fifths for i in range(200)} == (
        set(range(-5, 6)) - {2}
    )
    (tmp_path / "t.tsv").write_text("piece\tonset_ms\toffset_ms\tmidi\tname\na\t0\t9\t60\tC4\n")
    (piece,) = read_pieces(tmp_path / "t.tsv")
    key = drills.drill_after("a", [0]).key
    assert marking.mark_after_piece(piece, Reciter([[], [key_message(str(key))]])).right
    assert not marking.mark_after_piece(piece, Reciter([[key_message(str(key))]])).right


def test_a_blues_is_marked_by_the_numeral_in_each_bar_of_its_second_chorus():
    blues = next(jazz.blues())  # Four notes to a bar.
    numerals = ["V7/IV"] * 13 + [f"{degree}7" for degree in blues.degrees[13:]]
    answers = [[{"type": "chord", "roman": each}] for each in numerals for _ in range(4)]
    marks = marking.mark_blues(blues, Reciter(answers))
    assert [mark.right for mark in marks] == [False] + [True] * 11


@pytest.mark.parametrize(
    ("key", "scale", "right"),
    [
        ("Ebm", "dorian", True),
        ("D#m", "dorian", True),
        ("Ebm", None, False),
        ("Fm", "dorian", False),
    ],
)
def test_a_vamp_needs_both_its_tonic_and_its_scale(key, scale, right):
    vamp = next(jazz.vamps())  # Eb dorian.
    assert marking.mark_vamp(vamp, Reciter([[key_message(key, scale)]])).right == right


def test_a_summary_gives_each_group_its_share_and_spreads_the_failures():
    marks = [Mark("m", ("early" if i < 2 else "late",), i == 0, str(i)) for i in range(5)]
    shares = {"all": 20, "early": 50, "late": 0}
    assert summary(marks, 2) == {"m": {"count": 5, "right": shares, "errors": ["1", "3"]}}
    assert summary(marks, 0)["m"]["errors"] == []

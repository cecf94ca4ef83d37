from fractions import Fraction
from itertools import accumulate, count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime.notation.musicxml import Part, measure_document, score_document
from realtime.notation.written import (
    WrittenBar,
    WrittenChord,
    WrittenNote,
    WrittenPedal,
    WrittenTempo,
)
from spellers.keys import Key
from spellers.pitch import Pitch, place_from
from tests.support.score import check

C = Key(0)


def bar_of(lengths, meter=(4, 4), names=None, staff=1, divisions=36, key=C, **fields):
    """A melody, with lengths in divisions. A negative one is a rest."""
    starts = accumulate(map(abs, lengths), initial=0)
    names = names.split() if names else ["C5"] * len(lengths)
    notes = [
        WrittenNote(index, Pitch.parse(name), staff, 1, start, length)
        for index, (start, length, name) in enumerate(zip(starts, lengths, names, strict=False))
        if length > 0
    ]
    return WrittenBar(1, meter, divisions, 100, key, notes, **fields)


def quarters(names, **options):
    return bar_of([36] * len(names.split()), names=names, **options)


def engraved(bar, before=None):
    return check("".join(measure_document(bar, before)))


def scored(*bars, title="", **options):
    ids = count()
    bars = [bar._replace(notes=[note._replace(id=next(ids)) for note in bar.notes]) for bar in bars]
    return check("".join(score_document(title, [Part(bars)], **options)))


@pytest.mark.parametrize(
    ("meter", "lengths", "printed"),
    [
        ((4, 4), [54, 18, 72], "4. 8 2"),
        ((4, 4), [36, 72, 36], "4 2 4"),
        ((4, 4), [18, 36, 36, 36, 18], "8 4 8~ 8 4 8"),
        ((4, 4), [54, 54, 36], "4. 8~ 4 4"),
        ((4, 4), [126, 18], "2~ 4. 8"),
        ((4, 4), [36], "4 r4 r2"),
        ((4, 4), [-135, 9], "r2 r4 r8. 16"),
        ((4, 4), [18, -108, 18], "8 r8 r4 r4 r8 8"),
        ((4, 4), [], "r"),
        ((3, 4), [54, 54], "4. 8~ 4"),
        ((3, 4), [36, 72], "4 2"),
        ((3, 4), [36], "4 r4 r4"),
        ((6, 8), [36, 36, 36], "4 8~ 8 4"),
        ((6, 8), [72, 18, 18], "4.~ 8 8 8"),
        ((6, 8), [27, 9, 18], "8. 16 8 r4."),
        ((6, 8), [-36, 18, 18], "r4 8 8 r8 r8"),
        ((6, 8), [27, 27, 54], "2[8 8] 4."),
        ((9, 8), [162], "2.~ 4."),
        ((12, 8), [216], "1."),
        ((5, 4), [180], "2.~ 2"),
        ((2, 4), [12, -12, 12, 24, 12], "3[8 r8 8] 3[4 8]"),
        ((4, 4), [24, 24, 24, 72], "3[4 4 4] 2"),
        ((2, 4), [48, 12, 12], "4~ 3[8 8 8]"),
        ((1, 4), [6] * 6, "6[16 16 16 16 16 16]"),
        ((1, 4), [12, 6, 6, 12], "3[8 16 16 8]"),
        ((1, 4), [6, 6, 6, 9, 9], "3[16 16 16] 16 16"),
        ((1, 4), [4] * 9, "9[32 32 32 32 32 32 32 32 32]"),
    ],
)
def test_values_and_rests_show_the_meter(meter, lengths, printed):
    assert engraved(bar_of(lengths, meter)).rhythm() == printed


@pytest.mark.parametrize(
    ("meter", "lengths", "beams"),
    [
        ((4, 4), [18] * 8, "bccebcce"),
        ((4, 4), [18, 18, 18, 9, 9], "bebce"),
        ((3, 4), [18] * 6, "bcccce"),
        ((6, 8), [18] * 6, "bcebce"),
        ((7, 8), [18] * 7, "bebebce"),
        ((2, 4), [12] * 6, "bcebce"),
    ],
)
def test_beams_show_the_beats(meter, lengths, beams):
    found = engraved(bar_of(lengths, meter)).texts("beam[@number='1']")
    assert "".join(each[0] for each in found) == beams


def test_a_lone_sixteenth_points_to_its_dotted_eighth():
    found = engraved(bar_of([27, 9, 9, 27], (2, 4))).texts("beam[@number='2']")
    assert found == ["backward hook", "forward hook"]


def test_two_voices_turn_their_stems_apart_and_the_lower_hides_idle_rests():
    bar = quarters("E5 F5 G5 A5")
    score = engraved(bar._replace(notes=[*bar.notes, WrittenNote(9, Pitch(67, 1), 1, 2, 0, 72)]))
    assert score.texts("stem") == ["up", "up", "down", "down", "down"]
    assert [h.element.get("print-object") for h in score.heads if h.voice == 2] == [None, "no"]


def together(*lines):
    """Lines of (lengths, names), each in a voice of its own."""
    notes = [
        note._replace(voice=voice)
        for voice, (lengths, names) in enumerate(lines, 1)
        for note in bar_of(lengths, names=names).notes
    ]
    return engraved(bar_of([])._replace(notes=[n._replace(id=i) for i, n in enumerate(notes)]))


def test_a_rest_is_shown_where_nothing_else_places_the_entry_after_it():
    score = together(([-36, 36, 72], "C4 C5 D5"), ([144], "C4"))
    assert [h.element.get("print-object") for h in score.heads if h.name == "r"] == [None, None]


def test_a_bar_that_is_cut_short_gets_a_meter_that_it_fills():
    score = engraved(bar_of([36, 18], length=54))
    assert (score.texts("beats"), score.texts("beat-type")) == (["3"], ["8"])
    assert score.root.find(".//sound").get("tempo") == "100"


def test_swing_is_marked_only_where_there_are_eighths_to_swing():
    swung, plain = bar_of([18] * 8, swung=True), quarters("C5 C5")
    assert scored(swung, plain, swung, bar_of([18] * 8)).texts("words") == ["Swing", "Straight"]


def test_graces_and_rolled_chords():
    notes = [WrittenNote(0, Pitch.parse("F#5"), 1, 1, 0, 0, grace=True)]
    for name in ("C5", "F5"):
        notes.append(WrittenNote(len(notes), Pitch.parse(name), 1, 1, 0, 144, rolled=True))
    score = engraved(bar_of([])._replace(notes=notes))
    assert score.rhythm() == "g 1"
    assert score.texts("accidental") == ["sharp", "natural"]
    assert len(score.texts("arpeggiate")) == 2


def signs(score):
    found = [(head.name, head.element.find("accidental")) for head in score.heads]
    return [name + "?" * bool(sign.get("cautionary")) for name, sign in found if sign is not None]


def test_courtesy_signs_follow_the_bar_before_and_other_octaves():
    score = engraved(quarters("F4 F4 C#5 C4"), before=quarters("G4 G4 G4 F#4"))
    assert signs(score) == ["F4?", "C#5", "C4?"]


def test_a_note_tied_in_has_no_sign_and_the_next_on_its_line_has():
    bar = quarters("F#4 F#4")
    score = engraved(bar._replace(notes=[bar.notes[0]._replace(continued=True), bar.notes[1]]))
    assert (signs(score), score.struck) == (["F#4"], [1])


def test_far_notes_get_another_clef_or_an_octave_line():
    lines = ["C3 G3 E4 C3", "E4 G4 C5 G4", "C4 D4 E4 C4", "C3 E3 G3 C3", "C3 C1 E1 C3"]
    score = scored(*(quarters(line, staff=2) for line in lines))
    assert score.texts("clef[@number='2']/sign") == ["F", "G", "F"]
    assert [each.get("type") for each in score.root.iter("octave-shift")] == ["up", "stop"]


def test_in_a_score_a_wide_leap_changes_clef_inside_the_bar():
    score = scored(*(quarters(line, staff=2) for line in ["B1 F5 D5 B4", "G4 A4 B4 C5", "C3 C3"]))
    clefs = [
        [sign.text for sign in m.iterfind(".//clef[@number='2']/sign")] for m in score.root[-1]
    ]
    assert clefs == [["F", "G"], [], ["F"]]


def test_a_score_states_only_what_changes():
    rest = bar_of([])
    score = scored(rest, rest._replace(bpm=102), rest._replace(key=Key(2), meter=(6, 8), bpm=60))
    assert score.texts("fifths") == ["0", "2"]
    assert score.texts("beats") == ["4", "6"]
    assert score.texts("per-minute") == ["100", "60"]
    assert [each.get("tempo") for each in score.root.iter("sound")] == ["100", "102", "90"]
    assert score.texts("bar-style") == ["light-light", "light-heavy"]


def test_a_score_has_one_division_whatever_its_bars_have():
    free = quarters("C5 D5")._replace(meter=None, divisions=None)
    score = scored(bar_of([1] * 5, (1, 4), divisions=5), free, bar_of([1] * 3, (1, 4), divisions=3))
    assert score.texts("divisions") == ["15"]
    assert score.rhythm() == "5[16 16 16 16 16] | 4 4 | 3[8 8 8]"


def test_a_pedal_line_that_starts_also_stops_and_only_a_score_has_it_and_numerals():
    pedals = [WrittenPedal(0, "stop"), WrittenPedal(36, "change")]
    bar = bar_of([144], pedals=pedals, chords=[WrittenChord(0, "C", "<I>")])
    assert [each.get("type") for each in scored(bar).root.iter("pedal")] == ["start", "stop"]
    assert scored(bar).words == ["<I>"]
    assert (engraved(bar).words, engraved(bar).texts("pedal")) == ([], [])


def test_an_upbeat_is_counted_from_the_end_of_its_bar():
    score = engraved(bar_of([54], length=54, upbeat=True))
    assert (score.rhythm(), score.rhythm(5)) == ("4.", "r8 r4")
    assert score.root.find(".//measure").get("implicit") == "yes"


def test_chord_symbols_stand_at_their_beats_and_intervals_are_left_out():
    symbols = ["F#m7/C#", "C M3", "Bb7b9", "C6/9"]
    chords = [WrittenChord(36 * beat, symbol) for beat, symbol in enumerate(symbols)]
    score = engraved(bar_of([144], chords=chords))
    assert score.texts("root-step") == ["F", "B", "C"]
    assert score.texts("kind") == ["minor-seventh", "dominant", "major-sixth"]
    assert (score.texts("bass-step"), score.texts("degree-value")) == (["C"], ["9", "9"])
    assert score.texts("harmony/offset") == ["72", "108"]


def test_without_a_beat_there_is_no_meter_no_stem_and_no_rest_to_see():
    score = engraved(quarters("C5 D5 E5")._replace(meter=None, divisions=None))
    assert score.texts("senza-misura") == [None]
    assert score.texts("stem") == ["none"] * 3
    assert {h.element.get("print-object") for h in score.heads if h.name == "r"} == {"no"}
    assert not score.texts("metronome")
    assert score.texts("bar-style") == ["dashed"]


def test_a_title_stays_text():
    assert scored(bar_of([]), title="<b>&\0\x1b\udcff").texts("work-title") == ["<b>&   "]


@st.composite
def bars(draw):
    meter = draw(st.integers(1, 13)), draw(st.sampled_from([1, 2, 4, 4, 8, 8, 16, 32]))
    divisions = draw(st.sampled_from([1, 2, 3, 12, 24, 36, 40, 42, 48]))
    places = st.integers(0, max(1, 4 * divisions * meter[0] // meter[1]))
    flag, one_or_two = st.booleans(), st.integers(1, 2)
    pitch = st.builds(
        lambda midi, lowest: Pitch(midi, place_from(lowest, midi)),
        st.integers(0, 127),
        st.integers(-15, 8),
    )
    fields = pitch, one_or_two, one_or_two, places, places, flag, st.just(False), flag, flag
    notes = [
        WrittenNote(index, *each)
        for index, each in enumerate(draw(st.lists(st.tuples(*fields), max_size=12)))
    ]
    length = draw(st.none() | places.filter(bool))
    return WrittenBar(
        1,
        draw(st.sampled_from([meter] * 5 + [None])),
        divisions,
        60.0,
        Key(draw(st.integers(-7, 7))),
        notes,
        [WrittenChord(draw(places), "Ebm9b5/Gb")],
        [WrittenTempo(draw(places), 90.5)],
        length,
        upbeat=length is not None,
    )


@settings(derandomize=True, deadline=None, max_examples=150)
@given(bars())
def test_any_bar_is_valid_and_full_and_strikes_each_note_once_in_its_place(bar):
    check("".join(score_document("", [Part([bar])])))
    score = engraved(bar)
    assert sorted(score.struck) == [note.id for note in bar.notes]
    for head in score.heads:
        if bar.meter and head.length and (name := head.element.get("id")):
            assert head.start == Fraction(bar.notes[int(name[1:])].position, bar.divisions)

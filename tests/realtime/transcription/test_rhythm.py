"""Bars and rhythm in hindsight, where the bar lines are given."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime.notation.engraving.clefs import Clef
from realtime.notation.musicxml import Part
from realtime.notation.tempo_map import Section, TempoMap
from realtime.transcription import Hints, Played, transcribe
from spellers.pitch import Pitch, place_from
from tests.support.transcribing import QUARTER_MS, document, grid, line, notes, spans, struck

SCALE = "C5 D5 E5 F5 G5 F5 E5 D5 "
SOLO = [Part((), "Flute", (Clef.TREBLE,))]


def rhythm(*given, meter=(4, 4), error_ms=0, hints=Hints()):  # noqa: B008
    played = notes(*given, error_ms=error_ms)
    return document(transcribe(played, hints, grid=grid(meter), parts=SOLO))


def beats(division, name, count=1, start=0):
    return line(f"{name} " * division * count, Fraction(1, division), start)


@pytest.mark.parametrize("division", [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 16])
def test_an_exported_tuplet_comes_back_exactly_against_eighths(division):
    right = [*line(SCALE * 2, Fraction(1, 2)), *beats(division, "A5", start=8), (9, 3, "C6")]
    left = beats(2, "C3", 12)
    played = notes(*right, staff=1)
    played += [n._replace(id=n.id + len(right)) for n in notes(*left, staff=2)]
    score = transcribe(played, grid=grid())
    assert score.grid == "exact"
    assert spans(score) == {n: span[:2] for n, span in enumerate(right + left)}
    document(score)


def test_an_export_keeps_its_rests():
    given = [(0, 0.5, "C5"), (1, 0.5, "D5"), (2, 0.75, "E5"), (3, 1, "F5"), (4, 1.5, "G5")]
    assert rhythm(*given).rhythm() == "8 r8 8 r8 8. r16 4 | 4. r8 r2"


@pytest.mark.parametrize("held", [0.5, 0.77, 0.95, 1.25])
def test_sequenced_staccato_and_legato_are_plain_values_in_one_voice(held):
    score = rhythm(*line(SCALE * 2, 0.5, held=held))
    assert score.rhythm() == " | ".join(["8 8 8 8 8 8 8 8"] * 2)
    assert {head.voice for head in score.heads} == {1}


def test_a_sequenced_grace_note_is_one_and_a_32nd_is_not():
    given = [(0, 1, "C5"), (1, 1 / 16, "E5"), (17 / 16, 15 / 16, "D5")]
    given += [(2, 1 / 8, "E5"), (17 / 8, 3 / 8, "D5"), (2.5, 0.5, "C5"), (3, 1, "D5")]
    assert rhythm(*given, *line(SCALE, start=4)).rhythm().startswith("4 g 4 32 16. 8 4 |")


def test_three_exported_voices_on_a_staff_keep_their_lengths():
    given = [(0, 4, "G5"), (0, 2, "E5"), (2, 2, "D5"), *line("C5 B4 A4 B4")]
    score = transcribe(notes(*given), grid=grid(), parts=SOLO)
    assert spans(score) == {n: span[:2] for n, span in enumerate(given)}
    assert len({head.voice for head in document(score).heads}) == 3


def test_a_trill_whose_keys_overlap_is_one_voice():
    trill = line("G5 F5 " * 6, 1 / 6, 4, held=2)
    score = rhythm(*line("C5 D5 E5 F5"), *trill, *line("D5 C5", start=6), error_ms=6)
    assert {head.voice for head in score.heads} == {1}


def test_an_early_downbeat_stays_in_its_bar():
    given = [(at - 0.13 * (at == 8), 0.9, name) for at, _, name in line(SCALE * 2)]
    assert rhythm(*given, error_ms=10).rhythm() == " | ".join(["4 4 4 4"] * 4)


def test_a_late_sixteenth_before_a_bar_line_is_no_grace_note():
    bars = [[(0, 1.8, "E5"), (2.02, 0.68, "C5"), (2.8, 0.2, "C5")]] * 3 + [[(0, 3, "D5")]]
    given = [(3 * n + at, *rest) for n, bar in enumerate(bars) for at, *rest in bar]
    assert rhythm(*given, meter=(3, 4), error_ms=5).rhythm() == "2 8. 16 | " * 3 + "2."


def test_rough_eighths_get_no_tuplet_and_no_swing():
    score = rhythm(*line(SCALE * 16, 0.5, held=0.9), error_ms=28)
    assert not score.texts("time-modification")
    assert not score.words


def lilting(count, start=0, place=2 / 3):
    pairs = [((0, place, "C5"), (place, 1 - place, "D5"))] * count
    return [(start + n + at, *rest) for n, pair in enumerate(pairs) for at, *rest in pair]


def test_swing_is_marked_once_from_the_first_bar():
    score = rhythm(*lilting(16), error_ms=12)
    assert (score.words, score.rhythm()) == (["Swing"], " | ".join(["8 8 8 8 8 8 8 8"] * 4))


@pytest.mark.parametrize("place", [0.6, 2 / 3])
def test_a_programs_swing_is_even_eighths_beside_its_true_triplets(place):
    bars = ((*lilting(3, at, place), *beats(3, "E5", start=at + 3)) for at in range(0, 16, 4))
    score = rhythm(*(span for bar in bars for span in bar), meter=(2, 2))
    assert score.words == ["Swing"]
    assert score.rhythm() == " | ".join(["8 8 8 8 8 8 3[8 8 8]"] * 4)


def test_a_few_long_and_short_triplets_are_no_swing():
    score = rhythm(*line(SCALE * 2, 0.5), *lilting(4, 8), *line(SCALE * 2, 0.5, 12))
    assert not score.words
    assert "3[4 8]" in score.rhythm()


def test_a_hint_overrules_what_is_heard_of_swing():
    assert "3[4 8]" in rhythm(*lilting(16), hints=Hints(swing=False)).rhythm()
    assert rhythm(*line(SCALE * 2, 0.5), hints=Hints(swing=True)).words == ["Swing"]


@pytest.mark.parametrize(("first", "numbers"), [(2, [0, 1, 2]), (1, [1, 2, 3]), (8, [0, 1, 2])])
def test_a_first_bar_that_is_mostly_silent_is_an_upbeat(first, numbers):
    played = notes(*line("G4 C5 D5 E5 F5 G5 E5", start=first))
    bars = transcribe(played, grid=grid((3, 4))).parts[0].bars
    assert [bar.number for bar in bars] == numbers
    assert bars[0].upbeat == (numbers[0] == 0)


def test_a_long_silence_is_cut_short_and_the_numbers_jump():
    played = notes(*line(SCALE), *line(SCALE, start=400))
    bars = transcribe(played, grid=grid()).parts[0].bars
    assert [bar.number for bar in bars] == [*range(1, 35), 101, 102]


def test_each_tempo_of_a_grid_stands_where_it_changes():
    bars = TempoMap([Section(0, 0, 2400, (4, 4)), Section(3600, 1.5, 4800, (4, 4))])
    played = notes(*line("C5 D5 E5 F5 G5 F5"), *line("E5 D5", 2, 6))
    _, bar = transcribe(played, grid=bars).parts[0].bars
    assert bar.bpm == pytest.approx(100)
    assert [(at / bar.divisions, bpm) for at, bpm in bar.tempos] == [(2, pytest.approx(50))]


def test_a_grid_reaches_back_to_notes_before_its_start():
    bars = TempoMap([Section(4800, 0, 2400, (4, 4))])
    written = transcribe(notes(*line(SCALE * 2)), grid=bars).parts[0].bars
    assert [bar.bpm for bar in written] == pytest.approx([100] * 4)


def test_the_pedal_is_marked_at_the_chords_that_it_catches():
    played = notes(*line(SCALE + SCALE[:12]))
    pedal = [(80, 2430), (2520, 3590), (6050, 7100)]
    bars = transcribe(played, grid=grid(), pedal=pedal).parts[0].bars
    marks = [[(at / bar.divisions, action) for at, action in bar.pedals] for bar in bars]
    assert marks == [[(0, "start")], [(0, "change"), (2, "stop")], [(2, "start"), (4, "stop")]]


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(st.integers(0, 300), st.integers(0, 100), st.integers(30, 90), st.integers(0, 1)),
        min_size=1,
        max_size=30,
    ),
    st.sampled_from([None, (4, 4), (6, 8), (5, 16), (3, 2)]),
    st.sampled_from([1 / 4, 1 / 12, 0.0371]),
    st.sampled_from(["piano", "lead"]),
)
def test_any_notes_make_a_valid_score_with_each_in_its_part_once(given, meter, step, layout):
    unit = step * QUARTER_MS
    played = [
        Played(n, Pitch(key, place_from(-3, key)), at * unit, (at + held) * unit, part=part)
        for n, (at, held, key, part) in enumerate(given)
    ]
    pedal = [(40 * unit, 90 * unit), (95 * unit, 500 * unit)]
    options = {"grid": meter and grid(meter), "parts": [Part(()), *SOLO], "pedal": pedal}
    score = transcribe(played, layout=layout, numerals=True, **options)
    written = sorted(document(score).struck)
    if layout == "piano":
        assert written == [*range(len(played))]
        assert set(struck(score, 1)) == {note.id for note in played if note.part}
    else:
        assert len(set(written)) == len(written)

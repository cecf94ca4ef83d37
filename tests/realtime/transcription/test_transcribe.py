"""Whole passages played with no click, and the hints that correct them."""

import pytest

from corpus import meter_of
from evaluation.staff_choice import played
from realtime.faults import Guard
from realtime.notation.rhythm.timing import QUARTER
from realtime.transcription import HintError, Hints, excerpt, joined, staves, transcribe
from spellers.keys import Key
from tests.support.passages import moved
from tests.support.transcribing import document, grid, line, notes, pieces, spans, struck, tune

ODE = "E5 E5 F5 G5 G5 F5 E5 D5 C5 C5 D5 E5 "
SCALE = "C4 D4 E4 F4 G4 A4 B4 C5 B4 A4 G4 F4 E4 D4 C4"
CADENCE = ["C4 E4 G4", "C4 F4 A4", "B3 D4 G4", "C4 E4 G4"]


def signatures(score):
    return [bar.key.fifths for bar in score.parts[0].bars]


@pytest.mark.parametrize("title", pieces("tunes"))
def test_a_tune_has_one_signature_one_tempo_all_its_notes_and_a_final_line(title):
    piece, score = tune(title, symbols=True)
    written = document(score)
    (signature,) = written.texts("fifths")
    assert int(signature) == piece.signatures[0] or "two-five-one" in title  # Heard a fifth flat.
    assert sorted(written.struck) == [*range(len(piece.midi))]
    assert len(written.texts("per-minute")) <= 1
    assert written.texts("bar-style")[-1] == "light-heavy"
    assert written.texts("staves") == ["1" if "right" in title else "2"]


def test_a_tune_with_one_hand_has_its_rhythm_from_the_first_note():
    written = document(tune("Ode to Joy/right-steady")[1])
    assert written.rhythm().startswith("4 4 4 4 | 4 4 4 4 | 4 4 4 4 | 4. 8 2 |")
    assert "none" not in written.texts("stem")


def test_a_hesitation_with_the_click_on_shifts_nothing_after_it():
    given = [(at + 0.5 * (at >= 10), 0.9, name) for at, _, name in line(ODE * 2)]
    score = transcribe(notes(*given, error_ms=12), grid=grid())
    assert score.grid is None
    assert document(score).rhythm() == " | ".join(["4 4 4 4"] * 6)


def test_a_click_that_is_kept_to_gives_its_own_bars():
    score = transcribe(notes(*line(ODE * 2, held=0.9), error_ms=15), grid=grid((3, 4)))
    assert score.grid == "played"
    assert score.starts == pytest.approx([1800 * bar for bar in range(8)], abs=0.01)


def drill(keys, breath):
    """A scale and a cadence in each key."""
    given = []
    for index, fifths in enumerate(keys):
        start = index * (16 + breath)
        given += line(moved(SCALE, fifths), 0.5, start)
        given += [(start + 8 + 2 * n, 1.8, moved(each, fifths)) for n, each in enumerate(CADENCE)]
    return notes(*given)


@pytest.mark.parametrize("breath", [0, 2])
@pytest.mark.parametrize("keys", [(0, 4), (0, 1, 2, 3), (0, -1, -2)])
def test_each_exercise_has_its_signature_to_its_last_chord(keys, breath):
    given = drill(keys, breath)
    found, size = struck(transcribe(given, grid=grid())), len(given) // len(keys)
    for index, fifths in enumerate(keys):
        own = range(index * size + 4, (index + 1) * size)  # The first notes may share a bar.
        assert {found[row][0].key.fifths for row in own} == {fifths}


@pytest.mark.parametrize("fifths", [6, -6])
def test_settled_names_stay_and_the_signature_is_on_their_side(fifths):
    given = drill([fifths], 0)
    swapped = given[3].pitch._replace(place=given[3].pitch.place - 2 * fifths)
    given[3] = given[3]._replace(pitch=swapped)
    score = transcribe(given, grid=grid())
    assert set(signatures(score)) == {fifths}
    assert [struck(score)[note.id][1].pitch for note in given] == [note.pitch for note in given]


def test_a_key_on_the_other_side_renames_the_notes_and_the_chords():
    score = transcribe(drill([6], 0), Hints(key=Key(-6)), grid=grid(), symbols=True)
    assert set(signatures(score)) == {-6}
    assert [struck(score)[row][1].pitch.name[:2] for row in range(4)] == ["Gb", "Ab", "Bb", "Cb"]
    assert score.parts[0].bars[-1].chords[-1].symbol == "Gb"


def test_another_key_on_the_same_side_changes_only_the_signature():
    given = drill([2], 0)
    score = transcribe(given, Hints(key=Key(1)), grid=grid())
    assert set(signatures(score)) == {1}
    assert [struck(score)[note.id][1].pitch for note in given] == [note.pitch for note in given]


def test_numerals_count_from_a_key_that_is_stated_once():
    score = transcribe(drill([-3], 0), grid=grid(), numerals=True)
    numerals = [chord.roman for bar in score.parts[0].bars for chord in bar.chords]
    assert numerals[0].startswith("Eb major: ")
    assert numerals[-1] == "I"


@pytest.mark.parametrize("title", ["Happy Birthday/both-learner", "Fur Elise/both-steady"])
def test_a_meter_a_tempo_and_a_downbeat_give_the_printed_bars(title):
    piece = pieces("tunes")[title]
    meter = meter_of(int(piece.meters[0]))
    downbeats = (piece.positions == 0).nonzero()[0]
    bars = piece.bars[downbeats[-1]] - piece.bars[downbeats[0]]
    bpm = 60_000 * meter[0] * bars / (piece.onsets[downbeats[-1]] - piece.onsets[downbeats[0]])
    _, score = tune(title, Hints(meter, round(bpm, -1), [int(downbeats[0])]))
    assert score.parts[0].bars[0].upbeat
    assert not document(score).words  # It is no longer a guess.
    right = [
        bar.meter == meter and note.position * QUARTER == piece.positions[row] * bar.divisions
        for row, (bar, note) in struck(score).items()
        if not bar.upbeat
    ]
    assert sum(right) >= 0.95 * len(right)


def test_a_meter_overrules_a_click_and_keeps_its_tempo():
    score = transcribe(
        notes(*line(ODE * 2, held=0.9), error_ms=10), Hints((3, 4), upbeat=0), grid=grid()
    )
    assert document(score).rhythm() == " | ".join(["4 4 4"] * 8)


@pytest.mark.parametrize(
    ("hints", "words"),
    [
        (Hints(meter=(3, 5)), "3/5 is not a meter"),
        (Hints(bpm=1000), "from 10 to 400"),
        (Hints(downbeats=[99]), "note 99 is not in this passage"),
        (Hints((4, 4), downbeats=[0, 1]), "notes 0 and 1 cannot both begin a bar"),
        (Hints((3, 4), upbeat=3), "not shorter than a bar of 3/4"),
        (Hints(upbeat=-1), "0 or more"),
        (Hints((6, 8), swing=True), "6/8 cannot swing"),
    ],
)
def test_a_hint_that_cannot_be_met_says_why(hints, words):
    with pytest.raises(HintError, match=words):
        transcribe(notes(*line(ODE, 0.5)), hints)


def test_a_hidden_passage_leaves_no_bar_and_no_gap_in_the_numbers():
    given = notes(*line(ODE))
    shown, hidden = transcribe(given, grid=grid()), transcribe(given, Hints(hidden=True))
    bars = joined([hidden, shown, hidden, shown]).parts[0].bars
    assert [bar.number for bar in bars] == [1, 2, 3, 4, 5, 6]
    assert bars[2].closing == "final"
    assert not document(hidden).struck


def test_a_silence_begins_a_passage_with_its_own_signature():
    given = notes(*line(SCALE), *line(moved(SCALE, 3), start=40))
    written = document(transcribe(given))
    assert written.texts("fifths") == ["0", "3"]
    assert written.texts("bar-style").count("light-heavy") == 2


def test_an_excerpt_has_whole_bars_no_loose_tie_and_the_chord_in_force():
    given = notes((0, 14, "C3 E3 G3"), *line(ODE + ODE[:12]))
    whole = transcribe(given, grid=grid(), symbols=True)
    chosen = excerpt(whole, 8, 12)
    assert [bar.number for bar in chosen.parts[0].bars] == [2, 3]
    assert chosen.parts[0].bars[0].chords[0].position == 0
    assert spans(chosen)[0] == (0, 8)
    assert sorted(document(chosen).struck) == [0, 1, 2, *range(7, 15)]
    with pytest.raises(ValueError, match="no note"):
        excerpt(whole, 100, 200)


@pytest.mark.parametrize(
    "stage", ["find_bars", "measured", "add_keys", "add_chords", "add_pedal", "odds_of"]
)
def test_a_fault_in_one_stage_loses_no_note(stage, monkeypatch):
    def fail(*_):
        raise RuntimeError("broken")

    monkeypatch.setattr(Guard, "strict", False)
    monkeypatch.setitem(vars(staves) if stage == "odds_of" else transcribe.__globals__, stage, fail)
    given = played(pieces("tunes")["Minuet in G/both-steady"])
    assert sorted(document(transcribe(given, symbols=True)).struck) == [n.id for n in given]

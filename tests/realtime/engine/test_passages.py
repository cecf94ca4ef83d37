"""Passages in the feed, and the scores of a take that an engine recorded."""

import io
import itertools

import mido
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime.engine import passages
from realtime.notation.tempo_map import Section, TempoMap
from realtime.takes import formats, scores
from realtime.takes.query import Query
from realtime.takes.store import NotFound
from tests.support.score import check
from tests.support.takes import Recorded

SCALE = 60, 62, 64, 65, 67, 69, 71, 72


def spans(piano):
    return [(each["first"], each["last"], each["closed"]) for each in piano.state["passages"]]


def score(piano, **query):
    return check("".join(scores.score(piano.take(query.get("passage")), Query(**query))))


def test_a_passage_begins_grows_by_bars_and_ends_in_a_silence():
    piano = Recorded(tempo=120)
    piano.play(*SCALE, ms=500)
    assert piano.all("passage")[0]["started"] == "2001-09-09T01:46:40Z"
    piano.wait(3900)
    assert spans(piano) == [(0, 7, False)]
    piano.wait(200)
    told = [(each["last"], each["bars"], each["closed"]) for each in piano.all("passage")]
    assert told == [(0, [1, 1], False), (3, [1, 1], False), (7, [1, 2], False), (7, [1, 2], True)]
    piano.wait(60_000)
    piano.play(60)
    assert [each["number"] for each in piano.state["passages"]] == [1, 2]


def test_a_held_chord_is_no_silence_but_a_stuck_key_is_and_its_release_is_news():
    piano = Recorded()
    piano.play(60, ms=6000)
    piano.down(62)
    piano.wait(13_000)
    assert spans(piano) == [(0, 1, True)]
    assert [each["type"] for each in piano.send(0x80, 62, 0)][:2] == ["note_off", "passage"]


def test_a_long_passage_is_cut_at_a_bar_line_and_keeps_the_hints_that_still_hold(monkeypatch):
    monkeypatch.setattr(passages, "LONGEST_NOTES", 10)
    piano = Recorded(tempo=120)
    piano.play(60, ms=500)
    piano.revise(1, {"key": "C major", "downbeats": [0]})
    piano.play(*SCALE * 2, ms=500)
    piano.ask("reset")
    assert spans(piano) == [(0, 11, True), (12, 16, True)]
    assert piano.state["passages"][1]["hints"] == {"key": "C major"}


def test_an_open_passages_score_has_its_sent_bars_and_the_takes_has_every_note():
    piano = Recorded(tempo=120)
    piano.play(*SCALE * 2, 60, ms=500)
    (passage,) = piano.state["passages"]
    assert 0 < passage["last"] < 16
    assert score(piano, passage=1).struck == [*range(passage["last"] + 1)]
    assert score(piano).struck == [*range(17)]


@pytest.mark.parametrize("source", ["click", "taps", "clock", "file"])
def test_the_kept_score_has_the_bars_of_the_grid_that_was_played_to(source):
    """Even notes from the second beat of 3/4, which nothing but the grid could tell."""
    piano = Recorded(meter="3/4")
    piano.wait(777)
    if source == "click":
        piano.ask("set_tempo", bpm=100)
        piano.ask("click", on=True)
    elif source == "file":
        piano.call("follow", TempoMap([Section(0, 0, 1800, (3, 4))]))
    elif source == "clock":
        piano.send(0xFA)
    for beat in range(18):
        key = SCALE[beat % 8] * (beat > 3)
        if source == "taps":
            piano.ask("tap")
        for tick in range(24):
            if source == "clock":
                piano.send(0xF8)
            if key and tick in (0, 23):
                piano.send(0x90, key, 80 * (tick == 0))
            piano.wait(25)
    piano.ask("reset")
    written = score(piano)
    assert written.rhythm().removeprefix("r4 ") == "4 4" + " | 4 4 4" * 4
    assert written.texts("per-minute") == ["100"]


def test_another_grid_begins_another_passage():
    piano = Recorded(tempo=120)
    piano.play(*SCALE, ms=500)
    piano.ask("set_tempo", bpm=60, meter="3/4")
    piano.play(*SCALE[:6], ms=1000)
    piano.ask("reset")
    assert spans(piano) == [(0, 7, True), (8, 13, True)]
    assert score(piano).texts("beats") == ["4", "3"]


def test_a_new_take_inherits_no_swing_tempo_mark_or_bar_number():
    piano = Recorded(tempo=120)
    piano.ask("click", on=True)
    piano.wait(2000)
    for key in SCALE * 2:
        piano.play(key, ms=335)
        piano.play(key + 2, ms=165)
    assert "Swing" in score(piano).words
    piano.now -= 0.5
    piano.ask("new_take")
    piano.now += 0.5
    piano.seen.clear()
    piano.play(*SCALE * 4, ms=250)
    piano.ask("reset")
    first = next(each for each in piano.all("measure") if each["final"])
    feed = "".join(scores.feed_score(piano.take(), piano.recorder.kept_bars(), ()))
    for written in (score(piano), check(feed), check(first["musicxml"])):
        assert written.texts("per-minute") == ["120"]
        assert not {"Swing", "Straight"} & set(written.words)
    assert score(piano).root.find(".//measure").get("number") == "1"
    assert spans(piano) == [(32, 63, True)]


def test_hints_choose_notes_for_the_score_alone():
    piano = Recorded(tempo=120)
    for _ in range(3):
        piano.play(*SCALE, ms=500)
        piano.wait(8000)
    files = formats.table(piano.take()), formats.midi_file(piano.take())
    piano.revise(1, {"hidden": True})
    piano.revise(3, {"start": 20, "downbeats": [16, 20]})
    assert score(piano).struck == [*range(8, 16), *range(20, 24)]
    assert score(piano, first=13, last=14).struck == [12, 13, 14, 15]
    with pytest.raises(NotFound):
        score(piano, first=2, last=3)
    assert (formats.table(piano.take()), formats.midi_file(piano.take())) == files
    assert "note 3 is not in this" in scores.objection(piano.take(), 2, {"start": 3})
    assert "note 16 is not in this" in scores.objection(piano.take(), 2, {"downbeats": [16]})


def test_each_passage_of_the_midi_file_has_its_signature_from_its_first_note():
    piano = Recorded()
    for shift, key in [(3, None), (9, None), (6, "Gb")]:
        piano.ask("set_key", key=key)
        piano.play(*(key + shift for key in (*SCALE, 67, 64, 60)), ms=500)
        piano.wait(4500)
    (track,) = mido.MidiFile(file=io.BytesIO(formats.midi_file(piano.take()))).tracks
    timed = zip(itertools.accumulate(each.time for each in track), track, strict=True)
    keys = [(t, each.key) for t, each in timed if each.type == "key_signature"]
    assert keys == [(0, "Eb"), (10_000, "A"), (20_000, "Gb")]


def test_only_the_passage_that_changed_is_written_again(monkeypatch):
    piano, sizes, transcribe = Recorded(tempo=120), [], scores.transcribe

    def counted(notes, *more, **settings):
        sizes.append(len(notes))
        return transcribe(notes, *more, **settings)

    monkeypatch.setattr(scores, "transcribe", counted)
    for count in (8, 4):
        piano.control(64, 127)
        piano.play(*SCALE[:count], ms=500)
        piano.control(64, 0)
        piano.wait(8000)
        score(piano), score(piano, passage=1)
    assert sizes == [8, 4]


_STEPS = st.one_of(
    st.tuples(st.just("send"), st.just(0x90), st.integers(58, 64), st.sampled_from([0, 80, 80])),
    st.tuples(st.just("control"), st.just(64), st.sampled_from([0, 127])),
    st.tuples(st.just("wait"), st.sampled_from([1, 40, 300, 500, 2000, 4500, 13_000])),
    st.tuples(st.just("ask"), st.sampled_from(["tap", "tap", "tap", "reset", "new_take"])),
)


@settings(max_examples=60)
@given(st.lists(_STEPS, min_size=20, max_size=80), st.sampled_from([None, 90]))
def test_passages_share_out_the_notes_and_the_measures(steps, tempo):
    piano = Recorded(tempo=tempo)
    for name, *arguments in steps:
        getattr(piano, name)(*arguments)
    piano.wait(60_000)
    piano.follower.assert_knows(piano.engine.hello(piano.now)["state"])
    told, ids = piano.state["passages"], [note.id for note in piano.take().played()]
    assert all(each["closed"] for each in told)
    assert [i for each in told for i in range(each["first"], each["last"] + 1)] == ids
    assert all(a["bars"][1] < b["bars"][0] for a, b in itertools.pairwise(told))
    for bar in piano.all("bar"):
        for each in told:
            is_inside = each["bars"][0] <= bar["number"] <= each["bars"][1]
            assert is_inside == (each["first"] <= bar["first"] <= each["last"])
    assert sorted(score(piano).struck) == ids

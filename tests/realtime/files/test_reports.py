"""Each file in tests/reports shows a kind of fault that users of other programs have reported."""

import json
from pathlib import Path

import pytest

from realtime import cli
from tests.support.daemon import Daemon
from tests.support.score import check

REPORTS = Path(__file__).parents[2] / "reports"


@pytest.fixture
def report(spell):
    """The score of a file, and the remarks on it."""

    def run(name, *options):
        result = spell(REPORTS / f"{name}.mid", "--format", "musicxml", *options, algorithm=None)
        assert result.status == 0, result.lines
        return check(result.text), " ".join(result.lines)

    return run


@pytest.fixture
def replay(capsysbinary):
    def run(name):
        assert cli.main(["replay", str(REPORTS / f"{name}.mid")]) == 0
        return [json.loads(line) for line in capsysbinary.readouterr().out.splitlines()]

    return run


def parts(score):
    """The name, the staves and the number of notes of each."""
    return [
        (name, int(score.part(index).texts("staves")[0]), len(score.part(index).struck))
        for index, name in enumerate(score.texts("part-name"))
    ]


def bars(pattern, count):
    return " | ".join([pattern] * count)


def clefs(score):
    return ["".join(clef.itertext()) for clef in score.root.iter("clef")]


def test_a_band_that_was_played_in_keeps_its_parts(report):
    score, _ = report("band-played-in")
    assert parts(score) == [("Flute", 1, 32), ("Strings", 1, 24), ("Bass", 1, 32)]
    assert parts(report("solo-played-in")[0]) == [("Flute", 1, 32)]


@pytest.mark.parametrize(
    ("name", "part", "rhythm"),
    [
        ("one-track-played", 1, bars("1", 4)),
        ("strum", 1, bars("2 2", 4)),
        ("grace-on-grid", 0, bars("4 4 g 4 4", 4)),
        ("short-notes", 0, bars("8 8 8 8 8 8 8 8", 4)),
        ("legato-on-grid", 0, bars("4 4 4 4", 4)),
        ("swing-on-grid", 0, bars("8 8 8 8 8 8 8 8", 8)),
    ],
)
def test_a_way_of_playing_is_written_in_plain_values_and_one_voice(report, name, part, rhythm):
    score, _ = report(name)
    assert score.part(part).rhythm() == rhythm
    assert {head.voice for head in score.heads} == {1}
    assert score.words == ["Swing"] * (name == "swing-on-grid")


@pytest.mark.parametrize("name", ["held-to-pedal", "trill-overlaps"])
def test_keys_that_merely_overlap_make_no_second_voice(report, name):
    assert {head.voice for head in report(name)[0].heads if head.staff == 1} == {1}


def test_the_pedal_is_marked(report):
    root = report("pedal-marks")[0].root
    assert [pedal.get("type") for pedal in root.iter("pedal")] == ["start", "stop"] * 4
    assert all(bar.find(".//pedal[@type='start']") is not None for bar in root.iter("measure"))


@pytest.mark.parametrize(
    ("name", "upper", "lower"),
    [("hand-tracks", 16, 16), ("hands-in-more-tracks", 32, 32), ("hands-both-high", 16, 32)],
)
def test_two_hands_are_one_piano(report, name, upper, lower):
    score, _ = report(name)
    assert parts(score) == [("Piano", 2, upper + lower)]
    assert sum(head.staff == 1 and head.name != "r" for head in score.heads) == upper


def test_a_track_is_one_part_on_any_channels(report):
    score, remarks = report("track-channels")
    assert parts(score) == [("Violin", 1, 16), ("Cello", 1, 16)]
    assert "changes of instrument are not written, in 'Violin'" in remarks


def test_tracks_that_share_a_channel_keep_their_own_sounds(report):
    assert report("shared-channel")[0].texts("midi-program") == ["74", "41"]


def test_parts_without_a_name_are_called_as_in_general_midi(report):
    names = report("unnamed-parts")[0].texts("part-name")
    assert names == ["Flute", "String Ensemble 1", "Electric Bass (finger)"]


def test_an_instrument_has_its_own_clef_and_octave(report):
    score, _ = report("guitar-staff")
    assert clefs(score) == ["G2-1", "F4-1"]
    assert [score.part(index).heads[0].name for index in (0, 1)] == ["E2", "E1"]
    assert clefs(report("instrument-clef")[0]) == ["G2", "C3"]


def test_a_track_named_drums_is_left_out_unless_it_is_asked_for(report, replay):
    assert sum(event["type"] == "note_on" for event in replay("drums-by-name")) == 16
    score, remarks = report("drums-by-name")
    assert (len(score.struck), score.texts("fifths"), score.texts("mode")) == (16, ["0"], ["major"])
    assert "left out 48 notes as drums" in remarks
    assert len(report("drums-by-name", "--channels", "all")[0].struck) == 64


@pytest.mark.parametrize(
    ("name", "values"),
    [("default-tempo", {"eighth", "quarter", "half", "whole"}), ("hymn-at-100", {"quarter"})],
)
def test_a_default_tempo_that_the_notes_deny_is_set_aside(report, name, values):
    score, remarks = report(name)
    assert {head.element.findtext("type") for head in score.heads if head.name != "r"} <= values
    assert not score.texts("tie")
    assert "do not follow its tempo and meter" in remarks


def test_a_missing_meter_is_heard(report):
    score, remarks = report("meter-missing")
    assert (score.texts("beats"), score.texts("per-minute")) == (["3"], ["150"])
    assert score.rhythm(5) == bars("4 4 4", 8)
    assert "names no meter, and its notes are in 3/4" in remarks


@pytest.mark.parametrize("name", ["upbeat-padded", "split-bar"])
def test_short_bars_are_written_as_a_musician_would(report, name):
    part = report(name)[0].part(0)
    assert (part.root[0].get("number"), part.root[0].get("implicit")) == ("0", "yes")
    assert part.texts("beats") == ["3"]
    assert part.rhythm().startswith(f"4 | {bars('4 4 4', 4)}")


def test_a_tempo_under_a_long_note_stands_at_its_own_place(report):
    measure = report("tempo-under-long-note")[0].root.find(".//measure")
    steps = [(each.tag, each.findtext("duration")) for each in measure[1:]]
    quarter = measure.findtext(".//divisions")
    assert steps[2:] == [("backup", quarter), ("direction", None), ("forward", quarter)]


def test_a_repeated_riff_has_one_name_for_each_note(report):
    names = {head.name for head in report("riff-two-ways")[0].heads}
    assert len(names & {"G#4", "Ab4"}) == 1


@pytest.mark.parametrize(
    ("name", "notes", "remark"),
    [("lyrics", 7, "left out 7 syllables"), ("keyswitch", 16, "left out 2 notes that are too low")],
)
def test_what_is_left_out_is_counted(report, name, notes, remark):
    score, remarks = report(name)
    assert len(score.struck) == notes
    assert remark in remarks


def test_every_chord_of_the_feed_has_a_kind_and_its_degrees(replay):
    feed = replay("chord-kinds")
    measures = [check(e["musicxml"]) for e in feed if e["type"] == "measure" and e["final"]]
    chords = [chord for measure in measures for chord in measure.root.iter("harmony")]
    assert len(chords) >= 3
    assert "other" not in [chord.findtext("kind") for chord in chords]
    assert chords[0].findtext("kind") == "dominant"
    assert [each.text for each in chords[0].iter("degree-type")] == ["subtract", "add"]


def test_a_bar_of_five_64ths_is_replayed(replay):
    finals = [e for e in replay("meter-5-64") if e["type"] == "measure" and e["final"]]
    measures = [check(each["musicxml"]) for each in finals]
    assert [each.struck for each in measures] == [[0], [1], [2]]
    assert (measures[1].texts("beats"), measures[1].texts("beat-type")) == (["5"], ["64"])


def test_a_bar_of_five_64ths_is_served():
    with (
        Daemon("--play", REPORTS / "meter-5-64.mid", "--speed", 4) as daemon,
        daemon.connect() as client,
    ):
        measures = [check(client.expect("measure", final=True)["musicxml"]) for _ in range(3)]
        assert [each.struck for each in measures] == [[0], [1], [2]]
    assert "Traceback" not in daemon.log

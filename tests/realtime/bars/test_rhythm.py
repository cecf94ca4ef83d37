"""What is written for what was played. Times are in quarter notes, at 100 a minute."""

import random
from fractions import Fraction

import pytest

from realtime.notation.note import FileMessage
from realtime.notation.tempo_map import Section, TempoMap
from tests.support.band import note, perform, taps
from tests.support.feed import Session
from tests.support.score import check

QUARTER_MS = 600
START_MS = 1000
TUNE = 72, 74, 76, 77, 79, 77, 76, 74

# A sequencer, and two takes by a player.
any_player = pytest.mark.parametrize("seed", [None, 1, 2])


def line(*values, touch=0.9, start=0, keys=TUNE):
    """Notes as (start, key, length), one after the other. A value below zero is a rest."""
    notes = []
    for value in values:
        if value > 0:
            notes.append((start, keys[len(notes) % len(keys)], touch * value))
        start += abs(value)
    return notes


def play(notes, seed=None, meter=(4, 4), more=(), **settings):
    """As from a file, which gives the staves, and a grid that need not begin with a note."""
    rng, events = random.Random(seed), list(more)
    for start, key, length in notes:
        early, short = (0, 0) if seed is None else (rng.gauss(0, 10), rng.gauss(0, 10))
        events += note(START_MS + QUARTER_MS * start - early, key, QUARTER_MS * length - short)
    session = Session(rules_only=True, **settings)
    bar_ms = 4 * QUARTER_MS * meter[0] / meter[1]
    session.call("follow", TempoMap([Section(START_MS, 0, bar_ms, meter)]))
    for session.now, data in sorted(events, key=lambda event: event[0]):
        strike = FileMessage(data)
        strike.staff = 1 if data[1] >= 60 else 2
        session.call("stream", strike)
    session.wait(10_000)
    return session


def measures(session):
    return [check(each["musicxml"]) for each in session.all("measure") if each["final"]]


def rhythm(session, voice=1):
    return " | ".join(measure.rhythm(voice) for measure in measures(session))


def written(session, *names):
    """Some fields of each note in `bar`, with positions and values in quarter notes."""
    return [
        tuple(
            Fraction(each[name], bar["divisions"]) if name in ("position", "value") else each[name]
            for name in names
        )
        for bar in session.all("bar")
        for each in bar["notes"]
    ]


@any_player
@pytest.mark.parametrize(
    ("values", "printed"),
    [
        ([2, 1, 1 / 2, 1 / 2], "2 4 8 8"),
        ([3 / 2, 1 / 2, 3 / 4, 1 / 4, 1], "4. 8 8. 16 4"),
        ([1, *[1 / 4] * 4, 1 / 2, 1 / 4, 1 / 4, 1], "4 16 16 16 16 8 16 16 4"),
        ([1, *[1 / 8] * 8, 2], "4 32 32 32 32 32 32 32 32 2"),
        ([1, *[1 / 3] * 3, 1 / 2, 1 / 2, 1], "4 3[8 8 8] 8 8 4"),
        ([*[2 / 3] * 3, 2], "3[4 4 4] 2"),
        ([1, *[1 / 5] * 5, 2], "4 5[16 16 16 16 16] 2"),
        ([1, -1, 1, -1], "4 r4 4 r4"),
        ([1 / 4, 3 / 4, 1, 2], "16 8. 4 2"),
        ([1 / 2, 1, 1 / 2, 2], "8 4 8 2"),
    ],
)
def test_a_rhythm_is_written_as_it_was_meant(values, printed, seed):
    assert rhythm(play(line(*values), seed)) == printed


@any_player
def test_a_jig_is_in_dotted_beats(seed):
    session = play(line(1, 1 / 2, 1 / 2, 1 / 2, 1 / 2, 3 / 2, 3 / 2), seed, meter=(6, 8))
    assert rhythm(session) == "4 8 8 8 8 | 4. 4."


@any_player
@pytest.mark.parametrize("touch", [0.15, 0.5, 1.0, 1.15])
def test_quarters_are_quarters_from_staccato_to_overlapping(touch, seed):
    session = play(line(*[1] * 8, touch=touch), seed)
    assert written(session, "value", "voice", "tied") == [(1, 1, False)] * 8


def test_the_pedal_lengthens_nothing():
    pedal = [(START_MS - 100, (0xB0, 64, 127)), (START_MS + 8 * QUARTER_MS, (0xB0, 64, 0))]
    session = play(line(1, 1, 1, 1, touch=0.5), more=pedal)
    assert rhythm(session) == "4 4 4 4"
    assert written(session, "held", "duration") == [(300, 4800 - 600 * n) for n in range(4)]


@any_player
def test_a_grace_note_has_no_value_and_stands_at_its_main_note(seed):
    session = play([*line(1, 1, 2), (1.88, 77, 0.11)], seed)
    assert rhythm(session) == "4 4 g 2"
    assert written(session, "position", "value", "grace")[2:] == [(2, 0, True), (2, 2, False)]


@pytest.mark.parametrize("first", [2, 2 - 0.24, 4 - 0.24])
def test_a_rolled_chord_is_one_chord_whether_it_begins_or_ends_on_its_beat(first):
    beat = round(first)
    roll = [(first + 0.08 * n, key, 1.9 - 0.08 * n) for n, key in enumerate([67, 72, 76, 79])]
    session = play([*line(*[1] * beat), *roll])
    assert written(session, "position", "value")[beat:] == [(beat % 4, 2)] * 4
    assert len(measures(session)[-1].texts("arpeggiate")) == 4


def test_a_key_that_bounces_or_is_layered_does_not_move_its_chord():
    bounce = [(1, 72, 0.01), (1.02, 72, 0.9), (1.03, 76, 0.9), (1.04, 79, 0.9)]
    session = play([(0, 74, 0.9), *bounce])
    assert written(session, "position", "value", "voice")[1:] == [(1, 1, 1)] * 4


@any_player
def test_a_note_is_tied_over_the_line(seed):
    session = play(line(3, 2, 3, touch=0.95), seed)
    assert rhythm(session) == "2. 4~ | 4 2."
    assert written(session, "value", "tied") == [(3, False), (1, True), (3, False)]


@any_player
def test_an_upbeat_is_a_short_measure_and_counts_from_a_whole_bar(seed):
    session = play(line(1 / 2, 1 / 2, 2, 1, start=2), seed, meter=(3, 4))
    assert rhythm(session) == "8 8 | 2 4"
    assert measures(session)[0].root.find(".//measure").get("implicit") == "yes"
    assert written(session, "position")[:3] == [(2,), (2.5,), (0,)]


def test_an_upbeat_after_a_new_count_in_is_one_too():
    session = perform(note(0, 72), finish=False, tempo=120)
    session.ask("click", on=True)
    perform([*note(session.now + 1500, 72, 450), *note(session.now + 2000, 77, 1900)], session)
    assert rhythm(session).endswith("| 4 | 1")


def test_an_upbeat_may_be_played_during_the_count():
    session = perform([*taps([0, 500, 1000, 1500]), *note(1490, 72, 450), *note(2000, 77, 1900)])
    assert session.all("bar", "meter") == [[4, 4], [4, 4]]
    assert written(session, "position", "value") == [(3, 1), (0, 4)]


@any_player
@pytest.mark.parametrize("long", [0.6, 2 / 3])
def test_swung_eighths_are_written_straight(long, seed):
    session = play(line(*[long, 1 - long] * 8), seed)
    assert rhythm(session) == "8 8 8 8 8 8 8 8 | 8 8 8 8 8 8 8 8"


@any_player
def test_dotted_eighths_are_not_taken_for_swing(seed):
    assert rhythm(play(line(*[3 / 4, 1 / 4] * 4), seed)) == "8. 16 8. 16 8. 16 8. 16"


@any_player
def test_a_note_that_is_held_under_a_line_is_a_second_voice(seed):
    session = play([*line(1, 1, 1, 1), (0, 67, 3.9), (0, 43, 3.9), (0, 36, 3.9)], seed)
    notes = {midi: rest for midi, *rest in written(session, "midi", "staff", "voice", "value")}
    assert [notes[key] for key in (72, 77, 67, 43)] == [[1, 1, 1], [1, 1, 1], [1, 2, 4], [2, 1, 4]]


def test_a_chord_that_is_left_raggedly_stays_one_voice():
    session = play([(0, 72, 1.7), (0, 76, 1.85), (0, 79, 2.05), (2, 74, 1.9), (2, 77, 1.8)])
    assert written(session, "value", "voice") == [(2, 1)] * 5


def test_where_no_beat_is_known_none_is_claimed():
    session = perform([*note(0, 72), *note(430, 76), *note(440, 79), *note(610, 74)])
    for bar in session.all("bar"):
        assert bar["divisions"] is bar["bpm"] is None
        assert {(each["position"], each["value"]) for each in bar["notes"]} == {(None, None)}
    for measure in measures(session):
        assert measure.texts("senza-misura")
        assert set(measure.texts("stem")) == {"none"}


def block(start, length, *keys):
    return [(start, key, length) for key in keys]


def test_a_bar_s_chords_have_their_numerals_and_positions():
    (bar,) = play([*block(0, 1.9, 55, 59, 62, 65), *block(2, 1.9, 48, 52, 55)], key="C").all("bar")
    assert [(each["symbol"], each["roman"]) for each in bar["chords"]] == [("G7", "V7"), ("C", "I")]
    assert [each["position"] / bar["divisions"] for each in bar["chords"]] == [0, 2]


def test_a_broken_chord_is_named_at_its_bass():
    session = play([(0, 48, 3.9), (1, 55, 2.9), (2, 64, 1.9)])
    (chord,) = session.all("bar", "chords")[0]
    assert (chord["symbol"], chord["position"], chord["onset"]) == ("C", 0, START_MS)


def test_a_melody_over_a_held_chord_prints_one_symbol():
    session = play([*block(0, 3.9, 48, 52, 55), *line(1, 1, 1, 1, keys=[72, 74, 69, 71])])
    assert [chord["symbol"] for chord in session.all("bar", "chords")[0]] == ["C"]
    assert len(measures(session)[0].texts("harmony")) == 1

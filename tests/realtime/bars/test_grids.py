"""Bars from a fixed tempo and from a file."""

import pytest

from realtime.bars.buffer import FULL_BAR
from realtime.notation.meter import checked_meter, checked_tempo
from realtime.notation.tempo_map import Section, TempoMap
from tests.support.band import first_onsets, note, perform, sizes
from tests.support.feed import Session


def notes_at(*times):
    return [event for index, t in enumerate(times) for event in note(t, 60 + index % 12, ms=20)]


def test_the_first_note_starts_bar_one_and_silent_bars_are_skipped():
    session = perform(notes_at(700, 1700, 2200, 8300), tempo=120, meter="3/4")
    bars = [(bar["number"], bar["start"], bar["meter"]) for bar in session.all("bar")]
    assert bars == [(1, 700, [3, 4]), (2, 2200, [3, 4]), (6, 8200, [3, 4])]
    assert session.all("bar", "end")[:2] == [2200, 3700]
    assert set(session.all("bar", "source")) == {"tempo"}


def test_a_compound_meter_has_dotted_beats():
    session = perform(notes_at(0, 1900, 2000, 3500), tempo=60, meter="6/8")
    assert session.all("bar", "start") == [0, 2000]
    assert session.all("beat", "beat") == [1, 2, 1, 2]


def test_an_early_downbeat_belongs_to_its_bar_but_a_sixteenth_before_it_does_not():
    session = perform(notes_at(0, 1955, 3875, 4000), tempo=120)
    assert first_onsets(session) == [0, 1955, 4000]
    assert session.all("bar", "start") == [0, 2000, 4000]


@pytest.mark.parametrize("early", [(1930, 1945, 1960), (1875, 1906, 1937, 1969)])
def test_a_chord_or_a_run_before_the_line_is_not_split(early):
    assert sizes(perform(notes_at(0, *early, 2000), tempo=120)) == [1 + len(early), 1]


def test_a_bar_is_sent_when_it_is_over_with_no_further_note():
    session = perform(notes_at(0), finish=False, tempo=120, lookahead=0)
    session.wait(60_000)
    assert session.all("bar", "t") == [2000]
    assert session.engine.deadline is None


def test_a_new_tempo_starts_with_the_next_note():
    session = perform(notes_at(0, 500), finish=False, tempo=120)
    session.ask("set_tempo", bpm=60, meter=[2, 4])
    perform(notes_at(1300, 2300, 3300), session)
    assert session.all("bar", "start") == [0, 1300, 3300]
    assert session.all("bar", "meter") == [[4, 4], [2, 4], [2, 4]]
    assert session.all("tempo", "bpm") == [60]


def following_a_file(**settings):
    """Two bars of 4/4, the second slowing to half in its middle, and then 3/8."""
    session = Session(rules_only=True, **settings)
    sections = [
        Section(0, 0, 2000, (4, 4)),
        Section(3000, 1.5, 4000, (4, 4)),
        Section(5000, 2, 1500, (3, 8)),
    ]
    session.now = 100
    session.call("follow", TempoMap(sections))
    return perform(notes_at(*range(100, 8000, 500)), session)


def test_a_file_gives_its_changes_of_tempo_and_meter():
    session = following_a_file()
    assert session.all("bar", "start") == [100, 2100, 5100, 6600]
    assert session.all("bar", "meter") == [[4, 4], [4, 4], [3, 8], [3, 8]]
    assert set(session.all("bar", "source")) == {"file"}


@pytest.mark.parametrize(("setting", "source"), [("free_bars", "free"), ("tempo", "tempo")])
def test_a_file_s_bars_can_be_set_aside(setting, source):
    session = following_a_file(**{setting: {"free_bars": True, "tempo": 90}[setting]})
    assert set(session.all("bar", "source")) == {source}


@pytest.mark.parametrize("settings", [{}, {"tempo": 10}])
def test_a_flood_of_notes_cannot_grow_a_bar_without_bound(settings):
    session = perform(notes_at(*range(3 * FULL_BAR)), **settings)
    assert max(sizes(session)) <= 2 * FULL_BAR
    assert sum(sizes(session)) == 3 * FULL_BAR


@pytest.mark.parametrize(
    ("settings", "gap", "expected"),
    [({}, 0.5, [256, 256, 88]), ({}, 2, [600]), ({"tempo": 10}, 0.5, [600])],
)
def test_only_a_flood_with_no_grid_gets_short_bars(settings, gap, expected):
    session = perform(notes_at(*(gap * step for step in range(600))), **settings)
    assert sizes(session) == expected


def test_a_sign_holds_for_its_bar_and_its_octave_only():
    keys = [66, 65, 65, 77, 66, 65, 65]  # F#4 F4 F4 F5 F#4 F4 | F4
    session = Session(rules_only=True, key="G major", tempo=120, meter="6/4", lookahead=0)
    for name in ("F", "F#"):
        session.ask("prefer", name=name)
    perform([event for beat, key in enumerate(keys) for event in note(500 * beat, key)], session)
    signs = [[note["accidental"] for note in notes] for notes in session.all("bar", "notes")]
    assert signs == [[None, "n", None, "n", "#", "n"], ["n"]]


@pytest.mark.parametrize("meter", ["3", "0/4", "3/5", "33/4", "３/4", [3], [3.0, 4], [True, 4], 34])  # noqa: RUF001
def test_a_wrong_meter_is_refused(meter):
    with pytest.raises(ValueError, match="meter"):
        checked_meter(meter)


@pytest.mark.parametrize("bpm", [0, 9, 401, float("nan"), "90", True])
def test_a_wrong_tempo_is_refused(bpm):
    with pytest.raises(ValueError, match="beats a minute"):
        checked_tempo(bpm)

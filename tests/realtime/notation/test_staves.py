"""The staff of a note, at key-down and in its bar."""

import random

import pytest

from tests.support.band import beat_times, note, oom_pah, perform
from tests.support.feed import Session

MAJOR = (0, 2, 4, 5, 7, 9, 11)
AMAZING_GRACE = [55, 60, 64, 60, 64, 62, 60, 57, 55, 55, 60, 64, 60, 64, 62, 67, 64, 67, 64, 60]


def scale(tonic, octaves):
    up = [tonic + 12 * (step // 7) + MAJOR[step % 7] for step in range(7 * octaves + 1)]
    return up + up[-2::-1]


def line(keys, ms=300, start=0, seed=0):
    rng, events = random.Random(seed), []
    for step, key in enumerate(keys):
        t = start + 20 + ms * step + rng.uniform(-12, 12)
        events += note(t, key, ms * rng.uniform(0.75, 0.9), rng.randrange(60, 76))
    return events


def staves(session):
    """By id: at key-down, and in the bars."""
    final = [each["staff"] for notes in session.all("bar", "notes") for each in notes]
    return session.all("note_on", "staff"), final


@pytest.mark.parametrize("ms", [150, 300, 600])
@pytest.mark.parametrize(
    ("keys", "staff"),
    [
        (scale(60, 2), 1),
        (scale(72, 1)[7:] + scale(60, 1)[7:] + scale(55, 1), 1),
        (scale(48, 2), 2),
        (scale(43, 2), 2),
        (scale(36, 3), 2),
        ([67, 64, 62, 60, 59, 57, 55, 57, 59, 60, 62, 55, 64, 57, 60], 1),
        ([48, 52, 55, 60, 64, 60, 55, 52] * 3, 2),
    ],
)
def test_one_hand_stays_on_its_staff_across_middle_c(keys, staff, ms):
    assert staves(perform(line(keys, ms))) == ([staff] * len(keys),) * 2


@pytest.mark.parametrize("keys", [AMAZING_GRACE, scale(55, 2), scale(57, 1), scale(53, 2)])
def test_a_line_that_begins_between_the_staves_is_written_on_one(keys):
    first, final = staves(perform(line(keys, 400)))
    assert first[4:] == final[4:]
    assert len(set(final)) == 1


@pytest.mark.parametrize("tonic", range(53, 60))
def test_so_is_a_scale_that_follows_a_chord_at_once(tonic):
    chord = [event for key in (52, 68, 71, 76) for event in note(0, key, 460)]
    _, final = staves(perform(chord + line(scale(tonic, 1), 250, start=500)))
    assert len(set(final[4:])) == 1


def test_each_hand_of_a_scale_in_octaves_has_its_staff():
    right = scale(60, 2)
    session = perform(line(right, seed=1) + line([key - 12 for key in right], seed=2))
    keys, final = session.all("note_on", "midi"), staves(session)[1]
    for staff, below in ((1, 0), (2, 12)):
        on_it = [key for key, its in zip(keys, final, strict=True) if its == staff]
        assert on_it == [key - below for key in right]


def test_the_chords_of_a_waltz_stand_under_its_tune_though_they_pass_middle_c():
    tune = line([79, 81, 83, 84, 83, 79] * 4, ms=500, start=-20 + 100)
    session = perform(oom_pah(beat_times(100, 500, 24), 3, jitter=10) + tune)
    assert staves(session)[1] == [1 if key > 75 else 2 for key in session.all("note_on", "midi")]


def test_a_late_client_is_told_the_staves():
    session = Session(rules_only=True)
    session.down(40, 76)
    state = session.engine.hello(0)["state"]
    assert [each["staff"] for each in state["sounding"] + state["open_notes"]] == [2, 1, 2, 1]


def test_the_other_hand_is_heard_afresh_after_a_pause():
    first, _ = staves(perform(line(scale(36, 1)) + line(scale(64, 1), start=12_000)))
    assert first == [2] * 15 + [1] * 15


@pytest.mark.parametrize("lookahead", [0, 16, 128])
def test_a_flood_of_any_keys_gets_staves(lookahead):
    rng = random.Random(0)
    events = [event for n in range(400) for event in note(n // 100, rng.randrange(128), 5)]
    first, final = staves(perform(events, lookahead=lookahead))
    assert len(first) == len(final)
    assert set(first) == set(final) == {1, 2}

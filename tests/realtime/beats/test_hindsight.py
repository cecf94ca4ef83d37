"""The bars of a whole passage, unaided and with what the player knows."""

import random
from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime.bars.grid import steady_map
from realtime.beats.ear import Playing
from realtime.beats.hindsight import find_bars
from realtime.beats.priors import Priors
from tests.support.band import beat_times, note, oom_pah


def playing(events):
    """The events come in pairs: a key-down, then its key-up."""
    pairs = zip(events[::2], events[1::2], strict=True)
    rows = sorted((down, up, key, velocity) for (down, (_, key, velocity)), (up, _) in pairs)
    onsets, ups, keys, velocities = np.array(rows, float).reshape(-1, 4).T
    return Playing(onsets, ups, keys.astype(int), velocities.astype(int), np.zeros(0))


def find(events, **priors):
    return find_bars(playing(events), Priors(**priors))


def places(found, times):
    return [found.bars.bars_at(t) for t in times]


def meters(found):
    return {section.meter for section in found.bars.sections}


def scale(times):
    keys = [60, 62, 64, 65, 67, 69, 71, 72, 71, 69, 67, 65, 64, 62]
    return [event for at, t in enumerate(times) for event in note(t, keys[at % 14], 400)]


@pytest.mark.parametrize("per_bar", [3, 4])
def test_bars_are_found_from_the_first_through_a_slowing_tempo(per_bar):
    beats = beat_times(1000, 480, 12 * per_bar, last_beat_ms=640)
    found = find(oom_pah(beats, per_bar, jitter=15))
    assert meters(found) == {(per_bar, 4)}
    assert not found.swung
    assert places(found, beats[::per_bar]) == pytest.approx(range(12), abs=0.03)


@pytest.mark.parametrize("beat_ms", [420, 600, 850])
def test_an_even_pulse_is_in_common_time_from_its_first_note(beat_ms):
    beats = beat_times(0, beat_ms, 29)
    found = find(scale(beats))
    assert meters(found) == {(4, 4)}
    assert places(found, beats) == pytest.approx([beat / 4 for beat in range(29)])


@pytest.mark.parametrize("per_bar", [3, 4])
def test_an_upbeat_is_found(per_bar):
    beats = beat_times(1000, 550, 8 * per_bar + 1)
    found = find(note(beats[0], 67, 500) + oom_pah(beats[1:], per_bar, jitter=10))
    assert places(found, beats[:2]) == pytest.approx([1 - 1 / per_bar, 1], abs=0.03)


@pytest.mark.parametrize("pause_ms", [300, 700, 1200])
@pytest.mark.parametrize("before", [12, 14, 16])
def test_a_hesitation_counts_for_nothing(before, pause_ms):
    beats = [t + pause_ms * (at >= before) for at, t in enumerate(beat_times(0, 560, 30))]
    assert places(find(oom_pah(beats, 3)), beats[::3]) == pytest.approx(range(10), abs=0.03)


def test_a_wrong_note_that_is_put_right_moves_no_bar():
    beats = [t + 450 * (at >= 16) for at, t in enumerate(beat_times(0, 560, 32))]
    found = find(oom_pah(beats, 4) + note(beats[16] - 450, 37, 200))
    assert places(found, beats[::4]) == pytest.approx(range(8), abs=0.03)


def test_a_player_who_stops_in_a_bar_and_starts_again_is_back_on_the_bar_line():
    first, again = beat_times(0, 560, 14), beat_times(9000, 560, 24)
    found = find(oom_pah(first, 4) + oom_pah(again, 4))
    assert places(found, first[::4] + again[::4]) == pytest.approx(range(10), abs=0.03)


def test_no_beat_is_claimed_for_aimless_playing_or_a_few_notes():
    rng = random.Random(0)
    times = accumulate(400 * rng.lognormvariate(0, 0.45) for _ in range(120))
    assert find([event for t in times for event in note(t, rng.randint(50, 80))]) is None
    assert find(oom_pah([0, 500, 1000], 3)) is None
    assert find([]) is None


@pytest.mark.parametrize(
    ("priors", "meter", "in_bar", "first"),
    [
        ({"meter": (3, 4), "bpm": 120}, (3, 4), 3, 0),
        ({"meter": (3, 4), "bpm": 60}, (3, 4), 6, 0),
        ({"meter": (6, 8), "bpm": 40, "upbeat": 0}, (6, 8), 6, 0),
        ({"meter": (2, 2), "bpm": 60, "upbeat": 1}, (2, 2), 4, 3),
        ({"meter": (5, 4), "bpm": 120, "upbeat": 0}, (5, 4), 5, 0),
        ({"meter": (7, 8), "bpm": 120, "upbeat": 0}, (7, 8), 7, 0),
        ({"bpm": 60, "upbeat": 0}, (4, 4), 8, 0),
        ({"downbeats": [5000]}, (4, 4), 4, 2),
        ({"downbeats": [500, 2000]}, (3, 4), 3, 2),
    ],
)
def test_the_priors_decide_what_the_playing_leaves_open(priors, meter, in_bar, first):
    beats = beat_times(0, 500, 40)
    found = find(scale(beats), **priors)
    assert meters(found) == {meter}
    assert places(found, beats) == pytest.approx([(first + at) / in_bar for at in range(40)])


@pytest.mark.parametrize("priors", [{"downbeats": [8500]}, {"upbeat": 1, "meter": (4, 4)}])
def test_a_told_downbeat_moves_every_bar_whatever_the_bass_says(priors):
    beats = beat_times(0, 500, 48)
    found = find(oom_pah(beats, 4), **priors)
    assert places(found, beats[1::4]) == pytest.approx(range(1, 13))


@pytest.mark.parametrize(
    ("priors", "cause"),
    [({"meter": (3, 4), "upbeat": 3}, "shorter than a bar"), ({"downbeats": [7]}, "one of")],
)
def test_priors_that_cannot_be_met_are_refused(priors, cause):
    with pytest.raises(ValueError, match=cause):
        find(scale(beat_times(0, 500, 12)), **priors)


CLICK = steady_map(0, 0, 600, (4, 4))


def test_a_grid_that_is_played_to_is_kept_through_syncopation_and_rests():
    rng, rhythms = random.Random(1), [(0, 3, 6), (0,), (), (0, 1, 3, 5, 7), (0, 2, 4, 6)] * 3
    times = [2400 * bar + 300 * at for bar, rhythm in enumerate(rhythms) for at in rhythm]
    assert find(scale([t + rng.gauss(0, 20) for t in times]), grid=CLICK).bars is CLICK


@pytest.mark.parametrize("jitter", [0, 15])
def test_a_grid_that_the_player_has_slipped_from_is_let_go(jitter):
    beats = [t + 290 * (at >= 13) for at, t in enumerate(beat_times(0, 600, 40))]
    found = find(oom_pah(beats, 4, jitter), grid=CLICK)
    assert places(found, beats) == pytest.approx([at / 4 for at in range(40)], abs=0.03)


def test_a_grid_that_was_not_played_to_is_set_aside():
    beats = beat_times(0, 470, 36, last_beat_ms=560)
    found = find(oom_pah(beats, 3, jitter=15), grid=CLICK)
    assert places(found, beats[::3]) == pytest.approx(range(12), abs=0.03)


@settings(max_examples=40)
@given(
    st.lists(st.sampled_from([0, 1, 30, 51, 149, 250, 500, 3000, 60_000]), min_size=1, max_size=40),
    st.sampled_from([None, (1, 4), (3, 4), (6, 8), (32, 32), (7, 1)]),
    st.sampled_from([10, 100, 400]),
    st.data(),
)
def test_any_playing_gets_rising_bars_that_begin_at_its_told_downbeat(gaps, meter, bpm, data):
    times = list(accumulate(gaps))
    told = data.draw(st.sampled_from(times))
    bars = places(find(scale(times), meter=meter, bpm=bpm, downbeats=[told]), times)
    assert 0 <= bars[0] < 1
    assert bars == sorted(bars)
    chord = [at for t, at in zip(times, bars, strict=True) if told - 150 <= t <= told]
    assert any(at == pytest.approx(round(at)) for at in chord)

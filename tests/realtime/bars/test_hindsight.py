import random
from itertools import accumulate

import pytest

from realtime.bars.hindsight import stretches
from realtime.bars.hindsight.stretches import passages_of
from tests.support.band import beat_times, note, oom_pah


def found(events):
    return [*passages_of(sorted((t, bytes(data)) for t, data in events))]


def places(passage, times):
    return [passage.bars.bars_at(t - passage.start) for t in times]


@pytest.mark.parametrize("per_bar", [3, 4])
def test_bars_are_found_from_the_first_through_a_slowing_tempo(per_bar):
    beats = beat_times(1000, 480, 12 * per_bar, last_beat_ms=640)
    (passage,) = found(oom_pah(beats, per_bar, jitter=15))
    assert passage.bars.sections[0].meter == (per_bar, 4)
    assert places(passage, beats[::per_bar]) == pytest.approx(range(12), abs=0.03)


def test_each_piece_between_silences_has_a_meter_of_its_own():
    waltz, march = oom_pah(beat_times(0, 500, 30), 3), oom_pah(beat_times(30_000, 550, 32), 4)
    meters = [(each.start, each.bars.sections[0].meter) for each in found(waltz + march)]
    assert meters == [(0, (3, 4)), (30_000, (4, 4))]


def test_a_long_passage_is_searched_in_parts(monkeypatch):
    monkeypatch.setattr(stretches, "MOST_CHORDS", 40)
    parts = found(oom_pah(beat_times(0, 500, 90), 3))
    assert len(parts) > 2
    assert {each.bars.sections[0].meter for each in parts if each.bars} == {(3, 4)}


def test_no_beat_is_claimed_for_aimless_playing_or_a_few_notes():
    rng = random.Random(0)
    times = accumulate(400 * rng.lognormvariate(0, 0.45) for _ in range(120))
    aimless = [event for t in times for event in note(t, rng.randint(50, 80))]
    assert [each.bars for each in found(aimless)] == [None]
    assert [each.bars for each in found(oom_pah([0, 500, 1000], 3))] == [None]
    assert found([]) == []

"""Bars that are found in the playing alone."""

import random

import pytest

from realtime.bars import finder
from realtime.beats import beam
from realtime.faults import Guard
from realtime.notation.meter import quarters_in
from tests.support.band import CHORDS, beat_times, first_onsets, note, oom_pah, perform, sizes, taps

SETTLING_BARS = 4


def assert_finds(session, downbeats, within=0.01):
    """After the first few bars, the lines are these and no others."""
    later = [t for t in first_onsets(session) if t > downbeats[SETTLING_BARS] - 100]
    assert later == pytest.approx(downbeats[SETTLING_BARS:], abs=within)


@pytest.mark.parametrize("beat_ms", [400, 600])
@pytest.mark.parametrize("beats", [3, 4])
def test_an_accompaniment_gives_its_bars_and_its_meter(beats, beat_ms):
    times = beat_times(1000, beat_ms, 16 * beats, last_beat_ms=1.1 * beat_ms)
    session = perform(oom_pah(times, beats, jitter=15))
    assert_finds(session, times[::beats], within=16)
    meters = session.all("bar", "meter")
    assert meters[0] is None
    assert meters[-12:] == [[beats, 4]] * 12


@pytest.mark.parametrize("beats", [3, 4])
def test_accents_alone_are_enough(beats):
    times = beat_times(0, 500, 14 * beats)
    playing = [note(t, 60, 400, 60 if beat % beats else 100) for beat, t in enumerate(times)]
    assert_finds(perform([event for events in playing for event in events]), times[::beats])


@pytest.mark.parametrize("beats", [3, 4])
def test_the_pedal_alone_is_enough(beats):
    times = beat_times(0, 500, 14 * beats)
    events = [event for t in times for event in note(t, 60, 400)]
    for t in times[::beats]:
        events += [(t, (0xB0, 64, 0)), (t + 120, (0xB0, 64, 127))]
    assert_finds(perform(events), times[::beats])


@pytest.mark.parametrize("beats", [3, 4])
def test_the_hint_decides_where_the_playing_does_not(beats):
    scale = [60, 62, 64, 65, 67, 69, 71, 72, 71, 69, 67, 65, 64, 62] * 4
    events = [event for beat, key in enumerate(scale) for event in note(500 * beat, key, 450)]
    lengths = sizes(perform(events, meter=f"{beats}/4"))
    assert lengths.count(beats) >= 0.8 * len(lengths)


@pytest.mark.parametrize("beat_ms", [250, 350, 500, 800])
def test_an_even_pulse_has_its_rhythm_in_common_time_within_two_bars(beat_ms):
    session = perform([event for t in beat_times(0, beat_ms, 80) for event in note(t, 60, 200)])
    bars = session.all("bar")[2:]
    assert {(*bar["meter"], len(bar["notes"])) for bar in bars} in ({(4, 4, 4)}, {(4, 4, 8)})
    assert all(
        shares(bar) == [at / len(bar["notes"]) for at in range(len(bar["notes"]))] for bar in bars
    )


def test_the_meter_that_was_asked_for_is_the_only_one():
    session = perform(oom_pah(beat_times(0, 500, 48), 3), meter="6/8")
    assert session.all("bar", "meter")[1:] == [[6, 8]] * 7


def test_chords_alone_give_bars():
    times = beat_times(0, 2000, 12)
    playing = zip(times, CHORDS * 2, strict=True)
    events = [event for t, chord in playing for key in chord for event in note(t, key, 1900)]
    assert_finds(perform(events, meter="4/4"), times)


@pytest.mark.parametrize("pause_ms", [300, 700])
def test_a_hesitation_moves_no_line_and_no_note(pause_ms):
    times = [t + pause_ms * (at >= 22) for at, t in enumerate(beat_times(0, 560, 40))]
    session = perform(oom_pah(times, 4))
    assert_finds(session, times[::4])
    assert [shares(bar) for bar in session.all("bar")[2:]] == [[0, 1 / 4, 1 / 2, 3 / 4]] * 8


@pytest.mark.parametrize("stage", ["step", "decide"])
def test_a_fault_in_the_beat_model_costs_the_rhythm_alone(stage, monkeypatch, caplog):
    monkeypatch.setattr(Guard, "strict", False)
    monkeypatch.setattr(beam, stage, lambda *_: 1 / 0)
    monkeypatch.setattr(finder, "_FINDING", Guard("finding the beat"))
    counted = taps(beat_times(30_000, 500, 4)) + oom_pah(beat_times(32_000, 500, 8), 4)
    session = perform(oom_pah(beat_times(0, 500, 44), 4) + counted)
    assert first_onsets(session) == [0, 10_000, 20_000, 32_000, 34_000]
    assert session.all("bar", "meter") == [None] * 3 + [[4, 4]] * 2
    assert caplog.text.count("finding the beat failed") == 1


@pytest.mark.parametrize("meter", [None, "3/4"])
def test_aimless_playing_gets_bars_of_a_usable_length_and_no_meter(meter):
    rng, t, events = random.Random(0), 0, []
    for _ in range(400):
        t += rng.uniform(60, 700)
        events += note(t, rng.randrange(40, 90), 50)
    session = perform(events, meter=meter)
    meters = session.all("bar", "meter")
    assert meters.count(None) >= (0.9 if meter else 1) * len(meters)
    assert max(bar["end"] - bar["start"] for bar in session.all("bar")) < 11_000


@pytest.mark.parametrize("lookahead_ms", [4000, 60_000])
def test_a_held_note_is_sent_in_four_seconds_and_then_all_is_still(lookahead_ms):
    session = perform([(100, (0x90, 60, 70))], finish=False, lookahead_ms=lookahead_ms)
    session.wait(4000)
    assert session.all("bar", "notes")[0][0]["duration"] is None
    session.wait(60_000)
    assert session.engine.deadline is None


def song(bars, bar_ms=2000, swell=0.0):
    """Each bar is the shares at which its tune moves. A chord comes with a note on the downbeat."""
    rng, events, start = random.Random(2), [], 0.0
    starts = []
    for number, places in enumerate(bars):
        length = bar_ms * (1 + swell * number)
        starts += [(start + place * length, place == 0, number) for place in places]
        start += length
    chords = [t for t, has_chord, _ in starts if has_chord] + [start]
    for (t, has_chord, number), end in zip(
        starts, [*(t for t, _, _ in starts[1:]), start], strict=True
    ):
        bass, *chord = CHORDS[number % len(CHORDS)]
        events += note(t + rng.gauss(0, 10), rng.choice(chord) + 12, end - t - 50)
        for key in (bass, chord[1] - 12) if has_chord else ():
            events += note(t + rng.gauss(0, 10), key, min(c for c in chords if c > t) - t - 50)
    return events


def shares(bar):
    whole = bar["divisions"] * quarters_in(bar["meter"])
    return sorted({each["position"] / whole for each in bar["notes"]})


COMMON = [[0, 1 / 4, 1 / 2, 3 / 4], [0, 3 / 8, 1 / 2, 3 / 4], [0, 1 / 2, 3 / 4], [0, 1 / 4, 1 / 2]]
WALTZ = [[0, 2 / 3], [0, 1 / 3, 2 / 3], [0, 1 / 2, 2 / 3], [0, 1 / 3, 2 / 3]]
JIG = [
    [0, 1 / 3, 1 / 2, 5 / 6],
    [0, 1 / 6, 1 / 3, 1 / 2, 5 / 6],
    [0, 1 / 3, 1 / 2],
    [0, 1 / 2, 5 / 6],
]
FIVES = [[0, 1 / 5, 2 / 5, 3 / 5, 4 / 5], [0, 2 / 5, 3 / 5, 4 / 5]] * 2


@pytest.mark.parametrize(
    ("phrase", "bar_ms", "hint", "meter"),
    [
        (COMMON, 2000, None, [4, 4]),
        (WALTZ, 1600, None, [3, 4]),
        (JIG, 1500, None, [6, 8]),
        (COMMON, 1800, "2/2", [2, 2]),
        (FIVES, 2200, "5/4", [5, 4]),
    ],
)
def test_a_song_that_slows_down_has_its_meter_and_rhythm(phrase, bar_ms, hint, meter):
    bars = perform(song(phrase * 4, bar_ms, swell=0.01), meter=hint).all("bar")[-12:]
    assert [bar["meter"] for bar in bars] == [meter] * 12
    assert [shares(bar) for bar in bars] == phrase * 3


def test_a_bar_that_begins_with_a_tie_keeps_its_rhythm_and_so_does_the_one_before():
    written = [*COMMON * 2, [0, 1 / 2], [1 / 4, 1 / 2, 3 / 4], *COMMON]
    bars = perform(song(written)).all("bar")
    assert [shares(bar) for bar in bars[-7:]] == written[-7:]
    assert bars[-6]["notes"][-1]["tied"]


def test_a_note_that_is_held_through_a_bar_has_a_measure_for_it():
    written = [*WALTZ * 2, [0], [], *WALTZ]
    session = perform(song(written, 1500))
    bars = session.all("bar")
    assert [shares(bar) for bar in bars[-5:]] == [[0], *WALTZ]
    held = bars[-5]["number"]
    assert bars[-4]["number"] == held + 2
    assert held + 1 in session.all("measure", "number")


def test_the_beat_outlasts_a_long_note_but_not_a_pause():
    bars = perform(song([*COMMON * 2, [0], [], *COMMON], 2200)).all("bar")
    assert [shares(bar) for bar in bars[-4:]] == COMMON
    later = [(t + 22_000, data) for t, data in song(COMMON, 2200)]
    after = perform(song(COMMON * 2, 2200) + later).all("bar")
    first = next(bar for bar in after if bar["start"] > 21_000)
    assert (first["meter"], first["divisions"]) == (None, None)

"""When `measure` messages come, and what holds of them for any playing."""

import random
from collections import Counter
from itertools import pairwise

import pytest

from realtime import Engine
from realtime.bars.scribe import LULL_MS
from tests.support.band import (
    START,
    STOP,
    TAP,
    beat_times,
    note,
    oom_pah,
    perform,
    taps,
    ticks,
)
from tests.support.feed import Session, fields
from tests.support.score import check

BAR_MS = 2000


def finals(session):
    return {m["number"]: check(m["musicxml"]) for m in session.all("measure") if m["final"]}


def first_times(session):
    return {each["number"]: each["t"] for each in reversed(session.all("measure"))}


def test_a_chord_that_is_held_for_five_bars_makes_one_bar_and_five_measures():
    chord = [event for key in (72, 76, 79) for event in note(0, key, 5 * BAR_MS)]
    session = perform(chord, finish=False, tempo=120)
    session.wait(60_000)
    assert len(session.all("bar")) == 1
    assert [each.rhythm() for each in finals(session).values()] == ["1~"] * 4 + ["1"]
    assert all(0 <= t - number * BAR_MS <= 500 for number, t in first_times(session).items())
    assert session.engine.deadline is None


@pytest.mark.parametrize(("silent", "numbers"), [(2, [1, 2, 3, 4]), (9, [1, 11])])
def test_only_a_short_silence_is_written_as_rests(silent, numbers):
    session = perform([*note(0, 72), *note((silent + 1) * BAR_MS, 74)], tempo=120)
    assert list(finals(session)) == numbers
    assert [len(each.struck) for each in finals(session).values()] == [
        1,
        *[0] * len(numbers[2:]),
        1,
    ]


@pytest.mark.parametrize("source", ["tempo", "tap", "clock"])
@pytest.mark.parametrize("beat_ms", [300, 1500])
@pytest.mark.parametrize("is_busy", [False, True])
def test_on_a_grid_a_measure_comes_within_half_a_second(source, beat_ms, is_busy):
    beats = beat_times(4 * beat_ms, beat_ms, 17)
    events = oom_pah(beats[:16], 4)
    if is_busy:  # A tremolo that leaves no lull.
        events += [
            e for t in range(4 * beat_ms, 20 * beat_ms - 99, 37) for e in note(t, 90 + t % 2, 30)
        ]
    if source == "tap":
        events += taps(beat_times(0, beat_ms, 21))
    elif source == "clock":
        events = [(beats[0], START), *ticks(beat_times(beats[0], beat_ms, 22)), *events]
    session = perform(events, finish=False, tempo=60_000 / beat_ms if source == "tempo" else None)
    session.wait(20_000)
    bars, times = session.all("bar"), first_times(session)
    assert [bar["source"] for bar in bars] == [source] * 4
    assert all(times[bar["number"]] - bar["end"] <= 500 for bar in bars)


def test_a_draft_is_replaced_and_hello_has_the_last_eight():
    session = perform(oom_pah(beat_times(0, 500, 48), 4), finish=False, tempo=120)
    recent = session.engine.hello(session.now)["state"]["measures"]
    assert [each["number"] for each in recent] == list(range(4, 12))
    assert (recent[0]["final"], recent[-1]["final"]) == (True, False)
    assert recent[-1] == fields([m for m in session.all("measure") if m["number"] == 11][-1])
    assert [m["final"] for m in session.all("measure") if m["number"] == 4] == [False, True]


@pytest.mark.parametrize("tempo", [120, None])
def test_nothing_is_written_while_a_chord_goes_down(tempo):
    session = perform(oom_pah(beat_times(100, 500, 48), 4, jitter=10), finish=False, tempo=tempo)
    last_onset, waits = None, []
    for message in session.seen:
        if message["type"] == "note_on":
            last_onset = message["t"]
        elif message["type"] in ("bar", "measure"):
            waits.append(message["t"] - last_onset)
    assert len(waits) > 20
    assert min(waits) >= LULL_MS / 2


def test_the_chord_of_an_oom_pah_stands_at_its_bass():
    events = note(0, 36, 400) + note(0, 76, 1400)
    events += [event for t in (500, 1000) for key in (52, 55, 60) for event in note(t, key, 400)]
    (bar,) = perform(events, tempo=120, meter="3/4").all("bar")
    assert [(chord["symbol"], chord["position"]) for chord in bar["chords"]] == [("C", 0)]


@pytest.mark.parametrize("tune", [(76, 74, 72), (74,)])
def test_a_note_of_the_tune_adds_nothing_to_the_symbol(tune):
    events = [(10, (0xB0, 64, 127)), *note(0, 36, 400)]
    events += [event for beat, key in enumerate(tune) for event in note(500 * beat, key, 450)]
    events += [event for t in (500, 1000) for key in (52, 55) for event in note(t, key, 400)]
    (bar,) = perform(events, tempo=120, meter="3/4").all("bar")
    assert [chord["symbol"] for chord in bar["chords"]] == ["C"]


def test_the_last_bar_of_an_exercise_keeps_its_signature():
    events = []
    for start, tonic in [(0, 64), (6000, 56), (12_000, 59)]:
        steps = [0, 2, 4, 5, 7, 9, 11, 12, 11, 9, 7, 5, 4, 2, 0]
        for beat, step in enumerate(steps):
            events += note(start + 250 * beat, tonic + step, 230)
        for beat, chord in enumerate([(-12, 4, 7), (-7, 5, 9), (-5, 2, 11), (-12, 4, 12)]):
            events += [e for n in chord for e in note(start + 4000 + 500 * beat, tonic + n, 460)]
    bars = perform(events, Session(tempo=120)).all("bar")
    assert [bar["home"]["tonic"] for bar in bars] == ["E"] * 3 + ["Ab"] * 3 + ["B"] * 3


def any_stream(rng):
    """Passages of any pace and touch, among taps, clocks and pedals."""
    t, events = 0.0, []
    for _ in range(rng.randrange(1, 7)):
        step, error = rng.choice([3, 40, 83, 125, 167, 250, 500]), rng.choice([0, 8, 40])
        lowest = rng.randrange(110)
        for _ in range(rng.randrange(1, 50)):
            t += step * rng.choice([0, 0, 1, 1, 1, 2, 3]) + abs(rng.gauss(0, error))
            ms = rng.choice([0, 30, step, step, 2 * step, 1900, 7000])
            events += note(t, min(127, lowest + rng.randrange(40)), ms)
        if rng.random() < 0.2:
            events += taps(beat_times(t, rng.choice([150, 500, 1200]), 6))
        if rng.random() < 0.15:
            events += [(t, START), *ticks(beat_times(t, 400, 12), jitter=3)]
        events.append((t, rng.choice([(0xB0, 64, 0), (0xB0, 64, 127), (0xB0, 123, 0), TAP, STOP])))
        t += rng.choice([0, 0, 900, 5000, 30_000])
    if rng.random() < 0.3:
        events += oom_pah(beat_times(t, 450, 36), rng.choice([3, 4]), jitter=15)
    return events


def any_settings(rng):
    return {
        "tempo": rng.choice([None, None, 10, 60, 120, 120, 400]),
        "meter": rng.choice(
            [None, None, "3/4", "6/8", "2/2", "5/8", "1/16", "3/32", "12/8", "7/1"]
        ),
        "lookahead": rng.choice([0, 16, 16, 64]),
    }


@pytest.mark.parametrize("seed", range(60))
def test_any_playing_makes_valid_measures_that_strike_each_note_once(seed):
    rng = random.Random(seed)
    session = perform(any_stream(rng), **any_settings(rng))
    written = finals(session)  # This checks the schema, and that the voices fill the bar.
    last = {each["number"]: each["final"] for each in session.all("measure")}
    assert all(last.values())
    assert list(written) == [m["number"] for m in session.all("measure") if m["final"]]
    assert list(written) == sorted(written)
    struck = Counter(id for each in written.values() for id in each.struck)
    assert struck == Counter(session.all("note_on", "id"))
    for bar in session.all("bar"):
        assert sorted(written[bar["number"]].struck) == [each["id"] for each in bar["notes"]]
        assert_fits(bar)
    for before, after in pairwise([None, *written, None]):
        assert tied(written.get(before), "start") == tied(written.get(after), "stop")


def assert_fits(bar):
    for each in bar["notes"]:
        assert each["voice"] in (1, 2)
        if bar["divisions"]:
            length = 4 * bar["divisions"] * bar["meter"][0] / bar["meter"][1]
            assert 0 <= each["position"] < length
            assert (each["value"] == 0) == each["grace"]
            end = each["position"] + each["value"]
            assert end == length if each["tied"] else end <= length


def tied(measure, kind):
    """The names that are tied over a measure's last line, for `start`, or else over its first."""
    heads = measure.heads if measure else []
    last = max((head.start + head.length for head in heads), default=0)
    return {
        head.name
        for head in heads
        if head.element.find(f"tie[@type='{kind}']") is not None
        and (head.start + head.length == last if kind == "start" else head.start == 0)
    }


@pytest.mark.parametrize("seed", range(6))
def test_the_feed_does_not_depend_on_when_the_engine_is_woken_or_the_take_is_saved(seed):
    rng = random.Random(seed)
    events, settings = any_stream(rng), any_settings(rng)
    engine, feed = Engine(rules_only=True, **settings), []
    for t, data in sorted(events, key=lambda event: event[0]):
        while engine.deadline is not None and engine.deadline < t and rng.random() < 0.9:
            feed += engine.advance(engine.deadline)
            if rng.random() < 0.02:
                engine.unfinished_bars()
        feed += engine.request({"type": TAP}, t) if data == TAP else engine.stream(data, t, "piano")
    assert feed + engine.finish(t) == perform(events, Session(rules_only=True, **settings)).seen

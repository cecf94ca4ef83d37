"""What holds for any playing. The session's follower checks the feed's general promises."""

from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from realtime.bars.finder import HINDSIGHT_MS
from realtime.notation.note import CHORD_MS
from tests.support.band import CONTINUE, START, STOP, TAP, TICK, note, perform, position

gaps = st.sampled_from([0, 1, 30, 50, 51, 149, 250, 500, 700, 2399, 3849, 3850, 3999, 4000, 20_000])
strikes = st.tuples(gaps, st.integers(0, 127), st.integers(0, 5000), st.integers(1, 127))
phrases = st.lists(st.tuples(st.lists(strikes, min_size=1, max_size=4), st.integers(1, 6)))
meters = st.sampled_from([None, "1/4", "3/4", "6/8", "32/32", "7/1"])
bounds = {"lookahead": st.sampled_from([0, 3, 16, 64]), "meter": meters}
bounds["lookahead_ms"] = st.sampled_from([0, 300, 4000, 20_000])
signals = st.sampled_from([TAP, TAP, TICK, START, STOP, CONTINUE, position(0), position(7)])
bursts = st.lists(st.tuples(gaps, signals, st.sampled_from([1, 1, 4, 30])), max_size=12)


def playing(phrases):
    t, events = 0, []
    for phrase, repeats in phrases:
        for gap, key, ms, velocity in phrase * repeats:
            t += gap
            events += note(t, key, ms, velocity)
    return events


def assert_in_order(bars):
    assert all(bar["start"] <= bar["end"] >= bar["notes"][-1]["onset"] for bar in bars)
    assert all(before["end"] <= after["start"] for before, after in pairwise(bars))


@settings(max_examples=60)
@given(phrases, st.fixed_dictionaries(bounds))
def test_free_bars_keep_chords_whole_and_are_cut_within_the_lookahead(phrases, chosen):
    session = perform(playing(phrases), finish=False, **chosen)
    session.wait(4000)
    bars, onsets = session.all("bar"), session.all("note_on", "t")
    assert [note["onset"] for bar in bars for note in bar["notes"]] == onsets
    assert_in_order(bars)
    for line in session.all("barline"):
        first = line["first"]
        assert first == 0 or onsets[first] - onsets[first - 1] > CHORD_MS
        chord_is_heard = onsets[first] + 3 * CHORD_MS
        by_time = onsets[first] + min(chosen["lookahead_ms"], HINDSIGHT_MS)
        by_notes = [*onsets[first + chosen["lookahead"] :], by_time][0]
        assert line["t"] <= max(chord_is_heard, min(by_time, by_notes))


@settings(max_examples=60)
@given(phrases, bursts, st.sampled_from([None, 10, 400]), st.fixed_dictionaries(bounds))
def test_bars_stay_in_order_whatever_the_taps_and_the_clock_do(phrases, bursts, tempo, chosen):
    t, events = 0, playing(phrases)
    for gap, signal, repeats in bursts:
        for _ in range(repeats):
            t += gap
            events.append((t, signal))
    session = perform(events, finish=False, tempo=tempo, **chosen)
    session.wait(10**7)
    assert session.engine.deadline is None
    assert session.state["open_notes"] == []
    assert_in_order(session.all("bar"))

"""The click. Web Audio runs as ever, and a script notes when each tick is to be heard."""

from itertools import pairwise
from statistics import median

import pytest
from playwright.sync_api import expect

COUNTED, FIRST, OTHER = 1760, 1320, 880
LISTEN = """
    window.ticks = [];
    window.beats = [];
    window.counts = [];
    const { getOutputTimestamp } = AudioContext.prototype;
    const { start } = OscillatorNode.prototype;
    OscillatorNode.prototype.start = function (when) {
        const { contextTime, performanceTime } = getOutputTimestamp.call(this.context);
        ticks.push([performanceTime + 1000 * (when - contextTime), this.frequency.value]);
        start.call(this, when);
    };
    const { parse } = JSON;
    JSON.parse = text => {
        const message = parse(text);
        if (message?.type === "beat") beats.push([performance.now(), message.beat]);
        return message;
    };
    new MutationObserver(() => {
        const count = document.getElementById("count-in");
        const shown = count && !count.hidden && count.textContent;
        if (shown && shown !== counts.at(-1)) counts.push(shown);
    }).observe(document, { subtree: true, childList: true, attributes: true });
"""
# As in Safari 15.1 to 17.
WRONG_STAMP = """
    AudioContext.prototype.getOutputTimestamp = function () {
        const { contextTime, performanceTime } = getOutputTimestamp.call(this);
        return { contextTime: contextTime / this.sampleRate, performanceTime };
    };
"""


@pytest.fixture
def display(visit, daemon, client):
    return visit(daemon.url, script=LISTEN).connected()


def is_on(display, on=True):
    expect(display.button("Click")).to_have_attribute("aria-pressed", str(on).lower())


def test_it_counts_a_bar_in_and_keeps_the_daemons_beat_through_silence(
    display, visit, daemon, client
):
    other = visit(daemon.url, script=LISTEN).connected()
    client.send("set_tempo", bpm=80, meter="3/4")
    expect(display("#tempo-value")).to_have_text("80 · 3/4")
    display.button("Click").click()
    display.page.wait_for_function("() => beats.length > 12")
    ticks, beats, counts = display.page.evaluate("[ticks, beats, counts]")
    assert counts == ["1", "2", "3"]
    expect(display("#count-in")).to_be_hidden()
    assert [pitch for _, pitch in ticks[:9]] == [COUNTED] * 3 + [FIRST, OTHER, OTHER] * 2
    assert median(b[0] - a[0] for a, b in pairwise(ticks)) == pytest.approx(750, rel=0.05)
    lags = [tick[0] - beat[0] for tick, beat in zip(ticks, beats, strict=False)]
    assert abs(median(lags)) < 750 / 8
    assert other.page.evaluate("ticks") == []
    is_on(other, False)

    display.button("Click").press("Enter")
    client.expect("click", on=False)
    is_on(display, False)


def test_with_no_tempo_it_sets_one_and_gives_measured_bars(display, client):
    display.button("Click").click()
    assert client.expect("tempo")["bpm"] == 80
    expect(display.button("Tap")).to_be_disabled()
    client.play(60)
    assert "<beats>4</beats>" in client.expect("measure")["musicxml"]


def test_it_ends_with_the_tempo_and_with_its_page(display, client):
    display.button("Click").click()
    client.expect("click", on=True)
    client.send("set_tempo", bpm=None)
    client.expect("click", on=False)
    is_on(display, False)
    expect(display.button("Tap")).to_be_enabled()
    display.button("Click").click()
    client.expect("click", on=True)
    display.page.goto("about:blank")
    client.expect("click", on=False)


def test_safari_s_wrong_time_stamp_moves_no_tick(visit, daemon, client):
    display = visit(daemon.url, script=LISTEN + WRONG_STAMP).connected()
    client.send("set_tempo", bpm=100, meter="2/4")
    expect(display("#tempo-value")).to_have_text("100 · 2/4")
    display.button("Click").click()
    display.page.wait_for_function("() => beats.length > 7")
    ticks, beats = display.page.evaluate("[ticks, beats]")
    lags = [tick[0] - beat[0] for tick, beat in zip(ticks, beats, strict=False)]
    assert abs(median(lags)) < 600 / 4


def test_switched_off_it_clears_its_own_tempo_and_no_other(display, client):
    for given, left in [(None, None), (72, 72)]:
        client.send("set_tempo", bpm=given, meter="3/4")
        expect(display("#tempo-value")).to_have_text(f"{given or 'Free'} · 3/4")
        display.button("Click").click()
        client.expect("click", on=True)
        display.button("Click").click()
        client.expect("click", on=False)
        is_on(display, False)
        expect(display("#tempo-value")).to_have_text(f"{left or 'Free'} · 3/4")

"""The score view."""

import re
from itertools import pairwise

import mido
import pytest
from playwright.sync_api import expect

from pictures import Stroke, perform, tune
from realtime import Engine
from tests.support.daemon import Daemon
from tests.web.display import (
    PHONE,
    PROJECTOR,
    TABLET,
    in_one_bar,
    play_chords,
    press,
    release,
)
from tests.web.systems import at_rest, bars, engraved, open_bar, read_score, signature

# The number of heads in each frame.
COUNT_HEADS = """() => {
    window.counts = [];
    const count = () => {
        const glyphs = [...document.querySelectorAll("#score text")].map(each => each.textContent);
        counts.push(glyphs.join("").match(/[\ue0a2-\ue0a4]/g)?.length ?? 0);
        if (!window.hasCounted) requestAnimationFrame(count);
    };
    count();
}"""
CUT_OFF = """score => {
    const view = score.getBoundingClientRect();
    return [...score.querySelectorAll(".symbol")].filter(symbol => {
        const [box, system] = [symbol, symbol.parentNode].map(e => e.getBoundingClientRect());
        const isWhole = box.top >= view.top - 1 && box.right <= view.right;
        return system.bottom > view.top + 2 && !isWhole;
    }).map(symbol => symbol.textContent);
}"""


def write_bar(client, display, *chords):
    """With no tempo, a reset ends the bar, and its passage."""
    play_chords(client, display, *chords, ms=150)
    client.send("reset")


def write_passages(client, count, *keys):
    """Passages of one chord each. Returns the last one's number."""
    for _ in range(count):
        client.play(*keys or [72])
        client.send("reset")
        first = client.expect("note_on")["id"]
        number = client.expect("passage", first=first, closed=True)["number"]
    return number


def passage(display, number):
    return display(f'.passage[data-number="{number}"]')


def test_the_first_view_loads_no_engraver_and_the_score_opens_on_what_was_played(
    visit, daemon, client
):
    display = visit(daemon.url).connected()
    expect(display("#score")).to_be_hidden()
    write_bar(client, display, "E5", "G5")
    client.expect("measure", final=True)
    assert display.page.workers == []
    display.button("Score").click()
    display.until(lambda: engraved(display), "E5 G5")
    expect(display("#staff")).to_be_hidden()
    display.page.reload()
    display.until(lambda: engraved(display), "E5 G5")
    display.button("Staff").press("Enter")
    display.writes("history", "E5 G5")
    expect(display("#score .system")).to_have_count(0)


def test_a_key_shows_at_once_and_then_in_its_measure(score, client):
    in_one_bar(client, "D", "F")
    display = score()
    play_chords(client, display, "F#5", "F5")
    press(client, "A5")
    display.until(lambda: open_bar(display), "F5 F5(n) A5")
    assert (open_bar(display, "held"), engraved(display), signature(display)) == ("A5", "", "##")
    release(client, "A5")
    client.send("reset")
    display.until(lambda: open_bar(display), "")
    assert sorted(re.findall(r"[A-G]5", engraved(display))) == ["A5", "F5", "F5"]


def test_a_long_open_bar_wraps(score, client):
    in_one_bar(client, "C")
    display = score("&staff=treble", viewport=PHONE)
    names = ["C5", "D5", "E5", "G5"] * 8
    play_chords(client, display, *names)
    display.until(lambda: open_bar(display).split(), names)
    assert len(read_score(display)) > 1


@pytest.mark.parametrize(
    ("settings", "symbols", "numerals"),
    [
        ("", ["E♭", "B♭7"], ["I", "V7"]),
        ("&transpose=Bb", ["F", "C7"], ["I", "V7"]),
        ("&names=german&numerals=off", ["Es", "B7"], []),
        ("&symbols=off", [], []),
    ],
)
def test_chords_stand_above_and_numerals_below(score, client, settings, symbols, numerals):
    client.send("set_key", key="Eb")
    display = score(settings)
    for chord in ("Eb3 G4 Bb4", "Bb2 D4 F4 Ab4"):
        play_chords(client, display, chord, ms=900)
    client.send("reset")
    display.until(lambda: len(re.findall(r"[A-G]\d", engraved(display))), 7)
    expect(at_rest(display)("#score .symbol")).to_have_text(symbols)
    expect(display("#score .numeral")).to_have_text(numerals)
    lines = display("#score .staff-lines").first.bounding_box()
    for box in (label.bounding_box() for label in display("#score .symbol").all()):
        assert box["y"] + box["height"] < lines["y"]
    for box in (label.bounding_box() for label in display("#score .numeral").all()):
        assert box["y"] > lines["y"] + lines["height"]


@pytest.mark.parametrize(
    ("key", "settings", "signs", "written"),
    [
        ("F", "&staff=treble", "b", "F4 B4 B4(n) C5"),
        ("F", "&staff=treble&transpose=Bb", "#", "G4 C5 C5(#) D5"),
        ("F", "&staff=treble&transpose=octave", "b", "F5 B5 B5(n) C6"),
        ("F", "&staff=alto", "b", "F4 B4 B4(n) C5"),
        ("F", "&staff=tenor&transpose=F", "", "C5 F5 F5(#) G5"),
        ("B", "&staff=treble&transpose=Eb", "bbbb", "A5 D6 D6(n) E6"),
    ],
)
def test_clefs_and_transposition_follow_the_settings(score, client, key, settings, signs, written):
    client.send("set_key", key=key)
    client.send("prefer", name={"F": "B", "B": "E#"}[key])
    display = score(settings)
    write_bar(client, display, *{"F": "F4 Bb4 B4 C5", "B": "B4 E5 F5 F#5"}[key].split())
    display.until(lambda: (engraved(display), signature(display)), (written, signs))


def test_a_screen_reader_gets_each_bar_in_words(score, client):
    client.send("set_key", key="D")
    display = score()
    play_chords(client, display, "D4 F#4 A4", ms=700)
    client.send("reset")
    words = re.compile(r"^Bar \d+, D: D 4 F sharp 4 A 4\.$")
    expect(
        display.page.get_by_role("region", name="Score").get_by_role("img", name=words)
    ).to_be_visible()


def test_the_page_says_that_the_engraver_loads(visit, daemon, client):
    display, held = visit(daemon.url).connected(), []
    display.page.context.route("**/worker/worker.js", lambda route: held.append(route))
    display.button("Score").click()
    expect(display("#loading")).to_contain_text("Loading the engraver")
    display.until(lambda: len(held), 1)
    held[0].continue_()
    expect(display("#score .system")).to_have_count(1)
    expect(display("#loading")).to_be_hidden()


def test_the_first_reading_gives_way_to_the_rewritten_one_without_a_flash(score, daemon, client):
    display = score(viewport=PHONE)
    display.page.evaluate(COUNT_HEADS)
    strokes = tune("Ode to Joy/right-steady")[:15]
    perform(client.socket, strokes)
    client.send("reset")
    client.expect("passage", closed=True)
    assert "<senza-misura/>" in client.all("measure")[0]["musicxml"]  # No beat was known yet.
    written = daemon.get("/take.musicxml").body.decode()
    assert "<senza-misura/>" not in written
    display.until(lambda: len(bars(at_rest(display))), written.count("<measure "))
    assert display("#score .dashed").count() > 0
    expect(display("#score .heading")).to_contain_text("Dashed bar lines are a guess")
    counts = display.page.evaluate("(window.hasCounted = true) && counts")
    assert counts[-1] >= len(strokes)
    # A tie that is written again may take a head away.
    assert max(before - after for before, after in pairwise(counts)) <= 2


def test_bar_lines_on_a_grid_are_no_guess(score, client):
    client.send("set_tempo", bpm=120, meter="2/4")
    display = score()
    perform(client.socket, [Stroke(72 + beat, 500 * beat, 500 * beat + 450) for beat in range(6)])
    client.send("reset")
    display.until(lambda: len(bars(at_rest(display))), 3)
    expect(display("#score .dashed")).to_have_count(0)


def test_a_late_page_has_the_whole_take_and_draws_only_what_is_near(score, client):
    write_passages(client, 1, 76)
    last = write_passages(client, 39)
    display = at_rest(score(reduced_motion="reduce"))
    expect(display(".passage")).to_have_count(last)
    expect(passage(display, last).locator(".system")).to_be_in_viewport(ratio=0.9)
    assert display("#score .system").count() < 12
    display.page.keyboard.press("Home")
    display.until(lambda: engraved(display).split()[0], "E5")
    expect(passage(display, last - 2).locator(".system")).to_have_count(0)
    assert display("#score .system").count() < 12


def test_a_new_bar_engraves_only_the_last_system_and_moves_no_break(display):
    engine, messages = Engine(tempo=120, meter="2/4", rules_only=True), []
    for beat in range(40):
        messages += engine.midi([0x90, 72 + beat % 3, 80], 500 * beat)
        messages += engine.midi([0x80, 72 + beat % 3, 0], 500 * beat + 450)
    measures = [m | {"chords": []} for m in messages if m["type"] == "measure" and m["final"]]
    before, after, wider = display.page.evaluate(
        """async (measures) => {
            const { Engraver, layoutOf } = await import("./score/engraver.js");
            const { Settings } = await import("./settings.js");
            const [engraver, layout] = [new Engraver(), layoutOf(new Settings(), 500)];
            const ask = async (job) => (await engraver.ask({ layout, measures, ...job })).systems;
            const drawn = await ask({ measures: measures.slice(0, -1) });
            const wider = { ...layout, width: 620 };
            return [drawn, await ask({ drawn }), await ask({ drawn, layout: wider })];
        }""",
        measures,
    )
    assert len(before) > 2
    assert [system["picture"] for system in after[:-1]] == [None] * (len(after) - 1)
    assert after[-1]["picture"]["bars"][-1]["number"] == measures[-1]["number"]
    # With room for another bar, as when notes are rewritten longer, lines still begin as they did.
    assert [system["firsts"] for system in wider] == [system["firsts"] for system in after]


@pytest.mark.parametrize("viewport", [PROJECTOR, TABLET])
def test_no_chord_symbol_is_cut_off(score, client, viewport):
    display = score(viewport=viewport)
    for _ in range(3):
        write_bar(client, display, "C2 E4 G4 Bb4 D6")
        number = client.expect("passage", closed=True)["number"]
        expect(passage(at_rest(display), number).locator(".symbol")).to_be_in_viewport(ratio=1)
        display.until(lambda: display("#score").evaluate(CUT_OFF), [])


def test_looking_back_by_keys_wheel_and_touch(score, client):
    display = score(viewport=PHONE, has_touch=True)
    expect(display(".passage")).to_have_count(write_passages(client, 6))
    at_rest(display)
    first, last = passage(display, 1).locator(".heading"), passage(display, 6).locator(".system")
    page, now = display.page, display.button("Now")

    def is_at_now():
        expect(last).to_be_in_viewport(ratio=0.9)
        expect(now).to_be_hidden()

    is_at_now()
    page.keyboard.press("Home")
    expect(first).to_be_in_viewport(ratio=0.9)
    page.keyboard.press("End")
    is_at_now()

    box = display("#score").bounding_box()
    x, y = box["x"] + 100, box["y"] + 40
    page.mouse.move(x, y)
    page.mouse.wheel(0, -600)
    expect(last).not_to_be_in_viewport()
    now.tap()
    is_at_now()

    touch = page.context.new_cdp_session(page)
    for kind, down in (("touchStart", 0), *(("touchMove", 30 * n) for n in range(1, 8))):
        points = [{"x": x, "y": y + down}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(now).to_be_visible()
    page.wait_for_timeout(3200)  # For so long, a reader is left in peace.
    client.play(60)
    expect(now).to_be_hidden()


def test_what_is_being_read_stays_put_while_the_rest_changes(score, client):
    display = score(viewport=PHONE, script="performance.now = () => 1")  # The reader never tires.
    expect(display(".passage")).to_have_count(write_passages(client, 7))
    read = passage(at_rest(display), 4)
    display("#score").dispatch_event("wheel")
    read.evaluate("passage => passage.scrollIntoView()")
    expect(display.button("Now")).to_be_visible()
    y = at_rest(display) and read.bounding_box()["y"]
    for number in (2, 6):
        client.send("revise", passage=number, hidden=True)
        expect(passage(display, number)).to_contain_text("Left out")
    expect(display(".passage")).to_have_count(write_passages(client, 2))
    at_rest(display)
    assert read.bounding_box()["y"] == pytest.approx(y, abs=3)


def test_a_new_take_empties_the_score(score, client):
    display = score()
    write_bar(client, display, "E5")
    display.until(lambda: engraved(display), "E5")
    press(client, "G5")
    display.until(lambda: open_bar(display), "G5")
    client.send("new_take")
    display.until(lambda: (read_score(display), open_bar(display)), ([""], ""))
    write_bar(client, display, "C5")
    display.until(lambda: engraved(display), "C5")


def test_a_reset_turns_to_a_blank_system_and_keeps_the_take_above_it(score, client):
    display = score()
    press(client, "E5")
    display.until(lambda: open_bar(display), "E5")
    display.button("Reset").click()
    display.until(lambda: (engraved(display), open_bar(display)), ("E5", ""))
    expect(display("#score .blank")).to_be_in_viewport(ratio=0.9)
    expect(display(".passage")).not_to_be_in_viewport(ratio=0.1)


def test_the_browser_s_own_command_prints_the_systems_in_black_and_nothing_else(score, client):
    display = score("&theme=dark")
    write_bar(client, display, "E5")
    display.until(lambda: engraved(display), "E5")
    display.page.emulate_media(media="print")
    for hidden in ("header", "#keys", "#names", "#toolbar", "#corrections", ".heading"):
        expect(display(hidden)).to_be_hidden()
    expect(display("#score text").first).to_have_css("fill", "rgb(0, 0, 0)")
    expect(display("#score .system")).to_be_visible()


def test_a_tie_to_the_next_system_is_drawn_in_halves(visit, tmp_path):
    file = mido.MidiFile(ticks_per_beat=1)
    held = [mido.Message("note_on", note=72), mido.Message("note_off", note=72, time=4 * 8)]
    file.add_track().extend([mido.MetaMessage("set_tempo", tempo=100_000), *held])
    file.tracks[0].insert(0, mido.MetaMessage("time_signature"))
    file.save(tmp_path / "held.mid")
    with Daemon("--play", tmp_path / "held.mid") as daemon:
        display = visit(f"{daemon.url}?view=score&staff=treble", viewport=PHONE)
        display.until(lambda: engraved(display).split(), ["C5"] * 8)
        systems = sum(map(bool, read_score(display)))
        arcs = "paths => paths.map(path => path.getAttribute('d')).join('').split('M').length - 1"
        assert systems > 1
        display.until(lambda: display("#score .solid").evaluate_all(arcs), 7 + systems - 1)
        display.page.goto("about:blank")


def test_the_demo_opens_on_the_score_unless_told_otherwise(visit):
    with Daemon(command="demo") as daemon:
        display = visit(daemon.url)
        display.until(
            lambda: re.match(r"C3\+E5 G3\+E4 D5 G3\+E4\+C5", engraved(display)) is not None
        )
        expect(display("#score .remark").first).to_contain_text("= 116")
        for query in ("?view=staff", "?overlay=1"):
            display.page.goto(daemon.url + query)
            expect(display("#names .name")).not_to_have_count(0)
            expect(display("#score")).to_be_hidden()
        display.page.goto("about:blank")

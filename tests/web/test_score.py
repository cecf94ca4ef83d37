"""The score view."""

import re

import mido
import pytest
from playwright.sync_api import expect

from tests.support.daemon import Daemon
from tests.web.display import PHONE, in_one_bar, play_chords, press, release
from tests.web.systems import engraved, open_bar, read_score, signature

MOST_BARS = 300


@pytest.fixture
def score(visit, daemon, client):
    """Opens the score view with more settings, and waits for its blank system."""

    def score(settings="", **context):
        display = visit(f"{daemon.url}?view=score{settings}", **context).connected()
        expect(display("#score .system")).not_to_have_count(0)
        return display

    return score


def write_bar(client, display, *chords):
    """With no tempo, a reset ends the bar."""
    play_chords(client, display, *chords, ms=150)
    client.send("reset")


def write_bars(client, display, count):
    """Bars of one note each. Returns the last one's number."""
    for bar in range(count):
        client.play(72 + bar % 2 * 2)
        client.send("reset")
        number = client.expect("measure", final=True)["number"]
    expect(display("#score .system:not(.blank)").last).to_have_attribute(
        "aria-label", re.compile(f"Bar {number}:")
    )
    return number


def told(display):
    labels = display("#score .system").evaluate_all("all => all.map(each => each.ariaLabel)")
    return " ".join(labels)


def test_the_first_view_loads_no_engraver_and_the_score_opens_on_what_was_played(display, client):
    expect(display("#score")).to_be_hidden()
    write_bar(client, display, "E5", "G5")
    client.expect("measure", final=True)
    assert display.page.workers == []
    display.choose("Score")
    display.until(lambda: engraved(display), "E5 G5")
    expect(display("#staff")).to_be_hidden()
    display.page.reload()
    display.until(lambda: engraved(display), "E5 G5")
    display.choose("Running staff")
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
    for chord, symbol in (("Eb3 G4 Bb4", "Eb"), ("Bb2 D4 F4 Ab4", "Bb7")):
        press(client, chord)
        client.expect("chord", symbol=symbol)
        client.send("reset")
    display.until(lambda: len(re.findall(r"[A-G]\d", engraved(display))), 7)
    expect(display("#score .symbol")).to_have_text(symbols)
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
    press(client, "D4 F#4 A4")
    client.expect("chord", symbol="D")
    client.send("reset")
    words = re.compile(r"^Bar \d+, D: D 4 F sharp 4 A 4\.$")
    expect(
        display.page.get_by_role("region", name="Score").get_by_role("img", name=words)
    ).to_be_visible()


def test_a_new_bar_engraves_only_the_last_system(score, client):
    display = score(viewport=PHONE)
    write_bars(client, display, 20)
    display.until(lambda: len(engraved(display).split()), 20)
    full = display("#score [data-full]")
    count = full.evaluate_all("all => all.map(each => each.dataset.seen = 1).length")
    write_bars(client, display, 20)
    assert display("#score [data-seen]").count() == count > 1


def test_an_hour_of_bars_does_not_grow_the_page(score, client):
    display, sizes = score(), []
    for floods in (2, 7):
        for _ in range(floods):  # All at once, they would have the page dropped as a slow reader.
            last = write_bars(client, display, 200)
        display.until(lambda last=last: f"Bar {last - MOST_BARS + 1}:" in told(display))
        assert told(display).count("Bar ") < MOST_BARS + 30
        sizes.append(display("*").count())
    assert sizes[1] < 1.1 * sizes[0] < 2000


def test_looking_back_by_keys_wheel_and_touch(score, client):
    display = score(viewport=PHONE, has_touch=True)
    write_bars(client, display, 60)
    display.until(lambda: len(engraved(display).split()), 60)
    first, last = display("#score .system").first, display("#score .system").last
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
    is_at_now()


def test_what_is_being_read_stays_put_while_bars_are_added(score, client):
    display = score(viewport=PHONE, script="performance.now = () => 1")  # The reader never tires.
    write_bars(client, display, 40)
    display.until(lambda: len(engraved(display).split()), 40)
    display.page.keyboard.press("Home")
    expect(display.button("Now")).to_be_visible()
    first = display("#score .system").first
    display.until(
        lambda: abs(first.bounding_box()["y"] - display("#score").bounding_box()["y"]) < 3
    )
    write_bars(client, display, 20)
    assert first.bounding_box()["y"] == pytest.approx(display("#score").bounding_box()["y"], abs=5)


@pytest.mark.parametrize("by_reset", [False, True])
def test_a_new_take_or_a_reset_empties_the_score(score, client, by_reset):
    display = score()
    write_bar(client, display, "E5")
    display.until(lambda: engraved(display), "E5")
    press(client, "G5")
    display.until(lambda: open_bar(display), "G5")
    display.button("Reset").click() if by_reset else client.send("new_take")
    display.until(lambda: (read_score(display), open_bar(display)), ([""], ""))
    write_bar(client, display, "C5")
    display.until(lambda: engraved(display), "C5")


def test_it_prints_black_at_the_width_of_paper_and_nothing_else(score, client):
    display = score("&theme=dark", viewport=PHONE, script="window.print = () => window.asked = 1")
    write_bars(client, display, 120)
    display.until(lambda: len(engraved(display).split()), 120)
    on_phone = len(read_score(display))
    display.button("Print").click()
    display.page.wait_for_function("() => window.asked")
    assert len(engraved(display).split()) == 120
    assert len(read_score(display)) < 0.6 * on_phone
    display.page.emulate_media(media="print")
    for hidden in ("header", "#keys", "#names", "#print", ".system.blank"):
        expect(display(hidden)).to_be_hidden()
    expect(display("#score text").first).to_have_css("fill", "rgb(0, 0, 0)")
    display.page.emulate_media(media="null")
    assert len(re.findall(rb"/Type /Page\b", display.page.pdf(format="A4"))) == 2
    display.until(lambda: len(read_score(display)), on_phone)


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
        first_bars = "C3+E5 G3+E4 D5 G3+E4+C5 E5 B2+D5 G3+F4 G3+F4+G4"
        display.until(lambda: engraved(display).startswith(first_bars))
        expect(display("#score .remark").first).to_contain_text("= 116")
        for query in ("?view=staff", "?overlay=1"):
            display.page.goto(daemon.url + query)
            expect(display("#names .name")).not_to_have_count(0)
            expect(display("#score")).to_be_hidden()
        display.page.goto("about:blank")

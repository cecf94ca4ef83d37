"""Correcting a tune that was played with a false start and no click, and keeping it."""

import re
from itertools import pairwise

import mido
import pytest
from playwright.sync_api import expect

from pictures import FALSE_START_NOTES, after_false_start, tune
from tests.support.daemon import Daemon
from tests.web.display import PHONE, TABLET, in_one_bar, play_chords
from tests.web.systems import at_rest, bars, engraved, place_of_head, read_score, signature
from tests.web.tabs import SharedTab

TUNE = "C4 C4 D4 C4 F4 E4 C4 C4 D4 C4 G4 F4 C4 C4 C5 A4 F4 E4 D4 B4 B4 A4 F4 G4 F4"
FIRST_DOWNBEAT = FALSE_START_NOTES + 2
NO_HINTS = dict.fromkeys(["meter", "bpm", "downbeats", "key", "swing", "start", "hidden"])
RIGHT = {"start": FALSE_START_NOTES, "meter": [3, 4], "bpm": 90, "downbeats": [FIRST_DOWNBEAT]}
FINAL_BAR_LINE = "paths => paths.some(path => path.getAttribute('stroke-width') > 4)"


@pytest.fixture(scope="module")
def played(browser, tmp_path_factory):
    """A daemon and a tab. The tune comes from a file, whose times no busy machine bends."""
    strokes = after_false_start(tune("Happy Birthday/both-steady"))
    moves = sorted(move for key, down, up in strokes for move in [(down, key, 80), (up, key, 0)])
    file, path = mido.MidiFile(ticks_per_beat=500), tmp_path_factory.mktemp("tune") / "tune.mid"
    file.add_track().extend(
        mido.Message("note_on", note=key, velocity=velocity, time=round(ms) - round(before))
        for (before, *_), (ms, key, velocity) in pairwise([(0,), *moves])
    )
    file.save(path)
    with Daemon("--play", path, "--free-bars") as daemon, daemon.connect() as client:
        client.expect("passage", number=1, closed=True)
        permissions = ["clipboard-read", "clipboard-write"]
        tab = SharedTab(browser, daemon.url, has_touch=True, permissions=permissions)
        yield daemon, tab
        tab.close()


@pytest.fixture
def birthday(played):
    """Opens the tune with some hints. Its `client` is at the same daemon."""
    daemon, tab = played
    with daemon.connect() as client:

        def birthday(hints=RIGHT, settings="view=score", viewport=TABLET):
            tab.take()  # The staff view has no score of the test before.
            client.send("name_take", take=client.hello["state"]["take"], title="")
            client.send("revise", passage=1, **NO_HINTS | hints)
            client.expect("passage", hints=hints)
            display = tab.take(settings, viewport)
            display.client = client
            expect(display(".passage .system")).not_to_have_count(0)
            return at_rest(display)

        yield birthday
    tab.check()


def hints_after(display):
    """The hints that the daemon has taken, once the page has drawn them."""
    hints = display.client.expect("passage")["hints"]
    display.page.wait_for_timeout(100)
    at_rest(display)
    return hints


def printed(display):
    display.page.wait_for_function("() => window.printed")
    display.page.emulate_media(media="print")
    return bars(display, "#paper")


def test_a_new_user_gets_a_right_titled_page_by_touch(birthday):
    display = birthday({}, "view=lead")
    display.button("Start here").tap()
    expect(display("#asking")).to_contain_text("first note to keep")
    # The false start ends on a D, and the next C begins the tune.
    heads = engraved(display).split()
    start = next(at for at in range(3, len(heads)) if heads[at] == "C4")
    display.page.touchscreen.tap(*place_of_head(display, start))
    assert hints_after(display) == {"start": FALSE_START_NOTES}
    display.button("3/4").tap()
    assert hints_after(display)["meter"] == [3, 4]
    display("#title").tap()
    display.page.keyboard.type("Happy <b>Birthday")
    display.button("Print").tap()
    paper = printed(display)
    assert display.client.all("note_on") == []  # Typing plays nothing.
    expect(display("#paper h2")).to_have_text("Happy <b>Birthday")
    assert " ".join(read_score(display, within="#paper")) == TUNE
    assert [re.match(r"Bar (\d+)", bar)[1] for bar in paper] == list("012345678")
    assert display("#paper .line").evaluate_all(FINAL_BAR_LINE)
    expect(display("#paper .dashed")).to_have_count(0)
    expect(display("main")).to_be_hidden()
    assert len(re.findall(rb"/Type /Page\b", display.page.pdf(format="A4"))) == 1


def test_double_bars_are_mended_by_the_first_button_and_each_step_is_undone(birthday):
    display = birthday(RIGHT | {"meter": [6, 8], "bpm": 30}, viewport=PHONE)
    doubled = len(bars(display))
    display("#remedies button").first.tap()
    hints = hints_after(display)
    assert (hints["meter"], hints["bpm"]) == ([3, 4], pytest.approx(90, rel=0.1))
    display.until(lambda: len(bars(display)), 9)
    expect(display.button("3/4")).to_have_attribute("aria-pressed", "true")
    display.button("Shorter notes").press("Enter")
    assert hints_after(display)["meter"] == [6, 8]
    display.until(lambda: len(bars(display)), doubled)
    for meter in ([3, 4], [6, 8]):
        display.button("Undo").tap()
        assert hints_after(display)["meter"] == meter
    display.page.reload()  # What came before a page goes all at once.
    display.button("Score").tap()
    display.button("Undo").tap()
    assert hints_after(display) == {}
    expect(display.button("Undo")).to_be_disabled()


def test_beat_one_is_chosen_by_keys_and_a_second_choice_nearby_replaces_it(birthday):
    display = birthday(settings="view=lead")
    display.button("Beat one").press("Enter")
    for _ in range(4):
        display.page.keyboard.press("ArrowRight")
    expect(display("#announcer")).to_have_text("C 4 in bar 1")
    expect(display(".cursor")).to_be_visible()
    display.page.keyboard.press("Enter")
    [downbeat] = hints_after(display)["downbeats"]
    assert downbeat > FIRST_DOWNBEAT
    display.until(lambda: any(": C 4, F 4" in bar for bar in bars(display)))
    display.button("Beat one").click()
    display.page.keyboard.press("Escape")
    expect(display("#asking")).to_be_hidden()


def test_another_meter_swing_and_hiding(birthday):
    display = birthday()
    display.button("Swing").press("Enter")
    assert hints_after(display)["swing"] is True
    expect(display.button("Swing")).to_have_attribute("aria-pressed", "true")
    display("#other-meter").select_option("3/2")
    assert hints_after(display)["meter"] == [3, 2]
    display.button("Hide passage 1").press("Enter")
    assert hints_after(display)["hidden"] is True
    expect(display(".passage .system")).to_have_count(0)
    expect(display.button("Print")).to_be_disabled()
    display.button("Undo").click()
    expect(display(".passage .system")).not_to_have_count(0)


def test_the_other_side_of_the_key(score, client):
    in_one_bar(client, "F#")
    display = score("&staff=treble")
    play_chords(client, display, "F#4", "A#4", "C#5", ms=200)
    client.send("reset")
    client.expect("passage", closed=True)
    display.until(lambda: (signature(at_rest(display)), engraved(display)[:2]), ("#" * 6, "F4"))
    display.button("Write in G flat major").click()
    display.until(lambda: (signature(display), engraved(display)[:2]), ("b" * 6, "G4"))
    expect(display.button("Write in F sharp major")).to_be_enabled()


def test_bars_are_selected_by_touch_and_saved_and_printed_under_their_numbers(birthday):
    display = birthday(settings="view=lead")
    for head in (8, 14):
        display.page.touchscreen.tap(*place_of_head(display, head))
    expect(display("#selected")).to_have_text("Bars 3–5")
    file = display.saved("Save as a score").read_text()
    assert "<staves>2" not in file
    numbers = re.findall(r'<measure number="(\d+)"', file)
    assert len(numbers) == 3
    display.button("Print").tap()
    assert [re.match(r"Bar (\d+)", bar)[1] for bar in printed(display)] == numbers
    [heads] = read_score(display, within="#paper")
    assert heads.endswith("D4 C4 G4 F4 C4 C4 C5 A4 F4")
    assert len(heads.split()) == file.count("<pitch>")
    assert display("#paper .line").evaluate_all(FINAL_BAR_LINE)


def test_bars_are_selected_by_keys_and_their_chords_copied(birthday):
    display = birthday(settings="view=score&numerals=off")
    display("#score").focus()
    for key in ("ArrowRight", "ArrowRight", "Shift+ArrowRight"):
        display.page.keyboard.press(key)
    expect(display("#selected")).to_have_text("Bars 1–2")
    display.button("Chords").press("Enter")
    display.button("Copy").press("Enter")
    expect(display("#copied")).to_have_text("Copied.")
    chart = display.page.evaluate("navigator.clipboard.readText()").split()
    assert chart == ["F", "|", "C7"]
    assert "F C7 F B♭" in " ".join(display("#score .symbol").all_text_contents())
    display.page.keyboard.press("Escape")
    display(".heading .select").press("Enter")
    expect(display("#selected")).to_have_text("Passage 1")
    assert "passage=1" in display("#save-score").get_attribute("href")
    display("#selected").click()
    expect(display(".system .selected")).to_have_count(0)


def test_a_trumpeter_gets_the_tune_and_the_symbols_and_the_page_names_the_instrument(birthday):
    display = birthday(settings="view=score&transpose=Bb")
    display.button("Lead sheet").click()
    display.until(lambda: engraved(display)[:17], "D4 D4 E4 D4 G4 F4")
    assert (signature(display), "+" in engraved(display)) == ("#", False)
    assert "G D7 G C" in " ".join(display("#score .symbol").all_text_contents())
    display.button("Print").click()
    printed(display)
    expect(display("#paper p")).to_have_text("Trumpet or clarinet in B♭")

"""Earlier takes, new ones, and a take whose daemon goes away."""

import json
import re

from playwright.sync_api import expect

from tests.support.daemon import Daemon
from tests.web.display import PHONE, play, play_chords
from tests.web.systems import at_rest, engraved


def write(client, display, *names):
    play_chords(client, display, *names, ms=200)
    client.send("reset")
    return client.expect("passage", closed=True)["take"]


def listed(daemon):
    return {take["id"]: take for take in json.loads(daemon.get("/takes.json").body)["takes"]}


def test_an_earlier_take_is_listed_opened_named_corrected_saved_and_deleted(score, daemon, client):
    client.send("set_key", key="Eb")
    display = score(viewport=PHONE, has_touch=True)
    take = write(client, display, "Eb5", "F5", "G5")
    display.button("New take").tap()
    client.expect("new_take")
    expect(display("#notices")).to_contain_text("kept under Takes")
    display("#notices button").tap()
    write(client, display, "C5")

    display.button("Takes").tap()
    present, earlier = (display("#take-list li").nth(index) for index in (0, 1))
    expect(present).to_contain_text("Now")
    expect(present.get_by_role("button", name="Delete")).to_have_count(0)
    expect(present.locator("h3")).to_contain_text(re.compile(r"\d{4}"))
    expect(earlier).to_contain_text(re.compile(r"Untitled.* · \d+ s · E♭ major"))
    expect(earlier.locator(".system")).to_have_attribute("aria-label", re.compile("E flat 5"))
    earlier.locator(".open-take").press("Enter")
    display.until(lambda: engraved(display), "E5 F5 G5")
    expect(display("#opened")).to_be_visible()

    display("#title").fill("<i>Étude")
    display.page.keyboard.press("Enter")
    client.expect("takes")
    display.until(lambda: listed(daemon)[take]["title"], "<i>Étude")
    display.button("Swing").tap()
    assert client.expect("passage", take=take)["hints"] == {"swing": True}
    expect(display.button("Swing")).to_have_attribute("aria-pressed", "true")
    assert "Étude" in display.saved("Save as a score").read_text(encoding="utf-8")
    play(client, "D5")  # One may play from the page that is open.
    display.shows("")
    assert engraved(at_rest(display)) == "E5 F5 G5"

    display.button("Takes").tap()
    expect(earlier.locator("strong")).to_have_text("<i>Étude")
    earlier.get_by_role("button", name="Delete").tap()
    expect(display.button("Keep it")).to_be_focused()
    display.button("Delete it").tap()
    expect(display("#take-list")).not_to_contain_text("Étude")
    assert take not in listed(daemon)
    expect(display("#opened")).to_be_hidden()


def test_a_page_keeps_its_score_when_the_daemon_stops_and_says_where_the_take_is(visit, tmp_path):
    with Daemon("--takes", tmp_path) as first, first.connect() as client:
        display = visit(f"{first.url}?view=score").connected()
        write(client, display, "E5", "G5")
        display.until(lambda: engraved(at_rest(display)), "E5 G5")
    expect(display("#lost")).to_contain_text("will be under Takes")
    assert engraved(display) == "E5 G5"
    with Daemon("--takes", tmp_path, port=first.port) as second, second.connect() as client:
        expect(display("#notices")).to_contain_text("The take before is safe, under Takes")
        expect(display.button("Print")).to_be_enabled()
        assert engraved(display) == "E5 G5"
        write(client, display, "C5")
        display.until(lambda: engraved(display), "C5")
        display.page.close()
    display.forgive_being_offline()


def test_with_no_takes_on_disk_a_new_take_warns_until_the_playing_is_saved(visit):
    with Daemon("--no-takes") as daemon, daemon.connect() as client:
        display, other = (visit(daemon.url).connected() for _ in range(2))
        play(client, "Eb4")
        other.until(lambda: len(other.columns()), 1)
        display.until(lambda: len(display.columns()), 1)
        display.button("New take").click()
        expect(display.button("Keep it")).to_be_focused()
        display.page.keyboard.press("Enter")
        assert display.saved("Save as a score").read_text().count("<pitch>") == 1
        display.button("New take").click()
        client.expect("new_take")
        expect(display("dialog[open]")).to_have_count(0)
        other.writes("history", "")

        play(client, "G4")
        display.until(lambda: len(display.columns()), 1)
        display.button("New take").click()
        assert b"G4" in daemon.get("/take.tsv").body
        display.button("Drop it").click()
        client.expect("new_take")
        assert b"G4" not in daemon.get("/take.tsv").body
        display.page.close()
        other.page.close()

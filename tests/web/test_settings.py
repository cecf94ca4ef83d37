"""Settings, themes, sizes and the overlay."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.web.display import PHONE, PROJECTOR, TABLET, press

PANELS = ["names", "chord", "key", "staff", "keyboard"]
GROUND = "element => getComputedStyle(element).backgroundColor"


def visible_panels(display):
    return [panel for panel in PANELS if display(f"#{panel}-panel").is_visible()]


def test_settings_are_remembered_and_the_url_comes_first(display, daemon, client):
    press(client, "B3")
    display.choose("German", "C3", "Dark", "Keyboard")
    display.page.reload()
    display.shows("H2")
    expect(display("html")).to_have_attribute("data-theme", "dark")
    assert visible_panels(display) == PANELS[:-1]

    display.page.goto(f"{daemon.url}?names=french&theme=light")
    display.shows("Si2")
    expect(display("html")).to_have_attribute("data-theme", "light")
    display.choose("Dutch")
    display.page.reload()
    display.shows("B2")
    display.page.goto(daemon.url)
    expect(display("html")).to_have_attribute("data-theme", "dark")


def test_settings_that_version_0_1_0_remembered_still_hold(visit, daemon, client):
    stored = Path(__file__).with_name("released-settings.txt").read_text(encoding="utf-8")
    display = visit(daemon.url, script=f"localStorage.midispell = '{stored}'")
    press(client, "B3")
    display.shows("H2")
    expect(display("html")).to_have_attribute("data-theme", "dark")
    expect(display("input[name=staff][value=bass]")).to_be_checked()
    assert visible_panels(display) == ["names", "staff"]


def test_the_theme_follows_the_system(display):
    light = display("body").evaluate(GROUND)
    display.page.emulate_media(color_scheme="dark")
    expect(display("body")).not_to_have_css("background-color", light)
    display.choose("Light")
    expect(display("body")).to_have_css("background-color", light)


@pytest.mark.parametrize(
    "storage",
    [
        "localStorage.midispell = '{'",
        """localStorage.midispell = '{"names": "constructor", "panels": 7, "staff": null}'""",
        "Object.defineProperty(window, 'localStorage', { get() { throw new Error('denied'); } })",
    ],
)
def test_bad_settings_fall_back_and_the_url_s_are_named(visit, daemon, client, storage):
    display = visit(f"{daemon.url}?middle=<b>C9", script=storage)
    press(client, "B3")
    display.shows("B3")
    expect(display("#notices")).to_have_text("The address has middle=<b>C9. Use C3, C4, C5, none.")
    assert visible_panels(display) == PANELS
    display.choose("German")
    display.shows("H3")


def test_the_overlay_has_the_chosen_panels_on_a_transparent_ground(display, visit, client):
    display.choose("German", "Key", "Keyboard")
    overlay = visit(display("#overlay-link").get_attribute("href")).connected()
    client.midi(0x99, 38, 80)
    press(client, "G3 B3 D4")
    overlay.shows("G3 H3 D4")
    expect(overlay("#symbol")).to_have_text("G")
    assert visible_panels(overlay) == ["names", "chord", "staff"]
    assert overlay.page.get_by_role("button").count() == 3  # The names, and no control or notice.
    for selector in ("html", "body", "#staff-panel"):
        assert overlay(selector).evaluate(GROUND) == "rgba(0, 0, 0, 0)"
    expect(overlay("html")).to_have_css("color-scheme", "normal")
    # Under the halo, any tint of the chord's field would be a dark slab.
    corner = "canvas => canvas.getContext('2d').getImageData(canvas.width - 30, 30, 1, 1).data[3]"
    assert (overlay("#staff").evaluate(corner), display("#staff").evaluate(corner)) == (0, 255)
    # The same drum is mentioned on the page that has controls.
    expect(display("#notices")).to_have_text(client.expect("notice")["message"])
    display("#notices button").click()
    expect(display("#notices")).to_be_empty()


@pytest.mark.parametrize("viewport", [PHONE, {"width": 740, "height": 360}, TABLET, PROJECTOR])
def test_everything_fits_the_screen(visit, daemon, client, viewport):
    client.send("set_key", key="G# minor")
    client.send("set_tempo", bpm=120, meter=[12, 4])
    press(client, "D#3 F##3 C#4 E4 B4")
    display = visit(f"{daemon.url}?names=italian", viewport=viewport).connected()
    display.button("Dismiss").click()
    expect(display("#symbol")).not_to_be_empty()
    expect(display("#names .name")).to_have_count(5)
    faults = """() => {
        const parts = [...document.querySelectorAll(
            "header .readout, header .plain, #beats, .name, #chord-panel, #window, #keys, #pedal,"
            + "#toolbar .plain, #title, #undo")];
        const overlap = (a, b) => a.right > b.left + 1 && b.right > a.left + 1
            && a.bottom > b.top + 1 && b.bottom > a.top + 1;
        return parts.filter((part) => {
            const box = part.getBoundingClientRect();
            return box.left < 0 || box.right > innerWidth || box.bottom > innerHeight
                || parts.filter((each) => overlap(box, each.getBoundingClientRect())).length > 1;
        }).map((part) => part.id || part.textContent);
    }"""
    for view in ("Staff", "Score"):
        display.button(view).click()
        expect(display.button(view)).to_have_attribute("aria-pressed", "true")
        display.until(lambda: display.page.evaluate(faults), [])

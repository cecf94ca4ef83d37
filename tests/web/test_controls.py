"""Each thing that a player can do."""

import mido
import pytest
from playwright.sync_api import expect

from tests.support.daemon import Daemon
from tests.web.display import PHONE, play, press


def point_on(key):
    """Low on a key, where no black key covers a white one."""
    box = key.bounding_box()
    return {"x": box["x"] + box["width"] / 2, "y": box["y"] + 0.9 * box["height"]}


def test_the_mouse_plays_and_slides(display):
    mouse = display.page.mouse
    mouse.move(**point_on(display.key("C4")))
    mouse.down()
    display.shows("C4")
    mouse.move(**point_on(display.key("D4")))
    display.shows("D4")
    mouse.move(5, 300)
    display.shows("")
    mouse.move(**point_on(display.key("E4")))
    display.shows("E4")
    mouse.up()
    display.shows("")


def test_three_fingers_play_a_chord_on_a_phone(visit, daemon, client):
    display = visit(daemon.url, viewport=PHONE, has_touch=True).connected()
    screen = display.page.context.new_cdp_session(display.page)
    fingers = [point_on(display.key(name)) for name in ("C4", "E4", "G4")]
    screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": fingers})
    display.shows("C4 E4 G4")
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    display.shows("")

    press(client, "G2")
    expect(display.button("Octave down")).to_contain_class("beyond")
    expect(display.key("G2")).to_be_hidden()
    display.button("Octave down").tap()
    expect(display.key("G2")).to_be_visible()


def test_the_computer_s_keys_play_and_pedal(display):
    keys = display.page.keyboard
    for key in "adg":
        keys.down(key)
    display.shows("C4 E4 G4")
    keys.press("x")  # Held keys still end in the octave in which they began.
    for key in "adg":
        keys.up(key)
    display.shows("")
    display.button("Tap").click()
    keys.down("Space")  # Although a button was clicked last.
    keys.press("s")
    display.shows("D5")
    expect(display.key("D5")).to_have_attribute("data-sound", "pedalled")
    keys.up("Space")
    display.shows("")
    keys.press("z")
    keys.press("Control+a")
    keys.down("h")
    display.shows("A4")
    display.page.evaluate("dispatchEvent(new Event('blur'))")
    display.shows("")


def test_the_pedal_button_latches(display):
    display.button("Pedal").click()
    display.page.keyboard.press("a")
    expect(display.key("C4")).to_have_attribute("data-sound", "pedalled")
    display.button("Pedal").click()
    display.shows("")


def test_the_drawn_keys_work_without_a_pointer(display, client):
    keys = display.page.keyboard
    display.button("Octave down").focus()
    keys.press("Shift+Tab")
    expect(display.key("C4")).to_be_focused()
    keys.press("ArrowLeft")
    keys.down("Enter")
    display.shows("B3")
    keys.up("Enter")
    display.shows("")
    display.key("G4").dispatch_event("click")  # As a screen reader does it.
    client.expect("note_off", id=client.expect("note_on", midi=67)["id"])
    assert [note["midi"] for note in client.all("note_on")] == [59, 67]


def test_the_key_can_be_fixed_and_freed(display, client):
    display("#key").click()
    display.button("G flat major").click()
    assert client.expect("key", locked=True)["home"]["tonic"] == "Gb"
    expect(display("#key")).to_have_text("Fixed key G♭ major")
    press(client, "F#4")
    display.shows("G♭4")
    display("#key").press("Enter")
    expect(display.button("G flat major")).to_have_attribute("aria-pressed", "true")
    display.button("Follow the playing").press("Enter")
    client.expect("key", locked=False)
    expect(display("#key-caption")).to_have_text("Key")
    expect(display("#key")).to_be_focused()


def test_a_click_swaps_the_name_of_a_held_note_that_has_settled(display, client):
    client.send("set_key", key="D")
    press(client, "F#4")
    display.shows("F♯4")
    expect(display("#names .name")).not_to_have_attribute("data-provisional", "")
    display("#names .name").click()
    client.expect("key", preferred=["Gb"])
    display.shows("G♭4")
    display.writes("sounding", "Gb4(b)")
    display.writes("history", "F#4")
    expect(display.key("Gb4")).to_have_text("G♭")

    chord = display.picture()["sounding"]
    display.page.mouse.click(*display.point_at(chord["x"] + 6, chord["heads"][0]["y"]))
    display.shows("F♯4")
    [column] = display.columns()
    display.page.mouse.click(*display.point_at(column["x"] + 6, column["heads"][0]["y"]))
    display.button("Stop preferring G flat").click()
    client.expect("key", preferred=[])
    expect(display("#preferred button")).to_have_count(0)


@pytest.mark.parametrize("settled", [0, 2, 3], ids=["unsettled", "partly settled", "settled"])
def test_a_swapped_name_takes_its_chord_along_unless_that_needs_a_double_sign(visit, settled):
    bounds = "--lookahead-ms", 60_000, "--lookahead", 3 - settled if settled else 16
    with Daemon("--key", "B", *bounds) as daemon, daemon.connect() as client:
        display = visit(daemon.url).connected()
        for notes, shown, swapped, symbol in [
            ("A#3 C#4 F#4", "A♯3 C♯4 F♯4", "B♭3 D♭4 G♭4", "G♭/B♭"),
            ("A3 D4 F#4", "A3 D4 F♯4", "A3 D4 G♭4", "D/A"),
            ("A3 C#4 F#4", "A3 C♯4 F♯4", "A3 C♯4 G♭4", "G♭m/A"),
        ]:
            press(client, notes)
            display.shows(shown)
            expect(display("#names .name[data-provisional]")).to_have_count(3 - settled)
            display("#names .name").last.click()
            display.shows(swapped)
            expect(display("#symbol")).to_have_text(symbol)
            display.button("Reset").click()
            display.shows("")
        display.page.close()


def test_reset_ends_the_notes_and_empties_the_staff(display, client):
    play(client, "A3 C#4 E4 G#4 A4")
    press(client, "A3")
    display.shows("A3")
    expect(display("#home-key")).to_have_text("A major")
    display.button("Reset").click()
    display.shows("")
    display.writes("history", "")
    expect(display("#home-key")).to_have_text("Listening…")


def test_tempo_and_meter_can_be_set_and_the_beat_shows(display, client):
    expect(display("#tempo-value")).to_have_text("Free")
    display("#tempo").click()
    display.page.get_by_label("Beats a minute").press_sequentially("90")
    display("#meter").select_option("6/8")
    display.button("Set").click()
    client.expect("tempo", bpm=90, meter=[6, 8])
    expect(display("#tempo")).to_have_text("Fixed tempo 90 · 6/8")
    expect(display("#beats > *")).to_have_count(2)
    play(client, "C4")
    expect(display("#beats")).to_have_attribute("data-beat", "2")
    display.page.wait_for_function("() => document.querySelectorAll('#beats .lit').length === 1")

    display("#tempo").click()
    expect(display("#bpm")).to_have_value("90")
    display("#bpm").fill("4000")
    display.button("Set").click()
    expect(display("#bpm:invalid")).to_be_visible()
    display.button("Clear both").click()
    expect(display("#tempo-value")).to_have_text("Free")
    expect(display("#beats > *")).to_have_count(0)


def test_the_button_and_a_key_tap_a_bar_in(display, client):
    for tap in (display.button("Tap").click, lambda: display.page.keyboard.press("b")):
        client.send("set_tempo", bpm=None, meter=[2, 4])
        expect(display("#tempo")).to_have_text("Tempo Free · 2/4")

        def tapped(tap=tap):
            tap()
            display.page.wait_for_timeout(300)
            return display("#tempo-caption").text_content()

        display.until(tapped, "Tapped")
        expect(display("#beats > *")).to_have_count(2)


def test_the_take_is_saved_as_midi_and_as_a_table(display, client):
    client.midi(0xB0, 64, 127)
    play(client, "Eb4 G4 Bb4")
    display.shows("E♭4 G4 B♭4")
    messages = list(mido.MidiFile(display.saved("MIDI file")))
    assert [m.note for m in messages if m.type == "note_on"][-3:] == [63, 67, 70]
    assert any(message.is_cc(64) for message in messages)
    assert "Bb4" in display.saved("Table of names").read_text().splitlines()[-1].split("\t")


def test_a_dialog_closes_by_its_cross_and_by_a_click_beside_it(display):
    display("#inputs").click()
    display.button("Close").click()
    expect(display("dialog[open]")).to_have_count(0)
    display("#inputs").click()
    display("#inputs-title").click()
    expect(display("dialog[open]")).to_have_count(1)
    display.page.mouse.click(5, 400)
    expect(display("dialog[open]")).to_have_count(0)


def test_the_engine_s_settings_change_on_every_page(display, visit, daemon, client):
    other = visit(daemon.url).connected()
    display.choose("Follow each passage", "Flats", "The lower staff")
    client.expect("settings", signature="passage", lean="flats", chords="lower")
    for _ in ("at once", "from hello"):
        for value in ("passage", "flats", "lower"):
            expect(other(f"input[value={value}]")).to_be_checked()
        other.page.reload()
    press(client, "C3 E3 G3 D6")
    expect(display("#symbol")).to_have_text("C")
    display.choose("As played", "Both staves")
    client.expect("settings", signature="passage", lean=None, chords="all")
    expect(display("#symbol")).to_have_text("Cadd9")
    assert "lean" not in display("#overlay-link").get_attribute("href")


def test_the_keyboard_has_the_chosen_range(visit, daemon, client):
    display = visit(f"{daemon.url}?keys=61").connected()
    shown = display("#keys button:not([hidden])")
    expect(shown).to_have_count(61)
    expect(shown.first).to_have_text("C2")
    for count in (25, 37, 49, 76, 88):
        display.choose(str(count))
        expect(shown).to_have_count(count)

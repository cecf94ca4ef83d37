"""The names, the chord and the keyboard."""

import time

import pytest
from playwright.sync_api import expect

from tests.support.daemon import Daemon
from tests.web.display import play, play_chords, press, release


def test_g_minor_has_a_flat_and_a_sharp_with_no_setting(display, client):
    expect(display("#welcome")).to_be_visible()
    play(client, "G4 Bb4 D5 Eb4")
    press(client, "F#4")
    display.shows("F♯4")
    expect(display("#home-key")).to_have_text("G minor")
    expect(display("#local-key")).to_have_text("G minor")
    expect(display("#welcome")).to_be_hidden()
    release(client, "F#4")
    press(client, "D5 Bb4 G3")
    display.shows("G3 B♭4 D5")
    expect(display.key("Bb4")).to_have_text("B♭")


def test_a_respelling_changes_the_name_in_its_place_and_then_it_settles(visit):
    with Daemon("--lookahead-ms", 60_000, "--lookahead", 4) as daemon, daemon.connect() as client:
        display = visit(daemon.url).connected()
        press(client, "D#4")
        first = client.expect("note_on")["name"]
        display.shows(first.replace("#", "♯").replace("b", "♭"))
        name = display("#names .name").first
        expect(name).to_have_attribute("data-provisional", "")
        element = name.element_handle()
        left = name.bounding_box()["x"]

        # Whichever name came first, a triad contradicts it.
        others, shown, written = {
            "D#4": ("G4 Bb4", "E♭4 G4 B♭4", "Eb4"),
            "Eb4": ("F#4 B4", "D♯4 F♯4 B4", "D#4"),
        }[first]
        press(client, others)
        assert client.expect("respell", id=0)["name"] == written
        display.shows(shown)
        head = display.columns()[0]["heads"][0]
        assert (head["name"], head["colour"]) == (written, "held-faint")
        assert element.evaluate("element => element.isConnected")
        assert name.bounding_box()["x"] == left

        client.play(*[71 if written == "D#4" else 70] * 4)
        expect(name).not_to_have_attribute("data-provisional", "")
        assert display.columns()[0]["heads"][0]["colour"] == "held"
        display.page.close()


def test_held_and_pedalled_notes_differ(display, client):
    client.midi(0xB0, 64, 127)
    play(client, "C3")
    press(client, "E4")
    expect(display.key("C3")).to_have_attribute("data-sound", "pedalled")
    expect(display.key("E4")).to_have_attribute("data-sound", "held")
    expect(display.button("Pedal")).to_have_attribute("aria-pressed", "true")
    colour = "key => getComputedStyle(key).backgroundColor"
    assert len({display.key(name).evaluate(colour) for name in ("C3", "E4", "G4")}) == 3
    press(client, "C3")
    expect(display.key("C3")).to_have_attribute("data-sound", "held")
    display.shows("C3 E4")
    release(client, "C3")
    client.midi(0xB0, 64, 0)
    display.shows("E4")
    expect(display("#keys [data-sound]")).to_have_count(1)
    expect(display.button("Pedal")).to_have_attribute("aria-pressed", "false")


@pytest.mark.parametrize(
    ("key", "notes", "symbol", "numeral", "german"),
    [
        ("Eb", "G3 Bb3 D4 Eb4", "E♭maj7/G", "Imaj65", "Esmaj7/G"),
        ("Am", "B3 D4 F4 A4", "Bm7♭5", "iiø7", "Hm7♭5"),
        ("F", "Bb2 D4 G4 C5 F5", "B♭6/9", None, "B6/9"),
    ],
)
def test_the_chord_has_real_signs_and_follows_the_names(
    display, client, key, notes, symbol, numeral, german
):
    client.send("set_key", key=key)
    press(client, notes)
    expect(display("#symbol")).to_have_text(symbol)
    chord = client.expect("chord", symbol=symbol.replace("♭", "b"))
    expect(display("#roman")).to_have_text(numeral or chord["roman"])
    expect(display("#quality")).to_have_text(chord["quality"])
    display.choose("German")
    expect(display("#symbol")).to_have_text(german)


def test_a_rootless_voicing_shows_its_other_reading(display, client):
    client.send("set_key", key="Ab")
    press(client, "Db3 F3 Ab3 C4")
    expect(display("#symbol")).to_have_text("D♭maj7")
    expect(display("#also")).to_have_text("or B♭m9")
    display.choose("German")
    expect(display("#also")).to_have_text("or Bm9")
    release(client, "Db3 F3 Ab3 C4")
    press(client, "Db3 F3 G3 C4")
    expect(display("#also")).to_have_text("or Es13, Bm6/9")


def test_the_key_has_its_scale_and_is_not_named_before_it_is_heard(display, client):
    expect(display("#home-key")).to_have_text("Listening…")
    expect(display("#local-key")).to_be_hidden()
    play_chords(client, display, *["D3 F3 A3 C4", "D3 G3 B3 D4"] * 6, ms=150)
    expect(display("#local-key")).to_have_text("D Dorian")
    expect(display("#local-key")).to_be_visible()


def test_letters_and_signs_come_from_the_page_s_own_fonts(display, client):
    client.send("set_key", key="C")  # A new signature would end the preferences.
    for name in ("Bbb", "Db", "F#", "F##"):
        client.send("prefer", name=name)
    press(client, "Bbb3 Db4 F#4 F##4")
    display.shows("B𝄫3 D♭4 F♯4 F𝄪4")
    tools = display.page.context.new_cdp_session(display.page)
    tools.send("DOM.enable")
    tools.send("CSS.enable")
    root = tools.send("DOM.getDocument")["root"]["nodeId"]
    parts = tools.send("DOM.querySelectorAll", {"nodeId": root, "selector": ".name span"})
    fonts = [
        font
        for node in parts["nodeIds"]
        for font in tools.send("CSS.getPlatformFontsForNode", {"nodeId": node})["fonts"]
    ]
    assert "Bravura" in {font["familyName"] for font in fonts}
    assert all(font["isCustomFont"] for font in fonts)


def test_every_system_of_names(display, client):
    client.send("set_key", key="G minor")
    for name in ("Ab", "Bb", "B", "Eb", "F#"):
        client.send("prefer", name=name)
    play(client, "G3 Bb3 D4 G4 D4 Bb3 G3")
    press(client, "G3 Ab3 Bb3 B3 D4 Eb4 F#4")
    expect(display("#local-key")).to_have_text("G minor")
    for options, names in [
        (["German"], "G3 As3 B3 H3 D4 Es4 Fis4"),
        (["Dutch", "C3"], "G2 As2 Bes2 B2 D3 Es3 Fis3"),
        (["Do Ré Mi", "C5"], "Sol4 La♭4 Si♭4 Si4 Ré5 Mi♭5 Fa♯5"),
        (["Do Re Mi", "No octaves"], "Sol La♭ Si♭ Si Re Mi♭ Fa♯"),
        (["Movable do", "C4"], "do ra me mi sol le ti"),
        (["Movable do, la minor"], "la te do di mi fa si"),
        (["Scale degrees"], "1 ♭2 3 ♯3 5 6 ♯7"),
        (["English"], "G3 A♭3 B♭3 B3 D4 E♭4 F♯4"),
    ]:
        display.choose(*options)
        display.shows(names)


def test_no_two_spellings_share_a_name_in_any_system_or_key(display):
    names = display.page.evaluate("""async () => {
        const { labelOf } = await import("./naming.js");
        const { asciiName, spellingAt } = await import("./pitch.js");
        const { CHOICES } = await import("./settings.js");
        const from = (low, count) => Array.from({ length: count }, (_, index) => low + index);
        const keys = from(-7, 15).flatMap((fifths) =>
            [0, 3].map((above) => ({ fifths, tonic: asciiName(spellingAt(fifths + above)) })));
        const systems = Object.keys(CHOICES.names);
        return Object.fromEntries(systems.map((names) => [names, keys.map((key) =>
            from(-15, 35).map((at) => labelOf(spellingAt(at), key, { names, middle: "none" }).name),
        )]));
    }""")
    assert all(len(set(row)) == 35 for rows in names.values() for row in rows)
    assert {"Heses", "Ases", "Eses", "Ces", "His", "Eis", "Fisis"} < set(names["german"][0])
    assert {"Beses", "Bis", "Fes"} < set(names["dutch"][0])


def test_all_128_keys_at_once_fit_their_panels(display, client):
    for midi in range(128):
        client.midi(0x90, midi, 80)
    expect(display("#names .name")).to_have_count(128)
    expect(display("#keys [data-sound]")).to_have_count(88)
    inside = """panel => [...panel.children].every((name) => {
        const [box, room] = [name.getBoundingClientRect(), panel.getBoundingClientRect()];
        return box.right <= room.right + 1
            && box.top >= room.top - 1 && box.bottom <= room.bottom + 1;
    })"""
    display.until(lambda: display("#names").evaluate(inside))


def test_a_screen_reader_hears_names_in_words(display, client):
    client.send("set_key", key="Eb")
    press(client, "Eb4 G4 Bb4")
    expect(display("#announcer")).to_contain_text("E flat 4, G 4, B flat 4: E flat major")
    expect(display("#names").get_by_role("button", name="B flat 4")).to_be_visible()
    expect(display.page.get_by_role("img", name="Staff in E flat major")).to_be_visible()
    assert "- button\n" not in display("body").aria_snapshot() + "\n"  # None is without a name.


def test_an_interval_is_not_taken_for_a_chord(display, client):
    press(client, "D3 C4")
    expect(display("#quality")).to_have_text("interval: minor seventh")


def test_the_headline_has_the_harmony_while_music_flows_and_the_exact_chord_when_held(
    visit, daemon, client
):
    display = visit(daemon.url).connected()
    display.page.clock.install()
    display.page.clock.pause_at(time.time() + 60)  # The page's timers wait for the test.
    client.send("set_key", key="C")
    press(client, "C3 E3 G3")
    play_chords(client, display, "E5", "G5", "E5", ms=250)
    press(client, "D5")
    client.expect("chord", symbol="Cadd9")

    def headline(ms):
        display.page.clock.run_for(ms)
        return display("#symbol").text_content(), display("#names .name").last.text_content()

    display.until(lambda: headline(17), ("C", "D5"))
    assert headline(1300) == ("Cadd9", "D5")

"""The connection, the inputs, and the example client."""

from playwright.sync_api import expect

from tests.support.daemon import Daemon
from tests.support.jack import Rack, jack_server
from tests.web.display import press, release

# A browser's MIDI access, with one keyboard.
WEB_MIDI = """
    window.piano = { name: "<i>Piano</i>", state: "connected" };
    window.access = { inputs: new Map([["1", piano]]) };
    window.strike = (data) => piano.onmidimessage({ data: Uint8Array.from(data) });
    navigator.requestMIDIAccess = async () => access;
"""


def test_the_page_comes_back_and_recovers_from_hello(visit):
    with Daemon() as first:
        display = visit(first.url).connected()
        display.page.keyboard.down("a")
        display.shows("C4")
    expect(display("#connection")).to_have_text("Reconnecting")
    expect(display.page.get_by_role("alert")).to_contain_text("lost")
    display.shows("")
    display.page.keyboard.press("s")

    with Daemon("--key", "Ab", port=first.port) as second, second.connect() as client:
        client.midi(0xB0, 64, 127)
        press(client, "Ab3 C4 Eb4")
        release(client, "Ab3")
        for _ in ("after reconnecting", "after loading afresh"):
            expect(display("#connection")).to_have_text("Connected")
            display.shows("A♭3 C4 E♭4")
            display.until(
                lambda: set(display.written("history").split()) - {"|"}, {"Ab3", "C4", "Eb4"}
            )
            expect(display("#symbol")).to_have_text("A♭")
            expect(display("#home-key")).to_have_text("A♭ major")
            expect(display.key("Ab3")).to_have_attribute("data-sound", "pedalled")
            expect(display.button("Pedal")).to_have_attribute("aria-pressed", "true")
            expect(display("#lost")).to_be_empty()
            display.page.reload()
        display.page.close()
    display.forgive_being_offline()


def test_the_token_goes_with_the_feed_and_the_links(visit, daemon):
    display = visit(f"{daemon.url}?token=a-b_c")
    with display.page.expect_websocket() as socket:
        display.page.reload()
    assert socket.value.url.endswith("/ws?token=a-b_c")
    display.connected().choose("German")
    assert "token=a-b_c" in display.page.url
    for link in ("#save-midi", "#save-table", "#overlay-link"):
        assert "token=a-b_c" in display(link).get_attribute("href")


def test_a_real_port_is_heard_and_its_name_stays_text(visit):
    with jack_server() as jack, Rack(jack) as rack, Daemon(env=jack.env) as daemon:
        display = visit(daemon.url).connected()
        expect(display("#input-names")).to_have_text("No keyboard")
        piano = rack.keyboard("<img src=x>")
        expect(display("#input-names")).to_have_text("<img src=x>:out")
        expect(display("#input-list li")).to_have_text(["<img src=x>:out", "midispell"])
        expect(display("img")).to_have_count(0)
        expect(display("#problem")).to_be_hidden()
        piano.send([0x90, 69, 80])
        display.shows("A4")
        piano.unplug()
        display.shows("")
        expect(display("#input-names")).to_have_text("No keyboard")
        display.page.close()


def test_with_no_midi_system_the_browser_s_is_offered(visit, daemon, client):
    display = visit(daemon.url, script=WEB_MIDI).connected()
    with daemon.connect() as late:
        expect(display("#problem-text")).to_have_text(late.hello["state"]["ports"]["problem"])
    display("#problem .web-midi").click()
    expect(display("#input-names")).to_have_text("<i>Piano</i> (browser)")
    expect(display("#problem")).to_be_hidden()
    for data in ([0xB1, 64, 127], [0x91, 60, 90], [0xFE], [0x91, 60, 0], [0x91, 64, 90]):
        display.page.evaluate("strike", data)
    display.shows("C4 E4")
    display.page.evaluate("piano.state = 'disconnected'; access.onstatechange()")
    display.shows("")
    expect(display("#input-names")).to_have_text("No MIDI input")


def test_a_refusal_of_web_midi_is_explained(visit, daemon):
    refuse = "navigator.requestMIDIAccess = () => Promise.reject(new Error('Denied'));"
    display = visit(daemon.url, script=refuse).connected()
    display("#problem .web-midi").click()
    expect(display("#notices")).to_have_text("The browser gives no access to MIDI: Denied")


def test_the_example_client_shows_the_sounding_names(visit, daemon, client):
    client.send("set_key", key="Eb")
    press(client, "Eb4")
    client.expect("note_on")
    example = visit(f"{daemon.url}example.html")
    expect(example("h1")).to_have_text("Eb4")
    press(client, "G4 Bb4")
    release(client, "Eb4")
    expect(example("h1")).to_have_text("G4 Bb4")

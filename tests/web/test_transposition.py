"""The page as a transposing instrument reads it."""

from playwright.sync_api import expect

from tests.web.display import in_one_bar, press, release


def test_names_key_chord_and_staff_move_and_the_keyboard_stays(display, visit, daemon, client):
    in_one_bar(client, "Eb")
    press(client, "D4 F4 Ab4 Bb4")
    concert = visit(daemon.url).connected()
    for option, key, signature, symbol, written in [
        ("B flat", "F major", -1, "C7/E", "E4 G4 Bb4 C5"),
        ("B flat tenor sax", "F major", -1, "C7/E", "E5 G5 Bb5 C6"),
        ("E flat", "C major", 0, "G7/B", "B4 D5 F5 G5"),
        ("F", "B♭ major", -2, "F7/A", "A4 C5 Eb5 F5"),
        ("Guitar or bass", "E♭ major", -3, "B♭7/D", "D5 F5 Ab5 Bb5"),
    ]:
        display.choose(option)
        display.shows(written.replace("b", "♭"))
        expect(display("#home-key")).to_have_text(key)
        expect(display("#symbol")).to_have_text(symbol)
        expect(display("#roman")).to_have_text("V65")
        display.writes("history", written)
        display.writes("sounding", written)
        assert display.picture()["signature"] == signature
        assert display.columns()[0]["symbol"] == symbol
        expect(display("#keys [data-sound]")).to_have_text(["D", "F", "A♭", "B♭"])
    concert.shows("D4 F4 A♭4 B♭4")


def test_keys_are_fixed_and_names_swapped_as_they_are_written(visit, daemon, client):
    display = visit(f"{daemon.url}?transpose=Eb").connected()
    display("#key").click()
    display.button("D major").click()
    assert client.expect("key", locked=True)["home"]["tonic"] == "F"
    expect(display("#key")).to_have_text("Fixed key for E♭ D major")
    press(client, "A4")
    display.shows("F♯5")
    display("#names .name").click()
    display.shows("G♭5")
    expect(display("#preferred")).to_have_text("G♭")
    release(client, "A4")

    client.send("reset")
    client.send("set_key", key="B")
    press(client, "B3 D#4 F#4")
    display.shows("A♭4 C5 E♭5")
    expect(display("#home-key")).to_have_text("A♭ major")
    expect(display("#symbol")).to_have_text("A♭")


def test_no_key_has_over_seven_signs_and_every_name_keeps_its_sound(display):
    faults = display.page.evaluate("""async () => {
        const { intervalIn, movedKey, movedNote } = await import("./transposition.js");
        const { asciiName, pitchClassOf, spellingAt } = await import("./pitch.js");
        const { CHOICES } = await import("./settings.js");
        const from = (low, count) => Array.from({ length: count }, (_, index) => low + index);
        const keys = from(-7, 15).map((fifths) =>
            ({ fifths, tonic: asciiName(spellingAt(fifths)) }));
        const notes = from(-15, 35).map(spellingAt)
            .map((name) => ({ ...name, midi: 60 + pitchClassOf(name) }));
        return Object.keys(CHOICES.transpose).flatMap((instrument) =>
            keys.flatMap((home) => keys.filter((local) => {
                const interval = intervalIn(instrument, { home, local });
                const moved = notes.map((note) => movedNote(note, interval));
                const isWrong = (note) =>
                    Math.abs(note.alter) > 2 || pitchClassOf(note) !== note.midi % 12;
                return Math.abs(movedKey(local, interval).fifths) > 7 || moved.some(isWrong);
            })));
    }""")
    assert faults == []

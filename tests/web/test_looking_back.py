"""The last chord, the chords on the staff, scrolling back, pointing and copying."""

import json
import random
import time

from playwright.sync_api import expect

from realtime import Engine
from tests.web.display import KEEP_SOCKET, PHONE, in_one_bar, play_chords, press, release

CADENCE = ["Eb3 G3 Bb3", "Ab2 Eb3 C4", "Bb2 D3 F3 Ab3", "Eb3 G3 Bb3"]


def play_cadence(client, display):
    in_one_bar(client, "Eb")
    for names in CADENCE:
        press(client, names)
        while not client.expect("chord")["roman"]:
            pass
        display.page.wait_for_timeout(500)
        release(client, names)
        client.expect("chord", symbol=None)
    display.until(lambda: words(display, "symbol"), ["E♭", "A♭", "B♭7", "E♭"])
    display.shows("")


def words(display, kind):
    return [column[kind] for column in display.columns() if column[kind]]


def pointed_keys(display, names):
    expect(display('#keys [data-sound="pointed"]')).to_have_text(names.split())


def test_the_last_chord_stays_dimmed_until_the_next_note(display, client):
    client.send("set_key", key="F")
    press(client, "C3 E3 G3 Bb3")
    expect(display("#symbol")).to_have_text("C7")
    sounding = display("#symbol").evaluate("symbol => getComputedStyle(symbol).color")
    release(client, "C3 E3 G3 Bb3")
    client.expect("chord", symbol=None)
    expect(display("#chord-panel")).to_have_attribute("data-tense", "past")
    expect(display("#names .name:not([data-sound])")).to_have_text(["C3", "E3", "G3", "B♭3"])
    expect(display("#symbol")).to_have_text("C7")
    expect(display("#symbol")).not_to_have_css("color", sounding)
    expect(display("#roman")).to_have_text("V7")
    expect(display("#keys [data-sound]")).to_have_count(0)

    time.sleep(0.7)  # A rest. Without one the music flows on, and the harmony stays on show.
    play_chords(client, display, "F4")
    expect(display("#names .name")).to_have_text(["F4"])
    expect(display("#chord-panel")).to_have_text("")
    display.choose("The last chord")
    expect(display("#names .name")).to_have_count(0)


def test_hands_that_lift_key_by_key_leave_the_whole_chord_and_a_legato_its_last_note(display):
    lasts = display.page.evaluate("""async () => {
        const { State } = await import("./state.js");
        const { plainNote } = await import("./pitch.js");
        const on = (t, midi) => ({ type: "note_on", t, id: t, ...plainNote(midi) });
        const off = (t, id) => ({ type: "note_off", t, id });
        const chord = (t, symbol, ids) => ({ type: "chord", t, symbol, ids, roman: "I" });
        const seventh = [on(0, 60), on(1, 64), on(2, 67), on(3, 70), chord(40, "C7", [0, 1, 2, 3])];
        const fewer = [off(900, 3), chord(930, "C", [0, 1, 2])];
        return [
            [...seventh, ...fewer, off(1000, 0), off(1100, 1), off(1200, 2)],
            [...seventh, ...fewer, off(3000, 0), off(3010, 1), off(3020, 2)],
            [on(0, 60), on(300, 62), off(340, 0), off(600, 300)],
        ].map((messages) => {
            const state = new State(() => {});
            for (const message of messages) state.apply(message);
            const { notes, chord } = state.moment(true);
            return [notes.map(({ midi }) => midi), chord.symbol];
        });
    }""")
    assert lasts == [[[60, 64, 67, 70], "C7"], [[60, 64, 67], "C"], [[62], None]]


def test_symbols_numerals_and_names_stand_on_the_staff(display, daemon, client):
    play_cadence(client, display)
    assert words(display, "numeral") == ["I", "IV", "V7", "I"]
    assert words(display, "key") == ["E♭ major: "]
    assert words(display, "labels") == []
    expect(display("#staff-text")).to_contain_text(
        "B flat 2, D 3, F 3, A flat 3: B flat dominant seventh"
    )
    display.choose("Numerals", "Names beside the notes", "German")
    display.until(lambda: sorted(display.columns()[0]["labels"]), ["B", "Es", "G"])
    assert words(display, "symbol") == ["Es", "As", "B7", "Es"]
    assert words(display, "numeral") == []
    expect(display("#roman")).to_be_empty()

    press(client, "Eb3 G3 Bb3")
    for query, symbols in [("panels=staff", []), ("panels=staff&symbols=on", ["Es"])]:
        display.page.goto(f"{daemon.url}?{query}")
        # Notes, not columns: a busy machine can spread a chord over two.
        display.until(lambda: sum(len(column["heads"]) for column in display.columns()), 16)
        assert words(display, "symbol") == symbols


def test_a_bar_s_chords_take_the_place_of_those_heard_live(display):
    symbols = display.page.evaluate("""async () => {
        const { History } = await import("./history.js");
        const history = new History();
        const symbols = () => history.notes.map(({ chord }) => chord?.symbol);
        for (const id of [0, 1, 2, 3]) history.add({ id });
        for (const [first, symbol] of [[0, "Em"], [0, "C"], [1, "Am"], [3, "G7"], [null, null]]) {
            history.hear({ symbol, first });
        }
        const live = symbols();
        const notes = [0, 1, 2].map((id) => ({ id }));
        history.close({ notes, chords: [{ symbol: "C", first: 0 }, { symbol: "F", first: 2 }] });
        history.hear({ symbol: "Dm", first: 2 });
        return [live, symbols()];
    }""")
    assert symbols == [["C", "Am", None, "G7"], ["C", None, "F", "G7"]]


def test_a_past_chord_is_shown_by_mouse_and_by_keys(display, client):
    play_cadence(client, display)
    mouse, keys = display.page.mouse, display.page.keyboard
    dominant = display.point_at(display.columns()[2]["x"] + 5, -30)
    mouse.move(*dominant)
    pointed_keys(display, "B♭ D F A♭")
    expect(display("#symbol")).to_have_text("B♭7")
    mouse.move(5, 5)
    pointed_keys(display, "")
    mouse.click(*dominant)
    mouse.move(5, 5)
    pointed_keys(display, "B♭ D F A♭")

    keys.press("ArrowLeft")
    pointed_keys(display, "A♭ E♭ C")
    expect(display("#announcer")).to_have_text("A flat 2, E flat 3, C 4: A flat major")
    keys.press("Escape")
    pointed_keys(display, "")
    play_chords(client, display, "G5")
    display.until(lambda: len(display.columns()), 5)
    keys.press("Shift+ArrowLeft")
    pointed_keys(display, "E♭ G B♭")
    press(client, "F4")
    display.shows("F4")
    expect(display.button("Now")).to_be_hidden()


def test_a_finger_drags_the_staff_and_taps_a_chord(visit, daemon, client):
    settings = {"viewport": PHONE, "has_touch": True, "reduced_motion": "reduce"}
    display = visit(daemon.url, **settings).connected()
    display.button("Dismiss").tap()
    in_one_bar(client, "C")
    play_chords(client, display, "C4 E4 G4", *["A4"] * 26)
    display.until(lambda: set(display.written("history").split()), {"A4"})
    screen = display.page.context.new_cdp_session(display.page)
    _, y = display.point_at(0, 0)
    for kind, x in [("Start", 40), ("Move", 100), ("Move", 340), ("End", None)]:
        points = [{"x": x, "y": y}] if x else []
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    display.until(lambda: len(display.columns()[0]["heads"]), 3)
    chord = display.columns()[0]
    display.page.touchscreen.tap(*display.point_at(chord["x"] + 6, chord["heads"][-1]["y"]))
    pointed_keys(display, "C E G")
    expect(display("#preferred button")).to_have_count(0)
    display.button("Later").tap()
    pointed_keys(display, "A")
    display.button("Now").tap()
    display.until(lambda: words(display, "symbol"), [])


def test_the_progression_is_copied_as_text(visit, daemon, client):
    display = visit(daemon.url, permissions=["clipboard-read", "clipboard-write"]).connected()
    expect(display.button("Chords")).to_be_disabled()
    play_cadence(client, display)
    display.button("Chords").click()
    display.button("Copy").click()
    expect(display("#copied")).to_have_text("Copied.")
    assert display.page.evaluate("navigator.clipboard.readText()").splitlines() == [
        "           E♭  A♭  B♭7  E♭",
        "E♭ major:  I   IV  V7   I",
    ]


def an_hour():
    """The feed for 21,600 notes, in bars of 12 that begin with a chord."""
    chance, engine = random.Random(1), Engine(tempo=120, meter="4/4", rules_only=True)
    messages = []
    for bar in range(20):
        root = chance.choice([48, 53, 55])
        strikes = [[root, root + 4, root + 7]] + [[chance.randrange(60, 84)] for _ in range(9)]
        for index, keys in enumerate(strikes):
            for t, velocity in [(0, 80), (150, 0)]:
                for key in keys:
                    messages += engine.midi([0x90, key, velocity], 2000 * bar + 200 * index + t)
    return [m for m in messages if m["type"] not in ("measure", "bar", "beat")]


REPEAT = """async ([text, from, to]) => {
    const step = { t: 40_000, id: 240, first: 240, through: 240, number: 20 };
    for (let turn = from; turn < to; turn++) {
        for (const message of JSON.parse(text)) {
            for (const field in step) if (field in message) message[field] += turn * step[field];
            if (message.type === "harmony" && !message.symbol) message.first = null;
            message.ids &&= message.ids.map((id) => id + turn * step.id);
            socket.onmessage({ data: JSON.stringify(message) });
        }
        await new Promise(requestAnimationFrame);
    }
}"""


def test_an_hour_adds_no_elements_and_scrolls_back_to_the_stated_bound(visit, daemon, client):
    display = visit(daemon.url, script=KEEP_SOCKET, reduced_motion="reduce").connected()
    feed, sizes = json.dumps(an_hour()), []
    for turns in [(0, 1), (1, 90)]:
        display.page.evaluate(REPEAT, [feed, *turns])
        display.shows("")
        sizes.append(display("*").count())
    assert sizes[1] <= sizes[0] + 10

    def bars():
        return [item["number"] for item in display.picture()["items"] if item["number"]]

    keys = display.page.keyboard
    display.until(lambda: bars()[-1], 1800)
    display.page.mouse.move(*display.point_at(300, 0))
    display.page.mouse.wheel(0, -3000)
    display.until(lambda: 1780 < bars()[-1] < 1797)
    latest = bars()[-1]
    keys.press("PageUp")
    display.until(lambda: latest - 6 < bars()[-1] < latest)
    keys.press("Home")
    display.until(lambda: bars()[0], (21_600 - 20_000) // 12 + 2)
    keys.press("End")
    display.until(lambda: bars()[-1], 1800)
    keys.press("Home")
    expect(display.button("Now")).to_be_visible()
    display.page.evaluate(REPEAT, [feed, 90, 91])
    display.until(lambda: bars()[-1], 1820)


def test_the_history_outlasts_a_broken_connection(visit, daemon, client):
    display = visit(daemon.url, script=KEEP_SOCKET).connected()
    play_cadence(client, display)
    for _ in range(10):  # More bars than `hello` has.
        play_chords(client, display, "G4", ms=60)
        client.send("reset")
    with display.page.expect_websocket():
        display.page.evaluate("socket.close()")
    display.connected().page.keyboard.press("Home")
    display.until(lambda: words(display, "symbol"), ["E♭", "A♭", "B♭7", "E♭"])

"""What the staff prints, and where."""

import itertools
import random

from playwright.sync_api import expect

from realtime.cli import demo
from tests.support.daemon import Daemon
from tests.support.waltz import write_waltz
from tests.web.display import PHONE, in_one_bar, play_chords, press, release

INK = """(canvas, [x, y]) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data];
}"""


def sounding(display, count):
    """The heads of the sounding chord, by name."""
    expect(display("#names .name[data-sound]")).to_have_count(count)
    display.until(lambda: len(display.picture()["sounding"]["heads"]), count)
    return {head["name"]: head for head in display.picture()["sounding"]["heads"]}


def test_the_canvas_shows_what_its_picture_says(display, client):
    in_one_bar(client, "C")
    press(client, "A4")
    y = sounding(display, 1)["A4"]["y"]
    x = display.columns()[0]["x"] + 6

    def ink(y):
        return display("#staff").evaluate(INK, display.point_at(x, y))

    display.until(lambda: ink(y), [0x23, 0x50, 0xD8, 255])
    assert ink(y - 10)[3] == 0
    display.choose("Dark")
    display.until(lambda: ink(y), [0x82, 0xAC, 0xFF, 255])


def test_signatures_stand_on_their_letters_in_every_clef(display):
    letters = display.page.evaluate("""async () => {
        const { layOutSignature } = await import("./staff/signature.js");
        const { SYSTEMS } = await import("./staff/placing.js");
        return Object.values(SYSTEMS).flatMap(({ staves }) => staves).map((staff) =>
            [7, -7].map((fifths) => layOutSignature(fifths, [staff]).signs.map(({ y }) =>
                "CDEFGAB"[(staff.topLine - (y - staff.top) / 5) % 7]).join("")));
    }""")
    assert letters == [["FCGDAEB", "BEADGCF"]] * 6


def test_a_sign_holds_on_its_line_to_the_end_of_the_bar(display, client):
    in_one_bar(client, "F", "Bb", "B", "C", "C#")
    play_chords(client, display, "Bb4", "C#5", "C#5", "C#4", "C5", "C5", "B4")
    display.writes("history", "Bb4 C#5(#) C#5 C#4(#) C5(n) C5 B4(n)")
    client.send("set_tempo", bpm=11)
    press(client, "B4")
    display.writes("history", "Bb4 C#5(#) C#5 C#4(#) C5(n) C5 B4(n) | B4(n)")
    display.writes("sounding", "B4(n)")


def test_a_new_signature_stands_where_the_feed_changes_it(display, client):
    in_one_bar(client, "E")
    play_chords(client, display, "F#5", "F#4", "C#5", "D#5")
    client.send("set_key", key="C")
    display.writes("history", "F#5 F#4 C#5 D#5 | [0]")
    client.send("set_key", key="Ab")
    play_chords(client, display, "Ab4", "Bb4", "C5")
    display.writes("history", "F#5 F#4 C#5 D#5 | [-4] Ab4 Bb4 C5")
    assert display.picture()["signature"] == 4
    client.send("reset")  # The bar has the last word, and has one signature.
    fifths = client.expect("bar")["home"]["fifths"]
    display.until(lambda: {column["signature"] for column in display.columns()}, {fifths})

    play_chords(client, display, *["Ab4"] * 45, ms=60)
    display.until(lambda: display.picture()["signature"], -4)


def test_only_a_bar_line_that_no_grid_gave_is_dashed(display, client):
    for bpm in (None, None, 60):
        client.send("set_tempo", bpm=bpm)
        play_chords(client, display, "G4")
        client.send("reset")

    def guesses():
        return [item["isGuess"] for item in display.picture()["items"] if item["kind"] == "barline"]

    display.until(guesses, [True, False])


def test_notes_go_on_the_staff_that_the_feed_names(display, client):
    in_one_bar(client, "C")
    scale = ["C3", "D3", "E3", "F3", "G3", "A3", "B3", "C4", "D4", "E4", "F4", "G4"]
    play_chords(client, display, *(f"{name} {name[0]}{int(name[1]) + 2}" for name in scale))
    client.send("reset")
    final = {note["name"]: note["staff"] for note in client.expect("bar")["notes"]}
    assert final["D4"] == 2  # Above middle C.

    def staves():
        heads = [head for column in display.columns() for head in column["heads"]]
        return {head["name"]: 1 + (head["clef"] == "bass") for head in heads}

    display.until(staves, final)


def test_a_sign_that_has_run_off_is_printed_again(visit, daemon, client):
    display = visit(daemon.url, viewport=PHONE, reduced_motion="reduce").connected()
    display.button("Dismiss").click()
    in_one_bar(client, "C", "F#")
    play_chords(client, display, *["F#4"] * 28)
    display.shows("")
    written = display.written("history").split()
    assert 3 < len(written) < 28
    assert "F#4(#)" in written[:2]
    assert written[-1] == "F#4"


def test_notes_stand_still_until_the_staff_is_full_and_then_make_room(visit, daemon, client):
    display = visit(daemon.url, viewport=PHONE, reduced_motion="reduce").connected()
    display.button("Dismiss").click()
    in_one_bar(client, "C")
    places, moves = {}, []
    for _ in range(24):
        newest = max(places, default=-1)
        play_chords(client, display, "G4", ms=60)
        display.until(lambda newest=newest: any(c["id"] > newest for c in display.columns()))
        now = {column["id"]: column["x"] for column in display.columns()}
        moves += [places[id] - x for id, x in now.items() if id in places][-1:]
        assert max(now.values()) < display.picture()["end"]
        places = now
    made = [move for move in moves if abs(move) > 0.01]
    assert 1 <= len(made) <= 5
    assert min(made) > display.picture()["end"] / 5


def test_heads_stand_on_the_lines_of_their_letters(display, client):
    in_one_bar(client, "C", "B#", "Cb", "G", "A", "E", "F")
    press(client, "G2 A3 Cb4 B#3 E4 F5")
    heights = {
        "treble": {"F5": 0, "E4": 40, "Cb4": 50, "B#3": 55, "A3": 60},
        "bass": {"E4": 95, "Cb4": 105, "B#3": 110, "A3": 115, "G2": 155},
    }
    for name, head in sounding(display, 6).items():
        assert head["y"] == heights[head["clef"]][name]


def test_seconds_stand_side_by_side_and_signs_do_not_collide(display, client):
    in_one_bar(client, "C", "Db", "Eb", "F", "F#", "Ab")
    display.choose("Treble")
    press(client, "Db4 Eb4 F4 F#4 Ab4")
    heads = sounding(display, 5)
    display.writes("sounding", "Db4(b) Eb4(b) F4(n) F#4(#) Ab4(b)")
    for one, other in itertools.combinations(heads.values(), 2):
        apart = abs(one["y"] - other["y"])
        assert apart >= 10 or abs(one["x"] - other["x"]) > 10
        assert apart >= 25 or abs(one["sign"]["x"] - other["sign"]["x"]) > 8
    assert heads["F4"]["sign"]["x"] < heads["F#4"]["sign"]["x"] < 0


def test_far_notes_get_ledger_lines_and_then_octave_signs(display, client):
    in_one_bar(client, "C")
    press(client, "E1 C7")
    usual = sounding(display, 2)
    assert display.picture()["sounding"]["ledgers"] == 4 + 5
    assert display.picture()["brackets"] == []
    release(client, "E1 C7")
    display.choose("Treble")
    press(client, "C8")
    display.shows("C8")
    assert sounding(display, 1)["C8"]["y"] == usual["C7"]["y"]
    assert display.picture()["brackets"][-1]["octaves"] == 1
    press(client, "C3")
    display.until(lambda: display.picture()["sounding"]["figures"], ["+8"])


def test_a_low_scale_rises_under_one_octave_sign(display, client):
    in_one_bar(client, "C")
    display.choose("Treble")
    scale = ["E2", "F2", "G2", "A2", "B2", "C3", "D3", "E3", "F3", "G3"]
    play_chords(client, display, *scale)
    display.writes("history", " ".join(scale))
    columns = display.columns()
    assert [column["heads"][0]["y"] for column in columns] == list(range(75, 25, -5))
    [bracket] = display.picture()["brackets"]
    assert (bracket["octaves"], round(bracket["right"])) == (-1, round(columns[-1]["x"]))


def test_any_chord_stays_within_the_picture_and_no_heads_overlap(display):
    chance = random.Random(4)
    chords = [chance.sample(range(128), chance.randint(1, 6)) for _ in range(300)]
    faults = display.page.evaluate(
        """async (chords) => {
            const { layOutChord } = await import("./staff/column.js");
            const { SignsInForce, SYSTEMS } = await import("./staff/placing.js");
            const { plainNote } = await import("./pitch.js");
            const systems = Object.values(SYSTEMS);
            return systems.flatMap(({ top, bottom, staves }) => chords.filter((keys) => {
                const notes = keys.map((key, at) => ({ ...plainNote(key), staff: 1 + at % 2 }));
                const chord = layOutChord(notes, staves, new SignsInForce(0));
                const { heads, brackets: marks } = chord;
                const hides = (a, b) => a !== b && a.x === b.x && Math.abs(a.y - b.y) < 10;
                return heads.length !== keys.length
                    || [...heads, ...marks].some(({ y }) => !(y >= top + 10 && y <= bottom))
                    || heads.some((one) => heads.some((other) => hides(one, other)));
            }));
        }""",
        chords,
    )
    assert faults == []


def test_one_staff_alone_takes_all_notes(display, client):
    in_one_bar(client, "C")
    press(client, "G3 C4")
    for option, middle_c in [("Treble", 50), ("Alto", 20), ("Tenor", 10), ("Bass", -10)]:
        display.choose(option)
        expected = [(option.lower(), middle_c + 15), (option.lower(), middle_c)]
        display.until(
            lambda: [(head["clef"], head["y"]) for head in sounding(display, 2).values()], expected
        )


def test_a_piece_is_printed_as_its_score_and_its_bar_messages_have_it(visit, tmp_path):
    waltz = write_waltz(tmp_path / "waltz.mid")
    with Daemon("--play", waltz, "--speed", 4, "--key", "C") as daemon, daemon.connect() as client:
        display = visit(daemon.url, viewport={"width": 3000, "height": 600}).connected()
        client.expect("bar", number=19)
        bars = [
            sorted(
                f"{n['name']}({n['accidental']})" if n["accidental"] else n["name"] for n in notes
            )
            for notes in (bar["notes"] for bar in client.all("bar"))
        ]

        def last_bars():
            return [sorted(bar.split()) for bar in display.written("history").split("|")[-8:]]

        display.until(last_bars, bars[-8:])
        display.page.reload()  # A late page has the same.
        display.until(last_bars, bars[-8:])
        items = display.picture()["items"]
        assert [item["number"] for item in items if item["kind"] == "barline"][-1] == 19
        assert all(one["x"] < other["x"] for one, other in itertools.pairwise(items))
        assert any(column["symbol"] for column in display.columns())
        display.page.close()


def test_space_follows_time_up_to_a_limit(display):
    gaps = display.page.evaluate("""async () => {
        const { Spacing } = await import("./staff/spacing.js");
        const { SYSTEMS } = await import("./staff/placing.js");
        const { C_MAJOR: home, plainNote } = await import("./pitch.js");
        const notes = [0, 500, 1500, 9000, 99000].map((onset, id) =>
            ({ ...plainNote(67), id, onset, bar: null, home, local: home }));
        const spacing = new Spacing(SYSTEMS.grand.staves, { transpose: "none", shows() {} });
        const xs = spacing.around(notes, 0, { home }).items.map(({ x }) => x);
        return xs.slice(1).map((x, index) => x - xs[index]);
    }""")
    assert gaps[1] == 2 * gaps[0]
    assert gaps[1] < gaps[2] == gaps[3]


def test_the_demo_shows_the_names_of_its_score(visit):
    with Daemon(command="demo") as daemon:
        wide = {"width": 3000, "height": 600}
        display = visit(f"{daemon.url}?view=staff", viewport=wide).connected()

        def settled():
            heads = [head for column in display.columns() for head in column["heads"]]
            return {head["name"] for head in heads if head["colour"] == "ink"}

        display.until(lambda: {"G#3", "F#5", "D#5"} <= settled())
        assert settled() <= {note.pitch.name for note in demo.notes()}
        display.page.close()

"""What the staff prints, and where."""

import itertools
import random

import pytest
from playwright.sync_api import expect

from realtime.cli import demo
from tests.support.daemon import Daemon
from tests.support.waltz import write_waltz
from tests.web.display import BASS_CLEF, PHONE, SIGNS, TREBLE_CLEF, play, press, release

HEADS = """notes => Object.fromEntries(notes.map((note) => {
    const place = (mark) => mark && ["x", "y"].map((axis) => Number(mark.getAttribute(axis)));
    return [note.dataset.name, [".head", ".sign"].map((mark) => place(note.querySelector(mark)))];
}))"""


def in_one_bar(client, key, *names):
    """Fix a key, the names of chromatic notes, and a tempo at which a bar lasts three minutes."""
    client.send("set_key", key=key)
    client.send("set_tempo", bpm=10, meter=[32, 4])
    for name in names:
        client.send("prefer", name=name)


def sounding(display, count):
    """For each name in the sounding chord, the x and y of its head and of its sign."""
    expect(display("#sounding .note")).to_have_count(count)
    return display("#sounding .note").evaluate_all(HEADS)


@pytest.mark.parametrize(
    ("key", "signs"), [("C", ""), ("Gm", "bb"), ("C#", "#" * 7), ("Cb", "b" * 7)]
)
def test_both_staves_have_the_home_key_s_signature(display, client, key, signs):
    client.send("set_key", key=key)
    glyphs = {sign: glyph for glyph, sign in SIGNS.items()}
    signature = [glyphs[sign] for sign in signs]
    expect(display("#system text")).to_have_text([TREBLE_CLEF, *signature, BASS_CLEF, *signature])


def test_a_sign_holds_on_its_line_to_the_end_of_the_bar(display, client):
    in_one_bar(client, "F", "Bb", "B", "C", "C#")
    for name in ("Bb4", "C#5", "C#5", "C#4", "C5", "C5", "B4"):
        play(client, name)
        client.expect("note_off")
        display.page.wait_for_timeout(80)  # More than the spread of a chord.
    display.writes("history", "Bb4 C#5(#) C#5 C#4(#) C5(n) C5 B4(n)")
    client.send("reset")
    in_one_bar(client, "F", "B")
    press(client, "B4")
    display.writes("history", "Bb4 C#5(#) C#5 C#4(#) C5(n) C5 B4(n) | B4(n)")
    display.writes("sounding", "B4(n)")

    client.send("set_key", key="D")
    display.writes("history", "Bb4(b) C#5 C#5 C#4 C5(n) C5 B4(n) | B4")


def test_a_sign_that_has_run_off_is_printed_again(visit, daemon, client):
    display = visit(daemon.url, viewport=PHONE, reduced_motion="reduce").connected()
    in_one_bar(client, "C", "F#")
    for _ in range(16):
        play(client, "F#4")
        client.expect("note_off")
        display.page.wait_for_timeout(80)
    display.shows("")
    columns = display('#history .column[opacity="1"]')
    assert 3 < columns.count() < 16
    expect(columns.first.locator(".sign")).to_have_count(1)
    expect(columns.last.locator(".sign")).to_have_count(0)


def test_heads_stand_on_the_lines_of_their_letters(display, client):
    in_one_bar(client, "C", "B#", "Cb", "G", "A", "E", "F")
    press(client, "G2 A3 Cb4 B#3 E4 F5")
    heights = {name: head[1] for name, (head, _) in sounding(display, 6).items()}
    lines = display("#system .vf-stave > *").evaluate_all(
        "lines => lines.map((line) => line.getBBox().y - 0.5)"
    )
    treble, bass = lines[:5], lines[5:]
    assert heights == {
        "F5": treble[0],
        "E4": treble[4],
        "Cb4": treble[4] + 10,
        "B#3": bass[0] - 5,
        "A3": bass[0],
        "G2": bass[4],
    }
    assert display("#sounding .ledgers").get_attribute("d").count("M") == 1


def test_seconds_stand_side_by_side_and_signs_do_not_collide(display, client):
    in_one_bar(client, "C", "Db", "Eb", "F", "F#", "Ab")
    press(client, "Db4 Eb4 F4 F#4 Ab4")
    notes = sounding(display, 5)
    assert sorted(display.written("sounding").split()) == [
        "Ab4(b)",
        "Db4(b)",
        "Eb4(b)",
        "F#4(#)",
        "F4(n)",
    ]
    for (head, sign), (other_head, other_sign) in itertools.combinations(notes.values(), 2):
        assert abs(head[1] - other_head[1]) >= 10 or abs(head[0] - other_head[0]) > 10
        assert abs(sign[1] - other_sign[1]) >= 25 or abs(sign[0] - other_sign[0]) > 8
    assert notes["F4"][1][0] < notes["F#4"][1][0] < 0


def test_far_notes_get_ledger_lines_and_then_octave_signs(display, client):
    in_one_bar(client, "C")
    press(client, "E1 C7")
    usual = sounding(display, 2)
    assert display("#sounding .ledgers").get_attribute("d").count("M") == 4 + 5
    expect(display("#sounding .octave")).to_have_count(0)
    release(client, "E1 C7")
    press(client, "E0 C8")
    expect(display("#sounding .octave")).to_have_text(["\ue511", "\ue51c"])  # 8va and 8vb.
    assert sounding(display, 2) == {"E0": usual["E1"], "C8": usual["C7"]}
    press(client, "C4")
    expect(display("#sounding .figure")).to_have_text(["+8"])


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
                const chord = layOutChord(keys.map(plainNote), staves, new SignsInForce(0), "q");
                const { heads, marks } = chord;
                const hides = (a, b) => a !== b && a.x === b.x && Math.abs(a.y - b.y) < 10;
                return heads.length !== keys.length
                    || [...heads, ...marks].some(({ y }) => !(y >= top + 10 && y <= bottom))
                    || heads.some((one) => heads.some((other) => hides(one, other)));
            }));
        }""",
        chords,
    )
    assert faults == []


@pytest.mark.parametrize(("option", "clef"), [("Treble", TREBLE_CLEF), ("Bass", BASS_CLEF)])
def test_one_staff_alone_takes_all_notes(display, client, option, clef):
    in_one_bar(client, "C")
    press(client, "G3 E4")
    display.choose(option)
    expect(display("#system text")).to_have_text([clef])
    notes = sounding(display, 2)
    assert notes["G3"][0][1] - notes["E4"][0][1] == 5 * 5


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
        expect(display("#history .barline").last).to_have_text("19")

        columns = display("#history .column").evaluate_all(
            "columns => columns.map((column) => column.transform.baseVal[0].matrix.e)"
        )
        assert columns == sorted(set(columns))
        display.page.close()


def test_space_follows_time_up_to_a_limit(display):
    gaps = display.page.evaluate("""async () => {
        const { Spacing } = await import("./staff/spacing.js");
        const { SYSTEMS } = await import("./staff/placing.js");
        const { plainNote } = await import("./pitch.js");
        const notes = [0, 500, 1500, 9000, 99000].map((onset, id) =>
            ({ ...plainNote(67), id, onset, bar: null }));
        const xs = new Spacing().fit(notes, SYSTEMS.grand.staves, 0, 1000).map(({ x }) => x);
        return xs.slice(1).map((x, index) => x - xs[index]);
    }""")
    assert gaps[1] == 2 * gaps[0]
    assert gaps[1] < gaps[2] == gaps[3]


def test_the_demo_shows_the_names_of_its_score(visit):
    with Daemon(command="demo") as daemon:
        display = visit(daemon.url, viewport={"width": 3000, "height": 600}).connected()
        expect(display("#names .name").first).to_be_visible()
        settled = display("#history .note:not([data-provisional])")
        expect(settled.and_(display('[data-name="D#5"]')).first).to_be_attached()
        shown = set(settled.evaluate_all("notes => notes.map((note) => note.dataset.name)"))
        assert {"G#3", "F#5", "D#5"} <= shown <= {note.pitch.name for note in demo.notes()}
        display.page.close()


def test_the_page_does_not_grow(display, client):
    display.page.emulate_media(reduced_motion="reduce")  # Or notes that glide off would count.
    in_one_bar(client, "C")
    sizes = []
    for _ in range(3):
        for _ in range(60):
            client.play(*range(48, 60))
            client.send("reset")
        press(client, "C6")
        display.shows("C6")
        release(client, "C6")
        display.shows("")
        sizes.append(display("*").count())
    assert max(sizes) < 1.25 * sizes[0]

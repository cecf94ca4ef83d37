"""The score view as a musician reads it: from where its glyphs stand on the lines."""

import re
from itertools import groupby

from playwright.sync_api import expect

from tests.web.display import SIGNS

HEADS = "\ue0a2\ue0a3\ue0a4"  # Whole, half and black.
TOP_LINES = {"\ue050": 38, "\ue062": 26, "\ue05c": None}  # In letters from C0, by the clef.
C_CLEF_LINE = 28
SIGN_REACH = 16

_SYSTEMS = """systems => systems.map(system => ({
    lines: system.querySelector(".staff-lines").getAttribute("d").match(/(?<=M0 )[\\d.]+/g),
    glyphs: [...system.querySelectorAll("text[x]")].flatMap(text => {
        const [xs, ys] = ["x", "y"].map(name => text.getAttribute(name).split(" ").map(Number));
        const look = text.closest(".open") ? text.classList[0] : "engraved";
        return [...text.textContent].map((glyph, index) => [xs[index], ys[index], glyph, look]);
    }),
}))"""


def read_score(display, looks=("engraved",), within="#score"):
    """The heads of each system, by their line and printed sign: `D4 F4(#)+A4`."""
    return [_read(system, looks) for system in display(f"{within} .system").evaluate_all(_SYSTEMS)]


def bars(display, within="#score"):
    """What a screen reader is told of each bar: `Bar 1, F: D 4, C 4, F 4.`"""
    labels = display(f"{within} .system").evaluate_all("all => all.map(each => each.ariaLabel)")
    return re.findall(r"Bar [^.]*\.", " ".join(labels))


def at_rest(display):
    """Wait until the page has drawn all that the daemon has told it."""
    display.page.evaluate(
        "async () => { for (const _ of 'abc') await new Promise(requestAnimationFrame) }"
    )
    expect(display("#score")).to_have_attribute("aria-busy", "false")
    return display


def place_of_head(display, index):
    """Where on the screen a head of the first system is, counted from the left."""
    system = display("#score .system").first
    system.scroll_into_view_if_needed()
    [drawn] = system.evaluate_all(_SYSTEMS)
    x, y = sorted((x, y) for x, y, glyph, _ in drawn["glyphs"] if glyph in HEADS)[index]
    return system.locator("svg").first.evaluate(
        """(svg, [x, y]) => {
            const point = new DOMPoint(x + 6, y).matrixTransform(svg.getScreenCTM());
            return [point.x, point.y];
        }""",
        [x, y],
    )


def engraved(display):
    return " ".join(filter(None, read_score(display)))


def open_bar(display, *looks):
    looks = looks or ("held", "pedalled", "provisional", "ended")
    return " ".join(filter(None, read_score(display, looks)))


def signature(display):
    """The signs before the first note, on the first staff."""
    system, *_ = display("#score .system").evaluate_all(_SYSTEMS)
    glyphs, lowest = sorted(system["glyphs"]), float(system["lines"][4])
    first = min((x for x, _, glyph, _ in glyphs if glyph in HEADS), default=1e9)
    signs = [glyph for x, y, glyph, _ in glyphs if x < first - SIGN_REACH and y <= lowest]
    return "".join(SIGNS.get(glyph, "") for glyph in signs)


def _read(system, looks):
    tops, glyphs = [float(y) for y in system["lines"][::5]], sorted(system["glyphs"])

    def staff_of(y):
        return min(tops, key=lambda top: abs(y - top - 20))

    def name(x, y):
        top = staff_of(y)
        clefs = [each for each in glyphs if each[2] in TOP_LINES and staff_of(each[1]) == top]
        _, clef_y, clef, _ = clefs[0]
        line = round((TOP_LINES[clef] or C_CLEF_LINE + (clef_y - top) / 5) - (y - top) / 5)
        near = [g for gx, gy, g, _ in glyphs if abs(gy - y) < 1 and 0 < x - gx < SIGN_REACH]
        signs = "".join(f"({SIGNS[glyph]})" for glyph in near if glyph in SIGNS)
        return f"{'CDEFGAB'[line % 7]}{line // 7}{signs}"

    heads = [(x, y) for x, y, glyph, look in glyphs if glyph in HEADS and look in looks]
    columns = (list(column) for _, column in groupby(heads, lambda head: head[0]))
    return " ".join("+".join(name(*head) for head in reversed(column)) for column in columns)

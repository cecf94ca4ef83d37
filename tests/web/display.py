"""The page in a browser, with words for what a viewer sees on it."""

import time
from urllib.parse import urlsplit

from playwright.sync_api import expect

from spellers.pitch import Pitch
from tests.support.daemon import PATIENCE_S

PHONE = {"width": 360, "height": 740}
TABLET = {"width": 1180, "height": 820}
PROJECTOR = {"width": 1920, "height": 1080}

# Bravura's glyphs, by their code points in the Standard Music Font Layout.
SIGNS = {"\ue260": "b", "\ue261": "n", "\ue262": "#", "\ue263": "##", "\ue264": "bb"}

_PICTURE = """({ picture }) => {
    const chord = ({ shape, heads }) => ({
        ledgers: shape.ledgers.length,
        figures: shape.figures.map(({ text }) => text),
        labels: shape.labels.map(({ text }) => text),
        heads: shape.heads.map(({ note, x, y, sign, staff }, index) => ({
            name: note.step + (note.alter < 0 ? "b" : "#").repeat(Math.abs(note.alter))
                + note.octave,
            x, y, sign, clef: staff.clef, colour: heads[index].colour,
        })),
    });
    const item = ({ kind, x, number, isGuess, signature, symbol, numeral, key, ...rest }) => ({
        id: rest.id, kind, x, number, isGuess, signature,
        symbol: symbol?.text, numeral: numeral?.text, key: key?.text,
        ...(rest.shape && chord(rest)),
    });
    const { items, sounding } = picture;
    return { ...picture, items: items.map(item), sounding: item({ ...sounding, kind: "column" }) };
}"""


# Keeps the page's socket, so that a test can break it, or hand it messages.
KEEP_SOCKET = """window.WebSocket = class extends WebSocket {
    constructor(url) { super(url); window.socket = this; }
};"""
NO_PRINTER = "window.print = () => { window.printed = document.title; };"


def press(client, names):
    for name in names.split():
        client.midi(0x90, Pitch.parse(name).midi, 80)


def release(client, names):
    for name in names.split():
        client.midi(0x80, Pitch.parse(name).midi, 0)


def play(client, names):
    client.play(*(Pitch.parse(name).midi for name in names.split()))


def play_chords(client, display, *chords, ms=80):
    """Each chord or note is held for a while, which is more than the spread of a chord."""
    for names in chords:
        press(client, names)
        for _ in names.split():
            client.expect("note_on")
        display.page.wait_for_timeout(ms)
        release(client, names)


def in_one_bar(client, key, *names):
    """Fix a key, the names of chromatic notes, and a tempo at which a bar lasts three minutes."""
    client.send("set_key", key=key)
    client.send("set_tempo", bpm=10, meter=[32, 4])
    for name in names:
        client.send("prefer", name=name)


class Display:
    """A page that has been opened. `complaints` has its errors and its requests to other hosts."""

    def __init__(self, page, url):
        self.page = page
        self.complaints = []
        self._host = urlsplit(url).netloc
        page.on("console", self._note_console)
        page.on("pageerror", lambda error: self.complaints.append(error.stack))
        page.on("request", self._note_request)
        page.on("websocket", self._note_request)
        page.goto(url)

    def _note_console(self, message):
        if message.type == "error":
            self.complaints.append(message.text)

    def _note_request(self, request):
        parts = urlsplit(request.url)
        if parts.scheme != "data" and parts.netloc != self._host:
            self.complaints.append(f"asked for {request.url}")

    def __call__(self, selector):
        return self.page.locator(selector)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def key(self, name):
        return self(f'#keys [data-midi="{Pitch.parse(name).midi}"]')

    def choose(self, *options):
        """Click options in the settings, and close them."""
        self.button("Settings").click()
        for option in options:
            self("#settings-dialog").get_by_label(option, exact=True).click()
        self.page.keyboard.press("Escape")

    def saved(self, link):
        """The file that a link under Save gives."""
        self.button("Save").click()
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=link).click()
        self.page.keyboard.press("Escape")
        return download.value.path()

    def forgive(self, *texts):
        """These complaints were to be expected."""
        self.complaints[:] = [each for each in self.complaints if not any(t in each for t in texts)]

    def forgive_being_offline(self):
        """The browser itself logs each request that finds no daemon, or loses it on the way."""
        self.forgive("WebSocket connection", "Failed to load resource")

    def connected(self):
        expect(self("body")).to_have_attribute("data-connection", "live")
        return self

    def shows(self, names):
        """Wait until these are the large names, not counting those that have ended."""
        expect(self("#names .name[data-sound]")).to_have_text(names.split())

    def picture(self):
        """What the staff's canvas has last painted."""
        self.page.wait_for_function("() => document.getElementById('staff').picture")
        return self("#staff").evaluate(_PICTURE)

    def columns(self):
        return [item for item in self.picture()["items"] if item["kind"] == "column"]

    def point_at(self, x, y):
        """Where a place of the picture is on the screen."""
        picture, box = self.picture(), self("#staff").bounding_box()
        scale = picture["scale"]
        return box["x"] + x * scale, box["y"] + (y - picture["top"]) * scale

    def written(self, part):
        """`history` or `sounding`, with printed signs and new signatures: `F#4(#) | [-1] F4`."""
        picture, words = self.picture(), []
        for item in picture["items"] if part == "history" else [picture["sounding"]]:
            if item["kind"] != "column":
                words.append("|" if item["kind"] == "barline" else f"[{item['signature']}]")
            for head in item.get("heads", []):
                sign = head["sign"] and SIGNS[head["sign"]["glyph"]]
                words.append(f"{head['name']}({sign})" if sign else head["name"])
        return " ".join(words)

    def writes(self, part, expected):
        self.until(lambda: self.written(part), expected)

    def until(self, read, expected=True):
        """Wait until a function gives a value."""
        deadline = time.monotonic() + PATIENCE_S
        while (seen := read()) != expected and time.monotonic() < deadline:
            self.page.wait_for_timeout(30)
        assert seen == expected, f"{seen!r} is not {expected!r}"

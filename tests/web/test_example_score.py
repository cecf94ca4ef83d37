"""The front-ends that docs/feed.md prints, and our MusicXML in OpenSheetMusicDisplay."""

import os
import re
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest
from playwright.sync_api import expect

from realtime.server.site import WEB
from tests.support.chord_sheet import VOICINGS, chord_sheet
from tests.support.daemon import ROOT


def test_the_docs_print_the_page_that_is_served_in_a_few_lines():
    page = (WEB / "example-score.html").read_text(encoding="utf-8")
    assert f"```html\n{page}```" in (ROOT / "docs" / "feed.md").read_text(encoding="utf-8")
    assert len(page.splitlines()) <= 25


def test_it_draws_the_bars_from_before_it_came_and_those_that_follow(visit, daemon, client):
    def play_a_bar(*keys):
        client.play(*keys)
        client.send("reset")
        client.expect("measure", final=True)
        return [note["id"] for note in client.all("note_on")[-len(keys) :]]

    client.send("set_tempo", bpm=60)
    earlier = play_a_bar(48, 64, 67)
    example = visit(f"{daemon.url}example-score.html")
    expect(example("img")).to_have_count(1)
    later = play_a_bar(43, 71)
    expect(example("img")).to_have_count(2)
    for image, notes in zip(example("img").all(), (earlier, later), strict=True):
        drawing = unquote(image.get_attribute("src"))
        assert all(f'id="n{note}"' in drawing for note in notes)
        assert image.evaluate("image => image.decode().then(() => image.naturalWidth)") > 50


def test_it_works_from_another_port(browser, daemon, client, tmp_path):
    page = (WEB / "example-score.html").read_text(encoding="utf-8")
    page = page.replace("location.host", f'"127.0.0.1:{daemon.port}"')
    (tmp_path / "index.html").write_text(page, encoding="utf-8")
    client.send("set_tempo", bpm=60)
    client.play(60)
    client.send("reset")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server, browser.new_page() as tab:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            tab.goto(f"http://127.0.0.1:{server.server_port}/")
            expect(tab.locator("img")).to_have_count(1)
        finally:
            server.shutdown()


@pytest.fixture
def osmd(browser):
    """A page on which `await draw(score)` engraves with OpenSheetMusicDisplay."""
    script = ROOT / "node_modules/opensheetmusicdisplay/build/opensheetmusicdisplay.min.js"
    if not script.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs `npm ci`")
    draw = """async function draw(score) {
        const display = new opensheetmusicdisplay.OpenSheetMusicDisplay("sheet");
        display.setOptions({ autoResize: false, drawMeasureNumbers: false, drawTitle: false });
        await display.load(score);
        display.render();
    }"""
    with browser.new_page() as page:
        page.set_content('<div id="sheet"></div>')
        page.add_script_tag(path=script)
        page.add_script_tag(content=draw)
        yield page


def test_joined_measures_state_their_clefs_once(osmd, client):
    manual = (ROOT / "docs" / "feed.md").read_text(encoding="utf-8")
    osmd.add_script_tag(content=re.search(r"```js\n(function joined.*?)```", manual, re.DOTALL)[1])
    client.send("set_tempo", bpm=60)
    measures = []
    for _ in range(3):
        client.play(48, 72)
        client.send("reset")
        measures.append(client.expect("measure", final=True))
    osmd.evaluate("measures => draw(joined(measures))", measures)
    counts = [osmd.locator(f".vf-{what}").count() for what in ("measure", "clef", "timesignature")]
    assert counts == [6, 2, 2]


# It words every symbol itself, from the kind and the degrees.
OSMD_WORDS = {
    "6": "maj6",
    "6/9": "69",
    "m6/9": "mi69",
    "6/9#11": "69(#11)",
    "dim(maj7)": "m(maj7)(alt b5)",
    "maj7sus4": "maj7(4)(omit 3)",
    "It+6": "(#6)(omit 5)",
    "Fr+6": "(#4,#6)(omit 5)",
    "Ger+6": "(#6)",
}


def test_opensheetmusicdisplay_prints_the_suffix_of_every_chord(osmd):
    def signs(suffix):
        return sorted(re.findall("maj|dim|aug|sus|m|[b#]?[0-9]+", suffix.replace("omit", "")))

    osmd.evaluate("draw", chord_sheet("C"))
    texts = [
        each.replace("♭", "b").replace("♯", "#")
        for each in osmd.locator("text").all_text_contents()
    ]
    printed = dict(zip(VOICINGS, (each[1:] for each in texts if each[:1] == "C"), strict=True))
    assert {suffix: printed.pop(suffix) for suffix in OSMD_WORDS} == OSMD_WORDS
    assert {s: text for s, text in printed.items() if not set(signs(s)) <= set(signs(text))} == {}

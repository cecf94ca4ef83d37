"""The front-end that docs/feed.md prints."""

from urllib.parse import unquote

from playwright.sync_api import expect

from realtime.server.site import WEB
from tests.support.daemon import ROOT


def test_the_docs_print_the_page_that_is_served_in_twenty_lines():
    page = (WEB / "example-score.html").read_text(encoding="utf-8")
    assert f"```html\n{page}```" in (ROOT / "docs" / "feed.md").read_text(encoding="utf-8")
    assert len(page.splitlines()) <= 20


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

"""The demo's first start. It compiles for a long time, so the tests share one, in this order."""

import sys

import psutil
import pytest
from playwright.sync_api import expect

from tests.support.daemon import START_S, Daemon, wait_until


@pytest.fixture(scope="module")
def first_start(tmp_path_factory):
    """The daemon, and a file with the addresses at which it has opened a browser."""
    folder = tmp_path_factory.mktemp("first")
    opener, opened = folder / "browser.py", folder / "opened"
    opener.write_text(f"import sys; open({str(opened)!r}, 'a').write(sys.argv[1] + ' ')")
    env = {"BROWSER": f'"{sys.executable}" "{opener}" %s', "NUMBA_CACHE_DIR": str(folder)}
    with Daemon(command="demo", env=env, wait=False) as daemon:
        yield daemon, opened


def test_the_demo_shows_the_wait_and_then_plays_in_the_same_tab(browser, first_start):
    daemon, opened = first_start
    with browser.new_page() as page:
        [url] = wait_until(lambda: opened.exists() and opened.read_text().split(), START_S)
        page.goto(url)
        expect(page.get_by_text("first start compiles")).to_be_visible()
        assert page.request.get(url[:-1]).status == 404
        halfway = page.locator('progress[value^="0.5"], progress[value^="0.6"]')
        halfway.wait_for(timeout=1000 * START_S)
        daemon.wait_for_url()
        page.wait_for_url(lambda now: now.startswith(daemon.url))
        expect(page).to_have_title("midispell")
    assert opened.read_text().split() == [url]


def test_a_first_start_keeps_none_of_the_compilers_memory(first_start):
    daemon, _ = first_start
    daemon.wait_for_url()
    assert psutil.Process(daemon.process.pid).memory_info().rss < 250e6
    assert daemon.log.count("compiling") == 1

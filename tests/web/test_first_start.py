"""The demo's first start, as its browser sees it."""

import sys

from playwright.sync_api import expect

from tests.support.daemon import START_S, Daemon, wait_until


def test_the_demo_shows_the_wait_and_then_plays_in_the_same_tab(browser, tmp_path):
    opener, opened = tmp_path / "browser.py", tmp_path / "opened"
    opener.write_text(f"import sys; open({str(opened)!r}, 'a').write(sys.argv[1] + ' ')")
    env = {"BROWSER": f'"{sys.executable}" "{opener}" %s', "NUMBA_CACHE_DIR": str(tmp_path)}
    with Daemon(command="demo", env=env, wait=False) as daemon, browser.new_page() as page:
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
    assert daemon.log.count("compiling") == 1

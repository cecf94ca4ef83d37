"""Chromium and a real daemon. A test fails on any console error or request to another host."""

import os

import pytest
from playwright.sync_api import expect

from tests.support.daemon import PATIENCE_S, Daemon
from tests.web.display import TABLET
from tests.web.tabs import SharedTab, open_display
from timing.screen import INSTALL_CHROMIUM, chromium, find_chromium


# Not for the session: while Playwright runs, its thread can start no other event loop.
@pytest.fixture(scope="package")
def browser():
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(INSTALL_CHROMIUM)
    expect.set_options(timeout=1000 * PATIENCE_S)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def daemon(browser):
    with Daemon() as daemon:
        yield daemon


@pytest.fixture
def client(daemon):
    """A player at the shared daemon, which has forgotten the test before."""
    with daemon.connect() as client:
        client.send("set_key", key=None)
        client.send("set_tempo", bpm=None, meter=None)
        client.send("set", signature=None, lean=None, chords=None)
        client.send("reset")
        client.send("new_take")
        client.send("sync")  # The refusal comes after all that the others caused.
        client.expect("error")
        yield client


@pytest.fixture
def visit(browser):
    """Opens a URL in a browser with nothing remembered. Keywords are those of its context."""
    displays = []

    def visit(url, script=None, **settings):
        displays.append(open_display(browser, url, script, **settings))
        return displays[-1]

    yield visit
    for display in displays:
        display.page.context.close()
    assert [complaint for display in displays for complaint in display.complaints] == []


@pytest.fixture(scope="package")
def tab(browser, daemon):
    return SharedTab(browser, daemon.url)


@pytest.fixture
def display(tab, client):
    """The page, with an empty staff."""
    display = tab.take()
    expect(display("#welcome")).to_be_visible()
    client.seen.clear()
    yield display
    tab.check()


@pytest.fixture
def score(tab, visit, daemon, client):
    """Opens the score view with more settings, and waits for its first system."""

    def score(settings="", viewport=TABLET, **context):
        if context:
            display = visit(f"{daemon.url}?view=score{settings}", viewport=viewport, **context)
        else:
            display = tab.take(f"view=score{settings}", viewport)
        expect(display.connected()("#score .system")).not_to_have_count(0)
        return display

    yield score
    tab.check()

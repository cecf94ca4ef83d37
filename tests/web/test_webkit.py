"""One pass through the views, a correction and the click, in the engine of Safari."""

import os

import pytest

from tests.support.daemon import wait_until
from tests.support.webkit import INSTALL_WEBKIT, has_webkit, running_webkit
from tests.web.display import press


def test_the_page_works_in_webkit(tmp_path, daemon, client):
    if not has_webkit():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(INSTALL_WEBKIT)
    client.send("set_key", key="Eb")
    with running_webkit(tmp_path) as window:
        window.open(daemon.url)
        wait_until(lambda: window.texts("#connection") == ["Connected"])
        press(client, "Eb3 G4 Bb4")
        wait_until(lambda: window.texts("#symbol") == ["E♭"])
        assert window.texts("#names .name") == ["E♭3", "G4", "B♭4"]
        wait_until(lambda: "B flat 4" in window.texts("#staff-text")[0])

        client.send("reset")
        window.click("#views [value=score]")
        wait_until(lambda: window.texts("#score :is(.symbol, .numeral)") == ["E♭", "I"])
        window.click(".heading .hide")
        assert client.expect("passage", hints={"hidden": True})
        wait_until(lambda: window.texts("#score .symbol") == [])
        press(client, "C5")
        wait_until(lambda: window.texts("#score .held") == ["\ue0a4"])

        window.click("#click")
        client.expect("click", on=True)
        assert window.texts("#notices *") == []  # A view that fails says so there.

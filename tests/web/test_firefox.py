"""One pass through both views and the click, in a second browser."""

import os
import re

import pytest

from tests.support.daemon import Daemon, wait_until
from tests.support.firefox import INSTALL_FIREFOX, find_firefox, running_firefox
from tests.web.display import press
from tests.web.systems import HEADS


def test_the_page_works_in_firefox(tmp_path):
    if find_firefox() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(INSTALL_FIREFOX)
    with (
        Daemon("--key", "Eb") as daemon,
        daemon.connect() as client,
        running_firefox(tmp_path) as tab,
    ):
        tab.open(daemon.url)
        wait_until(lambda: tab.texts("#connection") == ["Connected"])
        press(client, "Eb3 G4 Bb4")
        wait_until(lambda: tab.texts("#symbol") == ["E♭"])
        assert tab.texts("#names .name") == ["E♭3", "G4", "B♭4"]
        wait_until(lambda: "B flat 4" in tab.texts("#staff-text")[0])

        client.send("reset")
        tab.evaluate("document.querySelector('#views [value=score]').click()")
        wait_until(lambda: tab.texts("#score :is(.symbol, .numeral)") == ["E♭", "I"])
        assert len(re.findall(f"[{HEADS}]", "".join(tab.texts("#score text")))) == 3
        press(client, "C5")
        wait_until(lambda: tab.texts("#score .held") == ["\ue0a4"])

        tab.evaluate("document.getElementById('click').click()")
        client.expect("click", on=True)
        wait_until(lambda: tab.texts("#count-in") == ["4"])

        assert tab.errors == []
        assert f"{daemon.url}main.js" in tab.requests
        assert [url for url in tab.requests if not url.startswith((daemon.url, "data:"))] == []

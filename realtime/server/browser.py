"""The demo's browser: sent to the page, or during a first start to one that shows the wait."""

import logging
import os
import subprocess
import sys
import threading
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from realtime.server.waiting import WaitingPage

log = logging.getLogger(__name__)


class Browser:
    """Opens one tab, however long the start takes."""

    def __init__(self) -> None:
        self._waiting: WaitingPage | None = None

    def show_progress(self, share: float) -> None:
        """Say what share of the compiling is done."""
        if self._waiting is None and _has_desktop():
            from realtime.server.waiting import WaitingPage  # Most starts do without.

            self._waiting = WaitingPage()
            _open(self._waiting.url)
        if self._waiting is not None:
            self._waiting.share = share

    def show(self, url: str) -> None:
        """Go to the page, which is ready."""
        if self._waiting is not None:
            self._waiting.lead_to(url)
        elif _has_desktop():
            _open(url)
        else:
            log.info("found no desktop: open the URL in a browser")


def _has_desktop() -> bool:
    return sys.platform in ("win32", "darwin") or any(
        os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")
    )


def _open(url: str) -> None:
    """In a process of its own, a browser keeps out of our output and outlives our Ctrl-C."""
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-I", "-m", "webbrowser", "-t", url]

    def run() -> None:
        subprocess.run(command, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True)

    threading.Thread(target=run, daemon=True).start()

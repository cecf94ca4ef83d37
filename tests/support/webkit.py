"""Debian's WebKitGTK, the engine of Safari, driven over WebDriver on a screen of its own."""

import contextlib
import http.client
import json
import os
import shutil
import socket
import subprocess

import psutil

from tests.support.daemon import PATIENCE_S, wait_until

INSTALL_WEBKIT = "needs WebKit: sudo apt-get install webkit2gtk-driver xvfb"
ELEMENT = "element-6066-11e4-a52e-4f735466cecf"  # The standard's name for a reference to one.


def has_webkit():
    return all(map(shutil.which, ("WebKitWebDriver", "Xvfb")))


@contextlib.contextmanager
def _running(command, **settings):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **settings) as process:
        try:
            yield process
        finally:
            for each in [*psutil.Process(process.pid).children(recursive=True), process]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    each.terminate()


@contextlib.contextmanager
def running_webkit(home):
    """A browser that keeps its files in an empty folder."""
    screen = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1280x900x24"]
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with _running(screen, stdout=subprocess.PIPE, text=True) as xvfb:
        own = {"DISPLAY": f":{xvfb.stdout.readline().strip()}", "HOME": str(home)}
        environment = os.environ | own | {"WEBKIT_DISABLE_COMPOSITING_MODE": "1"}
        with _running(["WebKitWebDriver", f"--port={port}"], env=environment) as driver:
            wait_until(lambda: psutil.Process(driver.pid).net_connections("tcp"))
            yield Window(port)


class Window:
    def __init__(self, port):
        self._port, self._path = port, "/session"
        self._path += "/" + self.command("", capabilities={})["sessionId"]
        self.command("/window/rect", width=1180, height=820)

    def command(self, path, **fields):
        connection = http.client.HTTPConnection("127.0.0.1", self._port, timeout=PATIENCE_S)
        with contextlib.closing(connection):
            connection.request("POST", self._path + path, json.dumps(fields))
            response = connection.getresponse()
            value = json.load(response)["value"]
        assert response.status == 200, value
        return value

    def open(self, url):
        self.command("/url", url=url)

    def evaluate(self, expression):
        return self.command("/execute/sync", script=f"return {expression}", args=[])

    def click(self, selector):
        element = self.command("/element", using="css selector", value=selector)[ELEMENT]
        self.command(f"/element/{element}/click")

    def texts(self, selector):
        return self.evaluate(
            f"[...document.querySelectorAll({selector!r})].map(e => e.textContent)"
        )

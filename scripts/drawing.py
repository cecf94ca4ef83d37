"""Time the page's drawing while the daemon plays a MIDI file: `python scripts/drawing.py FILE`.

A frame's time is the whole task of Chromium's main thread that draws it: the page's script, style,
layout, paint and commit, read from a trace. That includes the canvas, if there is no graphics card.
Other raster runs on other threads and is not counted.
Exits with 1 if p99 is over half a frame, or if the staff view's DOM grows.
"""

import argparse
import json
import shutil
import subprocess
import sys
import time
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from playwright.sync_api import Browser, ViewportSize, sync_playwright

from realtime.files.errors import FileError
from realtime.files.midi import read_midi

ROOT = Path(__file__).resolve().parent.parent
MOST_FRAME_MS = 8.0
NOISE_MS = 1.0  # Between two playings, in the p99 of a name.
VIEWS = ("staff", "score")
PROJECTOR = ViewportSize(width=1920, height=1080)
CATEGORIES = ["devtools.timeline", "disabled-by-default-devtools.timeline"]
PHASES = {
    "script": "FireAnimationFrame",
    "style": "UpdateLayoutTree",
    "layout": "Layout",
    "pre-paint": "PrePaint",
    "paint": "Paint",
    "layers": "Layerize",
    "commit": "Commit",
}
SAMPLE_MS = 500
PATIENCE_S = 60
MOST_GROWTH = 1.25  # A late passage may be this much denser than any early one.
INSTALL_CHROMIUM = "needs Chromium on the PATH: sudo apt-get install chromium"

# For each note: when the daemon sent it, when it arrived, and when the next frame was done.
TIME_NAMES = """
    window.timedNames = [];
    const afterFrame = new MessageChannel();
    afterFrame.port1.onmessage = ({ data }) => timedNames.push([...data, performance.now()]);
    window.WebSocket = class extends WebSocket {
        constructor(url) {
            super(url);
            this.addEventListener("message", ({ data }) => {
                if (!data.startsWith('{"type":"note_on"')) return;
                const times = [JSON.parse(data).sent, performance.now()];
                requestAnimationFrame(() => afterFrame.port2.postMessage(times));
            });
        }
    };
"""


class Watched(NamedTuple):
    """One playing: the trace's events, counts of DOM elements, and the times of `TIME_NAMES`."""

    events: list[Any]
    sizes: list[int]
    names: list[list[float]]


def find_chromium() -> str | None:
    """The browser's path, under any of its usual names."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def playing(file: Path, speed: float) -> Iterator[str]:
    """The URL of a daemon that starts the piece when the page connects."""
    command = [sys.executable, "-m", "realtime", "serve", "--port", "0", "--input", "(none)"]
    command += ["--play", str(file.resolve()), "--speed", str(speed)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as daemon:
        try:
            if daemon.stdout is None or not (url := daemon.stdout.readline().strip()):
                sys.exit("the daemon did not start")
            yield url
        finally:
            daemon.terminate()


def watch(browser: Browser, file: Path, speed: float, view: str) -> Watched:
    """Trace the page through a piece."""
    seconds = read_midi(file).end_ms / 1000 / speed
    page = browser.new_page(viewport=PROJECTOR)
    page.on("pageerror", lambda error: sys.exit(f"the page failed: {error}"))
    page.add_init_script(TIME_NAMES)
    sizes = []
    with playing(file, speed) as url:
        page.goto(f"{url}?view={view}")
        page.wait_for_selector("[data-connection=live]")
        browser.start_tracing(page=page, categories=CATEGORIES)
        end = time.monotonic() + seconds
        while time.monotonic() < end or not page.evaluate("timedNames.length"):
            page.wait_for_timeout(SAMPLE_MS)
            sizes.append(page.evaluate("document.getElementsByTagName('*').length"))
            if time.monotonic() > end + PATIENCE_S:
                sys.exit(f"{file} gave the page no note")
        events = json.loads(browser.stop_tracing())["traceEvents"]
        names = page.evaluate("timedNames")
        page.close()
    return Watched(events, sizes, names)


def frames_of(events: list[Any]) -> list[tuple[float, float, float]]:
    """For each task in which the page drew: its milliseconds, on the processor, and in script."""
    callbacks = [e for e in events if e["name"] == "FireAnimationFrame" and "dur" in e]
    thread = callbacks[0]["pid"], callbacks[0]["tid"]
    tasks = [e for e in events if e["name"] == "RunTask" and (e["pid"], e["tid"]) == thread]
    tasks = sorted((task for task in tasks if "tdur" in task), key=lambda task: task["ts"])
    starts = [task["ts"] for task in tasks]
    scripts: Counter[int] = Counter()
    for callback in callbacks:
        scripts[bisect_right(starts, callback["ts"]) - 1] += callback["dur"]
    return [
        (tasks[index]["dur"] / 1000, tasks[index]["tdur"] / 1000, script / 1000)
        for index, script in scripts.items()
    ]


def report(view: str, watched: Watched) -> tuple[bool, float]:
    """Print the figures. Returns whether the frames and the DOM pass, and the p99 of a name."""
    frames = np.array(frames_of(watched.events))
    sent, arrived, drawn = np.array(watched.names).T
    names = drawn - sent - (arrived - sent).min()
    print(f"{view}: {len(frames)} frames, {len(names)} notes")
    print("              median      p99  longest")
    rows = zip(("elapsed", "processor", "script", "name"), (*frames.T, names), strict=True)
    for title, times in rows:
        print(f"{title:<11}", *(f"{ms:5.1f} ms" for ms in np.percentile(times, [50, 99, 100])))
    quarters = [int(part.max(initial=0)) for part in np.array_split(watched.sizes, 4)]
    print("most DOM elements in each quarter of the piece:", *quarters)
    # The score grows until it has all the bars that it keeps, which few pieces reach.
    is_steady = view == "score" or quarters[-1] <= MOST_GROWTH * max(quarters[:2])
    is_quick = np.percentile(frames[:, 0], 99) <= MOST_FRAME_MS
    return bool(is_quick and is_steady), float(np.percentile(names, 99))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a MIDI file")
    parser.add_argument("--speed", type=float, default=1.0, help="play it so many times as fast")
    parser.add_argument("--view", choices=["staff", "score"], default="staff")
    parser.add_argument("--seconds", type=float, default=np.inf, help="stop after so long")
    parser.add_argument("--view", choices=VIEWS, help="time only this view")
    arguments = parser.parse_args()
    if not (arguments.speed > 0 and arguments.seconds > 0):
        parser.error("--speed and --seconds must be above 0")
    if (chromium := find_chromium()) is None:
        sys.exit(INSTALL_CHROMIUM)
    passed, names = {}, {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        try:
            events, sizes = watch(
                browser, arguments.file, arguments.speed, arguments.view, arguments.seconds
            )
        except FileError as error:
            sys.exit(str(error))
    # The score keeps more bars than a piece has.
    return 0 if report(events, sizes, may_grow=arguments.view == "score") else 1


if __name__ == "__main__":
    sys.exit(main())

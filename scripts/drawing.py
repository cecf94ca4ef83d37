"""Time the page's drawing while the daemon plays a MIDI file: `python scripts/drawing.py FILE`.

A frame's time is the whole task of Chromium's main thread that draws it: the page's script, style,
layout, paint and commit, read from a trace. That includes the canvas, if there is no graphics card.
Other raster runs on other threads and is not counted.
A name's time runs from the earliest that its `note_on` could have arrived to the end of the frame
that draws it. The piece is played once for each view. Exits with 1 if a frame's p99 is over 8 ms,
if names come later in the score view than in the staff view, or if the staff view's DOM grows.
"""

import argparse
import json
import shutil
import subprocess
import sys
import time
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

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
MOST_GROWTH = 1.25  # A late passage may be this much denser than any early one.
INSTALL_CHROMIUM = "needs Chromium on the PATH: sudo apt-get install chromium"

# For each note: when the daemon sent it, when it arrived, and when the next frame was done.
TIME_NAMES = """
    window.timedNames = [];
    const [waiting, afterFrame, request] = [[], new MessageChannel(), requestAnimationFrame];
    afterFrame.port1.onmessage = ({ data }) => timedNames.push([...data, performance.now()]);
    window.requestAnimationFrame = draw => request(time => {
        draw(time);
        for (const times of waiting.splice(0)) afterFrame.port2.postMessage(times);
    });
    window.WebSocket = class extends WebSocket {
        constructor(url) {
            super(url);
            this.addEventListener("message", ({ data }) => {
                const isNote = data.startsWith('{"type":"note_on"');
                if (isNote) waiting.push([JSON.parse(data).sent, performance.now()]);
            });
        }
    };
"""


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


def watch(
    browser: Browser, file: Path, speed: float, view: str, most_seconds: float
) -> tuple[list[Any], list[int], list[list[float]]]:
    """Trace the page through a piece. Returns the trace, sizes of the DOM, and `timedNames`."""
    seconds = min(most_seconds, read_midi(file).end_ms / 1000 / speed)
    page = browser.new_page(viewport=PROJECTOR)
    page.on("pageerror", lambda error: sys.exit(f"the page failed: {error}"))
    page.add_init_script(TIME_NAMES)
    sizes = []
    with playing(file, speed) as url:
        page.goto(f"{url}?view={view}")
        page.wait_for_selector("[data-connection=live]")
        browser.start_tracing(page=page, categories=CATEGORIES)
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            page.wait_for_timeout(SAMPLE_MS)
            sizes.append(page.evaluate("document.getElementsByTagName('*').length"))
        names = page.evaluate("timedNames")  # First, since collecting the trace stalls the page.
        events = json.loads(browser.stop_tracing())["traceEvents"]
        page.close()
    return events, sizes, names


def frames_of(callbacks: list[Any], events: list[Any]) -> list[Any]:
    """The tasks in which the page's script drew."""
    thread = callbacks[0]["pid"], callbacks[0]["tid"]
    tasks = [e for e in events if e["name"] == "RunTask" and (e["pid"], e["tid"]) == thread]
    tasks = sorted((task for task in tasks if "tdur" in task), key=lambda task: task["ts"])
    starts = [task["ts"] for task in tasks]
    return [tasks[index] for index in {bisect_right(starts, e["ts"]) - 1 for e in callbacks}]


def profile(frames: list[Any], events: list[Any]) -> str:
    """The mean processor time of each phase in the slowest twentieth of the frames."""
    slowest = sorted(frames, key=lambda frame: -frame["tdur"])[: len(frames) // 20 + 1]
    slowest.sort(key=lambda frame: frame["ts"])
    starts = [frame["ts"] for frame in slowest]
    spent = dict.fromkeys(PHASES.values(), 0.0)
    for event in events:
        if event["name"] in spent and "tdur" in event:
            frame = slowest[bisect_right(starts, event["ts"]) - 1]
            if event["tid"] == frame["tid"] and 0 <= event["ts"] - frame["ts"] < frame["dur"]:
                spent[event["name"]] += event["tdur"] / 1000 / len(slowest)
    whole = np.mean([frame["tdur"] for frame in slowest]) / 1000
    phases = ", ".join(f"{phase} {spent[name]:.1f}" for phase, name in PHASES.items())
    return f"the slowest frames take {whole:.1f} ms: {phases}"


def report(events: list[Any], sizes: list[int], may_grow: bool) -> bool:
    """Print the figures, and say whether they meet the aims."""
    callbacks = [event for event in events if event["name"] == "FireAnimationFrame"]
    frames = frames_of(callbacks, events)
    print(f"{len(frames)} frames   median      p99  longest")
    elapsed, on_processor = ([frame[field] / 1000 for frame in frames] for field in ("dur", "tdur"))
    script = [callback["dur"] / 1000 for callback in callbacks if "dur" in callback]
    for title, times in (("elapsed", elapsed), ("processor", on_processor), ("script", script)):
        figures = np.percentile(times, [50, 99, 100])
        print(f"{title:<11}", *(f"{figure:5.1f} ms" for figure in figures))
    print(profile(frames, events))
    quarters = [int(part.max(initial=0)) for part in np.array_split(sizes, 4)]
    print("most DOM elements in each quarter of the piece:", *quarters)
    is_quick = np.percentile(elapsed, 99) <= MOST_FRAME_MS
    return bool(is_quick and (may_grow or quarters[-1] <= MOST_GROWTH * max(quarters[:2])))


def report_names(names: list[list[float]]) -> float:
    """Print how long names took to be drawn, and return the p99."""
    if not names:
        print("no note was played while the page watched")
        return np.nan
    sent, arrived, drawn = np.array(names).T
    figures = np.percentile(drawn - sent - (arrived - sent).min(), [50, 99, 100])
    print(f"{len(names)} names".ljust(11), *(f"{figure:5.1f} ms" for figure in figures))
    return float(figures[1])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a MIDI file")
    parser.add_argument("--speed", type=float, default=1.0, help="play it so many times as fast")
    parser.add_argument("--view", choices=VIEWS, help="time only this view")
    parser.add_argument("--seconds", type=float, default=np.inf, help="stop after so long")
    arguments = parser.parse_args()
    if not (arguments.speed > 0 and arguments.seconds > 0):
        parser.error("--speed and --seconds must be above 0")
    if (chromium := find_chromium()) is None:
        sys.exit(INSTALL_CHROMIUM)
    passed, waits = True, {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        try:
            for view in [arguments.view] if arguments.view else VIEWS:
                events, sizes, names = watch(
                    browser, arguments.file, arguments.speed, view, arguments.seconds
                )
                print(f"the {view} view")
                # The score keeps more bars than a piece has.
                passed &= report(events, sizes, may_grow=view == "score")
                waits[view] = report_names(names)
        except FileError as error:
            sys.exit(str(error))
    keeps_up = arguments.view or waits["score"] <= waits["staff"] + NOISE_MS
    return 0 if passed and keeps_up else 1


if __name__ == "__main__":
    sys.exit(main())

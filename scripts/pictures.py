"""Make the pictures of the page for the README and the docs: `python scripts/pictures.py`.

It goes through docs/first-lesson.md with a real daemon and Chromium, playing in real time.
"""

import argparse
import contextlib
import json
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from websockets.sync.client import ClientConnection, connect

from corpus import read_pieces
from realtime.ports.library import rtmidi
from realtime.ports.system import System
from timing.clock import MeasurementError
from timing.rig import PATIENCE_S, ROOT, daemon_command, midi_system, running
from timing.screen import chromium

if TYPE_CHECKING:
    from playwright.sync_api import Page

TUNES = ROOT / "tests" / "corpus" / "tunes.tsv.xz"
PIANO = "Piano"
FALSE_START_NOTES, FALSE_START_PAUSE_MS = 4, 2500


class Stroke(NamedTuple):
    """A key, and when it goes down and up, in milliseconds."""

    key: int
    down: float
    up: float


def tune(title: str) -> list[Stroke]:
    """One of the project's test tunes, from its first note on."""
    piece = next(piece for piece in read_pieces(TUNES) if piece.title == title)
    times = (piece.onsets - piece.onsets[0]).tolist(), (piece.offsets - piece.onsets[0]).tolist()
    return [Stroke(*each) for each in zip(piece.midi.tolist(), *times, strict=True)]


def after_false_start(strokes: Sequence[Stroke]) -> list[Stroke]:
    """The first notes of a tune, a pause, and then all of it."""
    attempt = strokes[:FALSE_START_NOTES]
    delay = max(stroke.up for stroke in attempt) + FALSE_START_PAUSE_MS
    return [*attempt, *(Stroke(key, down + delay, up + delay) for key, down, up in strokes)]


def perform(feed: ClientConnection, strokes: Sequence[Stroke], until: float = float("inf")) -> None:
    """Play in real time. Keys that are down at the time `until` stay down."""
    downs = [(down, [0x90, key, 80]) for key, down, _ in strokes]
    start = time.monotonic()
    for ms, data in sorted([*downs, *((up, [0x80, key, 0]) for key, _, up in strokes)]):
        if ms > until:
            break
        time.sleep(max(0, start + ms / 1000 - time.monotonic()))
        feed.send(json.dumps({"type": "midi", "data": data}))


@contextlib.contextmanager
def piano(system: System) -> Iterator[None]:
    """A silent port, so that the page shows a keyboard's name."""
    client = rtmidi().MidiOut(system.api, PIANO)
    try:
        client.open_virtual_port("MIDI 1")
        yield
    finally:
        system.delete(client)


@contextlib.contextmanager
def lesson() -> Iterator[tuple["Page", ClientConnection]]:
    """The page of a daemon whose takes go to a temporary folder, and a feed to play into."""
    with (
        midi_system(None, period=1024) as system,
        piano(system),
        running([*daemon_command(system), "--input", PIANO]) as (url, _),
        connect(url, max_size=None, max_queue=None, proxy=None) as feed,
        chromium() as browser,
    ):
        page = browser.new_page(viewport={"width": 1280, "height": 820}, locale="en-GB")
        page.set_default_timeout(1000 * PATIENCE_S)
        page.add_init_script("window.print = () => {}")
        page.goto(url.replace("ws", "http", 1).removesuffix("ws"))
        page.wait_for_selector("[data-connection=live]")
        yield page, feed


def press(page: "Page", name: str) -> None:
    page.get_by_role("button", name=name, exact=True).click()


def wait_for_score(page: "Page", seconds: float = 1.5) -> None:
    page.wait_for_timeout(1000 * seconds)
    page.wait_for_selector("#score[aria-busy=false] .system")
    page.mouse.move(0, 0)


def make(folder: Path) -> None:
    with lesson() as (page, feed):
        page.wait_for_timeout(2000)
        chord = [Stroke(key, 0, 9000) for key in (53, 60, 65, 69)]
        perform(feed, chord, until=0)
        page.wait_for_timeout(1000)
        page.screenshot(path=folder / "lesson-plug-in.png")
        feed.send(json.dumps({"type": "reset"}))
        press(page, "New take")
        press(page, "Score")
        wait_for_score(page)

        perform(feed, after_false_start(tune("Happy Birthday/both-steady")))
        wait_for_score(page, 6)
        press(page, "Start here")
        for _ in range(FALSE_START_NOTES):  # Two of its notes are struck together.
            page.keyboard.press("ArrowRight")
        page.locator("#staff-panel").screenshot(path=folder / "lesson-play.png")
        page.keyboard.press("Enter")
        wait_for_score(page)
        press(page, "3/4")
        page.locator("#title").fill("Happy Birthday")
        page.keyboard.press("Enter")
        wait_for_score(page)
        page.screenshot(path=folder / "lesson-correct.png")

        press(page, "Lead sheet")
        press(page, "Print")
        page.wait_for_selector("[data-printing]")
        page.emulate_media(media="print")
        page.locator("#paper").screenshot(path=folder / "lesson-print.png")
        page.emulate_media(media="screen")

        press(page, "Score")
        press(page, "New take")
        page.locator("#title").fill("Greensleeves")
        page.keyboard.press("Enter")
        strokes = tune("Greensleeves/both-steady")
        page.mouse.move(0, 0)
        perform(feed, strokes, until=strokes[-6].down + 50)
        page.wait_for_timeout(200)
        page.screenshot(path=folder / "display.png")
        feed.send(json.dumps({"type": "reset"}))
        wait_for_score(page)
        press(page, "Takes")
        page.locator(".opening .system").nth(2).wait_for()
        page.locator("#takes-dialog").screenshot(path=folder / "lesson-takes.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "docs", metavar="FOLDER")
    try:
        make(parser.parse_args().output)
    except (MeasurementError, subprocess.SubprocessError) as error:
        sys.exit(f"pictures: {error}")


if __name__ == "__main__":
    main()

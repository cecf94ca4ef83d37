"""From a key-down to the frame that shows its name, in Chromium.

Whenever the names change, a speck of text is added to the same frame. The browser's Element Timing
then tells when that frame was presented, so style, layout, paint and raster all count. The speck
lies among the names and goes when the next comes, so that it adds no area to redraw and no frame.
"""

import contextlib
import shutil
from collections.abc import Iterator
from time import perf_counter
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from realtime.files.midi import Performance
from timing import scores
from timing.clock import MeasurementError
from timing.rig import Server
from timing.trial import play

if TYPE_CHECKING:
    from playwright.sync_api import Browser, Page

VIEWS = ("staff", "score", "lead")
INSTALL_CHROMIUM = "needs Chromium on the PATH: sudo apt-get install chromium"
CLOCK_READINGS = 20
# The first two are the address bar's own web pages, which take a second of processor in each new
# window. This list replaces Playwright's, so the others are those that it switches off.
FEATURES_OFF = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,"
    "AimEnabled,AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,"
    "LensOverlay,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,"
    "PreconnectToSearch,ThirdPartyStoragePartitioning"
)

# The least that can show a name: it sets a text.
BARE_PAGE = """<h1 id="names" style="font-size: 100px"></h1><script>
    const feed = new WebSocket("%s");
    feed.onopen = () => document.body.dataset.connection = "live";
    feed.onmessage = ({ data }) => {
        const { type, midi } = JSON.parse(data);
        if (type === "note_on") document.getElementById("names").textContent = midi;
    };
</script>"""

COUNT_NOTES = """
    window.arrived = 0;
    window.WebSocket = class extends WebSocket {
        constructor(url) {
            super(url);
            this.addEventListener("message", ({ data }) => {
                if (/^.{0,12}"note_on"/.test(data)) arrived++;
            });
        }
    };
"""

TIME_FRAMES = """() => {
    window.shown = [];
    let marked = arrived = 0;
    const holder = document.body.appendChild(document.createElement("div"));
    const names = document.getElementById("names"), seen = [];
    const { top, left } = names.getBoundingClientRect();
    holder.style = `position: fixed; top: ${top + 60}px; left: ${left}px; width: 9px; height: 9px;`
        + "contain: strict; font-size: 2px";
    new MutationObserver(() => {
        if (marked === arrived) return;
        for (const speck of seen.splice(0)) speck.remove();
        const speck = Object.assign(document.createElement("div"), { textContent: "." });
        speck.setAttribute("elementtiming", marked = arrived);
        speck.style.position = "absolute";
        holder.append(speck);
    }).observe(names, { subtree: true, childList: true, attributes: true });
    new PerformanceObserver(list => {
        for (const { identifier, renderTime, element } of list.getEntries()) {
            while (shown.length < identifier) shown.push(renderTime);
            seen.push(element);
        }
    }).observe({ type: "element" });
}"""


def find_chromium() -> str | None:
    """The browser's path, under any of its usual names."""
    names = ("chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextlib.contextmanager
def chromium() -> Iterator["Browser"]:
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        raise MeasurementError("the screen needs Playwright: install midispell[test]") from None
    if (path := find_chromium()) is None:
        raise MeasurementError(f"the screen {INSTALL_CHROMIUM}")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=[f"--disable-features={FEATURES_OFF}"]
        )


def delays(
    browser: "Browser", server: Server, view: str | None, piece: Performance, seconds: float
) -> list[float]:
    """Milliseconds for each note of a piece, in a view of the page or with None on the bare one."""
    with browser.new_page(viewport={"width": 1920, "height": 1080}) as page:
        if view is None:
            page.evaluate(f"() => {{ {COUNT_NOTES} }}")
            page.set_content(BARE_PAGE % server.url)
        else:
            parts = urlsplit(server.url)
            query = f"{parts.query}&view={view}"
            page.add_init_script(COUNT_NOTES)
            page.goto(parts._replace(scheme="http", path="/", query=query).geturl())
        page.wait_for_selector("[data-connection=live]", state="attached")
        if view not in (None, "staff"):
            page.wait_for_selector("#score[aria-busy=false] .system")
        page.evaluate(TIME_FRAMES)
        [trial] = play([server], scores.performed(piece), seconds, gap=0)
        page.wait_for_timeout(500)
        shown, origin = page.evaluate("shown"), _origin(page)
    if trial.lost or not shown:
        raise MeasurementError("notes were lost on their way to the screen")
    # The last frame may have changed nothing, if its key was struck twice.
    pairs = zip(trial.timings, shown, strict=False)
    return [time + 1000 * (origin - note.played) for note, time in pairs]


def _origin(page: "Page") -> float:
    """When the page's clock began, on `perf_counter`, from the quickest of some readings."""
    readings = []
    for _ in range(CLOCK_READINGS):
        before, now, after = perf_counter(), page.evaluate("performance.now()"), perf_counter()
        readings.append((after - before, (before + after) / 2 - now / 1000))
    return float(min(readings)[1])

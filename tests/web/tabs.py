"""Opening the page, afresh or in a tab that an earlier test has left."""

from urllib.parse import parse_qsl

from playwright.sync_api import expect

from tests.support.daemon import PATIENCE_S
from tests.web.display import NO_PRINTER, TABLET, Display

# Chooses the defaults and some other settings through the form, and leaves nothing remembered.
SET_UP = """async (wanted) => {
    const { DEFAULTS, PANELS } = await import("./settings.js");
    const settings = { ...DEFAULTS, symbols: "on", ...wanted };
    for (const dialog of document.querySelectorAll("dialog[open]")) dialog.close();
    for (const input of document.querySelectorAll("#settings-form input")) {
        const isWanted = [settings[input.name]].flat().includes(input.value);
        const mayClick = input.type === "checkbox" ? input.name in settings : isWanted;
        if (mayClick && input.checked !== isWanted) input.click();
    }
    for (const each of document.querySelectorAll("#notices *, #selected")) each.click();
    for (const type of ["pointerdown", "blur"]) dispatchEvent(new Event(type));
    document.activeElement.blur();
    localStorage.clear();
    window.printed = null;
    for (const _ of "ab") await new Promise(requestAnimationFrame);
}"""
IS_AS_NEW = """() => document.querySelector("#keys .first")?.dataset.midi === "60"
    && document.getElementById("opened").hidden && document.getElementById("asking").hidden"""


def open_display(browser, url, script=None, **settings):
    """In a browser with nothing remembered. Keywords are those of its context."""
    context = browser.new_context(**({"viewport": TABLET} | settings))
    context.set_default_timeout(1000 * PATIENCE_S)
    if script:
        context.add_init_script(script)
    return Display(context.new_page(), url)


class SharedTab:
    """Loading the page and its engraver is most of a test's work, so tests take turns in one tab.

    It is opened again after a test that has loaded another page, or changed what is not set back.
    """

    def __init__(self, browser, url, **settings):
        self._open = lambda: open_display(browser, url, NO_PRINTER, **settings)
        self._display = None

    def take(self, query="", viewport=TABLET):
        """The page as with this query in its address."""
        if self._display is None or self._is_spoilt or not self._display.page.evaluate(IS_AS_NEW):
            self.close()
            self._display, self._is_spoilt = self._open().connected(), False
            self._display.page.on("load", lambda: self.spoil())
        page = self._display.page
        page.emulate_media(media="null", color_scheme="light")
        page.set_viewport_size(viewport)
        page.mouse.move(0, 0)
        settings = dict(parse_qsl(query))
        page.evaluate(SET_UP, settings)
        expect(self._display("html")).to_have_attribute("data-view", settings.get("view", "staff"))
        return self._display

    def spoil(self):
        self._is_spoilt = True

    def check(self):
        """A test is over."""
        if self._display:
            complaints, self._display.complaints = self._display.complaints, []
            assert complaints == []

    def close(self):
        if self._display:
            self._display.page.context.close()

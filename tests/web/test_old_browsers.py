"""What an old browser lacks, and a fault in one view, stop nothing else."""

from playwright.sync_api import expect

from tests.web.display import press

# Each frame's names and lit keys.
WATCH = """() => {
    window.frames_ = [];
    const look = () => {
        const counts = ["#names .name", "#keys [data-sound]"]
            .map(selector => document.querySelectorAll(selector).length);
        if (String(counts) !== String(frames_.at(-1))) frames_.push(counts);
    };
    const request = requestAnimationFrame;
    window.requestAnimationFrame = draw => request(time => { draw(time); look(); });
}"""


def test_the_staff_is_drawn_without_round_rect(visit, daemon, client):
    script = "delete CanvasRenderingContext2D.prototype.roundRect"
    display = visit(daemon.url, script=script).connected()
    press(client, "G4")
    display.writes("sounding", "G4")


def test_a_fault_in_one_view_is_told_once_and_stops_no_other(visit, daemon, client):
    script = "CanvasRenderingContext2D.prototype.fillText = () => { throw new Error('No ink') }"
    display = visit(daemon.url, script=script).connected()
    press(client, "C4 E4 G4")
    display.shows("C4 E4 G4")
    expect(display("#symbol")).to_have_text("C")
    expect(display("#keys [data-sound]")).to_have_count(3)
    expect(display("#notices")).to_contain_text("A part of this page has failed")
    [complaint] = display.complaints
    assert "No ink" in complaint
    display.forgive("No ink")


def test_a_name_has_its_frame_to_itself(display, client):
    display.page.evaluate(WATCH)
    press(client, "G4")
    expect(display("#keys [data-sound]")).to_have_count(1)
    assert display.page.evaluate("frames_")[-2:] == [[1, 0], [1, 1]]


def test_only_the_engraver_s_worker_has_the_word_that_safari_15_needs_for_webassembly(daemon):
    def allows(path):
        return " 'unsafe-eval'" in daemon.get(path).headers["Content-Security-Policy"]

    assert allows("/score/worker/worker.js")
    assert not any(map(allows, ["/", "/main.js", "/example-score.html"]))

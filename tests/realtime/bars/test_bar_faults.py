"""A bug in writing a bar or in naming a chord stays there. `Session` checks the promises."""

import re
from importlib import import_module
from xml.etree import ElementTree

import pytest

from realtime.faults import Guard
from tests.support.band import beat_times, oom_pah, perform

BARS = 5
MUSIC = oom_pah(beat_times(0, 500, 4 * BARS), 4)
IN_WRITING = [
    "realtime.bars.sheet.read_rhythm",
    "realtime.notation.rhythm.arranging.measured",
    "realtime.bars.symbols.changes_in",
    "spellers.harmony.chart.symbol_of",
]
ELSEWHERE = [
    "realtime.bars.measure_queue.measure_document",
    "realtime.engine.chord.name_chord",
    "realtime.engine.harmony.next_chord",
    "realtime.engine.harmony.symbol_of",
]


@pytest.fixture
def fail(monkeypatch):
    """Make a function raise, always or at its first call."""
    monkeypatch.setattr(Guard, "strict", False)

    def inject(name, once=False):
        module, _, function = name.rpartition(".")
        real, calls = getattr(import_module(module), function), []

        def faulty(*arguments, **keywords):
            calls.append(name)
            if once and len(calls) > 1:
                return real(*arguments, **keywords)
            raise RuntimeError(name)

        # A guard logs each place once, so each test has a place of its own.
        faulty.__code__ = faulty.__code__.replace(co_filename=f"{name} {once}")
        monkeypatch.setattr(name, faulty)

    return inject


def final_measures(session):
    return [each["musicxml"] for each in session.all("measure") if each["final"]]


def struck(session):
    return sorted(map(int, re.findall(r'<note id="n(\d+)"', "".join(final_measures(session)))))


@pytest.mark.parametrize("name", IN_WRITING + ELSEWHERE)
def test_a_lasting_fault_is_logged_once_and_every_bar_goes_out(fail, caplog, name):
    fail(name)
    session = perform(MUSIC, tempo=120)
    assert [str(record.exc_info[1]) for record in caplog.records] == [name]
    assert len(session.all("note_on")) == len(MUSIC) // 2
    assert len([ElementTree.fromstring(each) for each in final_measures(session)]) == BARS
    assert [each is None for each in session.all("bar", "divisions")] == [name in IN_WRITING] * BARS
    assert session.wait(60_000) == []


@pytest.mark.parametrize("name", IN_WRITING)
def test_only_the_bar_with_the_fault_is_unmeasured(fail, name):
    fail(name, once=True)
    session = perform(MUSIC, tempo=120)
    assert [each is None for each in session.all("bar", "divisions")] == [True] + [False] * 4
    assert [bool(each) for each in session.all("bar", "chords")] == [False] + [True] * 4
    assert struck(session) == session.all("note_on", "id")


def test_a_measure_that_cannot_be_engraved_keeps_its_notes(fail):
    fail("realtime.bars.measure_queue.measure_document", once=True)
    session = perform(MUSIC, tempo=120)
    assert struck(session) == session.all("note_on", "id")

"""Passages whose names any musician would agree on."""

import pytest

from realtime import Engine
from spellers import Pitch
from tests.support.passages import CASES, names_in, presses


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_a_fresh_engine_settles_on_the_agreed_names(case):
    engine, events, t = Engine(key=case["key"] or None), [], 0
    for t, midi, down in presses(case["notes"]):
        events += engine.midi([0x90, midi, 80 if down else 0], t, "piano")
    events += engine.advance(t + 4000)
    names = {each["id"]: each["name"] for each in events if each["type"] in ("note_on", "respell")}
    agreed = [Pitch.parse(name) for name in names_in(case["notes"])]
    shifts = (0, -12, 12) if "or its twin" in case["case"] else (0,)
    allowed = [[Pitch(midi, place + shift).name for midi, place in agreed] for shift in shifts]
    assert list(names.values()) in allowed
    assert [each["through"] for each in events if each["type"] == "settled"][-1] == len(names) - 1

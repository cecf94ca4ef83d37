"""Which compilers a start asks for."""

import pytest

from realtime.cli import first_start
from realtime.faults import Guard
from spellers.jit import before_compiling


@pytest.mark.parametrize(
    ("cores", "compiled_by", "started"),
    [
        (2, None, []),
        (2, "notation", ["hear", "act", "notation"]),
        (2, "engine", ["hear", "act", "notation", "engine"]),
        (1, "engine", ["engine"]),
    ],
)
def test_a_kernel_that_is_missing_behind_a_guard_is_compiled_elsewhere(
    cores, compiled_by, started, monkeypatch, caplog
):
    jobs = []

    def warm_up(rules_only):
        with Guard("writing a bar"):
            if compiled_by and compiled_by not in jobs:
                for announce in before_compiling:
                    announce()

    monkeypatch.setattr(Guard, "strict", False)
    monkeypatch.setattr(first_start.os, "cpu_count", lambda: cores)
    monkeypatch.setattr(first_start, "warm_up", warm_up)
    monkeypatch.setattr(first_start, "_run_compilers", lambda more, _: jobs.extend(more) or [])
    first_start.load_kernels(rules_only=False)
    assert jobs == started
    assert not [record for record in caplog.records if record.exc_info]

"""A bug in any stage after the name costs only that stage's result."""

import asyncio
import sys
from functools import partial

import pytest

from realtime.server.worker import Worker, WorkerError
from realtime.takes.store import Store
from tests.support import daemon, faulty
from tests.support.takes import assert_outlives_its_fault


@pytest.mark.parametrize("stage", faulty.STAGES)
def test_names_the_feeds_promises_and_the_take_go_on(monkeypatch, tmp_path, stage):
    monkeypatch.setattr(daemon, "MIDISPELL", [sys.executable, "-m", faulty.__name__, stage])
    assert_outlives_its_fault(daemon.Daemon("--takes", tmp_path), stage)
    assert [entry.notes for entry in Store(tmp_path).entries()] == [72]


def test_a_bug_in_the_worker_costs_one_request_and_is_logged_once(capfd):
    async def ask(worker):
        for _ in range(2):
            with pytest.raises(WorkerError, match="a bug"):
                await worker.call(partial(divmod, 1, 0), 0)
        answer = await worker.call(partial(divmod, 7, 2), 0)
        await worker.close()
        return answer

    assert asyncio.run(ask(Worker())) == (3, 1)
    assert capfd.readouterr().err.count("ZeroDivisionError") == 1

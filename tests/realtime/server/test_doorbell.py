import asyncio

import pytest

from realtime.server.doorbell import Doorbell
from tests.support.daemon import PATIENCE_S


@pytest.mark.parametrize("watches_sockets", [True, False], ids=["selector", "as on Windows"])
def test_work_that_is_in_place_before_a_ring_is_never_left_lying(watches_sockets, monkeypatch):
    def unsupported(*_):
        raise NotImplementedError

    async def run():
        work, done = [], asyncio.Event()
        if not watches_sockets:
            for name in ("add_reader", "remove_reader"):
                monkeypatch.setattr(asyncio.get_running_loop(), name, unsupported)
        doorbell = Doorbell(lambda: len(work) == 20_000 and done.set())

        def produce():
            for item in range(20_000):
                work.append(item)
                doorbell.ring()

        await asyncio.to_thread(produce)
        await asyncio.wait_for(done.wait(), PATIENCE_S)
        doorbell.close()
        doorbell.ring()
        return len(work)

    assert asyncio.run(run()) == 20_000

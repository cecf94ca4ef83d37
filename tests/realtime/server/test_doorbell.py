import asyncio

from realtime.server.doorbell import Doorbell
from tests.support.daemon import PATIENCE_S


def test_work_that_is_in_place_before_a_ring_is_never_left_lying():
    async def run():
        work, done = [], asyncio.Event()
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

"""Settings for the whole suite."""

import atexit
import gc
import os
import shutil
import tempfile

import pytest
from hypothesis import HealthCheck, settings

from realtime.faults import Guard

Guard.strict = True
gc.set_threshold(50_000)  # At the usual 700, looking for garbage takes an eighth of the time.

# No kernel uses BLAS, whose threads would only compete with the daemons under test.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_WAIT_POLICY", "PASSIVE")  # Or PyTorch's spin on the others' cores.

# A daemon that is given no folder for its takes must not find the user's.
_data = tempfile.mkdtemp(prefix="midispell-")
atexit.register(shutil.rmtree, _data, ignore_errors=True)
os.environ["XDG_DATA_HOME"] = os.environ["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = _data

# The same examples on every run, and no time limits: a first call may have to compile.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
# `--hypothesis-profile=explore` looks for new failures.
settings.register_profile(
    "explore", settings.get_profile("seeded"), derandomize=False, max_examples=2000
)
settings.load_profile("seeded")

# These take turns at JACK, so in several processes they would only wait for each other.
NEED_JACK = ("tests/realtime/ports/", "tests/scripts/test_latency.py")
# The slow files go first, so that no process is left alone with one at the end.
SLOW_FIRST = (
    NEED_JACK,
    "tests/realtime/cli/",
    "tests/scripts/",
    "tests/web/",
    "tests/realtime/takes/",
    "tests/realtime/server/",
    "",
)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [*map(item.nodeid.startswith, SLOW_FIRST)].index(True))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_make_scheduler(config, log):
    """A file's tests stay in one process, since they share daemons."""
    from xdist.scheduler import LoadFileScheduling

    class Scheduling(LoadFileScheduling):
        def _split_scope(self, nodeid):
            return "JACK" if nodeid.startswith(NEED_JACK) else super()._split_scope(nodeid)

    return Scheduling(config, log)

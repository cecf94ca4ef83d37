"""Settings for the whole suite."""

import atexit
import os
import shutil
import tempfile

from hypothesis import HealthCheck, settings

from realtime.faults import Guard

Guard.strict = True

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

# The slow files go first, so that no process is left alone with one at the end.
SLOW_FIRST = (
    "tests/realtime/cli/",
    "tests/scripts/",
    "tests/web/",
    "tests/realtime/ports/",
    "tests/realtime/takes/",
    "tests/realtime/server/",
    "",
)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: [*map(item.nodeid.startswith, SLOW_FIRST)].index(True))

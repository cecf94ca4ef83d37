"""Settings for the whole suite."""

import os

from hypothesis import HealthCheck, settings

from realtime.faults import Guard

Guard.strict = True

# No kernel uses BLAS, whose threads would only compete with the daemons under test.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The same examples on every run, and no time limits: a first call may have to compile.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
# `--hypothesis-profile=explore` looks for new failures.
settings.register_profile(
    "explore", settings.get_profile("seeded"), derandomize=False, max_examples=2000
)
settings.load_profile("seeded")

"""Keeping SciPy out of our own processes.

Where it is installed, numba loads its linear algebra, which no kernel uses: 16 MB and 0.2 s.
"""

import contextlib
import sys
from collections.abc import Iterator

_LOADED_BY_NUMBA = "scipy.linalg"


@contextlib.contextmanager
def no_scipy() -> Iterator[None]:
    """Inside, importing that part fails, unless it is already loaded."""
    sys.modules.setdefault(_LOADED_BY_NUMBA, None)  # type: ignore[arg-type]
    try:
        yield
    finally:
        if sys.modules[_LOADED_BY_NUMBA] is None:
            del sys.modules[_LOADED_BY_NUMBA]

"""Keeps a bug in one stage of the work from stopping the others."""

import logging
import traceback
from types import TracebackType
from typing import ClassVar

log = logging.getLogger(__name__)


class Guard:
    """A `with` block whose exception is logged and swallowed. The code after it is the fallback.

    The same fault is likely to come back with every bar, so each place is logged only once.
    """

    strict: ClassVar[bool] = False  # Tests set this, so that no guard hides a bug from them.

    def __init__(self, stage: str) -> None:
        self._stage = stage
        self._logged: set[tuple[str, int | None]] = set()

    def __enter__(self) -> None:
        pass

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> bool:
        if not isinstance(error, Exception) or Guard.strict:
            return False
        *_, (frame, line) = traceback.walk_tb(trace)
        place = frame.f_code.co_filename, line
        if place not in self._logged:
            self._logged.add(place)
            log.error(
                "%s failed, and the rest goes on. This is a bug:", self._stage, exc_info=error
            )
        return True

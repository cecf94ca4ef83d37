"""A disk cache for kernels that cannot stop a start. Only this module uses numba's internals.

If they are not as it expects, importing it or attaching a cache raises an exception.
"""

import contextlib
import hashlib
import inspect
import pickle
from collections.abc import Callable
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.serialize import dumps


class _CheckedFile(IndexDataCacheFile):  # type: ignore[misc]
    """A cache file with a checksum, since damaged machine code would crash the process."""

    def __init__(self, folder: str, name: str, digest: str) -> None:
        super().__init__(folder, name, digest)
        self._digest = digest

    def save(self, key: object, data: object) -> None:
        payload = dumps(data)
        super().save(key, (self._checksum(payload), payload))

    def load(self, key: object) -> object:
        stored = super().load(key)
        if stored is None or stored[0] != self._checksum(stored[1]):
            return None
        return pickle.loads(stored[1])

    def _checksum(self, payload: bytes) -> bytes:
        return hashlib.sha256(self._digest.encode() + payload).digest()


class ForgivingCache(FunctionCache):  # type: ignore[misc]
    """numba's cache, for which a damaged file or an unwritable folder is only a miss."""

    def __init__(
        self, function: Callable[..., Any], digest: str, at_a_miss: list[Callable[[], None]]
    ) -> None:
        self._at_a_miss = at_a_miss
        try:
            super().__init__(function)
        except RuntimeError:  # No folder is writable.
            self._cache_path = None
            self.disable()
            return
        checked = _CheckedFile(self.cache_path, self._impl.filename_base, digest)
        _replace(self, "_cache_file", checked)

    def attach(self, dispatcher: object) -> None:
        """Become the cache of a compiled function."""
        _replace(dispatcher, "_cache", self)

    def load_overload(self, signature: object, context: object) -> object:
        try:
            compiled = super().load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            compiled = None
            with contextlib.suppress(Exception):
                self.flush()
        if compiled is None:
            for announce in self._at_a_miss:
                announce()
        return compiled

    def save_overload(self, signature: object, compiled: object) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


def _replace(owner: object, name: str, value: object) -> None:
    """Plain assignment would also succeed where numba no longer looks."""
    getattr(owner, name)
    setattr(owner, name, value)


def _check_overrides(ours: type, *names: str) -> None:
    for name in names:
        own, numbas = (inspect.signature(getattr(each, name)) for each in ours.__mro__[:2])
        if len(own.parameters) != len(numbas.parameters):
            raise TypeError(f"numba's {name} now takes {numbas}")


_check_overrides(_CheckedFile, "save", "load")
_check_overrides(ForgivingCache, "save_overload", "load_overload")

"""What the commands say on standard error: one plain line at a time."""

import logging
import time


class UsageError(Exception):
    """A mistake that the user can mend. `str()` gives the cause and the remedy."""


def printable(text: str) -> str:
    """Escape what would break the line or steer a terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


class _OneLine(logging.Formatter):
    def formatMessage(self, record: logging.LogRecord) -> str:
        return f"midispell: {printable(record.message)}"


def log_to_stderr() -> None:
    """Show this package's news, and the warnings of the libraries that it uses."""
    handler = logging.StreamHandler()
    handler.setFormatter(_OneLine())
    logging.basicConfig(handlers=[handler])
    logging.getLogger("realtime").setLevel(logging.INFO)


class Warnings:
    """Logs a warning once an hour, and only so many: strangers must not be able to fill the log."""

    MOST = 50
    PERIOD_S = 3600

    def __init__(self, log: logging.Logger) -> None:
        self._log = log
        self._said: set[str] = set()
        self._since = time.monotonic()

    def say(self, text: str) -> None:
        if time.monotonic() - self._since > self.PERIOD_S:
            self._said, self._since = set(), time.monotonic()
        if text not in self._said and len(self._said) < self.MOST:
            self._said.add(text)
            self._log.warning("%s", text)

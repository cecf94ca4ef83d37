import pytest

from tests.support import daemon
from tests.systems.windows import wine


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Makes daemons of the Windows build, in an empty folder."""
    monkeypatch.setattr(daemon, "MIDISPELL", [*wine.WINE, wine.program("midispell")])
    monkeypatch.setattr(daemon, "BACKEND", [])
    monkeypatch.setattr(daemon, "START_S", wine.COMMAND_S)
    return lambda *arguments, **settings: wine.Daemon(*arguments, cwd=tmp_path, **settings)

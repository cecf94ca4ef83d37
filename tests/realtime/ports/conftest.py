import pytest

from realtime.ports import listener
from tests.support.ear import Ear
from tests.support.jack import Rack, jack_server


@pytest.fixture
def jack(monkeypatch):
    with jack_server() as server:
        for name, value in server.env.items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def rack(jack):
    with Rack(jack) as rack:
        yield rack


@pytest.fixture
def listen(monkeypatch):
    """Makes an Ear in this process. Name it after `rack`, so that it stops before the server."""
    monkeypatch.setattr(listener, "SCAN_S", 0.02)
    ears = []

    def listen(backend="jack", **settings):
        ears.append(Ear(backend=backend, **settings))
        return ears[-1]

    yield listen
    for ear in ears:
        ear.listener.stop()

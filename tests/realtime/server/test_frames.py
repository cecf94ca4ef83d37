"""The hub writes the commonest frames itself."""

import orjson
import pytest
from websockets.frames import Frame, Opcode

from realtime.server.hub import frame


@pytest.mark.parametrize("size", [125, 126, 127, 2**16 - 1, 2**16])
def test_they_are_those_that_websockets_writes(size):
    event = {"a": "x" * (size - len('{"a":""}'))}
    assert len(text := orjson.dumps(event)) == size
    assert frame(event) == Frame(Opcode.TEXT, text).serialize(mask=False)

"""A piece as an input of the engine. It reads no clock: `replay` and the daemon both step it."""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from realtime.engine.engine import Engine
from realtime.engine.events import Event
from realtime.files.midi import Performance
from realtime.notation.tempo_map import Section, TempoMap

Cue = Callable[[Engine], Iterable[Event]]


class Player:
    """Plays a performance on a port. `deadline` is the time of its next step, or infinity."""

    def __init__(
        self, performance: Performance, port: str, speed: float = 1.0, *, looped: bool = False
    ) -> None:
        self._performance = performance
        self._port = port
        self._speed = speed
        self._looped = looped
        self.deadline = math.inf

    def start(self, t: float) -> None:
        """Put the beginning of the piece at a time."""
        self._cues = self._cues_from(t)
        self.deadline, self._cue = next(self._cues)

    def step(self, engine: Engine) -> Iterable[Event]:
        """Give the engine what is due at `deadline`."""
        cue = self._cue
        self.deadline, self._cue = next(self._cues, (math.inf, cue))
        return cue(engine)

    def _cues_from(self, start: float) -> Iterator[tuple[float, Cue]]:
        messages, tempo_map, end_ms = self._performance
        tempo_map = tempo_map and _at_speed(tempo_map, self._speed)
        while True:
            yield start, partial(Engine.follow, tempo_map=tempo_map, t=start)
            for ms, data in messages:
                t = start + ms / self._speed
                yield t, partial(Engine.stream, data=data, t=t, port=self._port)
            start += end_ms / self._speed
            yield start, partial(self._end, start)
            if not self._looped:
                return

    def _end(self, t: float, engine: Engine) -> list[Event]:
        return engine.unplug(self._port, t) + engine.follow(None, t)


def _at_speed(tempo_map: TempoMap, speed: float) -> TempoMap:
    return TempoMap(
        Section(start_ms / speed, start_bar, bar_ms / speed, meter)
        for start_ms, start_bar, bar_ms, meter in tempo_map.sections
    )

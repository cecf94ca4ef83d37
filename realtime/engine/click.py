"""The click: a fixed tempo's grid that clients start, and that beats for as long as they stay."""

from realtime.bars.buffer import Bars
from realtime.engine.events import Feed
from realtime.notation.meter import Meter
from realtime.notation.note import Fields

OFF: Fields = {"on": False, "start": None}


class Click:
    """Holds the fields of the last `click`. The sound is the clients' to make."""

    def __init__(self, bars: Bars, feed: Feed) -> None:
        self.fields = OFF
        self._bars = bars
        self._feed = feed
        self._ports: set[str] = set()

    def start(self, port: str, t: float) -> None:
        """Count in from now, even if the click is running."""
        self._ports.add(port)
        self._count_in(t)

    def stop(self, t: float) -> None:
        if self.fields is not OFF:
            self._ports.clear()
            self.fields = OFF
            self._feed.add("click", OFF)
            self._bars.click(False, t)

    def leave(self, port: str, t: float) -> None:
        self._ports.discard(port)
        if not self._ports:
            self.stop(t)

    def set_tempo(self, bpm: float | None, meter: Meter | None, t: float) -> None:
        """A running click counts a new tempo or meter in, and ends with the tempo."""
        is_new = (bpm, meter) != (self._bars.tempo, self._bars.meter)
        if bpm is None:
            self.stop(t)
        self._bars.set_tempo(bpm, meter, t)
        if is_new and self._ports:
            self._count_in(t)

    def _count_in(self, t: float) -> None:
        self.fields = {"on": True, "start": round(t, 3)}
        self._feed.add("click", self.fields)
        self._bars.click(True, t)

"""The `measure` messages, whose MusicXML is written a slice at a time."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from realtime.faults import Guard
from realtime.notation.musicxml import measure_document
from realtime.notation.note import Fields
from realtime.notation.written import WrittenBar, WrittenNote

RECENT_MEASURES = 8
MOST_WAITING = 16  # In a flood no time passes between notes, so some are written at once.
SLICES = 4  # Of a document, at one deadline.

_ENGRAVING = Guard("writing a measure")
_EMPTY = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<score-partwise version="3.1"><part-list>'
    '<score-part id="P1"><part-name/></score-part></part-list>'
    '<part id="P1"><measure number="{}"/></part></score-partwise>\n'
)


@dataclass(slots=True)
class _Job:
    bar: WrittenBar
    before: WrittenBar | None
    final: bool
    latest: float  # When it is finished in one go.
    rest: Iterator[str]
    text: list[str] = field(default_factory=list)


class MeasureQueue:
    """Sends measures in the order in which they are given. Call `work` while it `is_busy`."""

    def __init__(self, send: Callable[[str, Fields], None]) -> None:
        self._send = send
        self._jobs: deque[_Job] = deque()
        self._drafts: dict[int, _Job] = {}
        self._recent: dict[int, Fields] = {}

    @property
    def is_busy(self) -> bool:
        return bool(self._jobs)

    @property
    def latest(self) -> float:
        """When a measure can wait no longer."""
        return min([job.latest for job in self._jobs], default=math.inf)

    @property
    def recent(self) -> list[Fields]:
        """The latest message for each of the last few bars."""
        return list(self._recent.values())

    def add(self, bar: WrittenBar, before: WrittenBar | None, final: bool, latest: float) -> None:
        """Queue a bar. Most are final as they were drafted, and are not written twice."""
        job = _Job(bar, before, final, latest, _slices(bar, before))
        draft = self._drafts.pop(bar.number, None)
        if draft and (draft.bar, draft.before) == (bar, before):
            job.rest, job.text = draft.rest, draft.text
        if not final:
            self._drafts[bar.number] = job
        self._jobs.append(job)
        if len(self._jobs) > MOST_WAITING:
            self._advance(None)

    def work(self, t: float) -> None:
        """Write a little, and all that can wait no longer."""
        self._advance(SLICES)
        while self._jobs and self.latest <= t:
            self._advance(None)

    def flush(self) -> None:
        """Write and send everything."""
        if self._jobs:
            self.work(math.inf)

    def forget(self) -> None:
        """Empty `recent`."""
        self._recent.clear()

    def _advance(self, slices: int | None) -> None:
        job = self._jobs[0]
        written = len(job.text)
        if not _extend(job, slices):
            job.text[:], slices = [_unmeasured(job.bar)], None
        if slices is None or len(job.text) < written + slices:
            self._jobs.popleft()
            number, recent = job.bar.number, self._recent
            fields = {"number": number, "final": job.final, "musicxml": "".join(job.text)}
            self._send("measure", fields)
            if number >= next(iter(recent), 0):
                recent[number] = fields
            if len(recent) > RECENT_MEASURES:
                del recent[next(iter(recent))]


def _slices(bar: WrittenBar, before: WrittenBar | None) -> Iterator[str]:
    """Nothing runs, and so nothing can fail, until a slice is asked for."""
    yield from measure_document(bar, before)


def _extend(job: _Job, slices: int | None) -> bool:
    with _ENGRAVING:
        job.text += islice(job.rest, slices)
        return True
    return False


def _unmeasured(bar: WrittenBar) -> str:
    """A bar whose writing failed, with only the order of its notes. Failing that, with none."""
    struck = [note for note in bar.notes if not note.continued]
    order = {at: index for index, at in enumerate(sorted({note.position for note in struck}))}
    notes = [WrittenNote(n.id, n.pitch, n.staff, 1, order[n.position], 1) for n in struck]
    with _ENGRAVING:
        return "".join(measure_document(WrittenBar(bar.number, None, None, None, bar.key, notes)))
    return _EMPTY.format(bar.number)

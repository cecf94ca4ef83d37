"""One run of the engine over all lessons, and its figures as a dictionary and as text."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict

from tqdm import tqdm

from corpus import LabelledPiece
from evaluation.lessons import drills, jazz, marking
from evaluation.lessons.marking import Mark
from evaluation.report import Figures, Settings
from evaluation.scoring import per_cent

_LEADING_GROUPS = "all", "first", "later", "no pause", "pause", "major", "minor", *jazz.ENDINGS


def measure(pieces: Sequence[LabelledPiece], settings: Settings, errors: int = 0) -> Figures:
    """Play everything, each lesson to a new engine. A drill follows each of the pieces."""
    marks = tqdm(_marks(pieces, settings), unit=" marks", leave=False, disable=None)
    return {"settings": asdict(settings), "lessons": summary(marks, errors)}


def summary(marks: Iterable[Mark], errors: int) -> Figures:
    """For each measure: how many were marked, the share right in each group, some failures."""
    by_measure = defaultdict(list)
    for mark in marks:
        by_measure[mark.measure].append(mark)
    return {name: _figures(its_marks, errors) for name, its_marks in by_measure.items()}


def as_text(figures: Figures) -> str:
    """A heading for each measure, and under it a line for each group and each failure."""
    lines = [f"lessons: {Settings(**figures['settings']).describe()}"]
    for name, each in figures["lessons"].items():
        shares = dict(each["right"])
        heading = f"{name}, of {each['count']:,}"
        lines.append(f"{heading:<48}{shares.pop('all'):>6.1f}%")
        lines += (f"  {group:<46}{share:>6.1f}%" for group, share in shares.items())
        lines += (f"  wrong: {error}" for error in each["errors"])
    return "\n".join(lines)


def _marks(pieces: Sequence[LabelledPiece], settings: Settings) -> Iterator[Mark]:
    for lesson in drills.lessons():
        yield from marking.mark_lesson(lesson, settings.engine())
    for piece in pieces:
        yield marking.mark_after_piece(piece, settings.engine())
    for blues in jazz.blues():
        yield from marking.mark_blues(blues, settings.engine())
    for vamp in jazz.vamps():
        yield marking.mark_vamp(vamp, settings.engine())


def _figures(marks: Sequence[Mark], errors: int) -> Figures:
    groups: dict[str, list[bool]] = {group: [] for group in _LEADING_GROUPS}
    for mark in marks:
        for group in ("all", *mark.groups):
            groups.setdefault(group, []).append(mark.right)
    failures = list(dict.fromkeys(mark.description for mark in marks if not mark.right))
    listed = min(errors, len(failures))
    return {
        "count": len(marks),
        "right": {group: per_cent(sum(each), len(each)) for group, each in groups.items() if each},
        # Evenly spread, or the first few would all be of one kind.
        "errors": [failures[i * len(failures) // listed] for i in range(listed)],
    }

"""One run of the engine over a table, and its figures as a dictionary and as text."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any, Literal

from tqdm import tqdm

from corpus import UNKNOWN, LabelledPiece
from evaluation.barlines import Matches
from evaluation.listening import UNSEEN_MS, Audience
from evaluation.scoring import Accuracy, KeyAccuracy, per_cent
from evaluation.speller_alone import SpellerAudience
from realtime.engine.engine import Engine
from spellers import LiveSpeller
from spellers.choices import LOOKAHEAD, LOOKAHEAD_MS
from spellers.keys import KEYS, Key, sane_signature

Figures = dict[str, Any]


@dataclass(frozen=True)
class Settings:
    """How the pieces are played."""

    lookahead: int = LOOKAHEAD
    lookahead_ms: float = LOOKAHEAD_MS
    rules_only: bool = False
    stream: bool = False
    fix_key: bool = False
    signature: Literal["piece", "passage"] = "piece"
    lean: Literal["sharps", "flats"] | None = None
    speller_alone: bool = False

    def audience(self, key: Key | None = None) -> Audience | SpellerAudience:
        if not self.speller_alone:
            return Audience(self.engine(key))
        bounds = self.lookahead, self.lookahead_ms
        return SpellerAudience(
            LiveSpeller(key, *bounds, self.rules_only, signature=self.signature, lean=self.lean)
        )

    def engine(self, key: Key | None = None) -> Engine:
        """A new engine. Raises ValueError for a wrong bound."""
        return Engine(
            key=key,
            lookahead=self.lookahead,
            lookahead_ms=self.lookahead_ms,
            rules_only=self.rules_only,
            signature=self.signature,
            lean=self.lean,
            notation=None,
        )

    def describe(self) -> str:
        """The bounds, and whatever else is not the default."""
        words = [f"lookahead {self.lookahead} notes or {self.lookahead_ms:g} ms"]
        words += (name.replace("_", " ") for name, value in asdict(self).items() if value is True)
        if self.signature != Settings.signature:
            words.append(f"signature {self.signature}")
        if self.lean:
            words.append(f"lean {self.lean}")
        return ", ".join(words)


def opening_key(piece: LabelledPiece) -> Key | None:
    """The first key that a piece names, or else the major key of its first signature."""
    for key in piece.keys[piece.keys != UNKNOWN]:
        return KEYS[int(key)]
    for signature in piece.signatures[piece.signatures != UNKNOWN]:
        return Key(sane_signature(int(signature)))
    return None


def measure(pieces: Sequence[LabelledPiece], settings: Settings, errors: int = 0) -> Figures:
    """Play the pieces and score them. A figure that the table cannot give is None."""
    first, settled, keys, barlines = Accuracy(), Accuracy(), KeyAccuracy(), Matches()
    notes, changed_late = sum(len(piece.midi) for piece in pieces), 0
    audience = settings.audience()
    with tqdm(total=notes, unit=" notes", unit_scale=True, leave=False, disable=None) as progress:
        for piece in pieces:
            if not settings.stream:
                audience = settings.audience(opening_key(piece) if settings.fix_key else None)
            heard = audience.hear(piece)
            first.add(heard.first, piece.places)
            settled.add(heard.settled, piece.places)
            keys.add(heard, piece)
            if not settings.speller_alone:
                barlines.add(heard.barlines, piece)
            changed_late += sum(heard.changed_late)
            progress.update(len(piece.midi))
    return {
        "settings": asdict(settings),
        "pieces": len(pieces),
        "notes": notes,
        "named_notes": first.notes,
        "first": {"strict": first.strict, "forgiving": first.forgiving},
        "settled": {"strict": settled.strict, "forgiving": settled.forgiving},
        "changed_late": per_cent(changed_late, notes),
        **keys.figures(),
        "barline_f_measure": barlines.f_measure,
        "errors": [
            {"printed": printed, "named": named, "notes": count}
            for (printed, named), count in settled.errors.most_common(errors)
        ],
    }


def as_text(figures: Figures) -> str:
    """The figures that there are, one to a line."""
    later, once_heard = figures["later_changes_a_minute"], figures["heard_changes_a_minute"]
    heading = [
        f"{figures['pieces']:,} pieces",
        f"{figures['notes']:,} notes",
        Settings(**figures["settings"]).describe(),
    ]
    rows = [
        ("first, strict", figures["first"]["strict"], "{:.2f}%"),
        ("first, forgiving", figures["first"]["forgiving"], "{:.2f}%"),
        ("settled, strict", figures["settled"]["strict"], "{:.2f}%"),
        ("settled, forgiving", figures["settled"]["forgiving"], "{:.2f}%"),
        (f"changed after {UNSEEN_MS:g} ms", figures["changed_late"], "{:.2f}%"),
        ("local key", figures["local_key"], "{:.2f}%"),
        ("signature", figures["signature"], "{:.2f}%"),
        ("signature changes a minute", figures["signature_changes_a_minute"], "{:.3f}"),
        ("  without each piece's first", later, "{:.3f}"),
        ("  once a key is heard", None if once_heard == later else once_heard, "{:.3f}"),
        ("neither major nor minor", figures["other_scales"], "{:.2f}%"),
        ("bar-line F-measure", figures["barline_f_measure"], "{:.3f}"),
    ]
    rows += [
        (f"{error['printed']} named {error['named']}", error["notes"], "{:,}")
        for error in figures["errors"]
    ]
    return _listing(f"{figures['table']}: {', '.join(heading)}", rows)


def bars_as_text(figures: Figures) -> str:
    """The figures of `barlines.report`, one to a line."""
    rows = [(name.replace("_", " "), value, "{:.3f}") for name, value in figures["bars"].items()]
    return _listing(f"{figures['table']}: bar lines, with a player's timing", rows)


def rhythm_as_text(figures: Figures) -> str:
    """The figures of `rhythm.report`, one to a line."""
    rows = [(name.replace("_", " "), share, "{:.2f}%") for name, share in figures["rhythm"].items()]
    return _listing(f"{figures['table']}: rhythm", rows)


def placed_as_text(figures: Figures) -> str:
    """The figures of `placing.report`, one to a line."""
    rows = [
        (name.replace("_", ", "), share, "{:.1f}%") for name, share in figures["placed"].items()
    ]
    return _listing(f"{figures['table']}: notes placed with no click", rows)


def staves_as_text(figures: Figures) -> str:
    """The figures of `staff_choice.report`, one to a line."""
    rows = [(name.replace("_", " "), share, "{:.2f}%") for name, share in figures["staves"].items()]
    return _listing(f"{figures['table']}: staves", rows)


def tune_as_text(figures: Figures) -> str:
    """The figures of `staff_choice.tune_report`, one to a line."""
    rows = [(name.replace("_", " "), share, "{:.2f}%") for name, share in figures["tune"].items()]
    return _listing(f"{figures['table']}: tune", rows)


def _listing(heading: str, rows: Sequence[tuple[str, float | None, str]]) -> str:
    known = (row for row in rows if row[1] is not None)
    lines = (f"  {label:<30}{form.format(value):>8}" for label, value, form in known)
    return "\n".join([heading, *lines])

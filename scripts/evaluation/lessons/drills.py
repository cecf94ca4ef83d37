"""Technical drills, six to a lesson. They share no code with the exercises that are fitted on."""

from collections.abc import Collection
from dataclasses import dataclass
from random import Random

from evaluation.lessons.notes import Note, timed, written
from spellers.keys import Key, number_of, tonic_of
from spellers.pitch import TWIN

SIGNATURES = range(-5, 7)
LESSONS_OF_A_KIND = 20
DRILLS_IN_A_LESSON = 6
STEP_MS = 220, 600
GAPS_MS = 0, 0, 700, 1500
GAP_AFTER_A_PIECE_MS = 3000

# Each kind's forms in C major. With E and A lowered they are in harmonic minor.
FORMS = {
    "scale": ["C4 D4 E4 F4 G4 A4 B4 C5 B4 A4 G4 F4 E4 D4 C4"],
    "thirds": [
        "C4 E4 D4 F4 E4 G4 F4 A4 G4 B4 A4 C5 B4 D5 C5",
        "C4+E4 D4+F4 E4+G4 F4+A4 G4+B4 A4+C5 B4+D5 C5+E5 B4+D5 A4+C5 G4+B4 F4+A4 E4+G4 D4+F4 C4+E4",
    ],
    "arpeggio": ["C4 E4 G4 C5 E5 G5 C6 G5 E5 C5 G4 E4 C4"],
    "five-finger": ["C4 D4 E4 F4 G4 F4 E4 D4 C4 C4+E4+G4"],
    "cadence": [
        "C3+E4+G4+C5 F3+F4+A4+C5 G3+E4+G4+C5 G3+D4+F4+B4 C3+E4+G4+C5",
        "C3+C4+E4+G4 F2+C4+F4+A4 C3+C4+E4+G4 G2+B3+D4+G4 C3+C4+E4+G4",
    ],
    "ii-V-I": [
        "D3+F3+C4 G2+F3+B3 C3+E3+B3",
        "D3+F3+A3+C4 G2+D3+F3+B3 C3+E3+G3+B3",
    ],
}
# The kinds that play all seven degrees and dwell on the key, so that a signature is due.
SIGNED_KINDS = "scale", "thirds", "cadence"


@dataclass(frozen=True)
class Drill:
    """`gap_ms` is the silence before it, beyond the end of the last drill's last step."""

    kind: str
    form: str
    key: Key
    step_ms: float
    gap_ms: float

    @property
    def length_ms(self) -> float:
        return len(self.form.split()) * self.step_ms

    def notes(self, start: float = 0.0) -> list[Note]:
        flattened = "EA" if self.key.mode == "minor" else ""
        steps = written(self.form, tonic_of(number_of(self.key)), flattened)
        return timed(steps, self.step_ms, start)


def lessons() -> list[list[Drill]]:
    """Always the same lessons. Each takes one form at one speed through six signatures."""
    random = Random("lessons")
    kinds = list(FORMS) * LESSONS_OF_A_KIND
    gaps = list(GAPS_MS) * (len(kinds) * (DRILLS_IN_A_LESSON - 1) // len(GAPS_MS))
    random.shuffle(gaps)

    def lesson(kind: str) -> list[Drill]:
        form, step_ms = random.choice(FORMS[kind]), random.randint(*STEP_MS)
        return [
            Drill(kind, form, _key(fifths, random), step_ms, gaps.pop() if i else 0)
            for i, fifths in enumerate(random.sample(SIGNATURES, DRILLS_IN_A_LESSON))
        ]

    return [lesson(kind) for kind in kinds]


def drill_after(title: str, taken: Collection[int]) -> Drill:
    """The drill that follows a piece: chosen by its title, in none of the `taken` signatures."""
    random = Random(title)
    kind = random.choice(SIGNED_KINDS)
    form, step_ms = random.choice(FORMS[kind]), random.randint(*STEP_MS)
    order = random.sample(SIGNATURES, len(SIGNATURES))
    fifths = next(each for each in order if all((each - other) % TWIN for other in taken))
    return Drill(kind, form, _key(fifths, random), step_ms, GAP_AFTER_A_PIECE_MS)


def _key(fifths: int, random: Random) -> Key:
    return Key(fifths, "minor" if random.random() < 0.5 else "major")

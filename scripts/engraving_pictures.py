"""Draw the pictures of docs/engraving.md: `python scripts/engraving_pictures.py [FOLDER]`.

Each is a few bars that our writer turns into MusicXML, and Verovio into SVG.
"""

import re
import sys
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import Any

import verovio

from realtime.notation.engraving.clefs import Clef
from realtime.notation.meter import Meter
from realtime.notation.musicxml import Part, score_document
from realtime.notation.written import WrittenBar, WrittenChord, WrittenNote, WrittenPedal
from spellers.keys import Key
from spellers.pitch import Pitch

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "engraving"
DIVISIONS = 24
OPTIONS = {
    "scale": 50,
    "staffLineWidth": 0.2,
    "breaks": "none",
    "header": "none",
    "footer": "none",
    "adjustPageHeight": True,
    "xmlIdSeed": 1,
    "smuflTextFont": "none",
    **dict.fromkeys(["pageMarginTop", "pageMarginBottom"], 20),
}
_IDS = count()


def bar(*voices: str, meter: Meter | None = (4, 4), fifths: int = 0, **fields: Any) -> WrittenBar:
    """A voice is words such as `C5+E5:3/2`, with lengths in quarter notes. `r` is a rest."""
    notes = []
    for number, voice in enumerate(voices, 1):
        position = 0
        for word in voice.split():
            names, _, length = word.partition(":")
            value = int(Fraction(length or 1) * DIVISIONS)
            for name in names.split("+") if names != "r" else ():
                place = next(_IDS), Pitch.parse(name), 1, number, position, value
                notes.append(
                    WrittenNote(*place, grace=not value, rolled="+" in names and value > 72)
                )
            position += value
    return WrittenBar(1, meter, meter and DIVISIONS, None, Key(fifths), notes, **fields)


def even(names: str, length: str) -> str:
    return " ".join(f"{name}:{length}" for name in names.split())


PICTURES = {
    "ties": [
        bar("G4:3/2 A4:1/2 B4:2"),
        bar("G4 A4:2 B4"),
        bar("G4:3/2 A4:3/2 B4"),
        bar("G4 A4 B4", meter=(6, 8)),
    ],
    "rests": [bar("G4"), bar("G4:1/2 r:3 A4:1/2"), bar(""), bar("G4", meter=(3, 4))],
    "beams": [
        bar(even("E4 F4 G4 A4 G4 F4 E4", "1/2") + " F4:1/4 G4:1/4"),
        bar(even("E4 F4 G4 A4 G4 F4", "1/2"), meter=(3, 4)),
        bar(even("E4 F4 G4 A4 G4 F4", "1/2"), meter=(6, 8)),
    ],
    "tuplets": [
        bar(even("E4 F4 G4", "1/3") + " A4:2/3 G4:1/3 " + even("F4 G4 A4", "2/3")),
        bar("G4:3/4 A4:3/4 B4:3/2", meter=(6, 8)),
    ],
    "voices": [bar("E5 F5 G5 A5", "G4:2"), bar("E5:4", "r G4 A4 B4")],
    "accidentals": [bar("F#4 G4 F#4 F5"), bar("Bb4 A4 G4 F#4"), bar("F4 G4 B4:2")],
    "clefs": [
        bar("C4 E4 G4 C5"),
        bar("C3 E3 G3 E3"),
        bar("C5 G5 C6 G5"),
        bar("C6 A6 C7 G5"),
    ],
    "ornaments": [bar("D5:0 C5:2 D5:0 E5:0 F5:2"), bar("C4+E4+G4+C5:4")],
    "symbols": [
        bar(
            "C4+E4+G4:2 C4+F4+A4:2",
            chords=[WrittenChord(0, "C", "I"), WrittenChord(48, "F/C", "IV64")],
        ),
        bar("D4+F4+G4+B4:3", chords=[WrittenChord(0, "G7/D", "V43")]),
    ],
    "pedal": [
        bar("E4 G4 F4 A4", pedals=[WrittenPedal(0, "start"), WrittenPedal(48, "change")]),
        bar("G4:2 C5:2", pedals=[WrittenPedal(48, "stop")]),
    ],
    "bar-lines": [
        bar("G4", meter=(3, 4), length=DIVISIONS, upbeat=True),
        bar("C5 B4 A4", meter=(3, 4)),
        bar("D5 C#5 B4", meter=(3, 4), fifths=2),
    ],
    "no-beat": [bar("C4 E4 G4 C5+E5", meter=None), bar("B4 G4 D4+F4", meter=None)],
}


def picture(bars: list[WrittenBar]) -> str:
    """On white, so that it shows on a dark page too."""
    engraver = verovio.toolkit()
    engraver.setOptions(OPTIONS)
    engraver.loadData("".join(score_document("", [Part(bars, clefs=(Clef.TREBLE,))])))
    paper = '<rect width="100%" height="100%" fill="white" stroke="none"/>'
    svg = re.sub(r">\s+<", "><", engraver.renderToSVG())
    return svg.replace("<defs>", f"{paper}<defs>", 1)


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for name, bars in PICTURES.items():
        (folder / f"{name}.svg").write_text(picture(bars), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else FOLDER)

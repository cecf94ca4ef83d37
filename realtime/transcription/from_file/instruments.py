"""The instruments of General MIDI: what each is called, and how it is written."""

import re
from typing import NamedTuple

from realtime.notation.engraving.clefs import Clef
from realtime.notation.musicxml import GRAND_STAFF

# In order of program, a family to a paragraph. After each name, its clef: G, F or C, with + or -
# where it sounds an octave above or below what is written, and K for a keyboard's two staves.
# Without one, the notes decide.
_TABLE = """
    Piano K, Bright Acoustic Piano K, Electric Grand Piano K, Honky-tonk Piano K,
    Electric Piano 1 K, Electric Piano 2 K, Harpsichord K, Clavi K,

    Celesta K, Glockenspiel G+, Music Box K, Vibraphone G, Marimba K, Xylophone G+,
    Tubular Bells G, Dulcimer,

    Drawbar Organ K, Percussive Organ K, Rock Organ K, Church Organ K, Reed Organ K, Accordion K,
    Harmonica G, Tango Accordion K,

    Acoustic Guitar (nylon) G-, Acoustic Guitar (steel) G-, Electric Guitar (jazz) G-,
    Electric Guitar (clean) G-, Electric Guitar (muted) G-, Overdriven Guitar G-,
    Distortion Guitar G-, Guitar Harmonics G-,

    Acoustic Bass F-, Electric Bass (finger) F-, Electric Bass (pick) F-, Fretless Bass F-,
    Slap Bass 1 F-, Slap Bass 2 F-, Synth Bass 1 F-, Synth Bass 2 F-,

    Violin G, Viola C, Cello F, Contrabass F-, Tremolo Strings, Pizzicato Strings,
    Orchestral Harp K, Timpani F,

    String Ensemble 1, String Ensemble 2, Synth Strings 1, Synth Strings 2, Choir Aahs, Voice Oohs,
    Synth Voice, Orchestra Hit,

    Trumpet G, Trombone F, Tuba F, Muted Trumpet G, French Horn, Brass Section, Synth Brass 1,
    Synth Brass 2,

    Soprano Sax G, Alto Sax G, Tenor Sax G-, Baritone Sax F, Oboe G, English Horn G, Bassoon F,
    Clarinet G,

    Piccolo G+, Flute G, Recorder G, Pan Flute G, Blown Bottle G, Shakuhachi G, Whistle G,
    Ocarina G,

    Lead 1 (square), Lead 2 (sawtooth), Lead 3 (calliope), Lead 4 (chiff), Lead 5 (charang),
    Lead 6 (voice), Lead 7 (fifths), Lead 8 (bass + lead),

    Pad 1 (new age), Pad 2 (warm), Pad 3 (polysynth), Pad 4 (choir), Pad 5 (bowed),
    Pad 6 (metallic), Pad 7 (halo), Pad 8 (sweep),

    FX 1 (rain), FX 2 (soundtrack), FX 3 (crystal), FX 4 (atmosphere), FX 5 (brightness),
    FX 6 (goblins), FX 7 (echoes), FX 8 (sci-fi),

    Sitar, Banjo G-, Shamisen, Koto, Kalimba, Bagpipe G, Fiddle G, Shanai G,

    Tinkle Bell, Agogo, Steel Drums, Woodblock, Taiko Drum, Melodic Tom, Synth Drum,
    Reverse Cymbal,

    Guitar Fret Noise, Breath Noise, Seashore, Bird Tweet, Telephone Ring, Helicopter, Applause,
    Gunshot
"""
_CLEFS = {
    "K": GRAND_STAFF,
    "G": (Clef.TREBLE,),
    "G+": (Clef.TREBLE_UP,),
    "G-": (Clef.TREBLE_DOWN,),
    "C": (Clef.ALTO,),
    "F": (Clef.BASS,),
    "F-": (Clef.BASS_DOWN,),
}
# What tracks are called besides the names above.
_ALSO_CALLED = {
    "Piano": "pianoforte, klavier",
    "Church Organ": "organ",
    "Acoustic Guitar (steel)": "guitar",
    "Electric Bass (finger)": "bass guitar, electric bass",
    "Violin": "violino",
    "Cello": "violoncello",
    "Contrabass": "double bass",
    "Orchestral Harp": "harp",
    "String Ensemble 1": "strings",
    "Choir Aahs": "choir, voice, vocal, soprano, alto, tenor",
    "French Horn": "horn",
}


class Instrument(NamedTuple):
    """`clefs` is empty where the notes decide."""

    program: int  # From 0.
    name: str
    clefs: tuple[Clef, ...]


def _instrument(program: int, entry: str) -> Instrument:
    name, _, clef = entry.rpartition(" ")
    return Instrument(program, *((name, _CLEFS[clef]) if clef in _CLEFS else (entry, ())))


INSTRUMENTS = [_instrument(n, entry.strip()) for n, entry in enumerate(_TABLE.split(","))]

_BY_WORD = {
    word.lower(): each
    for each in INSTRUMENTS
    for word in (each.name, *filter(None, _ALSO_CALLED.get(each.name, "").split(", ")))
}
_WORDS = "|".join(map(re.escape, sorted(_BY_WORD, key=len, reverse=True)))
_NAMED = re.compile(rf"(?<![a-z])({_WORDS})(?:s|ophone)?(?![a-z])")


def named_in(name: str) -> Instrument | None:
    """The first instrument that a track's name mentions."""
    match = _NAMED.search(name.lower())
    return _BY_WORD[match[1]] if match else None


def instrument_of(name: str, program: int | None) -> Instrument:
    """What plays a track: the instrument in its name, or else that of its program."""
    named = named_in(name)
    if named and (named.clefs or not program):
        return named
    return INSTRUMENTS[program or 0]

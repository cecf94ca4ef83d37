import pytest
from hypothesis import given
from hypothesis import strategies as st

from spellers.chords.naming import name_chord
from spellers.chords.shapes import SHAPES, fifths_of
from spellers.keys import KEYS, Key
from spellers.pitch import FLATTEST, SHARPEST, Pitch, name_of, pitch_class, place_from, place_of

# The key, the notes from the bass up, the symbol and the numeral.
CHORDS = """
C | C4 E4 G4 | C | I
C | E3 G4 C5 | C/E | I6
C | G2 C4 E4 G4 | C/G | I64
C | C4 E4 A4 | Am/C | vi6
C | D4 F4 B4 | Bdim/D | viio6
C | C4 E4 G#4 | Caug | I+
C | C4 E4 Ab4 | Abaug/C | bVI+6
C | G3 B3 D4 F4 | G7 | V7
C | G3 B3 F4 | G7 | V7
C | B3 D4 F4 G4 | G7/B | V65
C | D4 F4 G4 B4 | G7/D | V43
C | F3 G3 B3 D4 | G7/F | V42
C | G3 D4 F4 | G7(no3) | V7
Eb | G3 Bb3 D4 Eb4 | Ebmaj7/G | Imaj65
C | D3 F3 C4 | Dm7 | ii7
C | B3 D4 F4 A4 | Bm7b5 | viiø7
C | B3 D4 F4 Ab4 | Bdim7 | viio7
C | B3 D4 F4 G#4 | G#dim7/B | viio65/vi
C | C4 E4 G4 A4 | C6 | Iadd6
C | A3 C4 E4 G4 | Am7 | vi7
C | G3 C4 E4 A4 | C6/G | Iadd6
G | G3 C4 E4 A4 | Am7/G | ii42
C | F3 Ab3 C4 D4 | Fm6 | ivadd6
C | C3 E3 A3 D4 | C6/9 | Iadd6/9
C | C4 F4 G4 | Csus4 | Isus4
C | C4 D4 G4 | Csus2 | Isus2
C | D3 G3 A3 C4 | D7sus4 | ii7sus4
C | G2 F3 A3 C4 | G9sus4 | V9sus4
C | C4 D4 E4 G4 | Cadd9 | Iadd9
C | E3 C4 D4 G4 | Cadd9/E | Iadd9
C | A3 C4 E4 B4 | Am(add9) | viadd9
C | G2 B3 F4 A4 | G9 | V9
C | C3 E4 G4 B4 D5 | Cmaj9 | Imaj9
C | D3 F3 A3 C4 E4 | Dm9 | ii9
C | D3 F3 C4 G4 | Dm11 | ii11
C | G2 B3 D4 F4 A4 C5 | G11 | V11
C | G2 F3 B3 E4 | G13 | V13
C | G2 B2 D3 F3 A3 C4 E4 | G13 | V13
C | D3 F3 A3 C4 E4 G4 B4 | Dm13 | ii13
C | F3 A3 C4 E4 B4 | Fmaj7#11 | IVmaj7#11
C | G2 B3 F4 Ab4 | G7b9 | V7b9
C | G2 B3 F4 A#4 | G7#9 | V7#9
C | G2 B3 F4 Bb4 | G7#9 | V7#9
C | G2 B3 D#4 F4 | G7#5 | V7#5
C | G2 B3 Db4 F4 | G7b5 | V7b5
C | G2 F3 B3 Eb4 Ab4 | G7b9b13 | V7b9b13
C | G2 F3 B3 E4 A4 C#5 | G13#11 | V13#11
C | F2 C4 E4 G4 | C/F | I
C | D4 F#4 A4 | D | V/V
C | G#3 B3 D4 E4 | E7/G# | V65/vi
C | C4 E4 G4 Bb4 | C7 | V7/IV
C | F3 A3 C4 Eb4 | F7 | IV7
C | F#3 A3 C4 Eb4 | F#dim7 | viio7/V
C | Ab3 C4 Eb4 | Ab | bVI
C | Bb3 D4 F4 | Bb | bVII
Cm | Ab3 C4 Eb4 | Ab | VI
Cm | Bb3 D4 F4 | Bb | VII
Cm | G3 B3 D4 | G | V
Cm | G3 Bb3 D4 | Gm | v
Cm | F3 A3 C4 | F | IV
Cm | C4 E4 G4 | C | I
Cm | D4 F4 Ab4 C5 | Dm7b5 | iiø7
Cm | B3 D4 F4 Ab4 | Bdim7 | viio7
Cm | C4 Eb4 G4 B4 | Cm(maj7) | imaj7
Cm | F3 Ab3 Db4 | Db/F | N6
Cm | Db3 F3 Ab3 | Db | bII
Cm | Ab3 C4 Eb4 F#4 | AbGer+6 | Ger+6
Cm | Ab3 C4 Eb4 Gb4 | Ab7 | VI7
Cm | F#3 Ab3 C4 Eb4 | AbGer+6/F# | Gero3
Cm | Ab3 C4 F#4 | AbIt+6 | It+6
Cm | Ab3 C4 D4 F#4 | AbFr+6 | Fr+6
Eb | Ab3 C4 D4 F#4 | D7b5/Ab | V7b5/iii
C | Ab3 C4 D#4 F#4 | AbGer+6 | Ger+6
C | F3 A3 C4 D#4 | FGer+6 | Ger+6/vi
C | Db3 F3 Ab3 B3 | Db7 | bII7
F | Gb3 Bb3 E4 | Gb7 | bII7
C | C3 E3 F#3 A#3 | F#7b5/C | #IV7b5
C | C3 E3 D4 | Cadd9 | Iadd9
C | A2 C4 B4 | Am(add9) | viadd9
C | C3 E4 F4 | Cadd11 | Iadd11
Eb | Bb2 Bb3 D4 Bb4 | Bb | V
C | A2 C4 C5 | Am | vi
C | E3 C4 C5 | C/E | I6
Cm | Bb3 Db4 F4 | Bbm | bvii
Cm | B3 D4 F#4 | Bm | vii
F# | Gb3 Bb3 Db4 | Gb | I
C | C4 D#4 G4 | Cm | i
"""
ROWS = [[cell.strip() for cell in line.split("|")] for line in CHORDS.strip().splitlines()]


def chord(notes, key="C", scale=None):
    return name_chord(map(Pitch.parse, notes.split()), Key.parse(key), scale)


@pytest.mark.parametrize(("key", "notes", "symbol", "roman"), ROWS)
def test_a_chord_has_its_textbook_symbol_and_numeral(key, notes, symbol, roman):
    named = chord(notes, key)
    assert (named.symbol, named.roman) == (symbol, roman)


@pytest.mark.parametrize("fifths", [-3, 2, 4])
def test_transposing_moves_the_root_and_keeps_the_numeral(fifths):
    for key, notes, _, roman in ROWS:
        old = Key.parse(key)
        if abs(old.fifths + fifths) <= 7:
            pitches = map(Pitch.parse, notes.split())
            moved = [Pitch(midi + fifths * 7 % 12, place + fifths) for midi, place in pitches]
            named = name_chord(moved, Key(old.fifths + fifths, old.mode))
            assert named.roman == roman
            assert place_of(named.root) == place_of(chord(notes, key).root) + fifths


@pytest.mark.parametrize(
    ("key", "scale", "chords", "numerals"),
    [
        ("C", "blues", "C3+E3+Bb3 F3+A3+Eb4 G3+B3+F4 A3+C#4+G4", "I7 IV7 V7 VI7"),
        ("C", "blues", "C3+E3+Bb3+Eb4 F#3+A3+C4+Eb4 Ab3+C4+F#4", "I7#9 #ivo7 bVI7"),
        ("Cm", "blues", "C3+Eb3+Bb3 C3+E3+Bb3 F3+A3+Eb4 G3+B3+F4", "i7 I7 IV7 V7"),
        ("Dm", "dorian", "D3+F3+A3+C4 G3+B3+D4 G3+B3+F4 E3+G3+B3 C3+E3+G3", "i7 IV IV7 ii VII"),
        ("G", "mixolydian", "G3+B3+D4 F3+A3+C4 G3+B3+F4 D3+F3+A3", "I bVII I7 v"),
        ("Em", "phrygian", "E3+G3+B3 F3+A3+C4 A3+C4+F4 D3+F3+A3", "i bII bII6 bvii"),
        ("F", "lydian", "F3+A3+C4 G3+B3+D4 F3+G3+B3+D4 B3+D4+F4", "I II II42 #ivo"),
        ("F", "major", "F3+A3+Eb4 G3+B3+D4", "V7/IV V/V"),
    ],
)
def test_numerals_count_from_the_tonic_of_a_mode(key, scale, chords, numerals):
    named = [chord(notes.replace("+", " "), key, scale) for notes in chords.split()]
    assert [each.roman for each in named] == numerals.split()


def test_an_unknown_scale_is_refused():
    with pytest.raises(ValueError, match="not 'locrian'"):
        chord("C4 E4 G4", scale="locrian")


@pytest.mark.parametrize(
    ("key", "scale"),
    [
        *(("Eb", scale) for scale in ("major", "lydian", "mixolydian", "blues")),
        *(("F#m", scale) for scale in ("minor", "dorian", "phrygian", "blues")),
    ],
)
def test_different_roots_get_different_numerals(key, scale):
    roots = {}
    for shape in (shape for sound in SHAPES if len(sound) <= 4 for shape in SHAPES[sound]):
        for root in range(-8, 13):
            places = [root + fifths_of(degree) for degree in shape.degrees.values()]
            notes = [Pitch(12 * at + pitch_class(place), place) for at, place in enumerate(places)]
            named = name_chord(notes, Key.parse(key), scale)
            if named:
                sound = pitch_class(place_of(named.root))
                assert roots.setdefault(named.roman, sound) == sound, named


@pytest.mark.parametrize(
    ("key", "notes", "also"),
    [
        ("C", "F3 A3 C4 E4", "Dm9 ii9"),
        ("C", "C4 E4 F4 A4", "Dm9 ii9"),
        ("C", "F3 A3 B3 E4", "G13 V13"),
        ("C", "E3 G3 B3 D4", "Cmaj9 Imaj9"),
        ("C", "E3 G3 A3 D4", "C6/9 Iadd6/9"),
        ("C", "B3 D4 F4 A4", "G9 V9"),
        ("Cm", "B3 D4 F4 Ab4", "G7b9 V7b9"),
        ("Cm", "F3 Ab3 B3 Eb4", "G7b9b13 V7b9b13"),
        ("Db", "Gb3 Bb3 Db4 F4", "Ebm9 ii9"),
        ("C", "C4 E4 G4 A4", "Am7/C vi65"),
        ("C", "G2 F3 A3 C4", "F/G IV"),
        ("C", "F2 A3 C4 E4", ""),
        ("C", "G3 B3 D4 F4", ""),
        ("C", "C4 E4 G4", ""),
        ("C", "C4 E4", ""),
    ],
)
def test_the_likeliest_other_reading_comes_first(key, notes, also):
    assert [*next(iter(chord(notes, key).also), ())] == also.split()


@pytest.mark.parametrize(
    ("notes", "symbol", "quality"),
    [
        ("C4 E4", "C M3", "major third"),
        ("C4 Fb4", "C d4", "diminished fourth"),
        ("C4 F#4", "C A4", "augmented fourth"),
        ("C4 Gb4", "C d5", "diminished fifth"),
        ("C4 C#4", "C A1", "augmented unison"),
        ("B3 C4", "B m2", "minor second"),
        ("C4 C5", "C P8", "perfect octave"),
        ("C3 E4", "C M10", "major tenth"),
        ("C2 E5", "C M3", "major third"),
        ("E3 C4 E4", "E m6", "minor sixth"),
        ("C3 G3 C4", "C5", "perfect fifth"),
        ("C3 D#4 C5", "C A2", "augmented second"),
    ],
)
def test_two_names_make_an_interval(notes, symbol, quality):
    named = chord(notes)
    assert (named.symbol, named.quality, named.roman) == (symbol, quality, None)


@pytest.mark.parametrize(
    "notes", ["", "C4", "C3 C4 C5", "C4 D4 E4", "C4 C#4 D5", "Bb3 C4 D4 E4", "D2 C4 D4 E4 F4 G4"]
)
def test_lone_notes_and_clusters_are_no_chord(notes):
    assert chord(notes) is None


pitches = st.builds(
    lambda midi, lowest: Pitch(midi, place_from(lowest, midi)),
    st.integers(0, 127),
    st.integers(FLATTEST, SHARPEST - 11),
)


@given(st.lists(pitches, max_size=7, unique_by=lambda pitch: pitch.midi), st.sampled_from(KEYS))
def test_any_chord_is_spelled_from_its_own_notes_in_any_order(notes, key):
    named = name_chord(notes, key)
    assert named == name_chord(reversed(notes), key)
    if named:
        assert named.root in {name_of(pitch.place) for pitch in notes}
        assert named.bass == name_of(min(notes).place)
        assert named.symbol.startswith(named.root)

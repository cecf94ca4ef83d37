import pytest

from realtime.notation.signs import SignsInForce
from realtime.notation.staves import is_on_treble
from spellers.pitch import Pitch


@pytest.mark.parametrize(
    ("signature", "bar", "printed"),
    [
        (0, "F#4 F#4 F4 F4", "# - n -"),
        (1, "F#4 F4 F#4", "- n #"),
        (0, "F#4 F5 F#5", "# - #"),
        (-6, "Cb4 C4 Bbb3", "- n bb"),
        (0, "F#4+F#4 F#4", "#+# -"),
        (0, "F4+F#4 F#4 F#4", "n+# # -"),
        (0, "F#4+F4 F4", "#+n n"),
        (1, "F#4+F4+F#4+A4 F#4", "#+n+#+- #"),
    ],
)
def test_a_sign_holds_on_its_line_unless_two_stand_there(signature, bar, printed):
    in_force = SignsInForce(signature)
    chords = [list(map(Pitch.parse, chord.split("+"))) for chord in bar.split()]
    signs = ["+".join(sign or "-" for sign in in_force.mark(chord)) for chord in chords]
    assert " ".join(signs) == printed


def test_the_staff_goes_by_the_written_note():
    names = ["B3", "B#3", "Cb4", "C4"]
    assert [name for name in names if is_on_treble(Pitch.parse(name))] == ["Cb4", "C4"]

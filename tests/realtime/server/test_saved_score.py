"""The take as a score, from a real daemon."""

import io

import mido
import partitura
import pytest

from tests.support.daemon import Daemon
from tests.support.score import check

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_the_saved_score_has_the_names_and_the_signature_of_the_feed(tmp_path):
    with Daemon("--key", "Gb", "--tempo", "200") as daemon, daemon.connect() as client:
        assert not check(daemon.get("/take.musicxml").body).struck
        for keys in [(42, 66, 70), (68,), (47, 71), (49, 65), (42, 66)]:
            client.play(*keys)
            client.expect("beat")
        client.midi(0x90, 73, 80)  # Still down, in a bar that is not over.
        client.expect("note_on", midi=73)
        answer, midi = daemon.get("/take.musicxml"), daemon.get("/take.mid").body
    assert answer.headers["Content-Type"] == "application/vnd.recordare.musicxml+xml"
    assert sorted(check(answer.body).struck) == [each["id"] for each in client.all("note_on")]
    (tmp_path / "take.musicxml").write_bytes(answer.body)
    (part,) = partitura.load_musicxml(tmp_path / "take.musicxml").parts
    names = sorted((each.step, each.alter or 0, each.octave) for each in part.notes_tied)
    assert names == sorted((n["step"], n["alter"], n["octave"]) for n in client.all("note_on"))
    assert part.key_sigs[0].fifths == -6
    signatures = [m.key for m in mido.MidiFile(file=io.BytesIO(midi)) if m.type == "key_signature"]
    assert signatures == ["Gb"]

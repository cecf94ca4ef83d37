"""Files that version 0.1.0 wrote, which users keep and their scripts read. Never write them anew.

The takes are of `feed.jsonl`, and the rest is `midispell spell --algorithm ps13 tune.mid`.
"""

import json
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from realtime.takes import formats
from tests.support.takes import recorder

RELEASED = Path(__file__).with_name("released")
TUNE = ["64", "66", "68", "69", "71", "70", "71", "63", "64"]


def released(name):
    return (RELEASED / name).read_text(encoding="utf-8")


def includes(new, old):
    """Whether a JSON value is an old one, but for fields that were added."""
    if isinstance(old, dict):
        return all(name in new and includes(new[name], old[name]) for name in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(includes, new, old))
    return new == old


@pytest.fixture
def written(spell):
    shutil.copy(RELEASED / "tune.mid", ".")
    return lambda ending: spell("tune.mid", "--format", ending).text


def test_a_take_is_saved_as_it_was():
    take = recorder()
    for message in map(json.loads, released("feed.jsonl").splitlines()):
        take.hear({"id": take.entry.notes} | message)
    unsigned = re.sub(b"\0\xff\x59\x02..", b"", formats.midi_file(take.take(22_000.0)), flags=re.S)
    old = (RELEASED / "take.mid").read_bytes()
    assert (unsigned[:18], unsigned[22:]) == (old[:18], old[22:])  # But for the track's length.
    assert formats.table(take.take(22_000.0)).decode() == released("take.tsv")


@pytest.mark.parametrize("name", ["take.mid", "take.tsv"])
def test_a_saved_take_is_read(spell, name):
    result = spell(RELEASED / name)
    assert result.column("midi") == ["57", "61", "64", "68"]
    assert result.column("onset_ms") == ["0", "4", "500", "20000"]


@pytest.mark.parametrize("ending", ["tsv", "csv", "opnd"])
def test_a_table_is_written_as_it_was_and_is_read(spell, written, ending):
    assert written(ending) == released(f"spelled.{ending}")
    assert spell(RELEASED / f"spelled.{ending}").column("midi") == TUNE


def test_json_keeps_its_fields(written):
    assert includes(json.loads(written("json")), json.loads(released("spelled.json")))


def test_musicxml_keeps_its_notes_and_signature(written):
    def music(text):
        score = ElementTree.fromstring(text)
        notes = [
            (
                bar.get("number"),
                *map(note.findtext, ("pitch/step", "pitch/octave", "type", "accidental")),
            )
            for bar in score.iter("measure")
            for note in bar.findall("note[pitch]")
        ]
        return score.findtext(".//fifths"), notes

    signature, notes = music(written("musicxml"))
    assert (signature, notes) == music(released("spelled.musicxml"))
    assert len(notes) == len(TUNE)

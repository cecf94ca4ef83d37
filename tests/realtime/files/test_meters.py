"""Every meter that the reader takes can be played and written."""

import math
import random

from realtime.engine.engine import Engine
from realtime.files.midi import merge_tracks, performance_of
from realtime.server.player import Player
from tests.support.score import check
from tests.support.smf import PPQ, meter, note, smf

METERS = [(count, 2**power) for power in range(8) for count in (1, 5, 6, 33)] + [(255, 64)]


def two_bars_between_plain_ones(count, unit, jitter):
    """The file, and how many notes it has."""
    rng, beat = random.Random(count * unit), 4 * PPQ // unit
    after = 8 * PPQ + 2 * count * beat
    starts = {8 * PPQ + beat * rng.randrange(2 * count) for _ in range(6)} | {8 * PPQ}
    events = [(0, meter(4, 4)), (8 * PPQ, meter(count, unit)), (after, meter(4, 4))]
    events += note(0, 8 * PPQ, 60) + note(after, 4 * PPQ, 60)
    for index, start in enumerate(sorted(starts)):
        events += note(start + rng.randint(0, jitter), beat, 62 + index)
    return smf(events), len(starts) + 2


def test_the_feed_has_every_note_in_a_measure_that_it_fills():
    for count, unit in METERS:
        data, notes = two_bars_between_plain_ones(count, unit, jitter=12)
        engine, player = Engine(rules_only=True), Player(performance_of(merge_tracks(data)), "file")
        player.start(0.0)
        feed = []
        while math.isfinite(player.deadline):
            feed += player.step(engine)
        measures = [check(e["musicxml"]) for e in feed if e["type"] == "measure" and e["final"]]
        assert sorted(n for each in measures for n in each.struck) == [*range(notes)], (count, unit)
        meters = {(*each.texts("beats"), *each.texts("beat-type")) for each in measures}
        assert meters <= {("4", "4"), (str(count), str(unit))}


def test_a_score_has_the_meter_and_every_note(spell):
    for count, unit in METERS:
        data, notes = two_bars_between_plain_ones(count, unit, 0)
        score = check(spell("--format", "musicxml", content=data).text)
        assert sorted(score.struck) == [*range(notes)], (count, unit)
        assert (score.texts("beats")[1], score.texts("beat-type")[1]) == (str(count), str(unit))

"""Fitting, and that the numba code computes what was fitted."""

import random
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from corpus import UNKNOWN
from fitting.batches import STEPS, Player, empty_batch
from fitting.exercises.session import session
from fitting.material import generate_exercises, labelled
from fitting.performing import sitting
from spellers import Pitch
from spellers.jit import kernel
from spellers.keys import NO_KEY
from spellers.live.fitted import believe_network, review_by_network
from spellers.live.hearing import hear_key_down, release_until
from spellers.live.layout import MEMORY
from spellers.live.memory import new_state, note_of
from spellers.live.rules import name_by_rules
from spellers.live.stream import fix_key
from spellers.live.weights import WEIGHTS_FILE, read_network
from spellers.network import copy
from spellers.pitch import FLATTEST, TWIN, place_from

FIT = [sys.executable, str(Path(__file__).parents[2] / "scripts" / "fit.py")]
LOOKAHEAD = 5


@pytest.fixture
def torch():
    return pytest.importorskip("torch", reason='fitting needs PyTorch: pip install ".[fit]"')


@kernel
def _hear(states, networks, notes, offsets, reviewed_at, beliefs, signatures, sides, keys):
    """Play a batch's notes as the live speller does, and keep what it believes."""
    state, first = states[0], states[0].newest + 1
    for step in range(STEPS):
        note = notes[first + step]
        if note.fixed_key != state.fixed_key:
            fix_key(state, note.fixed_key)
        release_until(state, offsets, note.onset)
        hear_key_down(state, note.midi, note.onset)
        believe_network(state, networks[0])
        copy(note_of(state, state.newest).belief, beliefs[0, step], 3)
        copy(state.signatures, signatures[step], 12)
        copy(state.scratch.sides, sides[step], 12)
        copy(state.scratch.verdict.key, keys[step], 96)
        for earlier in range(step + 1):
            if reviewed_at[earlier] == step:
                name_by_rules(state, first + earlier)
                review_by_network(state, networks[0], first + earlier)
                copy(note_of(state, first + earlier).belief, beliefs[1, earlier], 3)
                state.settled = first + earlier


def assert_numba_computes(torch, model, weights_file, tolerance):
    from fitting.model import flat_names, own_fifths

    source = generate_exercises(60, seed=5)
    notes = sitting(np.random.default_rng(5), [], source.fitting)
    assert (notes["fixed_key"][: 20 * STEPS] != NO_KEY).any()
    player, states, memory = Player(notes), new_state(), torch.zeros(1, MEMORY)
    networks, offsets = read_network(weights_file), notes["offset"].copy()
    for _ in range(20):
        batch = empty_batch(1, LOOKAHEAD)
        player.play(batch, 0)
        later = batch.reviewed_at[:, 0].copy()
        beliefs, signatures = np.zeros((2, STEPS, 3)), np.zeros((STEPS, 12), np.int64)
        sides, keys = np.zeros((STEPS, 12)), np.zeros((STEPS, 96))
        _hear(states, networks, notes, offsets, later, beliefs, signatures, sides, keys)

        answers, fifths = model(batch, memory), own_fifths(batch)
        memory = answers.memory
        flattest = torch.from_numpy(place_from(FLATTEST, batch.notes["midi"]))
        stages = (answers.first, signatures), (answers.reviewed, signatures[later])
        for believed, (verdicts, chosen) in zip(beliefs, stages, strict=True):
            turned = torch.from_numpy(chosen)[:, None].gather(
                -1, (fifths[..., None] + torch.arange(12)) % 12
            )
            flats, weights = flat_names(turned, fifths), verdicts["centre"].softmax(-1)
            for twin in range(3):
                fitted = (weights * model.shares(verdicts, flats, flattest + TWIN * twin)).sum(-1)
                np.testing.assert_allclose(believed[:, twin], fitted[:, 0], atol=tolerance)
        fitted_keys = answers.first["key"].softmax(-1)
        np.testing.assert_allclose(keys, fitted_keys[:, 0], atol=tolerance)
        np.testing.assert_allclose(sides, answers.sides[:, 0], atol=tolerance)


def test_numba_computes_what_pytorch_does_with_the_shipped_weights(torch):
    from fitting.model import Model

    model = Model().eval().requires_grad_(False)
    model.load(WEIGHTS_FILE)
    assert_numba_computes(torch, model, WEIGHTS_FILE, tolerance=0.002)


def test_saving_as_bytes_keeps_what_the_model_computes(torch, tmp_path):
    from fitting.model import Model

    torch.manual_seed(0)
    model = Model().eval().requires_grad_(False)
    model.save(tmp_path / "weights.npz")
    assert_numba_computes(torch, model, tmp_path / "weights.npz", tolerance=0.01)


def test_the_seed_decides_the_weights(torch, tmp_path):
    table, rng = tmp_path / "mine.tsv", random.Random(0)
    rows = ["piece\tonset_ms\toffset_ms\tmidi\tname"]
    for piece in (session(rng) for _ in range(3)):
        for onset, offset, midi, place in zip(
            piece.onsets, piece.offsets, piece.midi, piece.places, strict=True
        ):
            name = "" if place == UNKNOWN else Pitch(midi, place).name
            rows.append(f"{piece.title}\t{onset}\t{offset}\t{midi}\t{name}")
    table.write_text("\n".join(rows) + "\n")

    def weights(seed):
        output = tmp_path / "weights.npz"
        options = ["--steps", "2", "--exercises", "5", "--seed", str(seed), "--output", output]
        subprocess.run([*FIT, table, *options], check=True, capture_output=True)
        return read_network(output).tobytes()

    assert weights(1) == weights(1) != weights(2)


def test_evaluation_tables_are_refused(tmp_path):
    (tmp_path / "played.tsv").touch()
    result = subprocess.run([*FIT, tmp_path / "played.tsv"], capture_output=True, text=True)
    assert result.returncode != 0
    assert "evaluation table" in result.stderr


@pytest.mark.parametrize("seed", range(5))
def test_performing_keeps_names_true_to_their_keys_and_time_in_order(seed):
    rng = random.Random(seed)
    pieces = [labelled(session(rng)) for _ in range(20)]
    for piece in pieces:
        piece["fixed_key"] = NO_KEY
    notes = sitting(np.random.default_rng(seed), pieces, pieces)
    named = notes[notes["place"] != UNKNOWN]
    assert (named["place"] * 7 % 12 == named["midi"] % 12).all()
    assert (np.diff(notes["onset"]) >= 0).all()
    assert (notes["offset"] >= notes["onset"]).all()
    assert np.mean(abs(named["place"] - named["centre"] - 2) <= 3) > 0.8


def test_a_far_centre_does_not_take_its_side_from_the_answer(torch):
    from fitting.losses import written_centres

    sides = torch.where(torch.arange(12) <= 5, 1.0, -1.0).expand(3, 12)
    on_c = torch.zeros(3, dtype=torch.int64)
    in_d_minor, in_e_flat, in_f_sharp = written_centres(sides, torch.tensor([-1, -3, 6]), on_c)
    usual = [0, 1, 2, 3, 4, 5, -6, -5, -4, -3, -2, -1]
    assert in_d_minor.tolist() == in_e_flat.tolist() == usual
    assert in_f_sharp.tolist() == list(range(12))

"""Rebuilds the beat model: its network, and then the constants of its search.

python scripts/fit_bars.py {songs,hymns,pop,lieder,piano,students}.tsv.xz
"""

import argparse
import json
from pathlib import Path

import numpy as np

from corpus import read_pedals, read_pieces, table_for_fitting
from fitting.bars.constants import START, choose, real_case, simulated_case
from fitting.bars.examples import TABLES, Tables, at_brisk_tempos, draw, gather, move_costs
from fitting.bars.scores import scores_in
from realtime.beats.network import WEIGHTS

PLAYED = "students"  # The one table with real timing.
SIMULATED = 150  # Excerpts of validation pieces, which choose the constants with it.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    add = parser.add_argument
    add("tables", nargs="+", type=table_for_fitting)
    add("--output", type=Path, default=WEIGHTS, help="a folder")
    add("--examples", type=int, default=60_000, help="how many excerpts to play")
    add("--updates", type=int, default=10_000, help="of the network; 0 keeps the one that is there")
    add("--seed", type=int, default=0)
    arguments = parser.parse_args()
    paths = {path.name.partition(".")[0]: path for path in arguments.tables}
    if paths.keys() - {*TABLES, PLAYED} or not paths.keys() & TABLES.keys():
        parser.error(f"the tables are one or more of {', '.join(TABLES)}, and {PLAYED}")
    fitting, validation = _scores({name: paths[name] for name in TABLES if name in paths})
    arguments.output.mkdir(exist_ok=True)
    if arguments.updates:
        from fitting.bars import model  # PyTorch is optional, and slow to load.

        count, updates, seed = arguments.examples, arguments.updates, arguments.seed
        examples = gather(fitting, count, seed)
        model.train(examples, updates, seed, None).save(arguments.output)
        np.savez_compressed(arguments.output / "moves.npz", costs=move_costs(examples.moves))
        examples = gather(at_brisk_tempos(fitting), count // 4, seed + 1)
        first = model.saved(arguments.output)
        model.train(examples, updates // 5, seed + 1, first).save(arguments.output)
        model.average_with(arguments.output, first)
    random, output = np.random.default_rng(arguments.seed), arguments.output
    draws = range(min(arguments.examples, SIMULATED))
    groups = [[simulated_case(draw(validation or fitting, 60, random), output) for _ in draws]]
    if PLAYED in paths:
        played = (piece for piece in read_pieces(paths[PLAYED]) if not piece.is_evaluated)
        groups.append([real_case(piece, output) for piece in played])
    chosen = {way: choose(way, groups, output)._asdict() for way in START}
    (output / "trust.json").write_text(json.dumps(chosen, indent=2) + "\n")


def _scores(paths: dict[str, Path]) -> tuple[Tables, Tables]:
    """Those to fit the network on, and those of the validation pieces."""
    fitting: Tables = {}
    validation: Tables = {}
    for name, path in paths.items():
        pedals = read_pedals(path)
        for piece in read_pieces(path):
            if not piece.is_evaluated:
                downs = [down for down, _ in pedals.get(piece.title, ())]
                for score in scores_in(piece, downs):
                    (validation if piece.is_validation else fitting).setdefault(name, []).append(
                        score
                    )
        if name not in fitting:
            raise SystemExit(f"{path} has no piece with positions outside the validation split")
    return fitting, validation


if __name__ == "__main__":
    main()

"""Rebuild the fitted stage's weights from note tables. docs/development.md has the method."""

import argparse
import importlib.util
import sys
from pathlib import Path

from corpus import table_for_fitting
from fitting.material import generate_exercises, read_table
from spellers.live.weights import WEIGHTS_FILE


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "tables", nargs="+", type=table_for_fitting, help="note tables with names or keys"
    )
    parser.add_argument("--output", type=Path, default=WEIGHTS_FILE, help="default: the package's")
    parser.add_argument("--steps", type=int, default=6000, help="batches to fit on")
    parser.add_argument("--exercises", type=int, default=40_000, help="sittings to generate")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if not arguments.output.parent.is_dir():
        parser.error(f"the folder of {arguments.output} does not exist")
    if arguments.steps < 1:
        parser.error("--steps is at least 1")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    if importlib.util.find_spec("torch") is None:
        sys.exit('Fitting needs PyTorch: pip install ".[fit]"')
    from fitting.training import fit

    fit(
        [read_table(table) for table in arguments.tables],
        generate_exercises(arguments.exercises, arguments.seed),
        steps=arguments.steps,
        seed=arguments.seed,
        output=arguments.output,
    )


if __name__ == "__main__":
    main()

"""Install what the tests need into .venv, and run them: `python scripts/test.py`.

Arguments go to pytest, which runs in the project's folder. `-n0` runs them in one process.
"""

import os
import sys

from bootstrap import ROOT, hand_over, prepare, program

# A file's tests stay together, since they share daemons. A machine has eight slots for JACK.
IN_PARALLEL = "--numprocesses=logical", "--maxprocesses=4", "--dist=loadfile"


def main() -> None:
    prepare(["test"])
    os.chdir(ROOT)
    hand_over([program("python"), "-m", "pytest", *IN_PARALLEL, *sys.argv[1:]])


if __name__ == "__main__":
    main()

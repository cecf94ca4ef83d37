"""Install what the tests need into .venv, and run them: `python scripts/test.py`.

Arguments go to pytest, which runs in the project's folder. `-n0` runs them in one process.
"""

import os
import subprocess
import sys

from bootstrap import ROOT, hand_over, prepare, program

# One more than there are cores, since many tests wait for music.
PROCESSES = min((os.cpu_count() or 1) + 1, 4)
# tests/conftest.py orders the files and shares them out.
IN_PARALLEL = f"--numprocesses={PROCESSES}", "--no-loadscope-reorder"


def main() -> None:
    prepare(["test"])
    os.chdir(ROOT)
    python = program("python")
    # Hundreds of commands are started, and each would read the sources if Python kept no bytecode.
    subprocess.run([python, "-m", "compileall", "-qq", "realtime", "spellers", "scripts"])
    hand_over([python, "-m", "pytest", *IN_PARALLEL, *sys.argv[1:]])


if __name__ == "__main__":
    main()

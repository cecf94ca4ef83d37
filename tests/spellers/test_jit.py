"""The kernels' disk cache."""

import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import spellers

PROGRAM = """
from spellers import jit
from spellers.outer import answer
jit.before_compiling.append(lambda: print("compiling"))
print(answer())
"""
OUTER = """
from spellers.inner import value
from spellers.jit import kernel
@kernel
def answer():
    return value()
"""
INNER = "from spellers.jit import jitable\n@jitable\ndef value():\n    return {}\n"

# Each leaves numba's own caching whole, as a release would.
CHANGES_TO_NUMBA = {
    "a class is renamed": "import numba.core.ccallback; del caching.FunctionCache",
    "a method takes more": """
load = caching.Cache.load_overload
caching.Cache.load_overload = lambda self, sig, context, more=None: load(self, sig, context)
""",
    "an attribute is gone": "del caching.Cache.cache_path",
}
PLAIN_PROGRAM = """
from numba.core import caching, event
{}
from spellers.outer import answer
with event.install_recorder("numba:compile") as recorder:
    value = answer()
print("compiling" if recorder.buffer else "", value)
"""


@pytest.fixture
def project(tmp_path):
    """The packages, empty but for the decorators."""
    for package in ("spellers", "realtime", "realtime/bars", "scripts/fitting"):
        (tmp_path / package).mkdir(parents=True)
        (tmp_path / package / "__init__.py").touch()
    for module in Path(spellers.__file__).parent.glob("jit*.py"):
        shutil.copy(module, tmp_path / "spellers")
    (tmp_path / "spellers" / "outer.py").write_text(OUTER)
    return tmp_path


def run(project, value, program=PROGRAM):
    (project / "spellers" / "inner.py").write_text(INNER.format(value))
    changes = {"NUMBA_CACHE_DIR": str(project / "cache"), "PYTHONPATH": ""}
    command = [sys.executable, "-B", "-c", program]
    return subprocess.check_output(
        command, cwd=project, env=os.environ | changes, text=True
    ).split()


def test_the_cache_notices_another_files_change_and_its_own_damage(project):
    assert run(project, 1) == ["compiling", "1"]
    assert run(project, 1) == ["1"]
    assert run(project, 2) == ["compiling", "2"]
    for path in (project / "cache").rglob("*.nbc"):
        data = bytearray(path.read_bytes())
        data[len(data) // 2] ^= 0xFF
        path.write_bytes(data)
    assert run(project, 2) == ["compiling", "2"]


@pytest.mark.parametrize("change", CHANGES_TO_NUMBA)
def test_if_numbas_internals_change_its_plain_cache_serves_and_is_never_stale(project, change):
    program = PLAIN_PROGRAM.format(CHANGES_TO_NUMBA[change])
    assert run(project, 1, program) == ["compiling", "1"]
    assert list((project / "cache").rglob("outer.answer_*.nbi"))
    assert run(project, 1, program) == ["1"]
    assert run(project, 2, program) == ["compiling", "2"]


def digest(project):
    """Of realtime/bars/pulse.py, by a fresh copy of the module, which remembers nothing."""
    module = runpy.run_path(project / "spellers" / "jit_sources.py")
    return module["sources_digest"](project / "realtime" / "bars" / "pulse.py")


@pytest.mark.parametrize(
    ("statement", "taken_from"),
    [
        ("from realtime.bars.meter import BEATS", "realtime/bars/meter.py"),
        ("from realtime.bars import meter", "realtime/bars/meter.py"),
        ("from realtime.bars import BEATS", "realtime/bars/__init__.py"),
        ("from realtime.bars import (\n  a,  # (sic)\n  meter as m,\n)", "realtime/bars/meter.py"),
        ("from realtime.bars \\\n  import meter", "realtime/bars/meter.py"),
        ("from realtime.wire import *", "realtime/wire.py"),
        ("import math, realtime.bars.meter as meter", "realtime/bars/meter.py"),
        ("import realtime.bars.meter", "realtime/__init__.py"),
        ("from . import meter", "realtime/bars/meter.py"),
        ("from .meter import BEATS", "realtime/bars/meter.py"),
        ("from ..wire import NOTE_ON", "realtime/wire.py"),
        ("if True:\n    from spellers import pitch", "spellers/pitch.py"),
        ("if True: import math; import spellers.pitch", "spellers/pitch.py"),
        ("from corpus import UNKNOWN", "scripts/corpus.py"),
        ("from fitting.material import NOTE", "scripts/fitting/material.py"),
        ("import scripts.corpus", "scripts/corpus.py"),
    ],
)
def test_the_digest_follows_every_form_of_import_and_nothing_else(project, statement, taken_from):
    (project / "realtime/bars/pulse.py").write_text(f'"""We\nimport this (or\n"""\n{statement}\n')
    circle = "import numpy, realtime.bars.pulse, spellers.further\n"
    (project / taken_from).write_text(circle)
    digests = [digest(project)]
    for changed in (taken_from, "spellers/further.py"):
        (project / changed).write_text(circle + "BEATS = 4")
        digests.append(digest(project))
    assert len(set(digests)) == 3
    for unrelated in ("realtime/other.py", "numpy.py"):
        (project / unrelated).write_text("BEATS = 3")
    assert digest(project) == digests[-1]


SHARING_PROGRAM = """
import numba, numpy
from spellers.outer import answer
print(answer(), numba.njit(lambda: numpy.arange(7.0).cumsum().max())())
"""


def test_other_code_can_use_what_numba_compiled_for_a_kernel(project):
    value = "numpy.arange(4.0).cumsum().max()\nimport numpy"
    assert run(project, value, SHARING_PROGRAM) == ["6.0", "21.0"]

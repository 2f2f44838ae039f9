"""The kernel tests again: as plain Python, which checks every index, and for a plain processor."""

import os
import subprocess
import sys

from tests.support.places import ROOT

KERNEL_TESTS = "tests/kernels/test_kernels.py"


def rerun(selection, expected, **settings):
    script = (
        "import sys, numba, pytest; from samon_core.kernels.lanes import LANES;"
        f"assert {expected}; sys.exit(pytest.main(sys.argv[1:]))"
    )
    return subprocess.run(
        [sys.executable, "-c", script, "-q", "-pno:cacheprovider", KERNEL_TESTS, "-k", selection],
        cwd=ROOT,
        env=os.environ | settings,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )


def test_with_the_compiler_off():
    selection = "tiny or fewer or test_descend or test_exp"
    result = rerun(selection, "numba.config.DISABLE_JIT", NUMBA_DISABLE_JIT="1")
    assert result.returncode == 0, result.stdout + result.stderr


def test_compiled_with_four_lanes():
    result = rerun("not random", "LANES == 4", NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
    assert result.returncode == 0, result.stdout + result.stderr

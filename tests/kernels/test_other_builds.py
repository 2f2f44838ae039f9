"""The kernel tests again: as plain Python, which checks every index, and for a plain processor."""

import os
import subprocess
import sys

from tests.support.places import ROOT

KERNEL_TESTS, HISTORY_TESTS = "tests/kernels/test_kernels.py", "tests/models/history/test_kernel.py"


def rerun(tests, selection, expected, **settings):
    script = (
        "import sys, numba, pytest; from samon_core.kernels.lanes import LANES;"
        f"assert {expected}; sys.exit(pytest.main(sys.argv[1:]))"
    )
    return subprocess.run(
        [sys.executable, "-c", script, "-q", "-pno:cacheprovider", tests, "-k", selection],
        cwd=ROOT,
        env=os.environ | settings,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )


def test_with_the_compiler_off():
    selection = "tiny or fewer or test_descend or test_exp"
    result = rerun(KERNEL_TESTS, selection, "numba.config.DISABLE_JIT", NUMBA_DISABLE_JIT="1")
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_history_model_with_the_compiler_off_and_eight_lanes():
    settings = {"NUMBA_DISABLE_JIT": "1", "NUMBA_CPU_FEATURES": "+avx512f"}
    result = rerun(HISTORY_TESTS, "few_stayers and 3 or exactly or tiny", "LANES == 8", **settings)
    assert result.returncode == 0, result.stdout + result.stderr


def test_compiled_with_four_lanes():
    result = rerun(KERNEL_TESTS, "not random", "LANES == 4", NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="")
    assert result.returncode == 0, result.stdout + result.stderr

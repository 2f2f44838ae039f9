"""The kernel tests again, for the width of vector that this processor does not have.

The kernels run as plain Python, which also checks every index. Only the vector operations are compiled,
since nothing else in the machine code depends on the width.
"""

import os
import subprocess
import sys

from samon_core.kernels.lanes import LANES
from tests.support.places import ROOT

KERNEL_TESTS, HISTORY_TESTS = "tests/kernels/test_kernels.py", "tests/models/history/test_kernel.py"
OTHER_WIDTH = 4 if LANES == 8 else 8
# The first flag chooses eight lanes, and the second keeps their instructions out of the machine code.
OTHER_PROCESSOR = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "" if LANES == 8 else "+avx512f,-sse3"}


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


def test_the_other_width_with_the_compiler_off():
    selection = "tiny or fewer or (ordinary and not without_each) or share_steps or descend or widest"
    expected = f"numba.config.DISABLE_JIT and LANES == {OTHER_WIDTH}"
    result = rerun(KERNEL_TESTS, selection, expected, NUMBA_DISABLE_JIT="1", **OTHER_PROCESSOR)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_history_model_with_the_compiler_off_and_eight_lanes():
    settings = {"NUMBA_DISABLE_JIT": "1", "NUMBA_CPU_FEATURES": "+avx512f"}
    result = rerun(HISTORY_TESTS, "few_stayers and 3 or exactly or tiny", "LANES == 8", **settings)
    assert result.returncode == 0, result.stdout + result.stderr


def test_the_vector_operations_compiled_for_the_other_width():
    result = rerun("tests/kernels/test_lanes.py", "", f"LANES == {OTHER_WIDTH}", **OTHER_PROCESSOR)
    assert result.returncode == 0, result.stdout + result.stderr

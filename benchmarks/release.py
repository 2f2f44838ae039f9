"""Trials with missed visits at the defaults, beside the first release. It needs a clone."""

import statistics
import subprocess
import tempfile
import zipfile
from io import BytesIO
from pathlib import Path

from benchmarks.measure import ROOT, print_header, print_row, whole_process
from tests.support.places import PUBLIC

RELEASE = "0a33779"
_TURNS = 3


def _trials() -> dict[str, list[object]]:
    if not PUBLIC.is_dir():
        return {"The pain sample": [ROOT / "sample_data/pain.csv"]}
    return {
        "The pain trial": [PUBLIC / "pain_placebo.txt", PUBLIC / "pain_topiramate.txt"],
        "The ADaM file (ADAS-Cog)": [PUBLIC / "adam_adqsadas.rda", "--where=PARAMCD=ACTOT"],
    }


def _seconds(root: Path, arguments: list[object], draws: int) -> float:
    options = f"--bootstrap={draws}", "--json"
    return whole_process("analyze", *arguments, *options, root=root, env={"PYTHONPATH": str(root)}).seconds


def report() -> None:
    packed = subprocess.run(
        ["git", "archive", "--format=zip", RELEASE], cwd=ROOT, capture_output=True, check=True
    )
    print_header("Trial", "Draws", RELEASE, "Now", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(BytesIO(packed.stdout)).extractall(folder)
        roots = Path(folder), ROOT
        for name, arguments in _trials().items():
            for root in roots:
                _seconds(root, arguments, 100)  # compiles
            for draws, turns in ((200, _TURNS), (1000, 1)):
                # In turns, so that a busy host slows both alike.
                runs = [[_seconds(root, arguments, draws) for root in roots] for _ in range(turns)]
                then, now = map(statistics.median, zip(*runs, strict=True))
                print_row([name, f"{draws:,}", f"{then:.1f} s", f"{now:.1f} s", f"{then / now:.1f} ×"])

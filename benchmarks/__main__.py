"""`python -m benchmarks [SECTION...]` prints the tables of docs/performance.md. Run nothing beside it."""

import argparse
import importlib
import platform
from pathlib import Path

from samon_core.workers import available_cores

SECTIONS = ("speed", "release", "history", "conventional", "deaths", "scaling", "kernels", "app", "reading")
# Of accuracy, not speed; run only when named.
STUDIES = (
    "death_coverage",
    "donors",
    "history_checks",
    "imputation",
    "model_checks",
    "models",
    "sample_bias",
)


def processor() -> str:
    details = Path("/proc/cpuinfo")
    lines = details.read_text().splitlines() if details.exists() else []
    return next((line.split(":")[1].strip() for line in lines if "model name" in line), platform.machine())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"of {', '.join(SECTIONS + STUDIES)}")
    sections = parser.parse_args().sections or SECTIONS
    if unknown := set(sections) - {*SECTIONS, *STUDIES}:
        parser.error(f"there is no section {', '.join(unknown)}")
    print(f"{processor()}, {available_cores()} cores, Python {platform.python_version()}")
    for section in sections:
        print(f"\n## {section}\n", flush=True)
        importlib.import_module(f"benchmarks.{section}").report()


main()

"""`samon validate`."""

from argparse import Namespace
from dataclasses import asdict
from itertools import groupby

import pandas as pd

from samon_core.cli.console import announce_compiling, print_json
from samon_core.cli.reference_cases import Check, run_checks
from samon_core.output.export.json_results import FORMAT
from samon_core.output.tables.table import ResultTable
from samon_core.versions import software_versions
from samon_core.watch import step


def _table(checks: list[Check]) -> ResultTable:
    rows = [
        (
            c.case,
            c.arm,
            c.quantity,
            c.alpha,
            c.ours,
            c.theirs,
            abs(c.ours - c.theirs),
            c.tolerance,
            "ok" if c.passed else "MISMATCH",
        )
        for c in checks
    ]
    columns = [
        "Case",
        "Arm",
        "Quantity",
        "α",
        "Ours",
        checks[0].reference,
        "Difference",
        "Tolerance",
        "Result",
    ]
    formats = dict.fromkeys(["Difference", "Tolerance"], "{:.1e}".format)
    title = "Each quantity at the α where it agrees least"
    return ResultTable(title, pd.DataFrame(rows, columns=columns), "{:.9g}".format, formats)


def validate(options: Namespace) -> int:
    announce_compiling()
    with step("the reference cases"):
        checks, versions = run_checks(), software_versions()
    failed = sum(not check.passed for check in checks)
    if options.json:
        listed = [asdict(check) | {"passed": check.passed} for check in checks]
        print_json({"format": FORMAT, "passed": not failed, "software": versions, "checks": listed})
    else:
        tables = (_table(list(own)) for _, own in groupby(checks, lambda check: check.reference))
        print("\n\n".join(table.to_text() for table in tables))
        print("\n" + ", ".join(f"{name} {version}" for name, version in versions.items()))
        print(f"{failed} of {len(checks)} checks FAILED." if failed else f"All {len(checks)} checks passed.")
    return int(failed > 0)

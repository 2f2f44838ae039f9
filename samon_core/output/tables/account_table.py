"""The account of a reading as a table."""

import pandas as pd

from samon_core.data.account import Account
from samon_core.output.tables.table import ResultTable


def account_table(account: Account, excluded: int = 0) -> ResultTable:
    """`excluded` counts the subjects whom the analyst left out after the reading."""
    rows: list[tuple[str, int | None, int]] = [
        ("Read", account.rows_read, account.subjects_read),
        *((f"Set aside: {step.reason}", step.rows, step.subjects) for step in account.exclusions),
        ("Usable" if excluded else "Analysed", account.rows_used, account.subjects_analysed),
    ]
    if excluded:
        rows.append(("Excluded by the analyst", None, excluded))
        rows.append(("Analysed", None, account.subjects_analysed - excluded))
    frame = pd.DataFrame(rows, columns=["Step", "Rows", "Subjects"])
    if excluded:
        frame = frame.astype({"Rows": "Int64"})
    counts = dict.fromkeys(["Rows", "Subjects"], "{:,}".format)
    return ResultTable("From rows read to subjects analysed", frame, formats=counts)

"""The account of a reading as a table."""

import pandas as pd

from samon_core.data.account import Account
from samon_core.output.tables.table import ResultTable


def account_table(account: Account) -> ResultTable:
    rows = [
        ("Read", account.rows_read, account.subjects_read),
        *((f"Set aside: {step.reason}", step.rows, step.subjects) for step in account.exclusions),
        ("Analysed", account.rows_used, account.subjects_analysed),
    ]
    frame = pd.DataFrame(rows, columns=["Step", "Rows", "Subjects"])
    counts = dict.fromkeys(["Rows", "Subjects"], "{:,}".format)
    return ResultTable("From rows read to subjects analysed", frame, formats=counts)

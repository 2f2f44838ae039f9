"""Small made-up trials with a row for each visit."""

import pandas as pd

from tests.support import uploads

VISITS = ("Baseline", "Week 2", "Week 10")


def wide(visits=VISITS, **options):
    table = uploads.frame(visits=len(visits), **options).set_axis(["arm", *visits], axis="columns")
    table.insert(0, "id", [f"S{number:02}" for number in range(len(table))])
    return table


def long(visits=VISITS, **options):
    """Missed visits are absent rows."""
    table = wide(visits, **options).melt(["id", "arm"], var_name="visit", value_name="score").dropna()
    return table.sort_values("id", kind="stable").reset_index(drop=True)


def with_rows(table, *rows):
    return pd.concat([table, pd.DataFrame(rows, columns=table.columns)], ignore_index=True)


def adam(**options):
    """Two parameters, of which PAIN is `wide()`; drop-out is hidden under LOCF rows."""
    table = wide(**options)
    filled = table[list(VISITS)].ffill(axis="columns")
    visits = [
        pd.DataFrame({"USUBJID": table["id"], "TRTP": table["arm"], "AVISIT": visit, "AVISITN": number})
        .assign(AVAL=filled[visit], BASE=table["Baseline"], ABLFL="" if number else "Y", ANL01FL="Y")
        .assign(DTYPE=table[visit].isna().map({True: "LOCF", False: ""}))
        .assign(EFFFL=["N" if row < 3 else "Y" for row in table.index])
        for number, visit in enumerate(VISITS)
    ]
    pain = pd.concat(visits).sort_index(kind="stable").assign(PARAMCD="PAIN", PARAM="Pain score")
    sleep = pain.assign(PARAMCD="SLEEP", PARAM="Sleep score", AVAL=pain["AVAL"] * 2, BASE=pain["BASE"] * 2)
    return pd.concat([pain, sleep], ignore_index=True)

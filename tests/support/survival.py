"""The intensive-care sample in several shapes."""

import pandas as pd

from tests.support.places import ROOT

FILE = ROOT / "sample_data" / "intensive_care.csv"
VISITS = ["Day 0", "Day 30", "Day 90", "Day 180"]
OPTIONS = {"survival": "survival", "duration": 180, "died": "died"}


def wide():
    return pd.read_csv(FILE)


def long(table=None):
    """Without rows for missed visits."""
    table = wide() if table is None else table
    known = [column for column in table.columns if column not in VISITS]
    rows = table.melt(known, var_name="visit", value_name="score").dropna(subset="score")
    return rows.sort_values("subject", kind="stable", ignore_index=True)


def adsl():
    table = wide()
    dead = table["died"] == "yes"
    return pd.DataFrame(
        {
            "USUBJID": table["subject"],
            "TRT01P": table["arm"],
            "DTHFL": dead.map({True: "Y", False: ""}),
            "DTHDY": table["survival"].where(dead),
        }
    )


def adam():
    """With BASE and no baseline rows, so that those who died early have no row."""
    rows = long().merge(wide()[["subject", "Day 0"]]).query("visit != 'Day 0'")
    names = {"subject": "USUBJID", "arm": "TRTP", "visit": "AVISIT", "score": "AVAL", "Day 0": "BASE"}
    return rows.rename(columns=names)[list(names.values())].assign(PARAMCD="PF")

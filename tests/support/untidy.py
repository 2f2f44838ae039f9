"""Files that between them draw every remark in which the reader names a subject. Identifiers are 70xx."""

import numpy as np

from samon_core import read_trial
from samon_core.data.formats.table import Source
from tests.support.trials import frame_of, make_arm, with_gaps

IDENTIFIER = r"(?<![\w.,])70[0-6]\d(?!\w|[.,]\d)|Müller"


def _wide():
    frame = frame_of(with_gaps(make_arm(1, visits=4)), make_arm(2, visits=4)).assign(id=range(7001, 7061))
    frame.loc[4, "week0"] = np.nan
    frame.loc[5, ["week1", "week2", "week3"]] = 50, 50, 999
    return frame


def _long():
    wide = _wide()
    long = wide.melt(["id", "arm"], var_name="visit", value_name="y").replace({"week0": "Baseline"})
    return long.assign(start=long["id"].map(wide.set_index("id")["week0"]) + (long["id"] == 7009))


def _text(content, encoding="utf-8", **options):
    return read_trial(Source("trial.csv", content.encode(encoding)), **options)


def _second_identifier():
    """The filter is on SUBJID, and the identifier that is inferred is USUBJID."""
    frame = _wide().rename(columns={"id": "SUBJID"})
    frame["USUBJID"] = "A" + frame["SUBJID"].astype(str)
    return read_trial(frame, where={"SUBJID": list(range(7001, 7059))})


def _margins():
    table = _wide().to_csv(index=False)
    return _text(f"Listing for 7044\n\n{table}Mean,,7031,,,\nNote: 7012 was seen late\n")


def _set_apart():
    *rows, last = _wide().to_csv(index=False).splitlines()
    return _text("\n".join([*rows, "", last]))


def _western():
    frame = _wide()
    return _text(frame.assign(id=[f"Müller{each}" for each in frame["id"]]).to_csv(index=False), "cp1252")


def _two_files():
    frame = _wide().drop(columns="arm")
    return read_trial({"first": frame[:30], "second": frame[15:]})


UNTIDY = {
    "titles and footers": _margins,
    "a row set apart": _set_apart,
    "a code page": _western,
    "two files that share identifiers": _two_files,
    "two baselines": lambda: read_trial(_long(), visit="visit", outcome="y", baseline="start"),
    "a filter on the inferred identifier": lambda: read_trial(_wide(), where={"id": list(range(7001, 7059))}),
    "a filter on an identifier with an odd name": lambda: read_trial(
        _wide().rename(columns={"id": "who"}), subject="who", where={"who": list(range(7001, 7059))}
    ),
    "a filter on a second identifier": _second_identifier,
    "a filter on the site": lambda: read_trial(_wide().assign(site=["X"] * 58 + ["Y"] * 2), where="site=X"),
    "sorted rows": lambda: read_trial(_wide().sort_values("week0")),
}

"""An arm that is labelled by its file is known by that label as it is typed."""

import json
import unicodedata

import pytest

from tests.support.command import run_json
from tests.support.layouts import Made


@pytest.mark.parametrize(
    "options",
    [
        ["--exclude", "Placébo:P000=Wrong drug"],
        ["--opinion", "Mine:Placébo=-1,1", "--opinion", "Mine:Vérum=-2,1"],
        ["--plausible-gap=-1,1"],
    ],
)
def test_an_accent_in_a_file_name_may_be_decomposed(options, tmp_path):
    found = []
    for form in ("NFC", "NFD"):
        files = [tmp_path / unicodedata.normalize(form, name) for name in ("Placébo.csv", "Vérum.csv")]
        for file, (_, arm) in zip(files, Made().wide().groupby("group"), strict=True):
            arm.drop(columns="group").to_csv(file, index=False)
        quick = ["--alpha=0", "--bandwidths=9,9", "--interval=wald-if"]
        found.append(run_json("analyze", *files, "--control", "Placébo", *quick, *options)["arms"])
    assert list(found[1]) == ["Placébo", "Vérum"]
    assert json.dumps(found[0]) == json.dumps(found[1])

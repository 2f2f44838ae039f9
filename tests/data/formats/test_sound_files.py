"""A sound file is read, whatever else it holds."""

import datetime
import io
import lzma
import zipfile
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest

from samon_core import InputError, read_trial
from samon_core.data.formats.table import Source
from tests.support.saving import WIDE, as_xlsx, as_zip, cells, frame_of, table, written_by

WORKSPACE = (Path(__file__).parent / "files" / "with_models.RData").read_bytes()


def test_a_workspace_may_hold_models():
    frame = table(WORKSPACE).frame
    assert frame["arm"].tolist() == ["Placebo", "Drug", "Drug"]
    assert frame[["id", "v0", "v1"]].fillna(-1).values.tolist() == [[1, 21, 20], [2, 25, -1], [3, 24, 15]]


@pytest.mark.parametrize("share", [0.1, 0.3, 0.6, 0.999])
def test_a_workspace_that_is_cut_short_is_refused(share):
    whole = lzma.decompress(WORKSPACE)
    with pytest.raises(InputError, match="cut short"):
        table(whole[: int(share * len(whole))])


@pytest.mark.parametrize("impossible", [99999999, -9999999, 1e15])
@pytest.mark.parametrize(
    ("write", "day", "zero"),
    [
        (pyreadstat.write_dta, "%td", "1960-01-01"),
        (pyreadstat.write_xport, "DATE9.", "1960-01-01"),
        (pyreadstat.write_sav, "DATE11", "1582-10-14"),
    ],
    ids=["stata", "xport", "spss"],
)
def test_an_impossible_date_spoils_only_its_column(write, day, zero, impossible, tmp_path):
    frame = pd.DataFrame({"id": [1, 2], "v0": [5, 6], "v1": [7, 8], "seen": [0.0, 0.0]})
    frame["born"] = [1.0, impossible * 86400.0 if day == "DATE11" else impossible]
    content = written_by(write, tmp_path, frame, variable_format={"seen": day, "born": day})
    assert table(content).frame["seen"].tolist() == [zero, zero]
    trial = read_trial(Source("t", content))
    assert trial.arms[0].values.tolist() == [[5, 7], [6, 8]]
    assert "born holds an impossible date" in trial.notes[0]
    with pytest.raises(InputError, match="date code"):
        read_trial(Source("t", content), visits=["v0", "born"])


def test_a_strict_workbook_is_read():
    rows = [[*row, datetime.date(2024, 5, 2) if number else "day"] for number, row in enumerate(WIDE)]
    archive = zipfile.ZipFile(io.BytesIO(as_xlsx({"Data": rows})))
    parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for usual, strict in {
        "schemas.openxmlformats.org/spreadsheetml/2006/": "purl.oclc.org/ooxml/spreadsheetml/",
        "schemas.openxmlformats.org/officeDocument/2006/": "purl.oclc.org/ooxml/officeDocument/",
        "<workbook ": '<workbook conformance="strict" ',
        "<workbookPr ": '<workbookPr dateCompatibility="0" ',
        "><v>45414<": ' t="d"><v>2024-05-02<',
    }.items():
        assert any(usual in text for text in parts.values())
        parts = {name: text.replace(usual, strict) for name, text in parts.items()}
    frame = table(as_zip(parts)).frame
    assert set(frame.pop("day")) == {"2024-05-02"}
    assert cells(frame) == cells(frame_of(WIDE))

"""Several sheets are read as several files are."""

import shlex

import pytest

from samon_core import analyze, read_trial
from samon_core.data.choice import NeedsChoice
from samon_core.data.formats.table import Source
from samon_core.output.export import reproduce
from tests.support.command import run_json
from tests.support.layouts import Made
from tests.support.saving import as_ods, as_xls, as_xlsx

MADE = Made()
WIDE = MADE.wide()


def rows(frame):
    return [list(frame.columns), *frame.astype(object).where(frame.notna(), None).values.tolist()]


ARMS = {arm: rows(part.drop(columns="group")) for arm, part in WIDE.groupby("group")}
DATA, SUBJECTS = rows(WIDE.drop(columns="group")), rows(WIDE[["patient", "group"]].assign(age=50))
OTHER = [["site", "beds"], [1, 20], [2, 30]]


@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods])
def test_each_sheet_is_an_arm(save):
    book = Source("Studie", save(ARMS | {"Zentren": OTHER}))
    with pytest.raises(NeedsChoice, match="several if each holds an arm"):
        read_trial(book)
    MADE.assert_is(read_trial(book, sheet=["verum", "Placebo"]))
    with pytest.raises(NeedsChoice, match="no sheet 'Aktiv'"):
        read_trial(book, sheet=["Aktiv", "Placebo"])


@pytest.mark.parametrize("sheet", ["Verum", ["Verum"], ["Verum", "Verum"]])
def test_one_sheet_is_labelled_by_its_file(sheet):
    trial = read_trial(Source("Studie.xlsx", as_xlsx(ARMS)), sheet=sheet)
    assert (trial.labels, dict(trial.options)["sheet"]) == (("Studie",), "Verum")


@pytest.mark.parametrize("sheets", [ARMS, {"Wer, wo": SUBJECTS, "Werte": DATA}], ids=["arms", "subjects"])
def test_the_command_and_the_script_read_the_same_sheets(sheets, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "b.xlsx").write_bytes(as_xlsx(sheets))
    trial = read_trial("b.xlsx", sheet=list(sheets))
    MADE.assert_is(trial)
    result = analyze(trial, alpha=0, bandwidths=(9, 9), interval="wald-if")
    again = run_json(*shlex.split(reproduce.command_line(result))[1:])
    assert again["arms"]["Verum"]["estimate"] == result.arms["Verum"].estimate.tolist()
    script = {}
    exec(reproduce.python_snippet(result), script)
    assert script["trial"].arms == trial.arms


def test_a_sheet_can_be_named_as_the_subject_file():
    book = Source("b.xlsx", as_xlsx({"Wer": SUBJECTS, "Werte": DATA}))
    MADE.assert_is(read_trial(book, sheet=["Werte", "Wer"], subject_file="Wer"))


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(("with_data", "with_subjects"), [(1, 0), (0, 1), (1, 1)])
def test_each_file_is_asked_about_once(named, with_data, with_subjects):
    data = Source("d.xlsx", as_xlsx({"Werte": DATA} | ({"A": OTHER} if with_data else {})))
    subjects = Source("s.xlsx", as_xlsx({"Wer": SUBJECTS} | ({"B": OTHER} if with_subjects else {})))
    files = {"source": data, "subject_file": subjects} if named else {"source": [data, subjects]}
    answers = []
    for answer in ["Werte"][:with_data] + ["Wer"][:with_subjects]:
        with pytest.raises(NeedsChoice) as asked:
            read_trial(**files, sheet=answers)
        answers.append(answer)
        assert set(answers) <= set(asked.value.candidates)
    MADE.assert_is(read_trial(**files, sheet=answers))


def test_another_arms_sheet_of_another_name_is_not_taken_unasked():
    files = [Source(f"{arm}.xlsx", as_xlsx({f"MADRS {arm}": cells})) for arm, cells in ARMS.items()]
    with pytest.raises(NeedsChoice, match="add its own"):
        read_trial(files, sheet="MADRS Verum")
    MADE.assert_is(read_trial(files, sheet=["MADRS Verum", "MADRS Placebo"]))

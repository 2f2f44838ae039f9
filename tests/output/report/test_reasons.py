"""The reasons for leaving, their weights and a panel's belief, in the terminal, reports and saved files."""

import json

import altair as alt
import jsonschema
import numpy as np
import pandas as pd
import pytest

from samon_core import Exclusion, Opinion, analyze, load_sample, open_analysis, read_trial, save_analysis
from samon_core.data.reading.samples import sample_files
from samon_core.output.charts import panel, reasons
from samon_core.output.charts.style import as_json, to_spec
from samon_core.output.export import reproduce
from samon_core.output.export.json_results import analysis_json
from samon_core.output.export.plain_text import analysis_text
from samon_core.output.report.tilting.privacy import without_identifiers
from samon_core.output.report.tilting.workbook import all_tables
from samon_core.output.sentences import belief
from samon_core.output.tables import belief_table, reason_tables
from tests.support.command import run, run_json
from tests.support.reports import report_text, workbook_text

ACTIVE = "Risperidone"
FILES = sample_files("schizophrenia")
TABLE = pd.read_csv(FILES[0]).merge(pd.read_csv(FILES[1]))
VISITS = [column for column in TABLE if column.startswith("Week")]
WEIGHTS = {"Moved away": 0, "Placebo:Lack of efficacy": 1.5}
PANEL = [
    Opinion("Lee", {"Placebo": (8, 16), ACTIVE: (8, 18)}),
    Opinion("Ada", {"Placebo": (5, 14), ACTIVE: (15, 90)}, "Most relapsed.", revised=True),
    Opinion("Half", {"Placebo": (9, 12), ACTIVE: (0, 1)}, unfinished=[ACTIVE]),
]


@pytest.fixture(scope="module")
def analysis():
    return analyze(load_sample("schizophrenia"), alpha=[-4, 0, 4], reason_weights=WEIGHTS, opinions=PANEL)


def with_reasons(*words):
    """The sample, with these reasons for its first leavers."""
    table = TABLE.copy()
    table.loc[table.index[table["reason"].notna()][: len(words)], "reason"] = words
    return read_trial(table, reason="reason", limits=(30, 210))


def drawn(chart):
    return pd.concat(to_spec(chart)["datasets"].values())


def test_the_counts_are_those_of_the_files(analysis):
    left = TABLE.assign(last=TABLE[VISITS].count(axis=1)).dropna(subset="reason")
    expected = pd.crosstab([left["arm"], left["reason"]], left["last"])
    table = reason_tables.by_arm_and_visit(analysis.trial).frame.set_index(["Arm", "Reason"]).sort_index()
    assert table.iloc[:, 1:].to_numpy().tolist() == expected.to_numpy().tolist()
    assert table["Left"].tolist() == expected.sum(axis=1).tolist()
    bars = drawn(reasons.counts(analysis.trial)).set_index(["Arm", "Reason"])["Patients"]
    assert bars.to_dict() == table["Left"].to_dict()
    by_visit = drawn(reasons.counts_by_visit(analysis.trial, ACTIVE)).groupby("Visit")["Patients"].sum()
    assert by_visit.tolist() == expected.loc[ACTIVE].sum().tolist()


def test_a_long_trial_with_many_reasons_pools_them_and_loses_nobody():
    table = pd.read_csv(sample_files("schizoaffective")[0])
    trial = read_trial(table.assign(why=np.resize(["Finished", *"abcdefgh"], len(table))), reason="why")
    short = reason_tables.by_arm_and_visit(trial).frame
    assert (short.columns[3], len(short.columns)) == ("Week 0 to Week 8", 9)
    assert short.iloc[:, 3:].sum(axis=None) == table["Week 64"].isna().sum()
    at_baseline = reasons.seen_means(trial).query("Visit == 'Week 0'").groupby("Reason")["Patients"].sum()
    assert (len(at_baseline), at_baseline.sum()) == (7, len(table))
    assert at_baseline["Finished"] == table["Week 64"].notna().sum()


def test_the_courses_are_the_means_seen(analysis):
    expected = TABLE.fillna({"reason": "Finished"}).query("arm == @ACTIVE").groupby("reason")[VISITS].mean()
    lines = drawn(reasons.courses(analysis.trial, ACTIVE)).set_index(["Reason", "Visit"])["Mean"]
    assert lines.to_dict() == pytest.approx(expected.stack().dropna().to_dict())


def test_had_they_stayed_the_reasons_together_give_the_gap(analysis):
    arm = analysis.arms[ACTIVE]
    ends = drawn(reasons.had_they_stayed(analysis.trial, arm.fitted, analysis.bias, 4)).query(
        "Visit == 'Week 8'"
    )
    left, finished = ends.query("Reason != 'Finished'"), ends.query("Reason == 'Finished'")["Mean"].item()
    gap = np.average(left["Mean"], weights=left["Patients"]) - finished
    assert gap == pytest.approx(arm.noncompleter_gap[analysis.index_of(4)])


def test_the_weights_table_counts_those_who_are_analysed_as_leavers(analysis):
    left = TABLE[TABLE["Week 4"].isna()]
    settings = {"target": "Week 4", "exclusions": [Exclusion(left["subject"].iloc[0], "Twice enrolled")]}
    table = reason_tables.weights(analyze(analysis.trial, alpha=0, reason_weights=WEIGHTS, **settings)).frame
    table = table.set_index(["Arm", "Reason"])
    assert table["Left"].to_dict() == left[1:].value_counts(["arm", "reason"]).to_dict()
    assert table.xs("Lack of efficacy", level="Reason")["Weight"].tolist() == [1.5, 1]


def test_the_panel_leaves_out_an_opinion_without_both_arms_and_says_so(analysis):
    table = belief_table.beliefs(analysis, ACTIVE).frame.set_index("Opinion")
    assert table.index.tolist() == ["Lee", "Ada", belief_table.PANEL]
    assert table["Chance"].iloc[-1] == pytest.approx(table["Chance"].iloc[:2].mean())
    boxes = drawn(panel.boxes(analysis, ACTIVE)).dropna(subset="Opinion").set_index("Opinion")
    assert boxes.index.tolist() == ["Lee", "Ada"]
    assert boxes.loc["Lee", ["x", "x2", "y", "y2"]].tolist() == pytest.approx([8, 16, 8, 18], abs=0.2)
    assert "“Half” is left out" in panel.boxes_key(analysis, ACTIVE)
    bars = drawn(panel.ranges(analysis)).set_index(["Opinion", "Arm", "Range"])["To"].to_dict()
    assert ("Half", ACTIVE, "Used") not in bars
    assert bars["Half", "Placebo", "Used"] == pytest.approx(12)
    assert bars["Ada", ACTIVE, "Used"] < bars["Ada", ACTIVE, "Given"] == 90


def test_a_chance_is_never_certain():
    assert (belief.chance(0.0), belief.chance(1.0)) == ("under 1 %", "over 99 %")


def test_the_charts_are_valid(analysis):
    trial, validator = analysis.trial, jsonschema.Draft7Validator(alt.vegalite.schema.load_schema())
    charts = reasons.counts(trial), reasons.counts_by_visit(trial, ACTIVE), reasons.courses(trial, ACTIVE)
    for chart in (*charts, panel.ranges(analysis), panel.boxes(analysis, ACTIVE)):
        validator.validate(json.loads(json.dumps(as_json(to_spec(chart)))))


@pytest.mark.parametrize("form", [analysis_text, report_text, workbook_text])
def test_every_form_has_the_weights_the_belief_and_the_caveats(analysis, form):
    text = form(analysis)
    assert "0 for Moved away and 1.5 for Placebo:Lack of efficacy" in text
    for words in (belief_table.PANEL, "not a test", *belief.caveats(analysis, ACTIVE)):
        assert words in text
    assert len(belief.caveats(analysis, ACTIVE)) == 3


def test_withholding_changes_no_belief_and_a_starting_value_gets_no_verdict(analysis):
    assert without_identifiers(analysis).belief(ACTIVE) == analysis.belief(ACTIVE)
    verdict = all_tables(analysis)["Verdicts"].frame.set_index("Opinion").loc["Half"]
    assert verdict["Conclusion holds"] == "no verdict"
    assert np.isnan(verdict["Lowest difference"])


def test_a_rare_or_identifying_reason_is_withheld_unless_asked_for():
    trial = with_reasons("Died in a glider crash", "Other", *["Twin of SYN-150"] * 3)
    analysis = analyze(
        trial, alpha=0, reason_weights={"died in a glider crash": 0, "Placebo:Twin of SYN-150": 2}
    )
    for form in (report_text, workbook_text):
        text = form(analysis)
        assert [word for word in ("glider", "Twin", "SYN-") if word in text] == []
        assert all(words in text for words in ("[withheld reason 2]", "Other", "means nothing for the 1"))
    assert "Died in a glider crash" in workbook_text(analysis, subjects=True)
    assert reasons.seen_means(trial, 3)["Patients"].min() == 3


def test_the_command_reproduces_the_weights_and_the_belief(analysis, monkeypatch):
    monkeypatch.chdir(FILES[0].parent)
    arguments, expected = reproduce.arguments(analysis), analysis_json(analysis)
    found = run_json(*arguments)
    for part in ("arms", "contrasts", "reason_weights"):
        assert found[part] == expected[part]
    assert belief.revised(analysis)[0] in run(*arguments).out


def test_a_saved_file_keeps_the_reasons_and_the_weights(analysis, tmp_path):
    save_analysis(analysis, tmp_path / "kept.samon")
    assert analysis_text(open_analysis(tmp_path / "kept.samon")) == analysis_text(analysis)


def test_check_counts_the_reasons():
    arguments = "check", FILES[0], "--subject-file", FILES[1], "--reason", "reason"
    expected = TABLE.query("arm == @ACTIVE")["reason"].value_counts().to_dict()
    assert run_json(*arguments)["arms"][ACTIVE]["reasons"] == expected
    assert reason_tables.by_arm_and_visit(load_sample("schizophrenia")).to_text() in run(*arguments).out


def test_a_study_takes_the_weights_from_the_command_line():
    data = FILES[0], "--subject-file", FILES[1], "--reason", "reason"
    weights = [f"--reason-weight={reason}=0" for reason in TABLE["reason"].dropna().unique()]
    plain, level = (
        run_json("simulate", *data, "--alpha=0,5", "--trials=2", "--interval=wald-if", *more)["arms"][ACTIVE]
        for more in ([], weights)
    )
    assert plain["truth"][1] > plain["truth"][0] + 1
    assert level["truth"] == pytest.approx([plain["truth"][0]] * 2)

"""The sheet for an expert who answers on paper."""

import io
import re

import numpy as np
import pypdf

from pages.panels.judgement.bias_panel import PRESETS
from samon_core import analyze, load_sample, read_trial
from samon_core.output.charts import pooled_patients
from samon_core.output.charts.style import to_spec
from samon_core.output.report.sheet import sheet_pdf
from tests.support import uploads
from tests.support.command import run

LONG = "Withdrawn by the investigator after a long talk with the patient and the family about what to do next"


def table(labels, reasons):
    frame = uploads.frame(labels, n=45, leaving=0.3)
    frame["id"] = [f"PT-{row:04}" for row in range(len(frame))]
    return frame.assign(why=np.resize(reasons, len(frame))) if reasons else frame


def analysed(frame, **settings):
    reason = "why" if "why" in frame else None
    trial = read_trial(frame, arm="arm", control=frame["arm"][0], subject="id", reason=reason)
    return analyze(trial, alpha=0, interval="wald-if", **settings)


def pages(content):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def test_a_samples_sheet_asks_four_questions_and_gives_nothing_away():
    analysis = analyze(load_sample("schizophrenia"), alpha=0, interval="wald-if")
    (page,) = pages(sheet_pdf(analysis))
    assert "4. At" in page
    assert all(answer in page for answer in PRESETS)  # so that a tick can be entered in the app
    assert not re.search(r"[α-ωΑ-Ω=%]", page)
    for arm in analysis.arms.values():
        assert f"{arm.label}: {arm.n - arm.completers} of {arm.n} left" in page
        assert f"{arm.completers_mean:.1f}" not in page
        assert f"{arm.estimate[0]:.1f}" not in page
    for words in ("The same as those who finished", "own scores so far suggest"):
        assert page.count(words) == len(analysis.arms)


def test_the_patients_lines_do_not_tell_the_arms_apart():
    frame = table(["Placebo", "Active"], ["Moved", "No effect"])
    reshuffled = frame.assign(arm=np.resize(["Placebo", "Active"], len(frame)))
    drawn = []
    for each in (frame, reshuffled):
        each.iloc[:, 1:4] += np.arange(len(each))[:, None] / 1000  # no ties
        spec = to_spec(pooled_patients.typical_patients(analysed(each), {}))
        assert "Placebo" not in str(spec)
        drawn.append(sorted(score for data in spec["datasets"].values() for score in data["Score"]))
    assert drawn[0] == drawn[1]


def test_four_long_arms_and_many_long_reasons_fit_and_every_leaver_is_counted():
    labels, reasons = [f"{LONG} {LONG} arm {k}" for k in "WXYZ"], [f"{LONG} {k}" for k in range(13)]
    analysis = analysed(table(labels, reasons))
    (page,) = pages(sheet_pdf(analysis))
    assert all(f"arm {k}" in page for k in "WXYZ")
    assert "4 rarer reasons" in page
    counts = np.array(re.findall(r"(?:next \d+|reasons) (\d+) (\d+) (\d+) (\d+)", page), dtype=int)
    assert counts.sum(axis=0).tolist() == [arm.n - arm.completers for arm in analysis.arms.values()]
    assert "Name" in page


def test_a_fifth_arm_goes_on_a_second_page_and_no_reasons_means_no_such_question():
    frame = table(["Placebo", "A1", "A2", "A3", "Last"], [])
    frame.loc[frame["arm"] == "A1", ["week1", "week2"]] = np.arange(90.0).reshape(45, 2) % 9 + 45
    first, second = pages(sheet_pdf(analysed(frame)))
    assert "follow on the next page" in first
    assert "Nobody left" in first
    assert "reason tell" not in first
    assert "Last: the" in second


def test_users_text_stays_text_and_names_no_patient():
    marked_up = ['#read("x") *b*', "$x^2$ <a> @b", "Death", "PT-0003 asked to stop"]
    (page,) = pages(sheet_pdf(analysed(table(marked_up[:2], marked_up))))
    assert all(page.count(words) >= 3 for words in marked_up[:2])
    assert "“had they stayed” means nothing" in page
    assert "PT-" not in page


def test_the_command_writes_it_also_from_a_saved_file(tmp_path):
    data, saved, sheet = tmp_path / "trial.csv", tmp_path / "x.samon", tmp_path / "sheet.pdf"
    uploads.frame().to_csv(data, index=False)
    assert run("analyze", data, "--alpha", "0", "--save", saved).status == 0
    assert "without their identifiers" in run("analyze", saved, "--sheet-for-expert", sheet).err
    assert len(pages(sheet.read_bytes())) == 1
    assert "wrong ending" in run("analyze", data, "--sheet-for-expert", tmp_path / "x.docx").err
    assert "different files" in run("analyze", data, "--sheet-for-expert", sheet, "--report", sheet).err

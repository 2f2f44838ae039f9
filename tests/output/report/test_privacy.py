"""No report or workbook names a subject unless asked to, whatever the file and however it is worded."""

import re
from dataclasses import replace

import pytest

from samon_core import Exclusion, Opinion, analyze, read_trial
from samon_core.notices import Notice, Private
from samon_core.output.report.tilting.privacy import without_identifiers
from tests.support.places import ROOT
from tests.support.reports import report_text, workbook_text
from tests.support.untidy import IDENTIFIER, UNTIDY

QUICK = {"alpha": [0], "interval": "wald-if", "imputations": 2}


@pytest.mark.parametrize("read", UNTIDY.values(), ids=UNTIDY)
def test_no_identifier_of_an_untidy_file_is_in_a_report_or_a_workbook(read):
    trial = read()
    first, second = trial.arms[0].subjects[:2]
    left_out = [name for text in (*trial.notes, *trial.warnings) for name in text.subjects]
    reason = f"Related to {', '.join([second, *left_out])}"
    analysis = analyze(trial, exclusions=[Exclusion(first, reason)], **QUICK)
    for text in (report_text(analysis), workbook_text(analysis)):
        assert "Related to [withheld]" in text
        assert re.findall(IDENTIFIER, text) == []


def test_a_reason_may_name_a_subject_who_has_no_baseline():
    trial = read_trial(ROOT / "tests/release/long.csv", where="PARAMCD=SCORE", missing=-99)
    assert not any("7003" in arm.subjects for arm in trial.arms)
    analysis = analyze(trial, exclusions=[Exclusion("7001", "A twin of 7003")], **QUICK)
    for text in (report_text, workbook_text):
        assert "A twin of [withheld]" in text(analysis)
        assert "A twin of 7003" not in text(analysis)
    assert "A twin of 7003" in report_text(analysis, subjects=True)


def test_a_filter_on_a_second_identifier_is_withheld_and_the_command_says_so():
    analysis = analyze(UNTIDY["a filter on a second identifier"](), **QUICK)
    workbook = workbook_text(analysis)
    for kept in ("Set aside: SUBJID is not [withheld]", "SUBJID is not [withheld]: 2 rows", "SUBJID=SUBJECT"):
        assert kept in workbook
    assert "In place of SUBJECT" in report_text(analysis)
    assert "--where=SUBJID=7058" in workbook_text(analysis, subjects=True)


def test_any_other_filter_is_kept():
    report = report_text(analyze(UNTIDY["a filter on the site"](), **QUICK))
    assert "site is not X" in report
    assert "--where=site=X" in report
    assert "In place of SUBJECT" not in report


def test_a_reworded_warning_leaks_nothing():
    trial = UNTIDY["sorted rows"]()
    gaps = next(warning for warning in trial.warnings if warning.kind == "missed-visits")
    reworded = Notice(gaps.kind, "{subjects} returned to {arm}.", **gaps.fields)
    short = Notice("new", "Of 3 subjects, {who} did so 3 times.", who=Private("3", ("3",)))
    analysis = analyze(replace(trial, warnings=(reworded, short)), **QUICK)
    assert re.match(IDENTIFIER, analysis.warnings[0])
    assert without_identifiers(analysis).warnings[:2] == (
        "[withheld] returned to placebo.",
        "Of 3 subjects, [withheld] did so 3 times.",
    )


def test_plain_text_from_a_program_is_searched():
    trial = replace(UNTIDY["sorted rows"](), warnings=("7010 was unblinded.",), notes=("See 7011.",))
    found = without_identifiers(analyze(trial, **QUICK))
    assert (found.warnings[0], found.trial.notes) == ("[withheld] was unblinded.", ("See [withheld].",))


def test_opinions_named_after_subjects_stay_apart():
    trial = UNTIDY["sorted rows"]()
    opinions = [Opinion(f"Like {n}", dict.fromkeys(trial.labels, (0, 400))) for n in (7005, 7010)]
    analysis = analyze(trial, opinions=opinions, opinion="Like 7010", **QUICK)
    found = without_identifiers(analysis)
    assert [each.name for each in found.opinions] == ["Like [withheld]", "Like [withheld] (2)"]
    assert found.opinion == found.opinions[1]
    assert "Like 7005" in " ".join(analysis.warnings)
    assert not re.search("Like 70", workbook_text(analysis))

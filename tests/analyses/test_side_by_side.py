"""Our models beside the conventional methods: in numbers, words, charts and reports."""

import json
import re
from dataclasses import asdict

import pytest

from samon_core import Exclusion, Opinion, analyze, compare, load_sample
from samon_core.analyses.side_by_side import SHOWN, SideBySide, adjusted_models
from samon_core.output.charts import forest, method_map
from samon_core.output.charts.style import to_spec
from samon_core.output.report.contents import compose
from samon_core.output.report.files import render
from samon_core.output.sentences import methods_compared as words
from tests.support import naive_conventional as naive
from tests.support.reports import workbook_text
from tests.support.trials import make_arm, trial_of, with_completers

ACTIVE = "Risperidone"
LEE = Opinion("Lee", {"Placebo": (0, 15), ACTIVE: (10, 25)})


def beside(analysis, **options):
    return SideBySide(compare(analysis.trial, **options), *adjusted_models(analysis))


@pytest.fixture(scope="module")
def ours():
    return analyze(load_sample("schizophrenia"), bias=(30, 210, 4, 7), alpha=[0], opinions=[LEE])


@pytest.fixture(scope="module")
def both(ours):
    return beside(ours)


def test_our_rows_are_the_adjusted_analyses_of_each_model(ours, both):
    rows = both.entries(ACTIVE)[len(SHOWN) :]
    assert [(row.method, row.opinion) for row in rows] == [
        (m, o) for m in ("markov", "history") for o in (None, LEE)
    ]
    for at_zero, over_range in (rows[:2], rows[2:]):
        own = analyze(ours.trial, ours.settings, estimand="adjusted", model=at_zero.method)
        contrast, at = own.contrasts[ACTIVE], own.index_of(0)
        assert at_zero.limits == pytest.approx((contrast.lower[at, at], contrast.upper[at, at]))
        assert over_range.limits == pytest.approx(own.verdict(ACTIVE).limits)


def test_an_adjusted_analysis_keeps_its_bootstrap():
    own = analyze(trial_of(make_arm(1), make_arm(2)), estimand="adjusted", bootstrap=10)
    entries = beside(own).entries("low")
    assert entries[len(SHOWN)].analysis is own
    assert [words.error(entry) for entry in entries[len(SHOWN) :]] == ["Bootstrap interval", "Jackknife SE"]


@pytest.mark.parametrize("rule", naive.RULES)
def test_at_a_rules_point_our_means_are_those_of_its_completed_data(ours, both, rule):
    subjects = naive.Subjects.of(*(arm.values for arm in ours.trial.arms))
    completed = naive.completed(subjects, both.conventional.fits.sigma, rule)[:, -1]
    for place, (label, gap) in enumerate(both.conventional.implied_gaps(rule).items()):
        alpha = both.ours[0].gap_curve(label).solve(gap).alpha
        there = analyze(ours.trial, bias=ours.bias, alpha=alpha, interval="wald-if").arms[label]
        assert there.estimate[0] == pytest.approx(completed[subjects.arm_of == place].mean())


def test_the_sentence_names_what_disagrees(ours, both):
    assert words.agreement(both, ACTIVE) == (
        "All methods but one (completers only) find that Risperidone is better than Placebo, though not over "
        "the whole plausible range."
    )
    assert words.agreement(SideBySide(compare(ours.trial, level=0.8)), ACTIVE).startswith("All methods find")
    assert "and 5 others do not" in words.agreement(
        SideBySide(compare(ours.trial, delta={ACTIVE: 20})), ACTIVE
    )


def test_the_map_and_the_scale_put_each_method_at_its_gaps(ours, both):
    gaps = both.conventional.implied_gaps("jump-to-reference")
    frames = to_spec(method_map.method_map(both, ACTIVE))["datasets"].values()
    points = next(frame for frame in frames if "Method" in frame).set_index("Method")
    assert points.loc["Jump to reference", ["x", "y"]].tolist() == pytest.approx(list(gaps.values()))
    frames = to_spec(method_map.on_the_scale(ours, both.conventional, ACTIVE, LEE))["datasets"].values()
    marks = next(frame for frame in frames if "Mark" in frame).set_index("Mark")["x"]
    assert marks[f"Jump to reference: {gaps[ACTIVE]:.1f} points worse"] == pytest.approx(gaps[ACTIVE])
    beyond = gaps[ACTIVE] - ours.gap_curve(ACTIVE).benchmark
    assert f"end {beyond:.1f} points worse than their own scores suggest" in words.meaning(both, ACTIVE)


def test_where_higher_is_better_worse_is_still_up():
    result = compare(load_sample("bipolar"))
    delta = result.tipping_delta("Quetiapine")
    assert f"ended {-delta:.1f} points worse than imputed" in words.tipping_delta(result, "Quetiapine")
    frames = to_spec(method_map.delta_plot(result, "Quetiapine"))["datasets"].values()
    marks = next(frame for frame in frames if "shape" in frame).set_index("shape")
    assert marks.loc["diamond", "y"] == pytest.approx(-delta)


@pytest.mark.parametrize(
    "arms",
    [
        (make_arm(1, leaving=0), make_arm(2, leaving=0)),
        (make_arm(1, leaving=0), make_arm(2)),
        (make_arm(1), make_arm(2, leaving=0), make_arm(3)),
        (make_arm(1, visits=2), make_arm(2, visits=2)),
        (make_arm(1), with_completers(make_arm(2), 2)),
    ],
    ids=["nobody left", "no control left", "three arms", "one follow-up", "two completers"],
)
def test_an_awkward_trial_has_a_section_without_nan(arms):
    trial = trial_of(*arms)
    both = beside(analyze(trial, alpha=[0]))
    for active in both.conventional.actives:
        forest.forest(both, active).to_dict()  # against the schema
        if method_map.has_map(both, active):
            method_map.method_map(both, active).to_dict()
    text = json.dumps(asdict(compose(compare(trial), analyze(trial, alpha=[0]))))
    assert "MMRM and reference-based imputation" in text
    assert not re.search(r"\bnan\b", text)


def test_a_report_sets_ours_beside_only_the_same_question_and_names_nobody():
    trial = trial_of(make_arm(1), with_completers(make_arm(2), 3))
    left_out = [Exclusion("S03", "A twin of S04")]
    ours, same = analyze(trial, alpha=[0], exclusions=left_out), compare(trial, exclusions=left_out)
    for results, is_beside in (([ours, same], True), ([ours, compare(trial)], False), ([same], False)):
        report = json.dumps(asdict(compose(*results)), ensure_ascii=False)
        assert ("History model at α" in report.replace("\u00a0", " ")) == is_beside
        for text in (report, workbook_text(results)):
            assert "samon compare" in text
            assert "A twin of [withheld]" in text
            assert not re.search(r"\bS\d\d\b", text)
    assert render(same, "pdf").startswith(b"%PDF")

"""The history model as a user meets it: its reference results, its identity at α = 0, and what it says."""

import json
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from samon_core import InputError, Settings, analyze, read_trial, simulate
from samon_core.analyses.tilting.judgement import surface
from samon_core.cli import reference_cases
from samon_core.data.formats.table import Source
from samon_core.models.covariates import covariate_matrix
from samon_core.models.source import TrialSource
from samon_core.output.export.json_results import analysis_json
from samon_core.output.export.reproduce import study_arguments
from samon_core.output.tables import imputation_tables
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support.command import run, run_json
from tests.support.trials import binary, file_of, frame_of, make_arm, trial_of, with_completers, with_gaps

CASES = json.loads((reference_cases.REFERENCE / "history.json").read_text())
ARMS = make_arm(1, 60, 4, leaving=0.15), make_arm(2, 60, 4, leaving=0.15)
VISITS = ["week0", "week1", "week2", "week3"]


def with_covariates(*arms, auxiliary=None, **columns):
    frame, random = frame_of(*arms or ARMS), np.random.default_rng(0)
    frame["age"] = frame["week0"] + random.normal(0, 5, len(frame))
    frame["site"] = random.choice(["North", "South", "West"], len(frame))
    frame = frame.assign(**columns)
    names = [f"mood{k}" for k in range(4)]
    if auxiliary is not None:
        frame[names] = auxiliary
    more = {} if auxiliary is None else {"auxiliary": [names]}
    return read_trial(frame, subject="id", arm="arm", visits=VISITS, covariates=["age", "site"], **more)


def kinds(result):
    return [each.kind for each in (*result.warnings, *result.notes)]


def said(result, kind):
    return next(each for each in (*result.warnings, *result.notes) if each.kind == kind)


@pytest.mark.parametrize("name", CASES)
def test_the_reference_results(name):
    checks = list(reference_cases.check_history_case(name, CASES[name], reference_cases.REFERENCE))
    assert [check for check in checks if not check.passed] == []
    assert len(checks) == sum(map(len, CASES[name]["arms"].values())) >= 4


def normal_mean_by_em(y):
    """Maximum likelihood under an unstructured covariance."""
    mean, covariance = np.nanmean(y, axis=0), np.eye(y.shape[1])
    for _ in range(400):
        filled, extra = y.copy(), np.zeros_like(covariance)
        for seen in range(1, y.shape[1]):
            rows = (~np.isnan(y)).sum(axis=1) == seen
            slopes = np.linalg.solve(covariance[:seen, :seen], covariance[:seen, seen:])
            filled[rows, seen:] = mean[seen:] + (y[rows, :seen] - mean[:seen]) @ slopes
            extra[seen:, seen:] += rows.sum() * (covariance[seen:, seen:] - covariance[seen:, :seen] @ slopes)
        mean, covariance = filled.mean(axis=0), np.cov(filled.T, bias=True) + extra / len(y)
    return mean[-1]


@pytest.mark.parametrize("visits", [2, 3, 4, 5])
def test_at_zero_it_is_the_normal_maximum_likelihood_mean(visits):
    y = make_arm(visits, 80, visits)
    estimate = analyze(trial_of(y), model="history", alpha=0).arms["placebo"].estimate[0]
    assert estimate == pytest.approx(normal_mean_by_em(y), abs=1e-9)


def test_the_command_line_s_json_and_defaults(tmp_path):
    path = file_of(tmp_path, with_gaps(ARMS[0]), ARMS[1])
    options = path, "--model=history", "--alpha=-2,0,2", "--imputations=3"
    result = run_json("analyze", *options)
    assert (result["model"], result["interval"]) == ("history", "wald-jk")
    assert [result["arms"]["placebo"][name] for name in ("se_if", "plug_in", "sigma_h", "sigma_f")] == [
        None
    ] * 4
    assert run_json("analyze", *options, "--bootstrap=4")["interval"] == "boot-jk-sym"
    assert "does not have. Use wald-jk or boot-jk-sym" in run("analyze", *options, "--interval=wald-if").err
    assert "The choices are markov and history" in run("analyze", path, "--model=linear").err
    assert "does not use --folds" in run("analyze", *options, "--folds=5").err


def test_the_bootstrap_resamples_subjects_unless_told_otherwise():
    assert [Settings(model=name).resample for name in ("markov", "history")] == ["model", "subjects"]
    assert analyze(trial_of(*ARMS), Settings(alpha=0), model="history").settings.resample == "subjects"
    for resample in ("model", "subjects"):
        arm = analyze(with_covariates(), model="history", alpha=0, bootstrap=100, resample=resample).arms[
            "low"
        ]
        assert arm.draws.estimate.std() == pytest.approx(arm.se_jk[0], rel=0.25)
        assert abs(arm.draws.estimate.mean() - arm.estimate[0]) < 0.4 * arm.se_jk[0]


@pytest.mark.parametrize("model", ["markov", "history"])
def test_the_adjusted_estimand_regresses_on_the_baseline_and_the_covariates(model):
    result = analyze(with_covariates(), model=model, alpha=0, estimand="adjusted")
    plain = replace(result.plan.tilting, estimand=type(result.estimand)())
    p = np.concatenate([arm.fit.estimate(plain).contributions[:, 0] for arm in result.fitted])
    x = np.vstack(
        [np.column_stack([a.values[:, 0], covariate_matrix(a.columns, a.n)]) for a in result.trial.arms]
    )
    ancova = np.linalg.lstsq(np.column_stack([np.repeat(np.eye(2), 60, axis=0), x - x.mean(axis=0)]), p)[0]
    assert [arm.estimate[0] for arm in result.arms.values()] == pytest.approx(ancova[:2])


def test_the_markov_model_says_what_it_does_with_covariates():
    result = analyze(with_covariates(), alpha=0)
    assert "age and site changed nothing" in said(result, "unused-covariate")
    assert result.summary().equals(analyze(trial_of(*ARMS), alpha=0).summary())
    adjusted = analyze(with_covariates(), alpha=0, estimand="adjusted", bootstrap=2)
    assert "served only to adjust" in said(adjusted, "unused-covariate")
    assert adjusted.bootstrap.recipe.resample_subjects
    assert "resampled-for-covariates" in kinds(adjusted)


def test_missing_covariates_and_auxiliaries_are_filled_and_counted():
    age, site, mood = np.arange(120.0), np.array(["a", "b", None] * 40), np.arange(480.0).reshape(120, 4) % 7
    age[[0, 70]], mood[0, 0], mood[1, :2] = np.nan, np.nan, (5, np.nan)
    complete = [make_arm(seed, 60, 4, leaving=0) for seed in (1, 2)]
    result = analyze(with_covariates(*complete, age=age, site=site, auxiliary=mood), model="history", alpha=0)
    ages, sites, moods = result.fitted[0].spec.arm.columns
    assert (ages.values[0], sites.levels[int(sites.values[2])]) == (np.nanmean(age), "(missing)")
    assert (moods.values[0, 0], moods.values[1, 1]) == (np.nanmean(mood[:60, 0]), 5)
    assert [arm.n for arm in result.arms.values()] == [60, 60]
    text = " ".join(result.warnings)
    assert all(part in text for part in ("age is missing for 2 subjects", "for 40 subjects", "at 2 visits"))


def test_terms_that_are_dropped_and_levels_that_nobody_stays_in_are_named():
    few = analyze(with_covariates(with_completers(ARMS[0], 16), ARMS[1]), model="history", alpha=0)
    assert "does without site for week3." in said(few, "covariates-cut")
    left_at_once = np.isnan(np.concatenate(ARMS)[:, 1])
    lonely = analyze(with_covariates(site=np.where(left_at_once, "Far", "Near")), model="history", alpha=0)
    assert "nobody stayed with site = Far (by week1)" in said(lonely, "level-nobody-stays-in")
    assert "site: Near for week1" in said(lonely, "terms-aliased")


def test_missed_visits_are_filled_from_the_whole_history_and_the_covariates():
    y = make_arm(3, 300, 4, leaving=0.05)
    frailty = np.random.default_rng(1).normal(0, 10, 300)
    y[:, 1] += frailty.round()
    gapped = with_gaps(y, share=0.3)
    errors = {}
    for model in ("markov", "history"):
        result = analyze(with_covariates(gapped, age=frailty), model=model, alpha=0, imputations=2)
        errors[model] = np.nanstd((result.fitted[0].fit.data.outcomes - y)[np.isnan(gapped[:, 1]), 1])
    assert errors["history"] < 0.5 * errors["markov"]
    assert imputation_tables.models(result).frame["age"][0] == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("estimand", ["adjusted", "at-most:50"])
def test_it_is_saved_whole_with_its_study(estimand):
    trial = with_covariates(with_gaps(ARMS[0]), ARMS[1])
    options = {"model": "history", "alpha": [-3, 0], "imputations": 2, "estimand": estimand}
    before = analyze(trial, **options, bootstrap=3, plausible_gap=(0, 2))
    before = before.with_simulation(simulate(trial, **options, trials=2, truth="markov"))
    after = from_source(Source("x.samon", to_bytes(before))).analysis
    assert analysis_json(after) == analysis_json(before)
    assert {"--model=history", "--truth=markov"} <= set(study_arguments(after, after.simulation))


def test_nothing_is_drawn_with_auxiliary_variables():
    trial = with_covariates(auxiliary=np.random.default_rng(1).normal(size=(120, 4)))
    with pytest.raises(InputError, match=r"no trial can be drawn from it\. Leave out --auxiliary to run"):
        simulate(trial, trials=2, truth="history")
    with pytest.raises(InputError, match="or use --resample subjects"):
        analyze(trial, model="history", bootstrap=2, resample="model")
    assert len(analyze(trial, model="history", alpha=0, bootstrap=2).fitted[0].goodness()) == 3


@pytest.mark.parametrize(
    ("y", "estimand"), [(ARMS[0], "mean"), (ARMS[0], "at-least:52"), (binary(make_arm(5, 90, 4)), "mean")]
)
def test_the_truth_is_the_mean_of_subjects_drawn_and_tilted_one_by_one(y, estimand):
    """The slow twin of the walk: plain draws from each visit's v and q."""
    result = analyze(trial_of(y), model="history", alpha=[4], estimand=estimand)
    fit, tilting, random = result.fitted[0].fit, result.plan.tilting, np.random.default_rng(1)
    scale, regressions, final = fit.model.scale, [fit.regression(k) for k in range(3)], []
    for baseline in np.tile(y[:, 0], 60):
        path = [baseline]
        for k, regression in enumerate(regressions):
            x = np.array([1, path[k], path[0], path[k - 1]])[regression.kept]
            v, q = regression.donors(x)
            if scale.two_values:
                v, q = np.array([0.0, 1.0]), np.array([1, np.exp(x @ regression.higher)])
            v = v.clip(scale.lower, scale.upper)
            if random.logistic() < x @ regression.leaving:
                q = q * np.exp(4 * tilting.bias(v))
            path.append(random.choice(v, p=q / q.sum()))
        final.append(path[-1])
    final = np.array(final) > 51.5 if tilting.estimand.is_share else np.array(final)
    assert fit.process().truth(tilting)[0] == pytest.approx(
        final.mean(), abs=3 * final.std() / len(final) ** 0.5
    )


def test_a_study_shows_what_the_markov_assumption_costs():
    random = np.random.default_rng(4)
    y = 50 + 6 * random.normal(size=(200, 1)) + 6 * random.normal(size=(200, 5))
    for k in range(1, 5):
        y[np.isnan(y[:, k - 1]) | (random.logistic(size=200) < (y[:, :k].mean(axis=1) - 56) / 3), k] = np.nan
    bias = {}
    for model in ("markov", "history"):
        study = simulate(trial_of(y.round()), model=model, truth="history", trials=40, alpha=0)
        bias[model] = study.arms["placebo"].bias[study.design.estimators[-1]]
    assert bias["markov"].value < -4 * bias["markov"].error
    assert abs(bias["history"].value) < 2.5 * bias["history"].error


def test_a_slow_jackknife_is_not_repeated_for_the_tipping_point(monkeypatch):
    trial, options = trial_of(ARMS[0], ARMS[1] - 3), {"model": "history", "alpha": [-20, -10, 0, 10, 20]}
    exact = analyze(trial, **options).tipping_point("low")
    monkeypatch.setattr(surface, "_SLOW", 0)
    monkeypatch.setattr(surface, "jackknife_arm", None)
    quick = analyze(trial, **options).tipping_point("low")
    assert_allclose(
        [quick.control_alpha, quick.active_alpha], [exact.control_alpha, exact.active_alpha], atol=0.15
    )


def test_an_auxiliary_that_was_not_measured_at_baseline_is_dropped_there_and_not_called_missing():
    mood = np.random.default_rng(1).normal(size=(120, 4))
    mood[:, 0] = np.nan
    result = analyze(with_covariates(auxiliary=mood), model="history", alpha=0)
    assert "missing-auxiliary" not in kinds(result)
    assert "mood for week1" in said(result, "terms-aliased")


def test_the_truth_moves_with_alpha_as_the_estimate_of_a_large_drawn_trial_does():
    """Both must let a leaver be tilted again at later visits."""
    result = analyze(trial_of(make_arm(5, n=450, visits=5, leaving=0.3)), model="history", alpha=[-1, 1])
    fitted, tilting = result.fitted[0], result.plan.tilting
    source = TrialSource(fitted)
    (fit,) = source.fit(source.draw(0, np.random.default_rng(2), 4000), None)
    rise = np.diff(fit.estimate(tilting).contributions.mean(axis=0))
    assert rise == pytest.approx(np.diff(fitted.fit.process().truth(tilting)), rel=0.1)

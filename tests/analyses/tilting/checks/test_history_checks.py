"""The history model's checks equal their slow twin, catch what they should, and say what does not apply."""

import json

import numpy as np
import pytest
from scipy.special import expit
from scipy.stats import chi2

from samon_core import analyze, load_sample, read_trial
from samon_core.kernels.penalised import penalised_logistic
from samon_core.notices import Notice
from samon_core.output.checks import model_checks
from tests.support import uploads
from tests.support.app import go, start, text
from tests.support.command import run, run_json
from tests.support.trials import binary, file_of, frame_of, make_arm, trial_of, with_gaps, with_memory


def analysed(trial, **options):
    return analyze(trial, model="history", alpha=[0], imputations=2, workers=1, **options)


def check_of(*arms, **options):
    return analysed(trial_of(*arms), **options).check_model()


def with_columns(arms, **columns):
    frame = frame_of(*arms)
    visits = list(frame.columns[2:])
    return read_trial(
        frame.assign(**columns), subject="id", arm="arm", visits=visits, covariates=list(columns)
    )


def process(seed, mean, n=200, visits=7):
    random = np.random.default_rng(seed)
    z = random.normal(size=(n, visits))
    for k in range(1, visits):
        z[:, k] = mean(z[:, :k]) + 0.7 * z[:, k]
    z[:, 1:][np.logical_or.accumulate(random.random((n, visits - 1)) < 0.05, axis=1)] = np.nan
    return 50 + 10 * z


def failing(check):
    return [each.name for each in check.statistics if each.fails]


def z_score(values):
    return (values - values.mean()) / values.std()


def naive_chi_squares(arms, ages, logistic):
    """From the raw outcomes, one subject at a time. No term may be cut."""
    rows = {name: [] for name in ("prediction", "covariates", "earlier_scores", "variability")}
    for values, age in zip(arms, ages, strict=True):
        for k in range(values.shape[1] - 1):
            seen = ~np.isnan(values[:, : k + 2]).any(axis=1)
            past, y = values[seen, : k + 1], values[seen, k + 1]
            terms = [np.ones(len(y)), *(past[:, j] for j in {k, 0, max(k - 1, 0)}), age[seen]]
            x = np.column_stack(terms + ([past[:, 1 : k - 1].mean(axis=1)] if k >= 3 else []))
            m = x @ (penalised_logistic(x, y) if logistic else np.linalg.lstsq(x, y)[0])
            w = expit(m) * expit(-m) if logistic else np.ones(len(y))
            hat = x @ np.linalg.inv(x.T @ np.diag(w) @ x) @ x.T @ np.diag(w)
            h = np.diag(hat)
            e = y - expit(m) + h * (0.5 - expit(m)) if logistic else z_score(y - m)
            variance = (w if logistic else e**2) / (1 - h)
            further = {
                "prediction": [z_score(m).clip(-2, 2) ** power for power in (2, 3)],
                "covariates": [z_score(age[seen]).clip(-2, 2) ** 2],
            }
            if k >= 1:
                further["variability"] = [z_score(np.abs(np.diff(past)).sum(axis=1)).clip(-2, 2)]
            if k >= 4:
                earlier = past[:, 1 : k - 1]
                further["earlier_scores"] = [past[:, k - lag] - earlier.mean(axis=1) for lag in (2, 3)]
                further["earlier_scores"].append(np.polyfit(np.arange(k - 2), earlier.T, 1)[0])
            for name, columns in further.items():
                z = np.column_stack([z_score(column) for column in columns])
                rows[name] += zip(z - hat @ z, e, variance, strict=True)
    found = {}
    for name, own in rows.items():
        total, variance = sum(s * e for s, e, _ in own), sum(np.outer(s, s) * v for s, _, v in own)
        found[name] = total @ np.linalg.solve(variance, total), len(total), len(own)
    return found


@pytest.mark.parametrize("logistic", [False, True])
@pytest.mark.parametrize("gaps", [0, 0.05])
def test_the_statistics_equal_their_twin(logistic, gaps):
    arms = [with_gaps(make_arm(seed, 140, 8, leaving=0.05), seed, gaps) for seed in (1, 2)]
    arms = list(map(binary, arms)) if logistic else arms
    ages = np.random.default_rng(3).normal(50, 9, (2, 140))
    check = analysed(with_columns(arms, age=ages.ravel())).check_model()
    expected = naive_chi_squares(arms, ages, logistic)
    assert [each.name for each in check.statistics] == list(expected)
    for each in check.statistics:
        statistic, degrees, outcomes = expected[each.name]
        assert (each.degrees, each.outcomes) == (degrees, outcomes)
        assert each.chi_square == pytest.approx(statistic, rel=1e-6)
        assert each.p_value == pytest.approx(1 - chi2.cdf(statistic, degrees) ** 4, rel=1e-6)
    assert bool(check.set_aside) == bool(gaps)


def test_a_right_model_seldom_fails():
    checks = [check_of(make_arm(seed, 80, 6, leaving=0.08)) for seed in range(100)]
    assert sum(bool(check.failed) for check in checks) <= 10
    assert 0.4 < np.median([check.p_value for check in checks]) < 0.65


@pytest.mark.parametrize(
    ("mean", "test", "check"),
    [
        (lambda z: np.minimum(0.9 * z[:, -1], 0.3 * z[:, -1]), "prediction", "curvature"),
        (lambda z: 0.3 * z[:, -1] + (0.5 * z[:, -3] if z.shape[1] > 2 else 0), "earlier_scores", "left_out"),
        (
            lambda z: 0.3 * z[:, -1] + 0.5 * np.abs(np.diff(z)).sum(axis=1) / z.shape[1],
            "variability",
            "left_out",
        ),
    ],
)
def test_each_fault_is_found_and_has_a_remedy(mean, test, check):
    result = analysed(trial_of(process(1, mean), process(2, mean)))
    found = result.check_model()
    assert min(found.statistics, key=lambda each: each.p_value).name == test
    assert check in found.failed
    assert model_checks.verdict(result.trial, found).startswith("The history model fails")
    (advice,) = model_checks.consequences(result.trial, found)
    assert advice.kind == "history-check-failed"
    assert advice.option == "auxiliary" if check == "left_out" else "the Markov model" in advice


def test_a_curve_in_a_covariate_is_found():
    age = np.random.default_rng(0).normal(size=200)
    y = make_arm(1, 200, 3) + np.outer(age**2, [0, 2, 4])
    assert failing(analysed(with_columns([y], age=age)).check_model())[-1] == "covariates"


def test_a_category_that_was_cut_is_tried():
    site = np.arange(60) % 20
    y = make_arm(1, 60, 12, leaving=0.02)
    y[:, 1:] += (site % 2 * 6)[:, None]
    check = analysed(with_columns([y], site=[f"site {each}" for each in site])).check_model()
    (cut,) = [each for each in check.statistics if each.name == "cut_terms"]
    assert cut.degrees == len(cut.terms) == 19


def test_filled_values_and_units_change_nothing():
    arms = [with_gaps(make_arm(seed, 80, 6, leaving=0.08)) for seed in (1, 2)]
    expected = [each.chi_square for each in check_of(*arms).statistics]
    for other in (check_of(*arms, seed=5), check_of(*(1e6 - 1e3 * arm for arm in arms))):
        assert [each.chi_square for each in other.statistics] == pytest.approx(expected, rel=1e-6)


def test_an_arm_that_nobody_left_is_tested_only_if_all_are_like_that():
    whole = make_arm(1, 60, leaving=0)
    assert check_of(whole, make_arm(2, 60)).arms == ("low",)
    assert not check_of(whole, whole + 1).has_leavers


def test_what_does_not_apply_is_said():
    result = analysed(trial_of(make_arm(1, 60, 2)))
    found = model_checks.model_check_json(result.trial, result.check_model())
    assert found["checks"]["curvature"]["not_applicable"] is None
    assert "one follow-up" in found["checks"]["left_out"]["not_applicable"]
    result = analysed(trial_of(binary(make_arm(1, 60, 2))))
    found = model_checks.model_check_json(result.trial, result.check_model())
    assert found["passes"] is None
    assert "has not been checked" in found["text"][0]


@pytest.mark.parametrize("name", uploads.AWKWARD)
def test_an_awkward_trial_has_a_verdict(name):
    result = analysed(start(uploads.AWKWARD[name]).session_state["workspace"].trial)
    found = model_checks.model_check_json(result.trial, result.check_model())
    assert 0 <= json.loads(json.dumps(found, allow_nan=False))["p_value"] <= 1


def test_the_command_gives_the_check(tmp_path):
    arms = make_arm(1, 60, 4), make_arm(2, 60, 4)
    command = "analyze", file_of(tmp_path, *arms), "--model=history", "--alpha=0", "--check-model"
    assert run_json(*command)["model_check"]["p_value"] == pytest.approx(check_of(*arms).p_value)
    output = run(*command).out
    assert "Model: History (an extension)" in output
    assert "The history model passes its checks" in output


def test_the_page_gives_the_verdict_and_each_test():
    app = start(frame_of(make_arm(1, 60, 4), make_arm(2, 60, 4)))
    app.session_state["workspace"].form["model"] = "history"
    app.session_state["fit_view"] = "Each check against chance"
    shown = text(go(app, "goodness_of_fit"))
    assert "The history model passes its checks" in shown
    assert "A curve in the prediction" in shown


def test_a_failed_markov_check_names_the_history_model_which_passes():
    trial = trial_of(with_memory(1, outcome=0.6).round())
    (advice,) = model_checks.consequences(trial, analyze(trial, alpha=[0], workers=1).check_model())
    assert isinstance(advice, Notice)
    assert [field.text for field in advice.marked()] == ["--model history"]
    assert not analysed(trial).check_model().failed
    assert not analysed(load_sample("depression")).check_model().failed

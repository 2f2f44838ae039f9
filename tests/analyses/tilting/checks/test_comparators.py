"""The parametric comparators against known parameters, a general optimiser and Monte Carlo integration."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.special import expit

from samon_core import BiasFunction, InputError, Settings
from samon_core.analyses.tilting.checks.comparators import compare_models
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.cache import Cache
from samon_core.models.encoding import Encoded, Scale
from samon_core.models.estimand import Estimand
from samon_core.models.fitted import fit_arm
from samon_core.models.parametric.grid import Grid
from samon_core.models.parametric.model import Parametric
from samon_core.models.parametric.regressions import (
    BETA,
    FAMILIES,
    TRUNCATED_NORMAL,
    Regression,
)
from samon_core.models.tilting import Tilting
from samon_core.output.checks import comparators
from tests.support.trials import binary, make_arm, trial_of, with_gaps

LOWER, UPPER = 20.0, 70.0
TRIAL = trial_of(make_arm(1))  # for the visits' names
LEAVING = Regression(np.array([-2.5, -1.5]), 2.0)
# Both put much of their mass near the lower limit, where the beta's density is often infinite.
OUTCOME = {
    TRUNCATED_NORMAL: Regression(np.array([0.05, -0.1]), 0.7, 0.2),
    BETA: Regression(np.array([-1.5, -2.2]), 3.0, 5.0),
}


def distribution(family, predictor, dispersion):
    if family == BETA:
        return stats.beta(expit(predictor) * dispersion, expit(-predictor) * dispersion)
    return stats.truncnorm(-predictor / dispersion, (1 - predictor) / dispersion, predictor, dispersion)


def next_outcomes(family, visit, last, random):
    predictor, dispersion = OUTCOME[family].at(visit, last), OUTCOME[family].dispersion
    if family == BETA:
        return distribution(family, predictor, dispersion).rvs(random_state=random)
    low, high = stats.norm.cdf([-predictor / dispersion, (1 - predictor) / dispersion])
    return predictor + dispersion * stats.norm.ppf(random.uniform(low, high))


def simulate(family, n, seed=0):
    random = np.random.default_rng(seed)
    u = np.tile(random.uniform(0.1, 0.9, (n, 1)), 3)
    for visit in range(2):
        u[:, visit + 1] = next_outcomes(family, visit, u[:, visit], random)
    leaves = random.random((n, 2)) < expit(LEAVING.intercepts + LEAVING.slope * u[:, :2])
    u[:, 1:][np.logical_or.accumulate(leaves, axis=1)] = np.nan
    return LOWER + (UPPER - LOWER) * u


def fitted(y, family, limits=(LOWER, UPPER)):
    scale = Scale.of(y)
    return Parametric(family, Grid.covering([y], *limits)).fit(Encoded.of(scale, scale.encode(y)))


def compared(*arms, limits=(20, 80), draws=0, workers=1, **options):
    settings = Settings(**{"alpha": (-3.0, 0.0, 3.0), "imputations": 3, **options})
    plan = prepare(trial_of(*arms), settings, cache=Cache())
    fits = tuple(fit_arm(model, workers=1) for model in plan.specs)
    return compare_models(fits, limits, plan.tilting, draws, settings.seed, workers=workers)


def numbers(regression):
    return [*regression.intercepts, regression.slope, regression.dispersion]


@pytest.mark.parametrize("family", FAMILIES)
def test_known_parameters_are_recovered(family):
    models = [fitted(simulate(family, 2000, seed), family) for seed in range(20)]
    found = np.array([numbers(model.leaving)[:-1] + numbers(model.outcome) for model in models])
    truth = numbers(LEAVING)[:-1] + numbers(OUTCOME[family])
    assert (np.abs(found.mean(axis=0) - truth) < 3.5 * found.std(axis=0, ddof=1) / np.sqrt(20)).all()
    assert (found.std(axis=0) < 0.25).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_the_fit_is_where_a_general_optimiser_ends(family):
    y = simulate(family, 150).round()
    assert (y == LOWER).any()
    model, u = fitted(y, family), (y - LOWER + 0.5) / (UPPER - LOWER + 1)
    at_risk, stays = ~np.isnan(u[:, :2]), ~np.isnan(u[:, 1:])

    def leaving(p):
        return -stats.bernoulli.logpmf(~stays[at_risk], expit(p[:2] + p[2] * u[:, :2])[at_risk]).sum()

    def outcome(p):
        law = distribution(family, (p[:2] + p[2] * u[:, :2])[stays], np.exp(p[3]))
        seen, logs = u[:, 1:][stays], law.logpdf(u[:, 1:][stays])
        if family == BETA:  # on a limit, the power that can be infinite is averaged over the cell
            for shape, gap in zip(law.args, (seen, 1 - seen), strict=True):
                average = (1 / 51) ** shape / shape * 51
                logs += np.where(gap < 1 / 51, np.log(average / gap ** (shape - 1)), 0)
        return -logs.sum()

    best = optimize.minimize(leaving, np.zeros(3)).x
    assert numbers(model.leaving)[:3] == pytest.approx(best, abs=1e-4)
    best = optimize.minimize(outcome, [0, 0, 0.5, np.log(OUTCOME[family].dispersion)]).x
    assert numbers(model.outcome) == pytest.approx([*best[:3], np.exp(best[3])], abs=1e-4)


def test_a_normal_centred_far_outside_the_scale_is_found():
    y = np.exp((make_arm(30, n=60, step=0, leaving=0.1) - 50) / 4)
    model = fitted(y, TRUNCATED_NORMAL, (np.nanmin(y), np.nanmax(y)))
    assert (model.outcome.intercepts < -3).all()
    stays = ~np.isnan(y[:, 1:])
    u, last = model.grid.inside(y[:, 1:][stays]), model.grid.unit(y[:, :2])
    location = (model.outcome.intercepts + model.outcome.slope * last)[stays]
    law = distribution(TRUNCATED_NORMAL, location, model.outcome.dispersion)
    # At the maximum, the model has the data's first two moments.
    assert [law.mean().sum(), (law.var() + law.mean() ** 2).sum()] == pytest.approx([u.sum(), u @ u])


def had_everybody_stayed(family, baseline, alpha, bias, random):
    """Leavers' next outcomes are drawn from the tilted distribution by rejection."""
    u = (baseline - LOWER) / (UPPER - LOWER)
    for visit in range(2):
        last, u = u, next_outcomes(family, visit, u, random)
        waiting = np.flatnonzero(random.random(len(u)) < expit(LEAVING.at(visit, last)))
        while len(waiting):
            u[waiting] = next_outcomes(family, visit, last[waiting], random)
            chance = np.exp(alpha * bias(LOWER + (UPPER - LOWER) * u[waiting]) - max(alpha, 0))
            waiting = waiting[random.random(len(waiting)) > chance]
    return LOWER + (UPPER - LOWER) * u


@pytest.mark.parametrize("alpha", [-3.0, 0.0, 2.0])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_grid_recursion_agrees_with_monte_carlo_integration(family, alpha):
    y, bias = simulate(family, 100), BiasFunction(LOWER, UPPER, 2, 3)
    model = replace(fitted(y, family), leaving=LEAVING, outcome=OUTCOME[family])
    final = had_everybody_stayed(family, np.tile(y[:, 0], 2000), alpha, bias, np.random.default_rng(1))
    for estimand in map(Estimand.named, ("mean", "at-most:27.3", "at-least:40")):
        values = estimand.terminal(final)
        error = model.truth(Tilting(bias, (alpha,), estimand))[0] - values.mean()
        assert abs(error) < 3.5 * values.std() / np.sqrt(len(values))


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("step", [0, 1])
def test_the_right_family_matches_the_margins_and_the_other_does_not(family, step):
    y = simulate(family, 20_000)
    y = np.floor(LOWER + (y - LOWER) * 51 / 50).clip(LOWER, UPPER) if step else y  # 51 equal cells
    right, wrong = (fitted(y, each).goodness() for each in sorted(FAMILIES, key=family.__ne__))
    assert max(fit.distance for fit in right) < max(fit.distance for fit in wrong)
    assert max(fit.distance for fit in right) < 1.36 / np.sqrt(right[-1].at_risk / 2)
    assert max(abs(fit.observed_leaving - fit.model_leaving) for fit in right) < 0.005


def test_the_distance_is_that_of_kolmogorov_and_smirnov():
    y = simulate(TRUNCATED_NORMAL, 80)[:, :2]
    y[:, 0] = 45
    model = fitted(y, TRUNCATED_NORMAL)
    law = distribution(TRUNCATED_NORMAL, model.outcome.at(0, 0.5), model.outcome.dispersion)
    expected = stats.kstest((y[~np.isnan(y[:, 1]), 1] - LOWER) / (UPPER - LOWER), law.cdf).statistic
    assert model.goodness()[0].distance == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("step", [0, 1])
def test_outcomes_on_both_limits_work(step):
    y = make_arm(1, n=300, visits=2, step=step, leaving=0).clip(42, 58)
    assert min((y[:, -1] == 42).sum(), (y[:, -1] == 58).sum()) > 5
    normal, beta = compared(y, limits=(42, 58)).comparators
    # Nobody leaves, and a truncated normal's maximum likelihood reproduces the mean.
    assert normal.estimate == pytest.approx(y[:, -1].mean(), abs=0.01)
    assert ((beta.estimate > 42) & (beta.estimate < 58)).all()


def test_scores_recorded_as_the_limit_leave_the_betas_fit_alone():
    y = simulate(BETA, 10_000)
    on_limit = np.where(y < LOWER + 0.25, LOWER, y)  # the first of 200 cells
    assert (on_limit == LOWER).sum() > 100
    exact, censored = (numbers(fitted(each, BETA).outcome) for each in (y, on_limit))
    assert censored == pytest.approx(exact, rel=0.01)


def test_every_estimand():
    arms = make_arm(1, n=80), make_arm(2, n=80) + 1

    def estimates(estimand):
        comparison = compared(*arms, estimand=estimand)
        return np.array([each.estimate for each in comparison.comparators]), comparison.tilting.estimand

    mean, baselines = estimates("mean")[0], np.array([[arm[:, 0].mean()] for arm in arms * 2])
    assert (np.diff(mean) > 0).all()
    assert estimates("change")[0] == pytest.approx(mean - baselines)
    adjusted, estimand = estimates("adjusted")
    assert adjusted == pytest.approx(mean - estimand.slope * (baselines - baselines.mean()))
    # Whole scores: none lies between 48 and 49.
    assert estimates("at-most:48")[0] == pytest.approx(1 - estimates("at-least:49")[0])
    assert estimates("at-most:48")[0] == pytest.approx(estimates("at-most:48.9")[0])


@pytest.mark.parametrize("step", [1.0, 0.1])
def test_a_threshold_counts_the_scores_that_equal_it(step):
    grid = Grid.covering([make_arm(1, step=step)], 0, 100)
    width = grid.edges[1] - grid.edges[0]
    assert grid.start + width * grid.terminal(Estimand.named("at-most:30")).sum() == pytest.approx(
        30 + step / 2
    )
    assert grid.stop - width * grid.terminal(Estimand.named("at-least:30")).sum() == pytest.approx(
        30 - step / 2
    )


def test_imputations_are_pooled_and_later_visits_cut_off():
    y = with_gaps(make_arm(1, n=80, visits=4))
    for each in compared(y, target="week2", alpha=(0.0,)).comparators:
        alone = [fit.truth(Tilting(BiasFunction(0, 100), (0.0,))) for fit in each.fitted.fits]
        assert len(set(np.ravel(alone))) == 3
        assert each.estimate == pytest.approx(np.mean(alone))
        assert len(each.goodness) == 2


def test_without_leavers_the_bootstrap_spreads_as_a_mean_does():
    y = make_arm(1, n=100, visits=2, leaving=0)
    for each in compared(y, draws=200).comparators:
        # The standard deviation of 200 draws is known to 5 %.
        assert each.draws.std(axis=0) == pytest.approx(y[:, 1].std() / 10, rel=0.15)
        lower, upper = each.interval(0.95, 200)
        assert ((lower < each.estimate) & (each.estimate < upper)).all()


def test_the_bootstrap_depends_on_the_seed_and_not_on_the_workers():
    def result(**options):
        arms = make_arm(1, n=60), with_gaps(make_arm(2, n=60))
        text = json.dumps(
            comparators.comparison_json(TRIAL, compared(*arms, draws=12, **options), 0.9), allow_nan=False
        )
        return json.loads(text)["models"]

    assert result() == result(workers=3) != result(seed=1)
    assert all(len(arm["lower"]) == 3 for arms in result().values() for arm in arms.values())


def leaving_above(score):
    y = make_arm(1, n=60, visits=2, leaving=0)
    y[y[:, 0] > score, 1] = np.nan
    return y


def piled_at_both_ends():
    y = make_arm(1, n=200, visits=2)
    y[:, 1] = 20 + 60 * stats.beta.rvs(0.3, 0.3, size=200, random_state=1)
    return y.round()


@pytest.mark.parametrize(
    ("arm", "families", "words"),
    [
        (leaving_above(53), FAMILIES, "separates those who left"),
        (100 - leaving_above(53), FAMILIES, "separates those who left"),
        (piled_at_both_ends(), (TRUNCATED_NORMAL,), "no maximum"),
        (np.arange(30.0, 60)[:, None] + [0, 1], FAMILIES, "no spread"),
    ],
)
def test_a_model_without_a_maximum_has_a_message_and_no_line(arm, families, words):
    comparison = compared(arm, make_arm(2, n=60, visits=2), draws=2)
    failed = [(each.family, each.arm) for each in comparison.comparators if each.estimate is None]
    assert failed == [(family, "placebo") for family in families]
    assert sum(words in text for text in comparators.warnings(TRIAL, comparison)) == len(families)
    assert len(comparators.curve_frame(comparison, 0.95)) == 3 * (4 - len(families))


def test_many_failed_draws_leave_no_interval():
    y = leaving_above(53)
    y[y[:, 0].argmin(), 1] = np.nan  # the one patient who prevents separation
    comparison = compared(y, draws=30)
    assert all(
        each.estimate is not None and each.interval(0.95, 30) is None for each in comparison.comparators
    )
    assert all("it has no interval" in text for text in comparators.warnings(TRIAL, comparison))


@pytest.mark.parametrize(
    ("arm", "options", "words"),
    [
        (binary(make_arm(1)), {"limits": (0, 1)}, "graded scale"),
        (make_arm(1), {"limits": (0, 1e5)}, "too wide"),
        (make_arm(1), {"bias": (20, 80, 1, 1), "alpha": (0.0, 700.0)}, "within ±600"),
        (make_arm(1, step=0).clip(45), {"limits": (45, 80), "estimand": "at-most:45"}, "this threshold"),
    ],
)
def test_what_the_models_cannot_do_is_refused(arm, options, words):
    with pytest.raises(InputError, match=words):
        compared(arm, **options)


def test_the_most_extreme_alpha_stays_on_the_scale():
    for each in compared(make_arm(1), bias=(20, 80, 1, 1), alpha=(-600.0, 0.0, 600.0)).comparators:
        assert 20 < each.estimate[0] < each.estimate[1] < each.estimate[2] < 80


def test_a_model_that_the_data_contradict_gets_a_warning():
    y = make_arm(1, n=200)
    assert not comparators.warnings(TRIAL, compared(y))
    y[:, 2] += np.where(np.arange(200) % 2, 12, -12)  # two humps
    texts = comparators.warnings(TRIAL, compared(y, limits=(0, 100)))
    assert len(texts) == 2
    assert all("does not fit this trial" in text and "in placebo at week" in text for text in texts)

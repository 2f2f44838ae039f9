"""Change, the adjusted mean, responder shares and an earlier visit."""

import numpy as np
import pytest

from samon_core import InputError, analyze, read_trial
from samon_core.resampling.bootstrap import ArmSampler
from samon_core.resampling.interval_kinds import INTERVALS
from tests.support import naive
from tests.support.trials import make_arm, straight_line, trial_of, with_completers, with_gaps

ARMS = make_arm(1), make_arm(2, n=34) + 2
ALPHA, SIGMAS = (-4, 0, 3), (4.0, 2.5)
FIXED = {"alpha": ALPHA, "bandwidths": SIGMAS}
ESTIMANDS = ["change", "adjusted", "at-most:50", "at-least:50"]


def phi(y, terminal=lambda y: y):
    start = np.unique(y[:, 0], return_counts=True)[1] / len(y)
    return naive.contributions(
        y, naive.transitions(y, *SIGMAS), start, straight_line(*ARMS), ALPHA, terminal
    )[1]


def contributions(y, estimand):
    if estimand.startswith("at-"):
        return phi(y, lambda v: v <= 50 if estimand == "at-most:50" else v >= 50)
    if estimand == "change":
        return phi(y) - y[:, :1]
    baseline = np.concatenate(ARMS)[:, 0]
    design = np.column_stack([baseline, np.repeat(np.eye(2), [len(arm) for arm in ARMS], axis=0)])
    slope = np.linalg.lstsq(design, np.concatenate([phi(arm)[:, 1] for arm in ARMS]))[0][0]
    return phi(y) - slope * (y[:, :1] - baseline.mean())


@pytest.mark.parametrize("estimand", ESTIMANDS)
def test_estimates_replicates_and_draws_follow_the_formulas(estimand):
    result = analyze(trial_of(*ARMS), estimand=estimand, bootstrap=3, **FIXED)
    y, arm = ARMS[0], result.arms["placebo"]

    def jackknife_se(y):
        without = [contributions(np.delete(y, row, axis=0), estimand).mean(axis=0) for row in range(len(y))]
        return np.sqrt(len(y) - 1) * np.std(without, axis=0)

    drawn = ArmSampler(result.bootstrap.recipe, arm.fitted).draw(0).values
    first_draw = arm.draws.estimate[0], arm.draws.se_if[0], arm.draws.se_jk[0]
    for data, found in ((y, (arm.estimate, arm.se_if, arm.se_jk)), (drawn, first_draw)):
        each = contributions(data, estimand)
        expected = each.mean(axis=0), each.std(axis=0) / np.sqrt(len(y)), jackknife_se(data)
        np.testing.assert_allclose(found, expected, rtol=1e-8)
    plain = analyze(result.trial, **FIXED).arms["placebo"]
    assert arm.noncompleter_gap == pytest.approx(plain.noncompleter_gap)


@pytest.mark.parametrize("interval", INTERVALS)
def test_every_interval_serves_every_estimand(interval):
    def contrast(estimand):
        options = {"estimand": estimand, "bootstrap": 30, "interval": interval}
        return analyze(trial_of(*ARMS), **options, **FIXED).contrasts["low"]

    below, above = contrast("at-most:50"), contrast("at-least:51")
    assert below.lower == pytest.approx(-above.upper)
    for each in (below, contrast("change"), contrast("adjusted")):
        assert ((each.lower < each.estimate) & (each.estimate < each.upper)).all()


def test_a_rounded_score_that_equals_the_threshold_counts():
    y = (make_arm(1, leaving=0) - 47) / 10
    result = analyze(trial_of(y), estimand="at-most:0.3", round_to=0.1, alpha=0)
    assert (y[:, -1] == 0.3).any()
    assert result.arms["placebo"].estimate == pytest.approx([(y[:, -1] <= 0.3).mean()])


@pytest.mark.parametrize("estimand", ["median", "at-most", "at-most:x", "at-least:nan", "at-most:500"])
def test_a_senseless_estimand_is_refused(estimand):
    with pytest.raises(InputError):
        analyze(trial_of(*ARMS), estimand=estimand)


@pytest.mark.parametrize("gaps", ["match-outcome", "truncate"])
def test_what_follows_the_target_does_not_matter_without_earlier_gaps(gaps):
    y = make_arm(3, n=50, visits=5, leaving=0.1)
    y[:, 3] = with_gaps(y, share=0.3)[:, 3]
    options = {"alpha": ALPHA, "bias": (20, 80, 1, 1), "bootstrap": 10, "bandwidths": SIGMAS, "gaps": gaps}
    early, cut = analyze(trial_of(y), target="week2", **options), analyze(trial_of(y[:, :3]), **options)
    assert early.summary().equals(cut.summary())
    assert not any("treated as drop-out" in text for text in early.warnings)


@pytest.mark.parametrize("completers", [0, 1, 99])
def test_gaps_are_filled_from_all_visits_and_then_cut(completers):
    y = with_gaps(with_completers(make_arm(3, n=80, visits=5, leaving=0.1), completers))
    result = analyze(trial_of(y), target="week2", imputations=3, bootstrap=30, **FIXED)
    arm = result.arms["placebo"]
    filled = [arm.fitted.scale.decode(filling.codes) for filling in arm.fitted.fillings]
    expected = np.mean(
        [naive.estimate(f[:, :3], *SIGMAS, straight_line(y), ALPHA)[1] for f in filled], axis=0
    )
    assert arm.completers == (~np.isnan(y[:, 2:])).any(axis=1).sum() > (~np.isnan(y[:, 2])).sum()
    assert arm.estimate == pytest.approx(expected)
    assert arm.failed_draws == 0
    assert (np.abs(arm.draws.estimate.mean(axis=0) - arm.plug_in) < arm.se_if).all()


@pytest.mark.parametrize(
    ("estimand", "difference", "se"),
    [("mean", -1.664, 1.248), ("change", -3.102, 1.146), ("adjusted", -2.652, 1.113)],
)
def test_the_antidepressant_trial_has_its_known_differences(public, estimand, difference, se):
    trial = read_trial(public / "antidepressant.csv", outcome="HAMDTL17")
    result = analyze(trial, estimand=estimand, gaps="truncate", max_bandwidth=30, alpha=0, interval="wald-if")
    assert result.contrasts["DRUG"].estimate[0, 0] == pytest.approx(difference, abs=5e-4)
    assert np.hypot(*(arm.se_if[0] for arm in result.arms.values())) == pytest.approx(se, abs=5e-4)

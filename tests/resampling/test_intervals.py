"""Every interval and contrast, recomputed plainly from the stored draws."""

import numpy as np
import pytest
from scipy.stats import norm

from samon_core import InputError, analyze
from tests.support.trials import binary, make_arm, trial_of, with_completers

NAMES = [
    "wald-if", "wald-jk", "wald-boot", "percentile", "boot-if-et", "boot-jk-et", "boot-if-sym", "boot-jk-sym",
]  # fmt: skip
OPTIONS = {"alpha": [-5, 0, 3], "bootstrap": 40, "level": 0.9}
ARMS = {
    "ordinary": (make_arm(1), make_arm(2), make_arm(3)),
    "failed draws": (with_completers(make_arm(1, n=20), 3), with_completers(make_arm(2, n=20), 3)),
}


def plain_interval(name, estimate, se, draws, draws_se, level):
    tails = np.array([1 - level, 1 + level]) / 2
    analysed = ~np.isnan(draws)
    if name.startswith("wald"):
        return estimate + norm.ppf(tails) * (draws[analysed].std(ddof=1) if name == "wald-boot" else se)
    if name == "percentile":
        return np.quantile(draws[analysed], tails)
    usable = analysed & (draws_se > 1e-9)
    t = (draws[usable] - estimate) / draws_se[usable]
    if name.endswith("sym"):
        return estimate + np.array([-1, 1]) * np.quantile(np.abs(t), level) * se
    return estimate - np.quantile(t, tails[::-1]) * se


@pytest.fixture(scope="module", params=ARMS)
def stored(request):
    result = analyze(trial_of(*ARMS[request.param]), **OPTIONS)
    failed = [np.isnan(arm.draws.estimate).any() for arm in result.arms.values()]
    assert set(failed) == {request.param == "failed draws"}
    return result


def ingredients(arm, name, column):
    se = "se_jk" if "jk" in name else "se_if"
    by_alpha = arm.estimate, getattr(arm, se), arm.draws.estimate, getattr(arm.draws, se)
    return [values[..., column] for values in by_alpha]


@pytest.mark.parametrize("name", NAMES)
def test_intervals_and_contrasts_equal_a_plain_recomputation(stored, name):
    result = analyze(stored.trial, interval=name, **OPTIONS)
    assert result.interval == name
    for label, arm in result.arms.items():
        for j in range(3):
            expected = plain_interval(name, *ingredients(stored.arms[label], name, j), 0.9)
            assert [arm.lower[j], arm.upper[j]] == pytest.approx(expected, rel=1e-10)
    assert list(result.contrasts) == list(result.arms)[1:]
    for label, contrast in result.contrasts.items():
        for i, j in np.ndindex(3, 3):
            c, a = ingredients(stored.arms["placebo"], name, i), ingredients(stored.arms[label], name, j)
            joined = a[0] - c[0], np.hypot(a[1], c[1]), a[2] - c[2], np.hypot(a[3], c[3])
            assert contrast.estimate[i, j] == pytest.approx(joined[0])
            expected = plain_interval(name, *joined, 0.9)
            assert [contrast.lower[i, j], contrast.upper[i, j]] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", NAMES)
def test_another_interval_and_level_come_from_the_same_draws(stored, name):
    expected = [
        plain_interval(name, *ingredients(arm, name, j), 0.8)
        for arm in stored.arms.values()
        for j in range(3)
    ]
    assert stored.conf_int(name, 0.8)[["lower", "upper"]].to_numpy() == pytest.approx(np.array(expected))


def test_failed_draws_are_counted_and_warned_of():
    result = analyze(trial_of(*ARMS["failed draws"]), interval="percentile", **OPTIONS)
    for label, arm in result.arms.items():
        assert arm.failed_draws == np.isnan(arm.draws.estimate[:, 0]).sum() > 0
        start = f"{label}: {arm.failed_draws} of 40"
        assert any(text.startswith(start) and "not to be trusted" in text for text in result.warnings)


def test_draws_with_no_spread_count_as_failed_when_studentised():
    y = binary(make_arm(1, n=20, leaving=0))
    y[:, -1] = np.arange(20) < 2
    arm = analyze(trial_of(y), **OPTIONS).arms["placebo"]
    assert arm.failed_draws == (arm.draws.estimate[:, 0] < 1e-9).sum() > 0


def test_an_interval_that_was_not_computed_is_refused():
    result = analyze(trial_of(make_arm(1)), alpha=0)
    assert result.interval == "wald-jk"
    with pytest.raises(InputError, match="Analyse again with interval boot-jk-sym"):
        result.conf_int("boot-jk-sym")
    with pytest.raises(InputError, match="The level is 0"):
        result.conf_int(level=0)

"""Tipping points and verdicts, against analyses on fine grids."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from samon_core import InputError, Opinion, alpha_grid, analyze
from samon_core.data.trial import Outcome
from samon_core.output.sentences import conclusions
from tests.support.trials import make_arm, trial_of

FINE = alpha_grid(-10, 10, 0.05)


def shifted(by, better=None):
    trial = trial_of(make_arm(1, n=60, leaving=0.3), make_arm(2, n=60, leaving=0.3) + by)
    return replace(trial, outcome=Outcome(better=better))


def side_of(contrast, margin):
    return np.where(contrast.lower > margin, 1, np.where(contrast.upper < margin, -1, 0))


@cache
def fine(by):
    return analyze(shifted(by), interval="wald-if", alpha=FINE).contrasts["low"]


def miss_at(result, point):
    """How far the nearer limit is from the margin, as a share of the interval's width."""
    alpha = point.control_alpha, point.active_alpha
    again = analyze(result.trial, result.settings, alpha=alpha, plausible_gap=None)
    limits = np.array([again.contrasts["low"].lower[0, 1], again.contrasts["low"].upper[0, 1]])
    return np.abs(limits - result.settings.margin).min() / np.ptp(limits)


@pytest.mark.parametrize("alpha", [alpha_grid(-10, 10, 0.5), (10, -10, 0), (-10, 10), (0, 10), (-10, 0, 1)])
@pytest.mark.parametrize(("by", "margin"), [(3, 0), (-4, 0), (0, 0), (0, -3), (4, 1.5), (40, 0)])
def test_the_tipping_point_is_the_nearest_where_the_interval_meets_the_margin(by, margin, alpha):
    result = analyze(shifted(by), interval="wald-if", alpha=alpha, margin=margin)
    point, grid, sides = result.tipping_point("low"), np.array(FINE), side_of(fine(by), margin)
    inside = (grid >= min(alpha)) & (grid <= max(alpha))
    changed = (sides != sides[200, 200]) & inside & inside[:, None]
    assert (point is None) == (not changed.any())
    if point:
        distances = np.where(changed, np.hypot(grid, grid[:, None]), np.inf)
        assert distances.min() - 0.071 <= np.hypot(point.control_alpha, point.active_alpha)
        assert np.hypot(point.control_alpha, point.active_alpha) <= distances.min() + 1e-3
        assert point.side_beyond == sides.flat[distances.argmin()]
        assert miss_at(result, point) < 1e-5


@pytest.mark.parametrize("options", [{}, {"estimand": "change"}, {"estimand": "at-least:52"}])
def test_the_tipping_point_follows_the_jackknife_and_the_estimand(options):
    result = analyze(shifted(3), **options)
    assert miss_at(result, result.tipping_point("low")) < 1e-5


@pytest.mark.parametrize("interval", ["boot-jk-sym", "boot-if-et", "percentile", "wald-boot"])
def test_the_tipping_point_follows_a_bootstrap_interval(interval):
    result = analyze(shifted(3), interval=interval, bootstrap=60, hold_bandwidths=True)
    assert miss_at(result, result.tipping_point("low")) < 0.005  # the critical values are interpolated


def test_a_tipping_point_needs_an_active_arm_and_the_benchmark_in_range():
    with pytest.raises(InputError, match="includes 0"):
        analyze(shifted(4), alpha=(1, 2)).tipping_point("low")
    with pytest.raises(InputError, match="not an active arm"):
        analyze(shifted(4), alpha=(0, 2)).tipping_point("placebo")


@pytest.mark.parametrize("interval", ["wald-if", "wald-jk"])
@pytest.mark.parametrize("by", [-4, 0, 4, 20])
def test_the_verdict_has_the_extremes_of_its_region(by, interval):
    result = analyze(shifted(by), interval=interval, plausible_gap=(0, 5))
    axes = [np.linspace(*each.alpha, 40) for each in result.plausible_ranges().values()]
    dense = analyze(result.trial, interval=interval, alpha=np.concatenate(axes)).contrasts["low"]
    verdict, region = result.verdict("low"), np.s_[:40, 40:]
    assert verdict.estimates == pytest.approx((dense.estimate[region].min(), dense.estimate[region].max()))
    assert verdict.limits == pytest.approx((dense.lower[region].min(), dense.upper[region].max()))
    assert set(verdict.sides) == set(side_of(dense, 0)[region].flat)


@pytest.mark.parametrize(
    ("better", "estimand", "good"),
    [
        ("higher", "mean", 1),
        ("lower", "change", -1),
        ("higher", "at-least:50", 1),
        ("higher", "at-most:50", -1),
        ("lower", "at-least:50", -1),
        ("lower", "at-most:50", 1),
    ],
)
def test_the_wording_follows_the_good_direction(better, estimand, good):
    def result(margin):
        options = {"estimand": estimand, "interval": "wald-if", "alpha": (0,), "margin": margin}
        return analyze(shifted(4, better), plausible_gap=(0, 5), **options)

    def labels(margin):
        return [conclusions.finding(result(margin), "low", side * good)[1] for side in (1, 0, -1)]

    assert labels(0) == ["better", "no clear difference", "worse"]
    assert labels(-0.5 * good) == ["non-inferior", "not shown", "inferior"]
    assert labels(0.5 * good) == ["better by over 0.5", "not clear", "falls short of 0.5"]
    text = conclusions.verdict(result(0), "low", result(0).opinion).replace("−", "-")
    least, most = (
        float(re.search(rf"(-?[\d.]+)[^\d(]*\({word} favourable", text)[1]) for word in ("least", "most")
    )
    assert (most - least) * good > 0


def test_nothing_is_called_better_until_somebody_says_what_is():
    result = analyze(shifted(4), interval="wald-if", plausible_gap=(0, 5))
    assert [conclusions.finding(result, "low", side)[1] for side in (1, -1)] == ["higher", "lower"]
    assert "favourable" not in conclusions.verdict(result, "low", result.opinion)


@pytest.mark.parametrize("side", [1, 0, -1])
def test_a_verdict_holds_throughout_in_part_or_nowhere(side):
    base = analyze(shifted(0, "lower"), interval="wald-if", alpha=(0,))
    contrast = base.contrasts["low"]
    edge = (contrast.lower if side > 0 else contrast.upper)[0, 0]
    margin = edge - 0.2 * (side or 1)  # just within the benchmark conclusion
    control, active = (arm.noncompleter_gap[0] for arm in base.arms.values())
    worse = -(side or 1)
    for phrase, moves in {
        "holds throughout": (0, 0),
        "only part": (0, 2),
        "fails throughout": (1.5, 2),
    }.items():
        ranges = {"placebo": (control, control), "low": sorted(active + worse * move for move in moves)}
        result = analyze(base.trial, base.settings, margin=margin, opinions=Opinion("A", ranges))
        assert result.verdict("low").benchmark_side == side
        assert phrase in conclusions.verdict(result, "low", result.opinion)

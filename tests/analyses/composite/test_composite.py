"""The composite of death and scores, against closed forms, counts over pairs and importance sampling."""

import itertools
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from samon_core import Exclusion, InputError, composite, read_trial
from samon_core.analyses.composite.arm_result import Quantile
from samon_core.analyses.composite.draws import Purpose, stream
from samon_core.notices import kind_of
from tests.support import deaths as made
from tests.support.deaths import arm_table, trial_of

ARMS = arm_table(1), arm_table(2, dying=0.2)


def kinds(result):
    return [kind_of(text) for text in result.warnings]


def theta(result, active="low"):
    return result.contrasts[active].theta.estimate


@pytest.mark.parametrize("endpoint", ["last", "change", "mean"])
@pytest.mark.parametrize("delta", [-0.9, 0, 0.05])
def test_with_normal_residuals_and_no_limits_the_tilt_adds_delta_times_the_covariance(endpoint, delta):
    arm = arm_table(3, 90, visits=3)
    model, means = made.regressions(arm, covariates=["age"]), []
    chain = np.linalg.inv(np.eye(3) - np.diag([beta[1] for beta, *_ in model[1:]], -1))
    covariance = chain @ np.diag([sigma**2 for *_, sigma in model]) @ chain.T
    c = np.full(3, 1 / 3) if endpoint == "mean" else np.eye(3)[-1]
    for _, subject in arm[arm["day"] > made.DURATION].iterrows():
        y = subject[["v1", "v2", "v3"]].to_numpy(float)
        mu, seen = chain @ [beta[0] + beta[2:] @ subject[["v0", "age"]] for beta, *_ in model], ~np.isnan(y)
        gain = covariance[:, seen] @ np.linalg.inv(covariance[np.ix_(seen, seen)])
        tilted = mu + gain @ (y - mu)[seen] + delta * (covariance - gain @ covariance[seen]) @ c
        means.append(c @ tilted - subject["v0"] * (endpoint == "change"))
    result = composite(trial_of(arm, arm, covariates="age"), delta=[0, delta], endpoint=endpoint)
    ours = result.arms["low"].survivors_mean
    # Sharing each value between two nodes adds a little variance, and so a little to the tilt's shift.
    assert ours[1] == pytest.approx(np.mean(means), abs=1e-6 + 0.01 * abs(np.mean(means) - ours[0]))


@given(st.integers(0, 10_000), st.sampled_from([0, 0.4, 1]), st.sampled_from(["last", "change", "mean"]))
def test_with_nothing_missing_theta_is_a_count_over_all_pairs(seed, dying, endpoint):
    arms = arm_table(seed, 9, 3, dying, missing=0), arm_table(seed + 1, 12, 3, 0.3, missing=0)
    result = composite(trial_of(*arms), endpoint=endpoint)
    (control, _), (active, _) = (made.composite_law(arm, endpoint=endpoint) for arm in arms)
    signs = np.array([np.sign(own - other) for own, other in itertools.product(active, control)])
    contrast = result.contrasts["low"]
    assert result.delta.tolist() == [0]
    assert (contrast.better[0, 0], contrast.worse[0, 0]) == pytest.approx(
        ((signs > 0).mean(), (signs < 0).mean())
    )
    for quantile, share in zip(result.arms["low"].quantiles[0], (0.25, 0.5, 0.75), strict=True):
        ranked = active[int(np.ceil(11 * share))]
        assert (
            quantile.score == pytest.approx(ranked) if ranked > -1e5 else quantile.died_on_day == ranked + 1e6
        )


@pytest.mark.parametrize(
    ("endpoint", "residuals", "limits"),
    [("change", "normal", (0, 100)), ("change", "kernel", None),
     ("mean", "kernel", (0, 100)), ("mean", "normal", (0, 100))],
)  # fmt: skip
def test_four_visits_with_a_baseline_term_agree_with_importance_sampling(endpoint, residuals, limits):
    arms = [arm_table(seed, 45, 4, dying=0.2, missing=0.17, skewed=True) for seed in (4, 5)]
    options = {"endpoint": endpoint, "residuals": residuals}
    result = composite(trial_of(*arms, limits=limits, covariates="age"), delta=[-0.08, 0.06], **options)
    options |= {"limits": limits, "covariates": ["age"], "draws": 20_000}
    laws = [made.composite_law(arm, delta, **options) for arm, delta in zip(arms, result.delta, strict=True)]
    # The sampling's own errors are about a quarter of these tolerances.
    assert theta(result)[0, 1] == pytest.approx(made.theta(*laws), abs=0.002)
    for at, (ours, (places, weights)) in enumerate(zip(result.arms.values(), laws, strict=True)):
        alive = places > -1e5
        assert ours.survivors_mean[at] == pytest.approx(
            np.average(places[alive], weights=weights[alive]), abs=0.06
        )
        medians = places[np.searchsorted(weights.cumsum(), (np.array([23, 34]) - 0.5) / 45)]
        assert [each.score for each in ours.quantiles[at][1:]] == pytest.approx(medians, abs=0.15)


@settings(max_examples=8)
@given(
    st.integers(0, 10_000), st.sampled_from(["last", "change", "mean"]), st.sampled_from(["normal", "kernel"])
)
def test_a_reversed_scale_gives_the_same_comparison(seed, endpoint, residuals):
    arms, options = (arm_table(seed), arm_table(seed + 1)), {"endpoint": endpoint, "residuals": residuals}
    flipped = [arm.assign(**{column: 100 - arm[column] for column in ("v0", "v1", "v2")}) for arm in arms]
    plain = composite(trial_of(*arms, limits=(0, 100)), delta=[-0.1, 0.2], **options)
    reverse = composite(trial_of(*flipped, limits=(0, 100), better="lower"), delta=[0.1, -0.2], **options)
    assert theta(reverse) == pytest.approx(theta(plain), abs=2e-4)
    top = 0 if endpoint == "change" else 100
    assert reverse.arms["low"].survivors_mean == pytest.approx(
        top - plain.arms["low"].survivors_mean, abs=0.01
    )
    assert reverse.arms["low"].quantiles[1][2].score == pytest.approx(
        top - plain.arms["low"].quantiles[1][2].score, abs=0.1
    )


def test_swapping_the_arms_changes_the_sign_and_a_third_arm_changes_nothing():
    options = {"delta": [-0.1, 0, 0.2], "bootstrap": 20}
    two, three = composite(trial_of(*ARMS), **options), composite(trial_of(*ARMS, arm_table(3)), **options)
    assert three.summary().query("arm == 'low'").equals(two.summary())
    assert theta(composite(trial_of(*ARMS, control="low"), **options), "placebo") == pytest.approx(
        -theta(two).T, abs=1e-5
    )


@pytest.mark.parametrize("limits", [None, (0, 100)])
@pytest.mark.parametrize("unit", [1, 1e-4])
def test_the_automatic_grid_moves_the_missing_scores_by_about_a_standard_deviation(limits, unit):
    arms = [arm.assign(**{column: unit * arm[column] for column in ("v0", "v1", "v2")}) for arm in ARMS]
    result = composite(trial_of(*arms, limits=limits and (0, 100 * unit)))
    spread = np.concatenate([arm["v2"].dropna() for arm in arms]).std()
    assert (len(result.delta), result.delta[10]) == (21, 0)
    for arm in result.arms.values():
        assert 0.9 < -arm.missing_shift[0] / spread < 2
        assert 0.9 < arm.missing_shift[-1] / spread < 2


def test_the_bootstrap_is_fresh_analyses_of_resampled_subjects_whatever_the_workers():
    options, count = {"delta": [0, 0.1], "residuals": "kernel"}, 25
    result, fresh = composite(trial_of(*ARMS), bootstrap=count, seed=5, level=0.9, workers=3, **options), []
    for index in range(count):
        rows = (stream(5, label, Purpose.BOOTSTRAP, index).integers(60, size=60) for label in made.LABELS)
        fresh.append(
            composite(trial_of(*(arm.iloc[own] for arm, own in zip(ARMS, rows, strict=False))), **options)
        )
    for name in ("theta", "survivors"):
        ours, se = (
            getattr(result.contrasts["low"], name),
            np.std([getattr(each.contrasts["low"], name).estimate for each in fresh], axis=0, ddof=1),
        )
        assert ours.lower == pytest.approx(ours.estimate - norm.ppf(0.95) * se)
        assert ours.p_value == pytest.approx(2 * norm.sf(abs(ours.estimate) / se))
    drawn = sorted(
        (each.arms["low"].quantiles[1][0] for each in fresh),
        key=lambda q: (q.score is not None, q.score or q.died_on_day),
    )
    assert result.arms["low"].quantile_limits[1][0] == (drawn[1], drawn[-2])
    assert (drawn[1].score, drawn[-2].died_on_day) == (None, None)  # from a day to a score
    assert result.summary().equals(
        composite(trial_of(*ARMS), bootstrap=count, seed=5, level=0.9, workers=1, **options).summary()
    )


def test_at_the_tipping_point_a_limit_is_zero_and_a_range_is_judged_over_its_own_delta():
    trial = trial_of(arm_table(1, 150, dying=0.45), arm_table(2, 150, dying=0.22))
    result = composite(trial, bootstrap=60, plausible_gap={"placebo": (0, 40), "low": (-30, 0)})
    tip, ranges = result.tipping_point("low"), result.plan.ranges
    assert (result.side("low"), tip.side_beyond, tip.control_delta > 0 > tip.active_delta) == (1, 0, True)
    there = composite(
        trial, bootstrap=60, delta=[tip.control_delta, tip.active_delta, *ranges["placebo"].delta]
    )
    assert there.contrasts["low"].theta.lower[0, 1] == pytest.approx(0, abs=1e-3)
    assert there.arms["placebo"].missing_gap[2:] == pytest.approx([0, 40], abs=0.05)
    assert result.delta.min() <= ranges["low"].delta[0] < ranges["placebo"].delta[1] <= result.delta.max()
    verdict = result.verdict("low")
    assert (verdict.holds, verdict.weakest) == (False, (ranges["placebo"].delta[1], ranges["low"].delta[0]))


def test_a_range_that_no_delta_gives_has_no_verdict_and_says_so():
    result = composite(trial_of(*ARMS, limits=(0, 100)), bootstrap=5, plausible_gap=(70, 80))
    assert (result.verdict("low"), "out-of-reach" in kinds(result)) == (None, True)


def test_a_score_on_a_limit_moves_it_out_by_half_a_step():
    arm = ARMS[0].copy()
    arm.loc[arm["v2"].idxmax(), "v2"] = 100
    result = composite(trial_of(arm, ARMS[1], limits=(0, 100)))
    assert (result.plan.spec.scale.limits, "limits-moved" in kinds(result)) == ((0, 100.5), True)


def test_somebody_who_died_after_the_last_visit_is_no_completer():
    arm = ARMS[0].copy()
    arm.loc[arm.dropna().index[:3], "day"] = 99
    assert composite(trial_of(arm, ARMS[1])).arms["placebo"].completers == len(arm.dropna()) - 3


def few_completers(count):
    arm = ARMS[0].copy()
    arm.loc[arm.dropna().index[count:], "v2"] = np.nan
    return arm


def test_draws_that_cannot_be_fitted_are_counted():
    result = composite(trial_of(few_completers(6), ARMS[1]), bootstrap=40)
    assert 0 < result.arms["placebo"].failed_draws < 39
    assert {"failed-draws", "few-survivors-seen"} <= set(kinds(result))
    assert np.isfinite(result.summary().select_dtypes("number")).all(axis=None)


def test_too_few_completers_are_named_with_the_remedy():
    trial = trial_of(few_completers(3), ARMS[1])
    with pytest.raises(
        InputError, match=r"placebo has 3 survivors seen at every visit \(S\d+.*v2 needs at least 4"
    ) as raised:
        composite(trial)
    assert len(raised.value.notice.subjects) > 3


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"delta": [0, 50]}, "too strong a tilt"),
        ({"delta": list(range(200))}, "from 1 to 101"),
        ({"plausible_gap": {"other": (0, 1)}}, "The arms are placebo and low"),
        ({"plausible_gap": (3, 1)}, "lower end first"),
        ({"endpoint": "median"}, "The choices are last"),
        ({"bootstrap": 1}, "gives no interval"),
        (
            {"exclusions": [Exclusion(f"S{row:03}", "All") for row in range(1, 61)]},
            "Every subject of placebo",
        ),
    ],
)
def test_a_bad_setting_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        composite(trial_of(*ARMS), **options)


def test_what_a_user_might_not_know_is_warned_of():
    assert "direction-assumed" in kinds(composite(trial_of(*ARMS, better=None)))
    assert "narrow-delta" in kinds(composite(trial_of(*ARMS), delta=[-0.001, 0, 0.001]))
    arms = [arm.assign(site=np.where(arm["v2"].isna() & (arm["age"] > 62), "far", "near")) for arm in ARMS]
    assert "terms-not-fitted" in kinds(composite(trial_of(*arms, covariates="site")))


@settings(max_examples=25)
@given(
    st.integers(0, 10_000),
    st.integers(4, 16),
    st.integers(1, 3),
    st.sampled_from(["last", "mean"]),
    st.booleans(),
)
def test_a_tiny_trial_gives_finite_numbers_or_a_refusal(seed, n, visits, endpoint, has_limits):
    try:
        trial = trial_of(
            arm_table(seed, n, visits),
            arm_table(seed + 1, n, visits),
            limits=(0, 100) if has_limits else None,
        )
        result = composite(trial, endpoint=endpoint, residuals=("normal", "kernel")[seed % 2], bootstrap=4)
    except InputError as error:
        if kind_of(error.notice) == "delta-too-far":  # which the automatic grid never is
            raise
        return
    assert np.isfinite(result.summary().select_dtypes("number")).all(axis=None)
    assert np.abs(theta(result)).max() <= 1 + 1e-12


@pytest.mark.parametrize("name", ["normal", "kernel", "average"])
def test_the_public_trial_matches_idem_and_the_exact_sums(public, name):
    case = json.loads((public / "death.json").read_text())[name]
    words = case["options"].split()
    trial = read_trial(
        public / "abc.csv", arm="TRT", control="0", visits=["Y1", "Y2"], common_baseline=True,
        covariates="AGE", better="higher", survival="SURV", duration=365,
        limits=(0, 100) if "--limits" in words else None,
    )  # fmt: skip
    delta = [float(each) for each in words[-1].removeprefix("--delta=").split(",")]
    options = (
        {"residuals": "kernel"} if name == "kernel" else {"endpoint": "mean"} if name == "average" else {}
    )
    result = composite(trial, delta=delta, bootstrap=1000 * ("bootstrap" in case), **options)
    for source in ("idem", "exact"):
        theirs, within = (
            case[source],
            {k.partition("_against")[0]: v for k, v in case["tolerance"].items() if k.endswith(source)},
        )
        assert theta(result, "1") == pytest.approx(np.array(theirs["theta"]), abs=within["theta"])
        for label, arm in result.arms.items():
            assert arm.survivors_mean == pytest.approx(
                theirs["survivors_mean"][label], abs=within["survivors_mean"]
            )
            for ours, own in zip(
                itertools.chain(*arm.quantiles), itertools.chain(*theirs["quantiles"][label]), strict=True
            ):
                score = pytest.approx(own["score"], abs=within["score_quantile"]) if "score" in own else None
                assert ours == Quantile(own.get("died_on_day"), score)
    for label, counts in case.get("counts", {}).items():
        arm = result.arms[label]
        assert [arm.n, arm.deaths, arm.completers, arm.missing] == list(counts.values())
        for ours, theirs in zip(arm.fitted.model, case["models"][label], strict=True):
            coefficients = {"(Intercept)": ours.intercept, "Y1": ours.rho, "AGE": ours.slopes[1]}
            assert coefficients == pytest.approx({"Y1": 0} | theirs["coefficients"], rel=1e-9)
            assert (ours.sigma, ours.bandwidth) == pytest.approx((theirs["sigma"], theirs["h"]), rel=1e-9)
    for source in ("idem", "exact") * ("bootstrap" in case):
        theirs, contrast = case["bootstrap"][source], result.contrasts["1"]
        assert (contrast.theta.se[1, 1], contrast.survivors.se[1, 1]) == pytest.approx(
            (theirs["theta_sd"], theirs["survivors_difference_sd"]),
            rel=case["bootstrap"]["tolerance"][f"relative_against_{source}"],
        )

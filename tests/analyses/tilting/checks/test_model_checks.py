"""The model's checks: their parts against plain twins, and their verdicts on trials of known kinds."""

import json
from dataclasses import replace

import numpy as np
import pytest

from samon_core import InputError, Settings
from samon_core.analyses.tilting.checks.check_statistics import CHECKS, MARKOV
from samon_core.analyses.tilting.checks.memory import memory_sums
from samon_core.analyses.tilting.checks.model_checks import check_model
from samon_core.analyses.tilting.checks.multiplicity import Family, adjusted_p_values
from samon_core.analyses.tilting.planning.plan import plan_arms
from samon_core.models.fitted import fit_arm, goodness_by_arm
from samon_core.output.checks import model_checks
from tests.support.trials import binary, make_arm, trial_of, with_gaps, with_memory

pytestmark = pytest.mark.full_model_checks


def checked(*arms, draws=39, workers=1, **options):
    trial = trial_of(*arms)
    settings = Settings(imputations=2, **options)
    fitted = tuple(fit_arm(model, workers=1) for model in plan_arms(trial, settings)[0])
    return trial, fitted, check_model(fitted, settings.seed, draws=draws, workers=workers)


def plain_sums(y, target):
    sums = np.zeros((2, 4))
    last = np.array([np.flatnonzero(~np.isnan(row))[-1] for row in y])
    for k in range(1, target):
        for row, response in enumerate((y[:, k + 1], (last == k).astype(float))):
            used = ~np.isnan(y[:, k - 1] + y[:, k] + response)
            z = (y[used, k] - y[used, k].mean()) / y[used, k].std()
            basis = np.column_stack(
                [np.ones(len(z)), z, *(np.maximum(z - knot, 0) for knot in (-0.7, 0, 0.7))]
            )
            r, s = (v - basis @ np.linalg.lstsq(basis, v)[0] for v in (response[used], y[used, k - 1]))
            sums[row] += r @ s, r**2 @ s**2, r @ r, s @ s
    return sums


@pytest.mark.parametrize("target", [3, 4])
@pytest.mark.parametrize("change", [lambda y: y / 100, lambda y: with_gaps(y) / 100, binary])
def test_memory_equals_one_regression_after_another(change, target):
    y = change(make_arm(1, n=120, visits=5, step=0))
    assert memory_sums(y, target) == pytest.approx(plain_sums(y, target), rel=1e-8)


def test_with_one_family_the_p_values_are_those_of_the_largest_score():
    scores = np.random.default_rng(0).normal(size=(50, 6)) + np.eye(50, 6) * 2
    expected = [np.mean([max(row) >= score for row in scores]) for score in scores[0]]
    assert adjusted_p_values([Family(scores)])[0].tolist() == expected


def test_exactly_one_row_in_twenty_would_fail_as_the_data():
    random = np.random.default_rng(1)
    families = [random.normal(size=(100, 30)), random.standard_cauchy((100, 2)), random.random((100, 1))]
    families.append(np.zeros((100, 3)))
    overall = [
        min(p.min() for p in adjusted_p_values([Family(np.roll(each, -row, axis=0)) for each in families]))
        for row in range(100)
    ]
    assert np.sum(np.array(overall) <= 0.05) == 5


def test_a_markov_trial_passes_and_shows_the_mismatches_of_the_fit():
    trial, fitted, check = checked(with_memory(1), with_gaps(with_memory(2)))
    assert model_checks.verdict(trial, check).startswith("The model passes")
    assert not model_checks.consequences(trial, check)
    fits = [fit for _, by_visit in goodness_by_arm(fitted) for fit in by_visit]
    assert [each.observed for each in check.of("scores")] == pytest.approx([fit.distance for fit in fits])
    assert [each.observed for each in check.of("leaving")] == pytest.approx(
        [abs(fit.observed_leaving - fit.model_leaving) for fit in fits]
    )


@pytest.mark.parametrize(
    ("memory", "name", "words"),
    [
        ({"outcome": 0.5}, "markov_outcome", "tends to score higher next"),
        ({"outcome": -0.5}, "markov_outcome", "tends to score lower next"),
        ({"leaving": 1.0}, "markov_leaving", "is more likely to leave"),
    ],
)
@pytest.mark.parametrize("change", [np.round, with_gaps])
def test_memory_is_caught_and_explained(memory, name, words, change):
    trial, _, check = checked(change(with_memory(3, n=250, **memory)))
    assert name in check.failed
    assert model_checks.verdict(trial, check).startswith("The model fails")
    assert words in (meaning := model_checks.consequences(trial, check)[0])
    assert "may be biased at every α" in meaning


def test_memory_is_caught_when_draws_copy_whole_patients():
    _, _, check = checked(with_memory(4, outcome=0.5), bandwidths=(1e-4, 1e-4))
    assert check.failed == ("markov_outcome",)


def test_too_much_smoothing_fails_the_margins():
    y = make_arm(1, n=1000, visits=6, leaving=0.1)
    assert not checked(y)[2].failed
    trial, _, check = checked(y, bandwidths=(5, 5))
    assert check.failed[-1] == "scores"
    assert "narrower bandwidths" in model_checks.consequences(trial, check)[-1]
    assert "set by hand" in model_checks.basis(check)


def test_an_allowance_spares_its_own_family_and_leaves_the_alarms_to_the_other():
    random = np.random.default_rng(2)
    spared, other = random.normal(size=(2, 100, 5))
    spared[0, 0] = 5
    assert adjusted_p_values([Family(spared), Family(other)])[0][0] <= 0.02
    assert adjusted_p_values([Family(spared, 4.0)])[0][0] > 0.5
    both = adjusted_p_values([Family(spared, 10.0), Family(other)])
    assert both[1].tolist() == adjusted_p_values([Family(other)])[0].tolist()


def test_memory_without_leavers_does_not_touch_the_estimates():
    trial, _, check = checked(with_memory(5, outcome=0.5, drop_out=0))
    assert "do not rest on the model" in model_checks.consequences(trial, check)[0]


@pytest.mark.parametrize(
    ("arm", "skipped", "why"),
    [
        (make_arm(1, visits=2), MARKOV, "one follow-up"),
        (make_arm(1, leaving=0), ("leaving", "markov_leaving"), "nobody left"),
        (np.where([True, False, False], 50, make_arm(1)), MARKOV, "do not vary"),
        (np.where([True, False], 50, make_arm(1, visits=2)), MARKOV, "one follow-up"),
        (np.where([True, False, False, False], 50, make_arm(1, n=60, visits=4)), (), ""),
        (binary(make_arm(1, n=80)), (), ""),
    ],
    ids=["one follow-up", "no leavers", "constant baseline", "both", "constant baseline, longer", "binary"],
)
def test_a_check_applies_or_says_why_not(arm, skipped, why):
    trial, _, check = checked(arm)
    result = json.loads(json.dumps(model_checks.model_check_json(trial, check), allow_nan=False))
    reasons = {name: each["not_applicable"] for name, each in result["checks"].items()}
    assert tuple(name for name in CHECKS if reasons[name]) == skipped
    assert all(why in reasons[name] and result["checks"][name]["passes"] is None for name in skipped)
    assert result["passes"]
    assert model_checks.summary_table(check).to_text().count("Does not apply") == len(skipped)


def test_the_result_depends_on_the_seed_and_not_on_the_workers():
    arms = make_arm(1), with_gaps(make_arm(2, visits=3))
    _, fitted, check = checked(*arms)
    assert checked(*arms, workers=3)[2] == check
    assert replace(check_model(fitted, 1, draws=39, workers=1), seed=check.seed) != check


def test_the_outcomes_units_do_not_matter():
    y = make_arm(3, n=60)
    plain, scaled = (checked(each)[2].statistics for each in (y, y * 2.0**200))
    assert [each.p_value for each in plain] == [each.p_value for each in scaled]


def test_draws_that_cannot_be_analysed_are_counted():
    y = make_arm(1, leaving=0)
    y[2:, -1] = np.nan
    _, _, check = checked(y, draws=60)
    assert check.failed_draws > 0
    assert f"{60 - check.draws} more had too few patients" in model_checks.basis(check)
    with pytest.raises(InputError, match="cannot be checked"):
        checked(y, draws=20)

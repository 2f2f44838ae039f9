"""Whatever small trial it is given, the history model has numbers or a clear message."""

import json

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from samon_core import InputError, analyze
from samon_core.output.export.json_results import analysis_json
from tests.support.trials import binary, make_arm, trial_of, with_gaps

SHAPES = {
    "plain": lambda y: y,
    "two values": binary,
    "three values": lambda y: np.sign(np.round((y - 50) / 8)),
    "floored": lambda y: np.maximum(y, 54),
    "skewed": lambda y: np.exp((y - 50) / 3),
    "tiny": lambda y: y * 1e-60,
    "far from zero": lambda y: y + 1e9,
    "frozen": lambda y: y[:, :1] + 0 * y,
}


@settings(max_examples=80)
@given(
    st.integers(0, 10**6), st.integers(3, 25), st.integers(2, 6), st.sampled_from(sorted(SHAPES)),
    st.booleans(), st.sampled_from(["mean", "adjusted", "share"]), st.sampled_from(["subjects", "model"]),
)  # fmt: skip
def test_numbers_or_a_message(seed, n, visits, shape, has_gaps, estimand, resample):
    arms = [SHAPES[shape](make_arm(seed + k, n, visits, leaving=0.15)) for k in (0, 1)]
    arms = [with_gaps(y) if has_gaps else y for y in arms]
    estimand = f"at-most:{np.nanmedian(arms)}" if estimand == "share" else estimand
    options = {"alpha": [-5, 0, 5], "imputations": 2, "bootstrap": 4, "interval": "wald-jk"}
    try:
        result = analyze(trial_of(*arms), model="history", estimand=estimand, resample=resample, **options)
    except InputError:
        return
    json.dumps(analysis_json(result), allow_nan=False)
    for arm in result.fitted:
        assert np.isfinite([(fit.model_leaving, fit.distance) for fit in arm.goodness()]).all()
        assert np.isfinite(arm.fit.next_outcome(0, arms[0][0, 0]).stayers).all()


def test_units_and_origin_do_not_matter():
    y = make_arm(1, 50, 6)
    plain, moved = (
        analyze(trial_of(v), model="history", alpha=[-5, 5]).arms["placebo"] for v in (y, 1e6 + y / 100)
    )
    np.testing.assert_allclose((moved.estimate - 1e6) * 100, plain.estimate, atol=1e-5)
    np.testing.assert_allclose(moved.se_jk * 100, plain.se_jk, atol=1e-5)

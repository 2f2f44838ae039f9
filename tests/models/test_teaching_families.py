"""The closed forms of tilting, against tilting by numerical integration."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from samon_core.errors import InputError
from samon_core.models.teaching_families import FAMILIES

SUPPORT = {"normal": (-100, 200), "beta": (0, 1), "gamma_log": (0, 200), "gamma": (0, 200)}


@pytest.mark.parametrize("end", [0, 1])
@pytest.mark.parametrize("key", FAMILIES)
def test_the_closed_form_is_the_tilted_density_at_each_end_of_the_slider(key, end):
    family = FAMILIES[key]
    alpha, r = family.alphas[end], {"y": lambda y: y, "log y": np.log}[family.r]

    def weighted(y):
        return family.density(y, 0) * np.exp(alpha * r(y))

    if family.is_discrete:
        outcomes = np.array([0.0, 1.0])
        total = weighted(outcomes).sum()
    else:
        outcomes = np.linspace(*family.shown, 9)[1:-1]
        total = quad(weighted, *SUPPORT[key], epsabs=0, epsrel=1e-7)[0]
    assert family.density(outcomes, alpha) == pytest.approx(weighted(outcomes) / total, rel=1e-6)
    assert (family.mean(alpha) - family.mean(0)) * alpha > 0


@pytest.mark.parametrize(
    ("key", "alpha"), [("beta", -4), ("gamma_log", -4), ("gamma", 1), ("normal", math.nan)]
)
def test_an_alpha_with_no_tilted_distribution_is_refused(key, alpha):
    with pytest.raises(InputError, match="cannot be tilted"):
        FAMILIES[key].mean(alpha)

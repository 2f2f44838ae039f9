"""A panel's belief as one answer, and a bootstrap that grows with a wider opinion."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.ndimage import map_coordinates

from samon_core import Opinion, analyze, load_sample
from samon_core.data.formats.table import Source
from samon_core.output.export.json_results import analysis_json
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support.trials import make_arm, trial_of

TRIAL = trial_of(make_arm(1, n=80), make_arm(2, n=80) - 2, make_arm(3, n=80))
PANEL = [
    Opinion("A", {"placebo": (-1, 4), "low": (0, 6), "high": (0, 1)}),
    Opinion("B", {"placebo": (3, 3), "low": (1, 2), "high": (0, 0)}, unfinished=["high"], revised=True),
]


@pytest.mark.parametrize("options", [{}, {"model": "history", "estimand": "at-most:50", "level": 0.8}])
def test_the_panel_equals_plain_monte_carlo(options):
    result, random = analyze(TRIAL, opinions=PANEL, **options), np.random.default_rng(1)
    fine = analyze(TRIAL, alpha=np.linspace(-20, 20, 401), **options)
    contrast, z = fine.contrasts["low"], {0.95: 1.959964, 0.8: 1.281552}[fine.level]
    draws, holds = [], []
    for opinion in PANEL:
        places = []
        for label in ("placebo", "low"):
            wanted = dict(opinion.ranges)[label]
            gaps = random.uniform(wanted.low, wanted.high, 200_000)
            curve = np.maximum.accumulate(fine.arms[label].noncompleter_gap)
            places.append(np.interp(gaps, curve, np.arange(401)))
        estimate, lower, upper = (
            map_coordinates(each, places, order=1)
            for each in (contrast.estimate, contrast.lower, contrast.upper)
        )
        draws.append(random.normal(estimate, (upper - lower) / 2 / z))
        holds.append(1 * (lower > 0) - (upper < 0) == result.benchmark_side("low"))
    for belief, own, held in zip(
        [*(result.belief("low", each) for each in PANEL), result.belief("low")],
        [*draws, np.concatenate(draws)],
        [*holds, np.concatenate(holds)],
        strict=True,
    ):
        expected = [own.mean(), *np.quantile(own, [(1 - fine.level) / 2, (1 + fine.level) / 2])]
        assert_allclose([belief.mean, belief.lower, belief.upper], expected, atol=0.02 * own.std())
        assert_allclose(
            [belief.chance, belief.share_holding],
            [(belief.direction * own > 0).mean(), held.mean()],
            atol=0.006,
        )


def test_an_unanswered_arm_holds_up_only_its_own_comparison():
    result = analyze(TRIAL, opinions=PANEL)
    document = analysis_json(result)["contrasts"]
    assert document["high"]["belief"]["opinions"]["B"] is None
    assert document["high"]["belief"]["panel"] == document["high"]["belief"]["opinions"]["A"]
    assert document["low"]["belief"]["opinions"]["B"]["mean"] == result.belief("low", PANEL[1]).mean
    assert analyze(TRIAL).belief("low") is None


def test_that_an_opinion_was_revised_is_saved_and_said():
    reopened = from_source(Source("x.samon", to_bytes(analyze(TRIAL, opinions=PANEL)))).analysis
    assert list(reopened.opinions) == PANEL
    assert ["after its verdict" in each.note for each in reopened.opinions] == [False, True]


@pytest.mark.parametrize("draws", [4, 6, 9])
def test_a_wider_opinion_adds_its_alpha_to_the_same_draws(draws):
    first, totals = analyze(TRIAL, alpha=[-1, 0, 1], bootstrap=6), []
    # A mark on the stored draws shows that they are kept, and not made again.
    first.bootstrap.stored[0, 0, 0, 1] += 1
    wider = {"alpha": [-1, 0, 1], "bootstrap": draws, "opinions": PANEL}
    grown = analyze(TRIAL, **wider, extend=first, progress=lambda done, total: totals.append((done, total)))
    expected = analyze(TRIAL, **wider).bootstrap.stored
    expected[0, 0, 0, grown.index_of(0)] += 1
    assert len(grown.alpha) > 3
    assert_allclose(grown.bootstrap.stored, expected, rtol=1e-10)
    assert totals[-1] == (draws, draws)


def test_a_large_panel_is_worked_out_once():
    trial = load_sample("bipolar")
    panel = [Opinion(str(end), dict.fromkeys(trial.labels, (-end / 4, 0))) for end in range(1, 19)]
    analysis = analyze(trial, alpha=[-5, 0, 5], interval="wald-if", opinions=panel)
    first, again = ([analysis.belief("Quetiapine", each) for each in panel] for _ in range(2))
    assert all(one is other for one, other in zip(first, again, strict=True))

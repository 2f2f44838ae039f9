"""The automatic grid, how far a grid reaches, and what is said of a tipping point or of none."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from samon_core import Exclusion, analyze, load_sample, read_trial, simulate
from samon_core.analyses.grids import as_grid
from samon_core.analyses.tilting.judgement.border import Border
from samon_core.data.formats.table import Source
from samon_core.output.export.json_results import analysis_json
from samon_core.output.export.reproduce import arguments
from samon_core.output.sentences import tipping
from samon_core.output.sentences.card import result_card
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support.command import run_json
from tests.support.trials import binary, file_of, make_arm, trial_of

AT_HIGH_SCORES = 30, 210, 9, 3


def kinds(result):
    return [each.kind for each in result.warnings]


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from(["markov", "history"]), st.booleans(), st.floats(0.5, 4))
def test_the_automatic_grid_moves_leavers_a_standard_deviation_or_as_far_as_they_go(seed, model, two, shape):
    arms = [binary(y) if two else y for y in (make_arm(seed, 60), make_arm(seed + 1, 60))]
    bias = np.nanmin(arms) - 5 * (not two), np.nanmax(arms) + 5 * (not two), shape, 2
    result = analyze(trial_of(*arms), alpha="auto", model=model, bias=bias)
    assert 0 in result.alpha
    assert as_grid(tuple(result.alpha))
    assert 33 <= len(result.alpha) <= 49
    spread = np.nanstd(np.concatenate(arms)[:, -1], ddof=1)
    for label, arm in result.arms.items():
        for sign, reached in zip((-1, 1), arm.reach, strict=True):
            curve = result.gap_curve(label)
            moves = sign * (
                curve(sign * np.append(0, np.geomspace(0.01, curve.furthest_alpha, 300))) - curve(0)
            )
            steady = moves[: np.argmax(np.append(np.diff(moves) <= 0, True)) + 1]
            assert sign * reached >= min(spread, 0.85 * steady.max())


def test_a_narrow_grid_is_warned_of_and_auto_finds_the_tipping_point_that_it_hid():
    trial = load_sample("schizophrenia")
    narrow = analyze(trial, bias=AT_HIGH_SCORES, alpha=[-10, 0, 10])
    assert narrow.tipping_point("Risperidone") is None
    assert "--alpha=auto" in narrow.warnings[kinds(narrow).index("narrow-grid")]
    low, high = narrow.arms["Placebo"].reach
    assert f"{-low:.1f} points better to {high:.1f} worse" in tipping.paragraph(narrow, "Risperidone")
    wide = analyze(trial, bias=AT_HIGH_SCORES, alpha="auto")
    assert wide.tipping_point("Risperidone")
    assert "narrow-grid" not in kinds(wide)


def test_reach_is_measured_from_zero_even_where_that_is_not_on_the_grid(tmp_path):
    path = file_of(tmp_path, make_arm(1), make_arm(2, leaving=0))
    gaps = run_json("analyze", path, "--alpha=0,2,6")["arms"]["placebo"]["noncompleter_gap"]
    arms = run_json("analyze", path, "--alpha=2,6")["arms"]
    assert arms["placebo"]["reach"] == pytest.approx([gaps[1] - gaps[0], gaps[2] - gaps[0]])
    assert arms["low"]["reach"] is None


def test_auto_is_saved_reproduced_and_simulated(tmp_path):
    trial = read_trial(file_of(tmp_path, make_arm(1), make_arm(2)))
    result = analyze(trial, alpha="auto", bootstrap=4, plausible_gap=(0, 2))
    result = result.with_simulation(simulate(trial, alpha="auto", trials=2))
    assert analysis_json(from_source(Source("x.samon", to_bytes(result))).analysis) == analysis_json(result)
    assert "--alpha=auto" in arguments(result)
    assert run_json("analyze", tmp_path / "trial.csv", "--alpha=auto")["alpha"] == list(
        result.simulation.alpha
    )


def test_where_nobody_left_auto_is_the_default_grid():
    result = analyze(trial_of(make_arm(1, leaving=0), make_arm(2, leaving=0)), alpha="auto")
    assert (len(result.alpha), tipping.brief(result, "low")) == (41, "None: nobody left either arm.")


def test_a_tipping_point_is_stated_against_what_the_leavers_scores_suggest():
    result = analyze(load_sample("schizophrenia"), bias=(30, 210, 4, 7), alpha=np.arange(-20.0, 21))
    there, expected = result.gap_curve("Placebo")([result.tipping_point("Risperidone").control_alpha, 0])
    text = tipping.paragraph(result, "Risperidone")
    assert f"Placebo's leavers end {expected - there:.1f} points better than their own scores suggest" in text
    assert f"{there:.1f} points worse in Placebo (α = −3.7; {expected:.1f} points worse was expected)" in text


def test_an_island_is_not_said_to_go_on():
    result = analyze(trial_of(make_arm(1), make_arm(2)), alpha=np.arange(-4.0, 5), interval="wald-if")
    contrast = result.contrasts["low"]
    lower = contrast.lower.copy()
    lower[4, 6] = 1.0
    result = replace(result, contrasts={"low": replace(contrast, lower=lower)})
    assert result.border("low") == Border(frozenset({1, 0}))
    assert "but only in a patch: further out, there is no clear" in tipping.paragraph(result, "low")


def test_the_border_s_uncertainty_holds_other_seeds_and_shrinks_with_the_draws():
    trial, options = trial_of(make_arm(1, 60), make_arm(2, 60) - 3.5), {"alpha": np.arange(-30.0, 31, 5)}

    def run(draws, seed):
        result = analyze(trial, **options, bootstrap=draws, seed=seed, interval="boot-if-sym")
        point, border = result.tipping_point("low"), result.border("low")
        return np.hypot(point.control_alpha, point.active_alpha) * np.array(
            [border.nearest, 1, border.furthest]
        )

    few, many = np.array([run(100, seed) for seed in range(8)]), run(1600, 9)
    assert ((few[:, 0] <= many[1]) & (many[1] <= few[:, 2])).sum() >= 6
    assert np.ptp(many) < 0.5 * np.median(np.ptp(few, axis=1))


def test_bootstrap_noise_on_the_adam_trial_is_not_taken_for_a_finding(public):
    result = analyze(
        read_trial(public / "adam_adqsadas.rda", where=["PARAMCD=ACTOT"], better="lower"), bootstrap=100
    )
    active = next(label for label in result.contrasts if "High" in label)
    text = tipping.paragraph(result, active)
    assert "may be the bootstrap's noise" in text
    assert "but only in a patch" in text


def test_the_card_says_when_an_exclusion_changes_the_conclusion():
    active = make_arm(2, leaving=0) - 4
    active[0, -1] = 150
    trial = trial_of(make_arm(1), active)
    (result,) = result_card(analyze(trial, alpha=0, exclusions=[Exclusion("S31", "a slip")])).results
    (everybody,) = result_card(analyze(trial, alpha=0)).results
    assert (result.figures.side, everybody.figures.side, everybody.with_everybody) == (-1, 0, None)
    assert result.exclusion_changes_conclusion
    assert result.with_everybody.startswith(
        f"With all 60 patients: {everybody.figures}. The conclusion differs"
    )

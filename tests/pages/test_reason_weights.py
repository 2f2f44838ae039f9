"""The reasons' weights in the app: what they reach, and what becomes of them when the trial changes."""

from dataclasses import replace

import numpy as np
import pytest

from pages.state import carry_over, form, reopened
from pages.state.workspace import Workspace
from samon_core import analyze
from samon_core.data.formats.table import Source
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support.app import bootstrap, go, open_saved, start, text
from tests.support.reasons import WEIGHTS, with_reasons
from tests.support.trials import LABELS, make_arm, trial_of

TRIAL = with_reasons(make_arm(1), make_arm(2))
FOR_AN_ARM = f"{LABELS[1]}:Moved"


def working_with(weights, trial=TRIAL):
    work = Workspace()
    work.open(trial)
    work.form["reason_weights"] = weights
    return work


def notes(work):
    return " ".join(carry_over.notes(work.trial, work.form))


@pytest.mark.parametrize("model", ["markov", "history"])
def test_the_weights_reach_either_models_settings(model):
    work = working_with(WEIGHTS)
    assert dict(form.settings(TRIAL, work.form | {"model": model}).reason_weights) == WEIGHTS


def test_weights_are_set_aside_with_a_word_and_come_back():
    weights = WEIGHTS | {FOR_AN_ARM: 3.0}
    work = working_with(weights)
    work.open(replace(TRIAL, arms=(TRIAL.arms[0], replace(TRIAL.arms[1], label="New"))), keep_settings=True)
    assert work.form["reason_weights"] == WEIGHTS
    assert f"3 for {FOR_AN_ARM}" in notes(work)
    work.open(trial_of(make_arm(1), make_arm(2)), keep_settings=True)
    assert form.settings(work.trial, work.form).reason_weights == ()
    assert "2 for No effect" in notes(work)
    work.open(TRIAL, keep_settings=True)
    assert (work.form["reason_weights"], notes(work)) == (weights, "")
    work.open(TRIAL)
    assert (work.form["reason_weights"], notes(work)) == ({}, "")


def test_a_weight_that_is_idle_at_an_earlier_visit_is_said_to_be():
    scores = make_arm(1)
    scores[1::3, 1] = scores[1::3, 0]  # those who moved stay for the first follow-up
    work = working_with(WEIGHTS, with_reasons(scores, scores))
    work.form["target"] = work.trial.visits[1]
    assert "for “Moved”, so" in notes(work)
    work.form["target"] = None
    assert not notes(work)


def test_a_saved_weight_is_spelt_as_the_trial_spells_it():
    saved = analyze(TRIAL, alpha=[0, 1], reason_weights={"no EFFECT": 2, FOR_AN_ARM.upper(): 0})
    assert reopened.form_of(saved)["reason_weights"] == {"No effect": 2, FOR_AN_ARM: 0}


def test_a_change_of_weight_is_unsaved_and_retires_the_bootstrap(save):
    app = open_saved(start(), to_bytes(analyze(TRIAL, alpha=[-2, 0, 2])))
    bootstrap(go(app, "sensitivity_curves"), 10)
    app.session_state["workspace"].form["reason_weights"] = dict(WEIGHTS)
    assert "the settings have changed since the last bootstrap" in text(app.run())
    assert "Not saved" in text(app.sidebar)
    content = save(app)
    saved, fresh = (
        from_source(Source("x.samon", content)).analysis,
        analyze(TRIAL, alpha=[-2, 0, 2], reason_weights=WEIGHTS),
    )
    assert saved.bootstrap is None
    np.testing.assert_array_equal(saved.arms[LABELS[0]].estimate, fresh.arms[LABELS[0]].estimate)
    again = open_saved(app, content)
    assert again.session_state["workspace"].form["reason_weights"] == WEIGHTS
    assert "Not saved" not in text(again.sidebar)

"""A finished bootstrap follows a wider opinion, with the same draws."""

import threading

import numpy as np
import pytest

from pages.state import widening
from pages.state.jobs import Job
from samon_core import analyze
from samon_core.analyses.tilting.judgement.opinions import OddsRange, Opinion
from samon_core.data.formats.table import Source
from samon_core.resampling.bootstrap import ArmSampler
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support.app import button, finish, go, open_saved, start, text
from tests.support.trials import LABELS, make_arm, trial_of

TRIAL, DRAWS = trial_of(make_arm(1), make_arm(2)), 8


def with_a_bootstrap(**options):
    saved = analyze(TRIAL, **{"alpha": [-1, 0, 1], "bootstrap": DRAWS} | options)
    app = go(open_saved(start(), to_bytes(saved)), "sensitivity_curves")
    return app, app.session_state["workspace"]


def believe(app, odds):
    lowest, highest = TRIAL.distinct_values[[0, -1]]
    ranges = dict.fromkeys(TRIAL.labels, OddsRange(highest, lowest, *sorted((1, odds))))
    app.session_state["workspace"].form.update(opinions=(Opinion("Dr A", ranges),), opinion="Dr A")
    assert not app.run().exception


def assert_as_if_fresh(content):
    saved = from_source(Source("x.samon", content)).analysis
    fresh = analyze(TRIAL, saved.settings)
    assert (saved.bootstrap.count, saved.bootstrap.recipe) == (DRAWS, fresh.bootstrap.recipe)
    np.testing.assert_allclose(saved.bootstrap.stored, fresh.bootstrap.stored, rtol=1e-12)
    np.testing.assert_allclose(saved.contrasts[LABELS[1]].lower, fresh.contrasts[LABELS[1]].lower, rtol=1e-10)
    return saved


@pytest.fixture
def gate(monkeypatch):
    """No extension counts as instant, and a job's draws wait until this is set."""
    event, analyse = threading.Event(), ArmSampler.analyse
    event.set()
    monkeypatch.setattr(widening, "_INSTANT", 0)
    monkeypatch.setattr(ArmSampler, "analyse", lambda self, draws: event.wait() and analyse(self, draws))
    yield event
    event.set()


@pytest.mark.parametrize("options", [{}, {"model": "history", "alpha": "auto"}])
def test_a_wider_opinion_gives_the_fresh_bootstrap_also_after_reopening(options, save, monkeypatch):
    monkeypatch.setattr(widening, "_INSTANT", np.inf)
    app, work = with_a_bootstrap(**options)
    first = work.bootstraps[0].recipe.tilting.alpha
    believe(app, 1e40)
    assert "boot-jk-sym" in text(app.sidebar)
    content = save(app)
    assert max(assert_as_if_fresh(content).alpha) > max(first)
    assert len(work.bootstraps) == 1
    open_saved(app, content)
    assert "Not saved" not in text(app.sidebar)
    believe(app, 1e-30)
    assert min(assert_as_if_fresh(save(app)).alpha) < min(first)
    monkeypatch.setattr(ArmSampler, "draw", None)
    believe(app, 1)
    assert from_source(Source("x.samon", save(app))).analysis.bootstrap.recipe.tilting.alpha == first


def test_a_long_extension_is_a_job_that_follows_the_opinion(gate, save):
    app, work = with_a_bootstrap()
    gate.clear()
    believe(app, 20)
    first = work.job
    assert "wald-jk" in text(app.sidebar)
    assert "earlier settings" not in text(app.sidebar)
    assert f"until the {DRAWS} draws are extended" in text(app)
    believe(app, 21)
    assert work.job is first
    believe(app, 1e6)
    assert work.job is not first
    assert "is left out until it is extended" in text(go(app, "save_and_report"))
    gate.set()
    finish(app)
    assert_as_if_fresh(save(app))


def test_it_waits_for_another_job_and_once_cancelled_for_the_button(gate, save):
    app, work = with_a_bootstrap()
    gate.clear()
    work.start_job(other := Job("Another job", "other", 1, lambda _: gate.wait(), lambda _: "other"))
    believe(app, 20)
    assert work.job is other
    button(app, "Cancel").click().run()
    assert work.job.title == "The bootstrap's extension"
    button(app, "Cancel").click().run()
    assert work.job is None
    assert "adds the new α to the same draws" in text(app)
    gate.set()
    button(app, "Run bootstrap").click().run()
    finish(app)
    assert_as_if_fresh(save(app))
    believe(app, 1e6)
    assert work.job
    finish(app)

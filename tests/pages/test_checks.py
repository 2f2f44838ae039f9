"""The model's checks and the parametric comparators on their pages, and their charts."""

import re
import threading
from xml.etree import ElementTree

import altair as alt
import jsonschema
import pytest

from pages.panels.model import check_panel, comparator_panel
from pages.panels.results import model_panel, report_panel
from pages.state import checks as checking
from pages.state import results
from pages.widgets import slow as slow_work
from samon_core import analyze
from samon_core.analyses.tilting.checks.comparators import compare_models
from samon_core.analyses.tilting.checks.model_checks import check_model
from samon_core.models.fitted import goodness_by_arm
from samon_core.output.charts import checks, comparators, images
from samon_core.output.charts.style import as_json, to_spec
from tests.support import uploads
from tests.support.app import button, change, controls, finish, go, start, text
from tests.support.trials import frame_of, with_memory

pytestmark = pytest.mark.full_model_checks


def held_back(monkeypatch, module, name):
    """The function waits until the event is set."""
    opened, run = threading.Event(), getattr(module, name)
    monkeypatch.setattr(module, name, lambda *args, **aids: opened.wait(60) and run(*args, **aids))
    return opened


def view(app, title):
    app.session_state["fit_view"] = title
    assert not app.run().exception
    return app


def job(app):
    return app.session_state["workspace"].job


@pytest.fixture
def slow(monkeypatch):
    """So that a small trial counts as large."""
    monkeypatch.setattr(check_panel, "_LONGEST_WAIT", 0)
    monkeypatch.setattr(model_panel, "_PATIENCE", 0)


def await_checks(app):
    for each in app.session_state["workspace"].cache(checking._new_shelf).values():
        each.wait()
    return app.run()


def test_the_page_leads_with_the_verdict_and_what_it_means():
    app = go(start(frame_of(with_memory(1, n=80, outcome=0.6).round())), "goodness_of_fit")
    assert app.main.markdown[0].value.startswith("The model fails its checks")
    assert "may be biased at every α" in text(app)
    assert "Is the last score enough to predict the next" in text(view(app, "Each check against chance"))
    assert "for the truncated normal" in text(view(app, "Beside two parametric models"))
    assert job(app) is None


def test_a_slow_check_runs_by_itself_and_only_for_its_own_settings(slow, monkeypatch):
    gate = held_back(monkeypatch, checking, "check_model")
    app = go(start(uploads.frame()), "goodness_of_fit")
    assert "is being checked" in text(app)
    assert "the model matches the share who left" in text(app)
    assert "is being checked" in text(go(app, "treatment_contrast"))
    assert "Tipping point" in text(app)
    gate.set()
    assert "The model passes its checks" in text(await_checks(app))
    assert "its checks (p =" in text(go(app, "goodness_of_fit"))
    gate.clear()
    app.session_state["workspace"].form["folds"] = 5
    assert "its checks" not in text(app.run())
    assert "its checks" not in text(go(app, "treatment_contrast"))
    gate.set()


def test_a_cancelled_check_stays_cancelled_and_a_large_trials_report_waits_for_it(slow, monkeypatch):
    monkeypatch.setattr(slow_work, "UNNOTICED", 0)
    monkeypatch.setattr(report_panel, "LONGEST_SPINNER", 0)
    gate = held_back(monkeypatch, checking, "check_model")
    app = go(start(uploads.frame()), "save_and_report")
    offered = lambda: [each.proto.label for each in app.get("download_button")]  # noqa: E731
    assert "PDF report" not in offered()
    button(app, "Cancel the check").click().run()
    gate.set()
    assert "you cancelled its check" in text(await_checks(app))
    assert "PDF report" not in offered()
    button(app, "Check it").click().run()
    assert "you cancelled" not in text(await_checks(app))
    assert "PDF report" in offered()


def test_a_slow_check_neither_stops_a_bootstrap_nor_waits_for_it(slow, monkeypatch):
    checked = held_back(monkeypatch, checking, "check_model")
    drawn = held_back(monkeypatch, results, "run_bootstrap")
    app = go(start(uploads.frame()), "sensitivity_curves")
    change(app, "draws", 5)
    button(app, "Run bootstrap").click().run()
    checked.set()
    assert "its checks (p =" in text(go(await_checks(app), "goodness_of_fit"))
    assert job(app).running
    drawn.set()
    finish(app)
    assert "from 5 draws" in text(app.sidebar)


def test_parametric_intervals_are_shown_only_with_the_settings_they_ran_on(monkeypatch):
    monkeypatch.setattr(comparator_panel, "DRAWS", 10)
    app = go(start(uploads.frame()), "sensitivity_curves")
    assert "the beta gives" not in text(app)
    controls(app)["comparators"].set_value("both").run()
    assert "the beta gives" in text(app)
    button(app, "Add their intervals").click().run()
    finish(app)
    change(app, "level", 0.9)
    assert "90 % percentile intervals from 10 draws" in text(app)
    app.session_state["workspace"].form["bias_a"] = 2.0
    assert "percentile intervals" not in text(app.run())
    assert not button(app, "Add their intervals").disabled


def test_a_binary_outcome_has_a_verdict_and_no_parametric_model():
    app = go(start(uploads.binary()), "goodness_of_fit")
    assert "its checks (p =" in text(app)
    assert "parametric models do not apply" in text(view(app, "Beside two parametric models"))
    controls(go(app, "sensitivity_curves"))["comparators"].set_value("beta").run()
    assert "parametric models do not apply" in text(app)
    assert "would have been" in text(app)


def test_the_charts_are_valid_and_keep_labels_as_text():
    labels = "Placebo", uploads.ODD_LABELS[1]
    analysis = analyze(frame_of(*(with_memory(s, 60, 0.6).round() for s in (1, 2)), labels=labels), workers=1)
    trial, arms = analysis.trial, tuple(arm.fitted for arm in analysis.arms.values())
    check = check_model(arms, 1, draws=39, workers=1)
    comparison = compare_models(arms, (0, 100), analysis.plan.tilting, 5, workers=1)
    schema = jsonschema.Draft7Validator(alt.vegalite.core.load_schema())
    for chart in (
        checks.mismatches(trial, check, "scores"),
        checks.memory(trial, check, "markov_outcome"),
        comparators.fits(trial, goodness_by_arm(arms), comparison),
        comparators.sensitivity(analysis, comparison),
    ):
        spec = to_spec(chart)
        schema.validate(as_json(spec))
        assert labels[1][:10] in "".join(ElementTree.fromstring(images.to_svg(spec)).itertext())


@pytest.mark.parametrize("name", uploads.AWKWARD)
def test_every_view_shows_an_awkward_trial(name):
    app = go(start(uploads.AWKWARD[name]), "goodness_of_fit")
    for title in ("Each check against chance", "Beside two parametric models"):
        assert not re.search(r"\bnan\b", text(view(app, title)), re.IGNORECASE)

"""The pages' behaviour, without a browser."""

import re
import threading

import pytest

from pages.state import results
from samon_core.analyses.tilting.planning import arms
from samon_core.data.reading.samples import SAMPLES
from samon_core.models.markov.model import Markov
from samon_core.resampling.bootstrap import ArmSampler
from tests.support import uploads
from tests.support.app import (
    assert_every_page_has_results,
    bootstrap,
    button,
    change,
    controls,
    finish,
    go,
    pages_of,
    start,
    text,
    upload,
)

pytestmark = pytest.mark.usefixtures("every_section_open")


@pytest.fixture
def app():
    return go(start(uploads.frame()), "sensitivity_curves")


@pytest.fixture
def gate(monkeypatch):
    """Holds every bootstrap back until it is set."""
    opened, run = threading.Event(), results.run_bootstrap
    monkeypatch.setattr(results, "run_bootstrap", lambda *args, **aids: opened.wait() and run(*args, **aids))
    yield opened
    opened.set()


@pytest.fixture
def drawn(monkeypatch):
    """The number of each draw made, once for each arm."""
    indices, draw = [], ArmSampler.draw
    monkeypatch.setattr(ArmSampler, "draw", lambda self, index: indices.append(index) or draw(self, index))
    return indices


@pytest.mark.parametrize("sample", SAMPLES)
def test_every_page_shows_each_sample(sample):
    app = start()
    change(app, "sample", sample)
    assert_every_page_has_results(app)
    assert SAMPLES[sample].title in text(app.sidebar)


@pytest.mark.parametrize("name", uploads.AWKWARD)
def test_every_page_shows_an_awkward_trial(name):
    app = start(uploads.AWKWARD[name])
    assert f"{len(uploads.AWKWARD[name])} patients" in text(app.sidebar)
    assert_every_page_has_results(app)


def test_every_page_explains_a_single_completer():
    app = start(uploads.completers(1))
    for page in pages_of(app):
        assert "1 completer" in go(app, page).error[0].value


def test_missed_visits_are_filled_in_unless_they_are_to_count_as_drop_out():
    app = start(uploads.missed_visits())
    assert "missed a visit and came back" in text(app)
    assert "filled in 20 times (match-outcome)" in text(app.sidebar)
    assert all(method in text(go(app, "missed_visits")) for method in ("match-propensity", "Monte Carlo"))
    bootstrap(go(app, "treatment_contrast"), 20)
    assert "boot-if-sym" in text(app.sidebar)
    change(go(app, "missed_visits"), "gaps", "truncate")
    assert "wald-jk" in text(app.sidebar)
    assert "treated as drop-out" in text(go(app, "treatment_contrast"))


def test_a_failed_upload_keeps_the_trial():
    app = start(uploads.frame())
    before = app.main.markdown[1].value, app.sidebar.markdown[0].value
    upload(app, b"just one line")
    assert "still show" in app.error[0].value
    assert (app.main.markdown[1].value, app.sidebar.markdown[0].value) == before
    assert "not in use" in text(go(app, "treatment_contrast").sidebar)


def test_a_doubtful_control_arm_is_asked_for():
    app = start(uploads.frame(["Red", "Blue"]))
    assert "with “Control arm”" in text(app)
    change(app, "map_control", "Blue")
    assert "between Red and Blue" in text(app) or "than Blue" in text(app)


def test_an_invalid_setting_hides_the_results_until_it_is_undone(app):
    before = text(app)
    change(app, "bias_a", -1.0)
    assert app.error
    assert "would have been" not in text(app)
    button(app, "Go back").click().run()
    assert text(app) == before
    assert controls(app)["bias_a"].value == 1


def test_a_table_of_points_starts_on_the_smooth_curve(app):
    change(app, "bias_a", 2.0)
    controls(app)["bias_shape"].set_value("points").run()
    assert "a table of 9 points" in text(app.sidebar)
    assert app.session_state["workspace"].form["bias_points"][4][1] == 0.25


def test_a_new_grid_or_bias_function_refits_no_bandwidth(app, monkeypatch):
    fits, choose = [], Markov.tune
    monkeypatch.setattr(Markov, "tune", lambda *args, **kw: fits.append(args) or choose(*args, **kw))
    change(app, "alpha_from", -10.0)
    change(app, "alpha_step", 0.5)
    change(app, "alpha_to", 4.0)
    change(app, "bias_a", 2.0)
    assert "from −10 to 4" in text(app)
    assert not fits
    change(go(app, "bandwidths"), "folds", 5)
    assert len(fits) == 4


def test_a_new_level_or_interval_draws_no_sample(app, drawn):
    bootstrap(app, 40)
    change(app, "level", 0.9)
    change(app, "interval", "boot-if-sym")
    assert re.search(r"90\s% boot-if-sym, from 40 draws", text(app.sidebar))
    assert len(drawn) == 2 * 40


def test_a_longer_bootstrap_adds_only_the_new_draws(app, drawn):
    bootstrap(app, 40)
    bootstrap(app, 50)
    assert "from 50 draws" in text(app.sidebar)
    assert sorted(drawn) == sorted([*range(50)] * 2)


@pytest.mark.parametrize(
    ("page", "key", "old", "new"),
    [
        ("sensitivity_curves", "bias_a", 1.0, 2.0),
        ("sensitivity_curves", "resample", "model", "subjects"),
        ("bandwidths", "folds", 10, 5),
    ],
)
def test_a_job_is_shown_only_with_the_settings_it_ran_on(app, gate, page, key, old, new):
    app.session_state["workspace"].form["alpha_grid"] = (-10.0, 10.0, 0.5)
    change(app, "draws", 40)
    button(app, "Run bootstrap").click().run()
    assert "wald-jk intervals until the running job ends" in text(app)
    change(go(app, page), key, new)
    assert "earlier settings" in text(app.sidebar)
    gate.set()
    finish(app)
    assert "wald-jk" in text(app.sidebar)
    change(app, key, old)
    assert "boot-jk-sym, from 40 draws" in text(app.sidebar)


def test_a_running_bootstrap_serves_a_grid_that_is_narrowed_meanwhile(app, gate, drawn):
    app.session_state["workspace"].form["alpha_grid"] = (-10.0, 10.0, 0.5)
    change(app, "draws", 40)
    button(app, "Run bootstrap").click().run()
    change(go(app, "sensitivity_curves"), "alpha_to", 5.0)
    assert "earlier settings" not in text(app.sidebar)
    gate.set()
    finish(app)
    assert "boot-jk-sym, from 40 draws" in text(app.sidebar)
    assert len(drawn) == 2 * 40


def test_a_cancelled_bootstrap_leaves_no_result(app, gate):
    button(app, "Run bootstrap").click().run()
    job = app.session_state["workspace"].job
    button(app, "Cancel").click().run()
    gate.set()
    job.wait()
    app.run()
    assert job.result is None
    assert "wald-jk" in text(app.sidebar)
    assert not button(app, "Run bootstrap").disabled


def test_a_large_trial_begins_with_wald_if_and_offers_the_jackknife(monkeypatch):
    monkeypatch.setattr(results, "_LONGEST_WAIT", 0)  # so that a small trial counts as large
    app = go(start(uploads.frame()), "sensitivity_curves")
    assert "wald-if intervals, which tend to be too narrow" in text(app)
    button(app, "Run jackknife (about").click().run()
    finish(app)
    assert "wald-jk" in text(app.sidebar)


def test_too_many_distinct_values_offers_rounding(monkeypatch):
    app = start()
    monkeypatch.setattr(arms, "MOST_TABLE_BYTES", 2**20)
    upload(app, uploads.csv(uploads.frame(n=400, leaving=0.05, decimals=6)))
    assert "too many distinct outcomes" in app.error[0].value
    button(app, "Round the outcome to 0.1").click().run()
    assert not app.error
    assert "rounded to the nearest 0.1" in text(go(app, "sensitivity_curves"))


def test_a_click_before_the_next_trial_is_drawn_brings_no_setting_of_the_last():
    app = start()
    change(app, "sample", "pain")
    on_screen = app._tree.get_widget_states()
    chosen = controls(app)["sample"].id
    change(app, "sample", "schizophrenia")
    before = text(app)
    late = app._tree.get_widget_states()
    still_shown = [state for state in on_screen.widgets if state.id != chosen]
    late.widgets.extend(still_shown)
    app._run(late)
    typed = app.session_state["workspace"].form
    assert (typed["outcome_name"], typed["lowest"], typed["highest"]) == ("PANSS", 30, 210)
    assert text(app) == before

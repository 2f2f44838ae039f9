"""Saving and reopening in the app, and the simulation study's page."""

import threading

import pytest

from pages.widgets import display
from samon_core import analyze, simulate
from samon_core.analyses.tilting.simulation.trials import ArmSimulator
from samon_core.data.formats.table import Source
from samon_core.output.export.json_results import analysis_json
from samon_core.resampling.bootstrap import ArmSampler
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support import uploads
from tests.support.analyses import CASES, analysed
from tests.support.app import (
    agree,
    bootstrap,
    button,
    change,
    controls,
    finish,
    go,
    on_one_screen,
    open_saved,
    pages_of,
    start,
    text,
)
from tests.support.trials import make_arm, trial_of

pytestmark = pytest.mark.usefixtures("every_section_open")


def reopen(app, content):
    app.file_uploader[0].set_value([("x.samon", content, "application/zip")]).run()
    assert not agree(app).exception
    return app


def opened(content):
    return from_source(Source("x.samon", content)).analysis


@pytest.mark.parametrize("name", CASES)
def test_a_saved_analysis_opens_on_every_page_and_is_saved_again_unchanged(name, tmp_path, save, monkeypatch):
    before = analysed(tmp_path, name)
    monkeypatch.setattr(ArmSampler, "draw", None)
    app = open_saved(start(), to_bytes(before))
    for page in pages_of(app):
        assert not go(app, page).error
    assert "Not saved" not in text(app.sidebar)
    again, expected = analysis_json(opened(save(app))), analysis_json(before)
    for part in ("alpha", "interval", "bootstrap", "exclusions", "margin", "contrasts"):
        assert again[part] == expected[part]


def test_what_the_app_saves_it_shows_again(save):
    app = go(start(uploads.frame()), "sensitivity_curves")
    assert "Not saved" in text(app.sidebar)
    change(app, "estimand", "change")
    bootstrap(app, 20)
    on_one_screen(app).slider[0].set_value((1.0, 3.0)).run()
    change(go(app, "simulation_study"), "study_trials", 4)
    button(app, "Run study").click().run()
    finish(app)
    content = save(app)
    assert "Unfinished: the range for Active" in opened(content).opinion.note
    again = on_one_screen(reopen(start(), content))
    for page in ("sensitivity_curves", "treatment_contrast", "plausibility", "simulation_study"):
        assert text(go(again, page).main) == text(go(app, page).main)
    assert "Not saved" not in text(again.sidebar)
    change(go(again, "sensitivity_curves"), "level", 0.9)
    assert "Not saved" in text(again.sidebar)


def test_a_bad_file_leaves_the_open_analysis_alone():
    before = text(start().sidebar)
    app = open_saved(start(), b"PK cut")
    assert "cut short" in text(app)
    assert text(app.sidebar) == before
    assert "not an analysis saved by SAMON" in text(reopen(start(), b"a,b\n1,2"))


def test_a_grid_without_zero_is_widened_and_that_is_said():
    app = open_saved(start(), to_bytes(analyze(trial_of(make_arm(1), make_arm(2)), alpha=3, bootstrap=5)))
    assert "was widened" in text(go(app, "treatment_contrast"))
    finish(app)
    assert "boot-jk-sym, from 5 draws" in text(app.sidebar)


@pytest.fixture
def study_page():
    app = go(start(uploads.frame()), "simulation_study")
    change(app, "study_trials", 6)
    return app


def test_the_page_shows_the_apis_study_and_only_for_its_own_settings(study_page, save):
    app = study_page
    change(app, "study_size", 50)
    button(app, "Run study").click().run()
    finish(app)
    assert "In 6 simulated trials of 50 patients an arm" in text(app)
    saved = opened(save(app))
    expected = simulate(saved.trial, alpha="auto", trials=6, sample_size=50)
    assert saved.simulation.summary().equals(expected.summary())
    change(go(app, "bandwidths"), "folds", 5)
    assert "held the true" not in text(go(app, "simulation_study"))
    assert "other settings" in text(app)
    assert opened(save(app)).simulation is None


def test_a_running_study_shows_its_part_and_keeps_it_when_cancelled(study_page, monkeypatch):
    app, reached, released, trial = study_page, threading.Event(), threading.Event(), ArmSimulator.trial

    def held_back(self, index):
        if index >= 300:
            reached.set()
            released.wait()
        return trial(self, index)

    monkeypatch.setattr(ArmSimulator, "trial", held_back)
    change(app, "study_jackknife", "wald-if")
    change(app, "study_trials", 1000)
    button(app, "Run study").click().run()
    job = app.session_state["workspace"].job
    reached.wait()
    try:
        assert "So far, in " in text(app.run())
        button(app, "Cancel").click().run()
    finally:
        released.set()
    job.wait()
    assert "trials are done. The rest will take" in text(app.run())


def test_a_study_that_makes_no_sense_is_explained(study_page):
    change(study_page, "study_draws", 1)
    assert "1 draw gives no interval" in text(study_page)


def test_an_opinion_given_for_another_visit_is_still_marked_after_reopening(save):
    app = on_one_screen(start(uploads.frame()))
    button(app, "These ranges").click().run()
    change(go(app, "sensitivity_curves"), "target", "week1")
    content = save(app)
    assert "was given for week2" in opened(content).opinion.note
    assert "was given for week2, and is now" in text(go(reopen(start(), content), "treatment_contrast"))


def test_studies_for_other_settings_are_kept_and_said_to_be_left_out(study_page):
    app = study_page
    for size in (20, 30, 40, 50):
        change(app, "study_size", size)
        button(app, "Run study").click().run()
        finish(app)
    change(app, "study_size", 20)
    assert "In 6 simulated trials of 20" in text(app)
    assert "the present ones: 6 simulated trials of 30 patients" in text(go(app, "save_and_report"))


def test_the_page_says_whether_the_file_will_hold_the_bootstrap(save):
    app = go(start(uploads.frame()), "sensitivity_curves")
    bootstrap(app, 20)
    assert opened(save(app)).bootstrap.count == 20
    assert "a bootstrap of 20 draws" in text(app.main)
    change(go(app, "bandwidths"), "folds", 5)
    assert opened(save(app)).bootstrap is None
    assert "a bootstrap of" not in text(app.main)
    assert "The bootstrap is left out" in text(app.main)


def test_deleting_an_opinion_can_be_undone():
    app = on_one_screen(start(uploads.frame()))
    button(app, "These ranges").click().run()
    button(app, "Add another").click().run()
    form = app.session_state["workspace"].form
    before = form["opinions"]
    for label in ("Delete this one", "Delete this one", "Undo deleting", "Undo deleting"):
        button(app, label).click().run()
    assert (len(before), form["opinions"]) == (2, before)


def test_the_title_and_author_reach_the_report_and_the_saved_file(monkeypatch):
    offered = {}
    monkeypatch.setattr(display, "download", lambda label, *rest, **_: offered.update({label: rest[-1]}))
    app = go(start(), "save_and_report")
    controls(app)["report_title"].set_value("Study 301").run()
    controls(app)["report_author"].set_value("Trial statistician").run()
    assert "Not saved" in text(app.sidebar)
    assert all(words in offered["HTML report"]() for words in (b"Study 301", b"Trial statistician"))
    again = open_saved(start(), offered["Save the analysis"]())
    assert [each.value for each in again.text_input] == ["Study 301", "Trial statistician"]
    assert "Not saved" not in text(again.sidebar)

"""The choice between the Markov model and the history model, and the pages under the latter."""

import re
import threading

import pytest

from pages.panels.judgement.plausibility_views import OF_LEAVERS
from pages.state import results
from samon_core import analyze, read_trial
from samon_core.data.formats.table import Source
from samon_core.models.history.model import HistoryFit
from samon_core.models.markov.model import Markov
from samon_core.output.numbers import Digits
from samon_core.output.sentences import card
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support import uploads
from tests.support.app import (
    assert_every_page_has_results,
    bootstrap,
    button,
    change,
    controls,
    finish,
    go,
    on_one_screen,
    open_saved,
    start,
    text,
    view,
)
from tests.support.covariate_trials import MOOD, VISITS, wide_with_covariates
from tests.support.trials import frame_of, with_gaps, with_memory

pytestmark = pytest.mark.usefixtures("every_section_open")

RESULTS = (
    "missed_visits", "goodness_of_fit", "sensitivity_curves", "treatment_contrast", "plausibility",
    "influential_patients", "save_and_report",
)  # fmt: skip


def by_history(table):
    app = start(table)
    change(app, "model", "history")
    return app


def work(app):
    return app.session_state["workspace"]


def keys(app):
    return {name for name, widget in controls(app).items() if "button" not in widget.type}


def with_columns(**columns):
    trial = read_trial(wide_with_covariates(), subject="id", arm="arm", visits=list(VISITS), **columns)
    return open_saved(start(), to_bytes(analyze(trial, model="history", alpha=[-2, 0, 2], imputations=2)))


@pytest.mark.parametrize("name", uploads.AWKWARD)
def test_every_page_shows_an_awkward_trial_without_the_markov_model(name, monkeypatch):
    app = by_history(uploads.AWKWARD[name])
    monkeypatch.setattr(Markov, "fit", None)
    assert_every_page_has_results(app)
    assert "wald-jk" in text(app.sidebar)


@pytest.mark.parametrize("name", ["binary", "missed visits", "covariates"])
def test_every_closer_look_works(name):
    app = (
        with_columns(covariates=["age", "sex"]) if name == "covariates" else by_history(uploads.AWKWARD[name])
    )
    go(app, "goodness_of_fit")
    for title in [tab.label for tab in app.tabs]:
        assert not view(app, "fit_view", title).error
    go(app, "sensitivity_curves")
    for lines in ("other", "both"):
        change(app, "comparators", lines)
        assert not app.error
    if name != "missed visits":  # in which nobody leaves
        on_one_screen(app)
        said = " ".join(text(view(app, "plausibility_view", title)) for title in OF_LEAVERS)
        assert "the same scores so far" in said
        assert "same last score" not in said


def test_the_doubt_stands_once_beside_every_result_and_one_click_switches():
    arms = (with_gaps(with_memory(seed, n=60, outcome=0.8), share=0.03) for seed in (1, 2))
    app = start(frame_of(*arms).round())
    change(go(app, "missed_visits"), "imputations", 2)
    on_one_screen(app)
    for page in RESULTS:
        assert text(go(app, page)).count("At α = 0, the history model moves") == 1
        assert "--" not in text(app)
        assert button(app, "Use the history model")
    before = text(go(app, "treatment_contrast"))
    assert controls(app)["model"].value == "markov"
    button(app, "Use the history model").click().run()
    expected = analyze(work(app).trial, model="history", imputations=2)
    figures = card.figures(expected, "low", 0)
    assert all(each in text(app) for each in (figures.estimate, figures.interval, figures.finding))
    assert controls(app)["model"].value == "history"
    for page in RESULTS:
        assert "extension" in text(go(app, page))
        assert "the history model moves" not in text(app)
    button(go(app, "treatment_contrast"), "Use the Markov model").click().run()
    assert text(app) == before


def test_without_a_doubt_or_covariates_a_result_has_no_word_of_it():
    assert "history model" not in text(go(start(uploads.frame()), "treatment_contrast"))


def test_the_markov_model_says_what_covariates_do():
    app = with_columns(covariates=["age"])
    change(app, "model", "markov")
    for page in ("treatment_contrast", "goodness_of_fit", "bandwidths"):
        assert text(go(app, page)).count("They serve the adjusted estimand, and the history model.") == 1


def test_markov_settings_wait_unseen_and_serve_the_comparison():
    app = go(start(uploads.frame()), "bandwidths")
    for key, value in {"folds": 3, "max_bandwidth": 2.0, "manual:Active": True}.items():
        change(app, key, value)
    go(app, "sensitivity_curves")
    for key, value in {"hold_bandwidths": True, "interval": "wald-if"}.items():
        change(app, key, value)
    before = text(app)
    markov = re.search(r"would have been \*\*([\d.]+)\*\* in Placebo", before)[1]
    change(app, "model", "history")
    history = analyze(work(app).trial, model="history", alpha="auto")
    warnings = len(history.warnings) + bool(history.check_model().failed)
    assert (len(app.error), len(app.info), len(app.warning)) == (0, 0, warnings)
    assert "hold_bandwidths" not in keys(app)
    assert not any("-if" in name for name in controls(app)["interval"].options)
    assert controls(app)["resample"].value == "subjects"
    assert keys(go(app, "bandwidths")) == {"model", "predicted_visit", "round_to"}
    assert "Baseline score" in text(app)
    shown = text(view(go(app, "goodness_of_fit"), "fit_view", "Markov beside history"))
    row = re.findall(r">([^<]+)</td>", shown)
    estimate = history.arms["Placebo"].estimate[history.index_of(0)]
    assert [row[1], row[3]] == [markov, Digits.of(history.trial)(estimate)]
    change(go(app, "sensitivity_curves"), "model", "markov")
    assert text(app) == before


def test_a_bootstrap_is_shown_only_with_its_own_model():
    app = go(by_history(uploads.missed_visits()), "treatment_contrast")
    bootstrap(app, 10)
    assert "boot-jk-sym, from 10 draws" in text(app.sidebar)
    change(app, "model", "markov")
    assert "wald-if" in text(app.sidebar)
    change(app, "model", "history")
    assert "boot-jk-sym, from 10 draws" in text(app.sidebar)


def test_a_slow_jackknife_starts_by_itself_can_be_stopped_and_runs_once(monkeypatch):
    app = go(start(uploads.frame()), "sensitivity_curves")
    gate, runs, prepare = threading.Event(), [], HistoryFit.leave_one_out
    monkeypatch.setattr(results, "LONGEST_SPINNER", 0)  # so that a small trial counts as large
    assemble = results.assemble
    monkeypatch.setattr(results, "assemble", lambda *args, **aids: gate.wait(60) and assemble(*args, **aids))
    monkeypatch.setattr(HistoryFit, "leave_one_out", lambda fit: runs.append(fit) or prepare(fit))
    change(app, "model", "history")
    stopped = work(app).job
    assert "results will appear here" in text(go(app, "treatment_contrast"))
    assert "wald-if" not in text(app)
    assert work(app).job is stopped
    button(app, "Cancel").click().run()
    assert "It was stopped" in text(app)
    assert (work(app).job, runs) == (None, [])
    gate.set()
    stopped.wait()
    runs.clear()
    button(app, "Run jackknife").click().run()
    finish(app)
    assert "Active minus Placebo" in text(app)
    assert ">Without " not in text(go(app, "influential_patients"))
    assert len(runs) == len(set(runs)) <= 2
    button(app, "Run the analysis without this patient").click().run()
    finish(app)
    assert ">Without " in text(app)


def test_the_model_its_bootstrap_and_a_studys_truth_are_saved_and_reopened(save):
    app = go(by_history(uploads.frame()), "sensitivity_curves")
    bootstrap(app, 10)
    go(app, "simulation_study")
    assert len(controls(app)["study_jackknife"].options) == 2
    change(app, "study_trials", 3)
    change(app, "study_truth", "markov")
    button(app, "Run study").click().run()
    finish(app)
    before, content = text(app.main), save(app)
    saved = from_source(Source("x.samon", content)).analysis
    assert (saved.settings.model, saved.settings.resample) == ("history", "subjects")
    assert saved.simulation.design.truth == "markov"
    again = go(open_saved(start(), content), "simulation_study")
    assert text(again.main) == before
    assert "boot-jk-sym, from 10 draws" in text(again.sidebar)
    assert "Not saved" not in text(again.sidebar)
    change(again, "study_truth", "history")
    assert "Run a study to find out" in text(again)
    change(go(again, "sensitivity_curves"), "model", "markov")
    assert controls(again)["resample"].value == "model"


def test_a_study_shows_what_the_markov_assumption_would_cost():
    app = with_columns(covariates=["age"])
    change(go(app, "simulation_study"), "model", "markov")
    change(app, "study_trials", 2)
    change(app, "study_truth", "history")
    button(app, "Run study").click().run()
    finish(app)
    assert "what the Markov assumption would cost" in text(app)
    [study] = work(app).studies
    assert (study.plan.settings.model, study.design.truth, study.done) == ("markov", "history", 2)


def test_with_auxiliaries_there_are_results_and_a_bootstrap_but_no_study():
    app = with_columns(auxiliary=[list(MOOD)])
    work(app).form["resample"] = "model"  # as if it had been chosen before they were
    assert_every_page_has_results(app)
    assert "drawn without the auxiliary variables" in text(go(app, "goodness_of_fit"))
    bootstrap(go(app, "sensitivity_curves"), 4)
    assert "from 4 draws" in text(app.sidebar)
    assert "No study can be run" in text(go(app, "simulation_study"))
    assert not app.main.button
    change(app, "model", "markov")
    assert "study_truth" not in keys(app)
    assert not button(app, "Run study").disabled

"""What the user is told when a job fails, or a patient cannot be done without."""

import pytest

from pages.state import results
from samon_core.errors import InputError
from tests.support import uploads
from tests.support.app import bootstrap, button, change, finish, go, start, text


def failing(error):
    def work(*_, **__):
        raise error

    return work


@pytest.mark.parametrize(
    ("error", "said"),
    [
        (InputError("Too few draws could be analysed."), "Too few draws could be analysed."),
        (MemoryError(), "ran out of memory"),
        (ZeroDivisionError("S07"), "A fault in SAMON stopped it"),
    ],
)
def test_a_failed_job_says_why_keeps_the_results_and_can_be_run_again(error, said, monkeypatch):
    app = go(start(uploads.frame()), "treatment_contrast")
    with monkeypatch.context() as patch:
        patch.setattr(results, "run_bootstrap", failing(error))
        bootstrap(app, 5)
    assert "The bootstrap did not finish" in text(app.sidebar)
    assert said in text(app.sidebar)
    assert "S07" not in text(app)
    assert "wald-jk" in text(app.sidebar)
    assert "Active minus Placebo" in text(app.main)
    bootstrap(app, 5)
    assert not app.error
    assert "from 5 draws" in text(app.sidebar)


def test_a_failed_jackknife_does_not_start_again_by_itself(monkeypatch):
    app = go(start(uploads.frame()), "treatment_contrast")
    monkeypatch.setattr(results, "LONGEST_SPINNER", 0)
    monkeypatch.setattr(results, "assemble", failing(MemoryError()))
    change(app, "model", "history")
    finish(app)
    assert app.session_state["workspace"].job is None
    assert "ran out of memory" in text(app.sidebar)
    assert button(app, "Run jackknife")


@pytest.mark.parametrize("model", ["markov", "history"])
def test_one_of_two_completers_cannot_be_excluded(model):
    app = go(start(uploads.completers(2)), "influential_patients")
    change(app, "model", model)
    change(app, "patient", ("Placebo", app.session_state["workspace"].trial.arms[0].subjects[0]))
    assert "cannot be analysed without" in text(app)
    assert "1 completer" in text(app)
    assert all(each.label != "Exclude" for each in app.button)

"""Work that holds a page up, and jobs, show progress and can be cancelled."""

import threading

import pytest

from pages.state.jobs import Job
from pages.widgets import waiting
from samon_core.cache import Cache
from samon_core.watch import advance, step
from tests.support.app import button, go, start, text
from tests.support.trials import frame_of, make_arm


@pytest.fixture
def cancelled(monkeypatch):
    """An app whose user pressed Cancel while it computed."""
    with monkeypatch.context() as held_up:
        held_up.setattr(waiting, "UNNOTICED", 0)
        held_up.setattr(waiting._PageWatch, "wipe", lambda self: None)
        app = start(frame_of(*((make_arm(seed, n=150, step=0.01) / 2).round(3) for seed in (1, 2))))
        assert "so far" in app.get("progress")[0].proto.text
    app.session_state["workspace"].cache = Cache()  # as if the run had not got to its end
    return app.button(key="cancel_computing").click().run()


def test_after_cancel_no_page_computes_until_asked(cancelled):
    for page in ("data_check", "bandwidths", "sensitivity_curves", "plausibility", "save_and_report"):
        assert "You cancelled" in text(go(cancelled, page))
        assert "95 % interval" not in text(cancelled)
    assert cancelled.session_state["workspace"].is_unsaved
    button(cancelled, "Calculate after all").click().run()
    assert "95 % interval" in text(cancelled)
    assert "You cancelled" not in text(cancelled)
    assert not cancelled.get("progress")


def test_the_quicker_way_is_offered_and_computes_at_once(cancelled):
    button(cancelled, "Round the outcome to 0.1").click().run()
    assert "95 % interval" in text(cancelled)


def test_a_job_that_counts_nothing_itself_shows_its_step_and_stops():
    begun = threading.Event()

    @step("the jackknife of low")
    def endless(progress):
        while True:
            advance(1, 4)
            begun.set()

    job = Job("The other model", None, 600, endless)
    begun.wait()
    assert job.share_done == 0.25
    assert job.detail.startswith("The jackknife of low: 25%")
    job.cancel()
    job.wait()
    assert (job.result, job.error) == (None, None)

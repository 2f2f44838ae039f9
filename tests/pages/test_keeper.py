"""Who may use a tab's work, and what is dropped to bound the memory."""

import time

import numpy as np
import pytest

from pages.state import keeper
from pages.state.jobs import Job
from pages.state.keeper import Keeper, Kept, approximate_bytes
from pages.state.workspace import Workspace


@pytest.fixture
def tabs():
    return Keeper(lambda session: session == "connected")


def keep(tabs, key, *, session="away", unsaved=False, megabytes=0):
    work = Workspace()
    work.is_unsaved, work.finished = unsaved, {"result": np.zeros(megabytes * 2**17)}
    tabs.keep(key, Kept(session, workspaces=(work,)))
    return work


def left(tabs, *keys):
    return [key for key in keys if tabs.claim(key, "away")]


def test_only_the_session_that_claimed_last_may_use_the_work(tabs):
    work = keep(tabs, "key", session="first")
    assert tabs.claim("another key", "second") is None
    assert tabs.claim("key", "second").workspaces == (work,)
    assert not tabs.keep("key", Kept("first"))
    assert tabs.keep("key", Kept("second"))


def test_work_outlasts_a_day_away_and_then_expires(tabs):
    keep(tabs, "back in a day")
    keep(tabs, "never back")
    keep(tabs, "open", session="connected")
    for minute in range(keeper.MOST_MINUTES + 1):
        tabs.sweep()
        if minute == 25 * 60:
            assert left(tabs, "back in a day")
    assert left(tabs, "back in a day", "never back", "open") == ["back in a day", "open"]


@pytest.mark.parametrize(("limit", "value"), [("MOST_TABS", 2), ("MOST_BYTES", 25 * 2**20)])
def test_saved_work_goes_first_and_the_oldest_of_it(tabs, monkeypatch, limit, value):
    monkeypatch.setattr(keeper, limit, value)
    keep(tabs, "open", session="connected", megabytes=10)
    for key in ("unsaved", "older", "newer"):
        keep(tabs, key, unsaved=key == "unsaved", megabytes=10)
        tabs.sweep()
    assert left(tabs, "open", "unsaved", "older", "newer") == ["open", "unsaved", "newer"]


def test_the_job_of_a_tab_that_stays_away_is_stopped_and_that_is_said(tabs):
    def endless(progress):
        while True:
            progress(0, 1)
            time.sleep(0.01)

    work, job = keep(tabs, "key"), Job("The bootstrap", None, 1, endless)
    work.start_job(job)
    for _ in range(keeper.JOB_MINUTES):
        tabs.sweep()
    assert work.job is job
    tabs.sweep()
    job.wait()
    assert "The bootstrap was stopped" in work.job_error


def test_an_array_counts_once_however_many_views_it_has():
    array = np.zeros(10**6)
    assert approximate_bytes({"views": [array[:5], array[5:]]}) == pytest.approx(array.nbytes, rel=0.01)

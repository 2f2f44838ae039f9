"""Long work says what it is doing, and stops when told."""

import threading
from functools import partial

import numpy as np
import pytest

from samon_core import Settings, analyze, compare, composite, load_sample, simulate, watch, workers
from samon_core.analyses.tilting.planning.plan import make_plan
from samon_core.models.history import model as history
from samon_core.output.progress import status
from samon_core.output.report.files import render
from samon_core.resampling import jackknife
from samon_core.watch import Cancelled, Step, Watch, advance, checkpoint, step, watched
from tests.support.trials import make_arm, trial_of, with_gaps


class StopIn(Watch):
    """Asks for a stop once that step has begun, and counts the checkpoints that the work then passes."""

    def __init__(self, title):
        super().__init__()
        self.title, self.passed = title, 0

    def at_checkpoint(self):
        self.passed += self.stop.is_set()
        if any(each.title == self.title for each in self.steps):
            self.stop.set()


def trial():
    return trial_of(make_arm(1), make_arm(2))


WORK = {
    "fitting placebo": lambda: analyze(trial_of(with_gaps(make_arm(1, visits=4)))),
    "the jackknife of low": lambda: analyze(trial()),
    "the jackknife of placebo": lambda: analyze(trial(), model="history"),
    "the bootstrap": lambda: analyze(trial(), bootstrap=10**5),
    "checking the model": lambda: analyze(trial(), alpha=0).check_model(),
    "the parametric models": lambda: analyze(trial(), alpha=0).comparators(10**5),
    "the report": lambda: render(analyze(trial(), alpha=0), "html"),
    "the mixed model": lambda: compare(trial()),
    "the simulation": lambda: simulate(trial(), trials=10**4, alpha=0),
    "planning the ranking": lambda: composite(load_sample("intensive_care")),
}


@pytest.mark.parametrize("title", WORK)
def test_each_kind_of_long_work_is_named_and_stops_at_its_next_checkpoint(title):
    with watched(stopper := StopIn(title)), pytest.raises(Cancelled):
        WORK[title]()
    assert (stopper.passed, stopper.steps) == (0, ())


def test_a_stop_reaches_the_workers():
    ended, outer = [], Watch()

    def endless():
        outer.stop.set()
        try:
            while True:
                checkpoint()
        finally:
            ended.append(True)

    with watched(outer), pytest.raises(Cancelled):
        workers.run_all([endless], 1)
    assert ended


def test_ctrl_c_does_not_wait_for_a_kernel():
    begun, release, ended = threading.Event(), threading.Event(), threading.Event()

    def kernel():
        begun.set()
        release.wait(60)
        ended.set()

    def press():
        if begun.is_set():
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), workers.results_in_order([kernel], 1, press) as results:
        next(results)
    assert not ended.is_set()
    release.set()


def test_work_set_aside_counts_in_the_step_that_it_came_from():
    with watched(own := Watch()), step("reading"):
        assert (
            workers.aside(lambda: advance(2, 5) or threading.current_thread()) != threading.current_thread()
        )
        assert own.steps[-1].share_done == 0.4


def test_the_time_left_is_the_cost_models_until_the_pace_says_more(monkeypatch):
    monkeypatch.setattr(watch.time, "monotonic", lambda: 100.0)
    draws, outer = partial(Step, "the bootstrap", "draws", started=40.0), Step("the analysis")
    assert status([draws(1, 1000, expected=660)]) == "The bootstrap: 1 of 1,000 draws, about 10 min left"
    assert status([draws(250, 1000, expected=660)]).endswith("about 3 min left")
    assert status([draws(0, 1000, expected=30)]).endswith("60 s so far")
    assert status([outer, Step("saving", started=95.0)]) == "The analysis, saving: 5 s so far"


def test_a_jackknifes_chunks_shrink_as_its_subjects_cost_more():
    def at_once(n, step):
        plan = make_plan(trial_of(make_arm(1, n, 12, step, leaving=0.04)), Settings())
        return jackknife.subjects_at_once(plan.specs[0], plan.tilting)

    assert at_once(100, 1) > at_once(600, 0.01) > at_once(3000, 0.01) == 1


@pytest.mark.parametrize("model", ["markov", "history"])
def test_results_do_not_depend_on_the_chunks_beyond_rounding(model, monkeypatch):
    monkeypatch.setattr(history, "BINNED_ABOVE", 10)
    usual = analyze(trial(), model=model, bootstrap=3)
    monkeypatch.setattr(jackknife, "_SUBJECTS_A_CHUNK", 1)
    singly = analyze(trial(), model=model, bootstrap=3)
    np.testing.assert_allclose(singly.arms["low"].se_jk, usual.arms["low"].se_jk, rtol=1e-12)
    np.testing.assert_allclose(singly.bootstrap.stored, usual.bootstrap.stored, rtol=1e-12)

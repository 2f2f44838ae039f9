"""Work sent to a real dask cluster of worker processes on loopback gives a local run's numbers."""

import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from types import ModuleType

import pytest
from distributed import Client, LocalCluster

from samon_core import InputError, analyze, cluster, simulate
from samon_core.analyses.tilting.warm_up import warm_up
from samon_core.resampling.bootstrap import ArmSampler
from tests.support.browser import LOOPBACK, free_port
from tests.support.command import run, run_json
from tests.support.trials import file_of, make_arm, trial_of, with_gaps

ARMS = make_arm(1, n=40, visits=4, leaving=0.12), with_gaps(make_arm(2, n=40, visits=4, leaving=0.12))
OPTIONS = {"alpha": (-3, 0, 3), "imputations": 2}


@pytest.fixture(scope="module")
def client():
    warm_up()  # so that the workers find the kernels compiled
    layout = {"n_workers": 2, "threads_per_worker": 1, "processes": True, "host": LOOPBACK}
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": f"{LOOPBACK}:0"}}
    with pytest.MonkeyPatch.context() as patch:
        # A new process runs __main__ again, and the pages' tests leave the app there.
        patch.setitem(sys.modules, "__main__", ModuleType("__main__"))
        with LocalCluster(**layout, **quiet) as workers, Client(workers, set_as_default=False) as client:
            yield client


@pytest.fixture(autouse=True)
def short_chunks(monkeypatch):
    monkeypatch.setattr(cluster, "_SECONDS_A_REMOTE_CHUNK", 0.03)


def test_a_bootstrap_on_the_cluster_equals_a_local_one(client, tmp_path, monkeypatch):
    arguments = "analyze", file_of(tmp_path, *ARMS), "--bootstrap=30", "--imputations=2"
    local = run_json(*arguments)
    monkeypatch.setattr(ArmSampler, "draw", None)  # no draw can be made in this process
    assert run_json(*arguments, "--scheduler", client.scheduler.address) == local


def test_a_study_on_the_cluster_equals_a_local_one(client, tmp_path):
    arguments = "simulate", file_of(tmp_path, *ARMS), "--trials=6", "--bootstrap=5", "--imputations=2"
    assert run_json(*arguments, "--scheduler", client.scheduler.address) == run_json(*arguments)


@pytest.mark.parametrize("command", [("analyze", "--bootstrap=6"), ("simulate", "--trials=3")])
def test_the_history_model_on_the_cluster_equals_a_local_run(command, client, tmp_path):
    arguments = *command, file_of(tmp_path, *ARMS), "--model=history", "--alpha=0,3", "--imputations=2"
    assert run_json(*arguments, "--scheduler", client.scheduler.address) == run_json(*arguments)


def test_a_worker_killed_part_way_changes_no_number(client):
    trial, victim, killed_at = trial_of(*ARMS), next(iter(client.run(os.getpid).values())), []

    def kill_once(done, total):
        if done >= 10 and not killed_at:
            os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
            killed_at.append(done)

    remote = simulate(trial, trials=60, executor=client, progress=kill_once, **OPTIONS)
    assert killed_at[0] < 30
    assert remote.summary().equals(simulate(trial, trials=60, **OPTIONS).summary())


def test_a_worker_with_another_version_is_refused(client, monkeypatch):
    monkeypatch.setattr(cluster, "__version__", "0.0.1")
    with pytest.raises(InputError, match=r"a worker has samon-core .* all have samon-core 0\.0\.1"):
        analyze(trial_of(*ARMS), bootstrap=4, executor=client, **OPTIONS)


def test_a_cluster_that_goes_away_is_a_clear_error(client):
    own = Client(client.scheduler.address, set_as_default=False)
    with pytest.raises(InputError, match="The cluster could not do the work"):
        simulate(trial_of(*ARMS), trials=200, executor=own, progress=lambda *_: own.close(), **OPTIONS)


def test_any_executor_serves():
    with ThreadPoolExecutor(2) as pool:
        found = analyze(trial_of(*ARMS), bootstrap=20, executor=pool, **OPTIONS)
    assert found.summary().equals(analyze(trial_of(*ARMS), bootstrap=20, **OPTIONS).summary())


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path):
    for address, message in [
        (f"tcp://{LOOPBACK}:{free_port()}", "No dask scheduler answered"),
        (" ", "empty"),
    ]:
        status, out, err = run("simulate", file_of(tmp_path, *ARMS), "--trials=5", "--scheduler", address)
        assert (status, out) == (2, "")
        assert message in err

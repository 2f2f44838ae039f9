"""The simulation study: its trials are analysed as any trial is, and its figures are plain averages."""

import json

import numpy as np
import pytest

from samon_core import InputError, Opinion, Trial, analyze, open_analysis, simulate
from samon_core.analyses.tilting.simulation.trials import ArmSimulator
from samon_core.models.fitted import fit_arm
from samon_core.output.checks import simulation as words
from samon_core.resampling.interval_kinds import INTERVALS
from tests.support.command import run, run_json
from tests.support.trials import file_of, make_arm, trial_of, with_completers, with_gaps

ARMS = [make_arm(seed, n=40, visits=4, leaving=0.12) for seed in (1, 2)]
GAPPED = [with_gaps(arm) for arm in ARMS]
FIXED = {"alpha": (-4, 0, 4), "bias": (20, 80, 2, 2), "min_bandwidth": 0.5, "max_bandwidth": 30}


def analysed_one_by_one(study, label, options):
    """The slow twin: each simulated arm goes through `analyze`, as a user's file would."""
    model = study.plan.specs[study.plan.trial.labels.index(label)]
    simulator = ArmSimulator(study.design, fit_arm(model))
    for index in range(study.trials):
        arm, seed = simulator.trial(index)
        visits = study.plan.trial.visits[: arm.values.shape[1]]
        yield analyze(Trial((arm,), visits, label), **options, seed=seed)


@pytest.mark.parametrize(
    ("arms", "more"),
    [
        (ARMS, {}),
        (ARMS, {"estimand": "change", "target": "week2", "level": 0.6}),
        (GAPPED, {"imputations": 2, "interval": "boot-jk-sym", "estimand": "at-most:50", "target": "week2"}),
    ],
)
def test_every_figure_is_an_average_over_ordinary_analyses(arms, more):
    options = FIXED | {"bootstrap": 9} | more
    study = simulate(trial_of(*arms), trials=6, **options)
    arm, analyses = study.arms["low"], list(analysed_one_by_one(study, "low", options))
    for name, attribute in (("plug_in", "plug_in"), ("one_step", "estimate")):
        errors = np.array([getattr(each.arms["low"], attribute) for each in analyses]) - arm.truth
        assert arm.bias[name].value == pytest.approx(errors.mean(axis=0))
        assert arm.bias[name].error == pytest.approx(errors.std(axis=0, ddof=1) / 6**0.5)
        assert arm.mse[name].value == pytest.approx((errors**2).mean(axis=0))
    assert list(arm.coverage) == list(INTERVALS)
    for name in INTERVALS:
        limits = [each.conf_int(name) for each in analyses]
        covers = [(ends["lower"] <= arm.truth) & (arm.truth <= ends["upper"]) for ends in limits]
        assert arm.coverage[name].value == pytest.approx(np.mean(covers, axis=0))
        assert arm.width[name].value == pytest.approx(np.mean([e["upper"] - e["lower"] for e in limits], 0))


def test_the_truth_is_the_plug_in_value_and_large_trials_find_it():
    trial = trial_of(ARMS[0])
    arm = simulate(trial, trials=8, sample_size=4000, interval="wald-if", **FIXED).arms["placebo"]
    assert arm.n == 4000
    assert arm.truth == pytest.approx(analyze(trial, **FIXED).arms["placebo"].plug_in)
    assert (np.sqrt(arm.mse["one_step"].value) < 0.2).all()
    assert np.ptp(arm.truth) > 0.4


def test_simulated_trials_have_gaps_and_a_truth_that_large_ones_find():
    study = simulate(
        trial_of(GAPPED[0]), trials=4, sample_size=3000, imputations=2, interval="wald-if", **FIXED
    )
    arm, _ = ArmSimulator(study.design, fit_arm(study.plan.specs[0])).trial(0)
    assert arm.gaps.mean() == pytest.approx(study.plan.specs[0].arm.gaps.mean(), abs=0.02)
    assert (np.abs(study.arms["placebo"].bias["one_step"].value) < 0.2).all()


def test_power_counts_the_wald_intervals_of_the_difference_that_exclude_the_margin():
    study = simulate(trial_of(*ARMS), trials=12, margin=1.5, level=0.7, **FIXED)
    control, active = (
        [each.arms[label] for each in analysed_one_by_one(study, label, FIXED)] for label in study.arms
    )
    z = [
        abs(a.estimate - c.estimate - 1.5) / np.hypot(a.se_jk, c.se_jk)
        for a, c in zip(active, control, strict=True)
    ]
    assert study.power["low"].value == pytest.approx(np.mean(np.array(z) > 1.0364334, axis=0))


def test_results_depend_on_the_seed_alone_and_a_study_can_be_extended():
    trial, done = trial_of(*ARMS), []
    whole = simulate(trial, trials=9, workers=1, **FIXED).summary()
    first = simulate(trial, trials=4, workers=3, **FIXED)
    longer = simulate(trial, trials=9, extend=first, progress=lambda *p: done.append(p), **FIXED)
    assert longer.summary().equals(whole)
    assert done[-1] == (5, 5)
    other = simulate(trial, trials=9, extend=first, seed=1, **FIXED).summary()
    assert other.equals(simulate(trial, trials=9, seed=1, **FIXED).summary())
    assert not other.equals(whole)


def test_trials_that_cannot_be_analysed_are_counted_and_no_nan_is_shown():
    trial = trial_of(with_completers(ARMS[0], 2))
    for options in ({"trials": 30, "bootstrap": 3}, {"trials": 2, "sample_size": 10}):
        study = simulate(trial, **options, **FIXED)
        assert f"{study.arms['placebo'].failed_trials} of {study.trials} simulated" in study.warnings[0]
        assert "nan" not in words.as_text(study).lower()
        assert json.dumps(words.as_json(study), allow_nan=False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"trials": 1}, "trials is 1"),
        ({"trials": 5, "sample_size": 3}, "sample size is 3"),
        ({"trials": 100_000, "bootstrap": 2}, "would not fit in memory"),
        ({"trials": 5, "executor": "here"}, "Give a dask Client"),
    ],
)
def test_impossible_studies_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        simulate(trial_of(ARMS[0]), **options)


def test_a_study_joins_only_the_analysis_of_its_own_model():
    trial = trial_of(*ARMS)
    study = simulate(trial, trials=2, **FIXED)
    opinion = Opinion("Wide", dict.fromkeys(trial.labels, (-6, 6)))
    assert analyze(trial, bootstrap=5, opinions=[opinion], **FIXED).with_simulation(study).simulation is study
    with pytest.raises(InputError, match="other settings"):
        analyze(trial, folds=5, **FIXED).with_simulation(study)


def test_the_command_gives_the_apis_numbers_and_saves_them(tmp_path):
    path, saved = file_of(tmp_path, *ARMS), tmp_path / "x.samon"
    found = run_json("simulate", path, "--trials=5", "--bootstrap=4", "--alpha=0,2", "--save", saved)
    expected = simulate(trial_of(*ARMS), trials=5, bootstrap=4, alpha=(0, 2)).arms["low"]
    assert (found.pop("format"), found["alpha"]) == (1, [0, 2])
    assert found["arms"]["low"]["truth"] == expected.truth.tolist()
    assert found["arms"]["low"]["mse"]["plug_in"] == expected.mse["plug_in"].value.tolist()
    assert found["arms"]["low"]["coverage"]["boot-jk-sym"] == expected.coverage["boot-jk-sym"].value.tolist()
    assert words.as_json(open_analysis(saved).simulation) == found == run_json("analyze", saved)["simulation"]
    again = run("analyze", saved, "--recompute")
    assert "every number is identical" in again.err
    assert "Coverage of 95 % intervals" in again.out


@pytest.fixture
def made(monkeypatch):
    """The number of each trial made, once for each arm. Trial 150 is Ctrl-C, the first time."""
    indices, trial = [], ArmSimulator.trial

    def counted(self, index):
        indices.append(index)
        if index == 150 and indices.count(150) == 1:
            raise KeyboardInterrupt
        return trial(self, index)

    monkeypatch.setattr(ArmSimulator, "trial", counted)
    return indices


def test_an_interrupted_study_resumes_from_its_checkpoint(tmp_path, made):
    study = "simulate", file_of(tmp_path, ARMS[0]), "--trials=160", "--alpha=0", "--interval=wald-if"
    keeping = "--checkpoint", tmp_path / "study.checkpoint"
    assert run(*study, *keeping).status == 130
    before = len(made)
    resumed = run_json(*study, *keeping)
    assert 100 < min(made[before:]) <= 150
    assert resumed == run_json(*study)
    assert b"S01" not in keeping[1].read_bytes()


def test_a_checkpoint_of_another_study_or_another_file_is_left_alone(tmp_path):
    data, path = file_of(tmp_path, ARMS[0]), tmp_path / "study.checkpoint"
    run_json("simulate", data, "--trials=2", "--checkpoint", path)
    contents = path.read_bytes(), data.read_bytes()
    for options, message in [
        (("--checkpoint", path, "--seed=1", "--sample-size=50"), "differs in seed and sample size"),
        (("--checkpoint", path, "--exclude=S01=why"), "data"),
        (("--checkpoint=",), "is empty"),
        (("--checkpoint", tmp_path / "x.samon", "--save", tmp_path / "x.samon"), "not all different"),
        (("--save", tmp_path / "x.samon", "--opinion=A:plcebo=1,2"), "one range for each arm"),
        (("--checkpoint", tmp_path / ("x" * 300)), "cannot be written"),
        (("--checkpoint", data), "is not a checkpoint"),
    ]:
        status, _, err = run("simulate", data, "--trials=3", *options)
        assert status == 2
        assert message in err
    assert (path.read_bytes(), data.read_bytes()) == contents


def test_a_checkpoint_notices_a_change_in_data_that_only_the_defaults_come_from(tmp_path):
    mistyped = ARMS[0].copy()
    mistyped[~np.isnan(mistyped[:, -1]), -1] += 400
    study = "--trials=2", "--target=week1", "--checkpoint", tmp_path / "study.checkpoint"
    run_json("simulate", file_of(tmp_path, mistyped), *study)
    status, _, err = run("simulate", file_of(tmp_path, ARMS[0]), *study)
    assert status == 2
    assert "differs in bias" in err


def test_the_json_has_the_datas_warnings(tmp_path):
    arm = ARMS[0].copy()
    arm[0, 0] = np.nan
    assert "no baseline" in run_json("simulate", file_of(tmp_path, arm), "--trials=2")["warnings"][0]

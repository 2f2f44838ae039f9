"""A trial with deaths, in the analyses of drop-out, the commands and the saved file."""

from dataclasses import replace

import pytest

from samon_core import (
    Exclusion,
    InputError,
    analyze,
    compare,
    open_analysis,
    read_trial,
    save_analysis,
    simulate,
)
from samon_core.analyses.deaths import DEATHS_AS_DROP_OUTS, without_survival
from samon_core.analyses.exclusions import without
from samon_core.cli.arguments import parse
from samon_core.cli.inputs import trial_of
from samon_core.data.survival import died
from samon_core.notices import kind_of
from samon_core.output.export import reproduce
from samon_core.output.sentences import vital_status, wording
from tests.support.command import run, run_json
from tests.support.survival import FILE, OPTIONS, wide

FLAGS = ["--survival", "survival", "--duration", "180", "--died", "died"]
QUICK = {"alpha": [-1, 0], "imputations": 2}


@pytest.fixture(scope="module")
def trial():
    return read_trial(FILE, covariates="age", **OPTIONS)


@pytest.fixture(scope="module")
def plain():
    return read_trial(FILE, covariates="age")


def about_deaths(result):
    return [each.fields["count"] for each in result.warnings if kind_of(each) == DEATHS_AS_DROP_OUTS]


@pytest.mark.parametrize("model", ["markov", "history"])
def test_the_tilting_analysis_warns_and_no_number_changes(trial, plain, model):
    first, second = (analyze(each, model=model, bootstrap=20, **QUICK) for each in (trial, plain))
    assert first.summary().equals(second.summary())
    assert (about_deaths(first), about_deaths(second), about_deaths(trial)) == (["107 subjects"], [], [])
    assert wording.shared_record(first.plan) == wording.shared_record(second.plan)


def test_the_conventional_analysis_warns_and_no_number_changes(trial, plain):
    first, second = compare(trial), compare(plain)
    assert first.summary().equals(second.summary())
    assert (about_deaths(first), about_deaths(second)) == (["107 subjects"], [])


def test_a_simulation_study_warns(trial):
    assert about_deaths(simulate(trial, trials=2, **QUICK)) == ["107 subjects"]


def test_only_the_dead_who_are_analysed_and_lack_the_target_count(trial):
    early = wide().query("survival < 30")
    exclusion = Exclusion(early["subject"].iloc[0], "in error", arm=early["arm"].iloc[0])
    result = analyze(trial, target="Day 30", exclusions=[exclusion], **QUICK)
    assert about_deaths(result) == [f"{len(early) - 1} subjects"]
    arm = without(trial.arm(exclusion.arm), [exclusion])
    assert (
        died(arm).tolist() == (wide().set_index("subject").loc[list(arm.subjects), "died"] == "yes").tolist()
    )


def test_nobody_dying_needs_no_warning():
    trial = read_trial(wide().query("died == 'no'"), **OPTIONS)
    assert (about_deaths(analyze(trial, **QUICK)), vital_status.has_deaths(trial)) == ([], False)


def test_the_saved_file_and_the_command_keep_the_survival_data(trial, tmp_path, monkeypatch):
    save_analysis(analyze(trial, **QUICK), tmp_path / "x.samon")
    opened = open_analysis(tmp_path / "x.samon")
    assert (opened.trial, opened.trial.duration, about_deaths(opened)) == (trial, 180, ["107 subjects"])
    monkeypatch.chdir(FILE.parent)
    again = trial_of(parse(reproduce.arguments(opened)))
    assert (again.arms, again.duration) == (trial.arms, 180)
    assert OPTIONS.items() <= dict(again.options).items()


def test_a_saved_length_without_times_is_damage(trial, tmp_path):
    result = analyze(trial, **QUICK)
    broken = replace(trial, arms=tuple(map(without_survival, trial.arms)))
    save_analysis(replace(result, plan=replace(result.plan, trial=broken)), tmp_path / "x.samon")
    with pytest.raises(InputError):
        open_analysis(tmp_path / "x.samon")


def test_check_counts_the_deaths():
    placebo = run_json("check", FILE, *FLAGS)["arms"]["Placebo"]
    assert [placebo[key] for key in ("deaths", "survivors_complete", "survivors_incomplete")] == [60, 68, 22]
    assert ["Placebo", "150", "60", "68", "22"] in map(str.split, run("check", FILE, *FLAGS).out.splitlines())
    assert "deaths" not in run_json("check", FILE)["arms"]["Placebo"]


def test_the_opening_sentences_say_who_died(trial):
    assert "left before Day 180, counting 107 who died:" in wording.drop_out(trial)
    assert " ".join(vital_status.deaths_and_missing(trial).split()) == (
        "107 of 302 patients died: 40 % in Placebo and 31 % in Treatment. "
        "Of 195 survivors, 47 lack a score at some visit."
    )

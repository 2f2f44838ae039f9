"""The command and the Python that the app shows give the numbers that it shows."""

import pytest

from samon_core import Exclusion, Opinion, analyze, load_sample, read_trial, simulate
from samon_core.data.reading.samples import sample_path
from samon_core.output.checks import simulation
from samon_core.output.export import reproduce
from samon_core.output.export.json_results import analysis_json
from tests.support import uploads
from tests.support.analyses import CASES, analysed
from tests.support.command import run_json


def assert_reproduced(analysis):
    expected, names = analysis_json(analysis), {}
    exec(reproduce.python_snippet(analysis), names)
    for found in (run_json(*reproduce.arguments(analysis)), analysis_json(names["result"])):
        assert found["exclusions"] == expected["exclusions"]
        assert found["arms"] == expected["arms"]
        assert found["contrasts"] == expected["contrasts"]
    assert names["result"].opinions == analysis.opinions


@pytest.fixture(autouse=True)
def in_the_datas_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", CASES)
def test_every_kind_of_setting_is_reproduced(name, tmp_path):
    assert_reproduced(analysed(tmp_path, name))


def test_a_sample_is_reproduced(tmp_path):
    (tmp_path / "bipolar.csv").write_bytes(sample_path("bipolar").read_bytes())
    assert_reproduced(analyze(load_sample("bipolar"), folds="loo", loss="paper", hold_bandwidths=True))


def test_labels_with_separators_and_quotes_are_reproduced(tmp_path):
    labels = ["Placebo, matched: 0=none", *uploads.ODD_LABELS[:2]]
    table = uploads.frame(labels).rename(columns={"week1": 'week 1, "late"'})
    table.insert(0, "id", [f"A={row}:1" for row in range(len(table))])
    table.to_csv(tmp_path / "-my trial.csv", index=False)
    trial = read_trial("-my trial.csv", arm="arm", control=labels[0], subject="id", visits=list(table)[2:])
    opinion = Opinion('a:b="c"', dict.fromkeys(labels, (-1, 1)), 'x = "y", z')
    exclusions = [Exclusion("A=3:1", "it's = wrong")]
    assert_reproduced(
        analyze(trial, opinions=[opinion], exclusions=exclusions, arm_bandwidths={labels[2]: (4, 4)})
    )


def test_long_data_with_filters_are_reproduced(tmp_path):
    table = uploads.frame().reset_index(names="id").melt(["id", "arm"], var_name="visit", value_name="y")
    table.assign(flag="Y", blank="").to_csv(tmp_path / "long.csv", index=False)
    options = {"visit": "visit", "outcome": "y", "where": ["flag=Y", "blank="], "missing": [-99, 999]}
    assert_reproduced(analyze(read_trial("long.csv", **options), alpha=[-1.25, 0.1]))


def test_a_command_for_a_report_can_leave_subjects_unnamed(tmp_path):
    analysis = analysed(tmp_path, "everything")
    assert "S03" in reproduce.command_line(analysis)
    assert "S03" not in reproduce.command_line(analysis, subjects=False)


@pytest.mark.parametrize(("name", "interval"), [("everything", None), ("gaps", None), ("gaps", "boot-if-et")])
def test_a_study_is_reproduced(name, interval, tmp_path):
    analysis, names = analysed(tmp_path, name), {}
    study = simulate(
        analysis.trial, analysis.settings, trials=3, sample_size=50, bootstrap=4, interval=interval
    )
    analysis = analysis.with_simulation(study)
    exec(reproduce.python_snippet(analysis), names)
    assert simulation.as_json(names["study"]) == simulation.as_json(study)
    assert run_json(*reproduce.study_arguments(analysis, study))["arms"] == simulation.as_json(study)["arms"]


def test_a_named_opinion_stays_in_use_beside_a_range_for_all_arms(tmp_path):
    analysis = analysed(tmp_path, "everything")
    analysis = analyze(analysis.trial, analysis.settings, plausible_gap=(0, 1), bootstrap=0)
    assert run_json(*reproduce.arguments(analysis))["arms"] == analysis_json(analysis)["arms"]


def test_an_opinion_keeps_its_caveats(tmp_path):
    trial = load_sample("bipolar")
    opinion = Opinion("Lee", dict.fromkeys(trial.labels, (-4, 0)), "Relapses.", unfinished=[trial.control])
    analysis, names = analyze(trial, alpha=[-5, 0, 5], opinions=[opinion]), {}
    assert {"--opinion-note=Lee=Relapses.", "--opinion-unfinished=Lee=Placebo"} < {
        *reproduce.arguments(analysis)
    }
    (tmp_path / "bipolar.csv").write_bytes(sample_path("bipolar").read_bytes())
    exec(reproduce.python_snippet(analysis), names)
    assert names["result"].opinions == (opinion,)

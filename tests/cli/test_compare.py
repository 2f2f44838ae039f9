"""`samon compare`: against the R packages mmrm and rbmi, and through its files."""

import json
import shlex
import zipfile

import pytest

from samon_core import Exclusion, InputError, analyze, compare, open_analysis, save_analysis
from samon_core.cli import reference_cases
from samon_core.cli.arguments import parse
from samon_core.cli.inputs import trial_of
from samon_core.notices import kind_of
from samon_core.output.export import reproduce
from samon_core.output.export.conventional import as_json
from tests.support.command import run, run_json
from tests.support.trials import file_of, make_arm, with_completers
from tests.support.trials import trial_of as made_trial

THREE_ARMS = reference_cases.REFERENCE / "three_arms.csv"
MADE = json.loads((reference_cases.REFERENCE / "conventional.json").read_text())
READ = shlex.split(MADE["plain"]["options"])


def failures(name, case, folder, options=""):
    case = case | {"options": f"{case['options']} {options}"}
    checks = list(reference_cases.check_conventional_case(name, case, folder))
    assert checks
    return [check for check in checks if not check.passed]


@pytest.mark.parametrize("name", MADE)
def test_the_synthetic_trial_matches_mmrm_and_rbmi(name):
    assert failures(name, MADE[name], reference_cases.REFERENCE) == []


@pytest.mark.parametrize("place", range(5))
def test_the_public_trials_match_mmrm_and_rbmi(public, place):
    cases = json.loads((public / "conventional.json").read_text())
    assert len(cases) == 5
    name, case = list(cases.items())[place]
    assert failures(name, case, public) == []
    if delta := case.get("delta"):
        flags = shlex.join(f"--delta={arm}={size}" for arm, size in delta["by_arm"].items())
        assert failures(name, case | delta, public, flags) == []
    for covariance, results in case.get("other_covariances", {}).items():
        assert failures(name, case | {"results": results}, public, f"--covariance={covariance}") == []
    printed = run_json("compare", *(public / file for file in case["files"]), *shlex.split(case["options"]))
    assert (printed["control"], printed["target"]) == (case["control"], case["visit"])
    if "ls_means" not in case:
        return
    model, means = printed["mixed_model"], case["ls_means"]
    assert model["minus_2_log_reml"] == pytest.approx(case["minus_2_log_reml"], rel=1e-8)
    assert model["at_baseline"] == pytest.approx(means["at_baseline"])
    for row in (row for row in model["means"] if row["visit"] == case["visit"]):
        theirs = means["kenward-roger"][row["arm"]]
        assert {name: row[name] for name in theirs} == pytest.approx(theirs, rel=1e-4)


def test_the_json_has_every_method_and_is_that_of_the_function():
    printed = run_json("compare", THREE_ARMS, *READ, "--delta=high=2", "--level=0.9")
    assert list(printed["methods"]) == [
        "mmrm-satterthwaite", "mmrm-kenward-roger", "mar", "jump-to-reference", "copy-reference",
        "copy-increments", "completers", "locf",
    ]  # fmt: skip
    assert list(printed["methods"]["mar"]["low"]) == ["estimate", "se", "df", "lower", "upper", "p_value"]
    assert (printed["format"], printed["target"], printed["covariance"]) == (1, "v4", "unstructured")
    trial = trial_of(parse(["compare", str(THREE_ARMS), *READ]))
    assert printed == as_json(compare(trial, delta={"high": 2}, level=0.9))


def test_the_text_says_what_is_missing_and_holds_no_nan(tmp_path):
    status, out, err = run("compare", file_of(tmp_path, make_arm(1), with_completers(make_arm(2), 1)))
    assert status == 0
    assert "no standard error" in err
    assert "has no interval here" in out
    assert "nan" not in out.lower()


def test_its_command_reproduces_it(monkeypatch):
    monkeypatch.chdir(THREE_ARMS.parent)
    trial = trial_of(parse(["compare", THREE_ARMS.name, *READ, "--covariates=age,site"]))
    options = {"covariance": "ar1", "delta": {"low": -1.5}, "target": "v2", "margin": -1, "level": 0.8}
    result = compare(trial, exclusions=[Exclusion(7, "Wrong = drug")], **options)
    assert (
        run_json(*reproduce.sibling_command("compare", result)[1:])["methods"] == as_json(result)["methods"]
    )


def test_a_saved_comparison_opens_and_recomputes(tmp_path):
    saved = tmp_path / "x.samon"
    printed = run_json("compare", THREE_ARMS, *READ, "--delta=low=3", "--exclude=4=Twice", "--save", saved)
    assert run_json("compare", saved) == printed == as_json(open_analysis(saved, part="conventional"))
    assert "every number is identical" in run("compare", saved, "--recompute").err
    assert "only that of samon compare" in run("analyze", saved).err
    assert "Give it alone" in run("compare", saved, "--covariance=ar1").err


def test_saving_a_file_again_keeps_its_other_part(tmp_path):
    first, second = tmp_path / "1.samon", tmp_path / "2.samon"
    data = file_of(tmp_path, make_arm(1), make_arm(2))
    printed = run_json("analyze", data, "--alpha=0", "--target=week1", "--compare", "--save", first)
    assert printed["conventional"]["target"] == "week1"
    for command in ("analyze", "compare"):
        assert run(command, first, "--recompute", "--save", second).status == 0
        assert run_json("compare", second) == printed["conventional"]
        assert run_json("analyze", second)["arms"] == printed["arms"]


def test_a_responder_analysis_is_saved_and_printed_though_it_cannot_be_compared(tmp_path):
    data, saved = file_of(tmp_path, make_arm(1), make_arm(2)), tmp_path / "x.samon"
    status, out, err = run(
        "analyze", data, "--alpha=0", "--estimand=at-most:50", "--compare", "--save", saved
    )
    assert (status, "share who respond" in err, "Share with" in out) == (2, True, True)
    assert open_analysis(saved).estimand.is_share


def rewritten(path, member, change):
    with zipfile.ZipFile(path) as old:
        members = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, content in (members | {member: change(members)}).items():
            new.writestr(name, content)


def test_an_altered_or_damaged_part_is_announced(tmp_path):
    save_analysis(compare(made_trial(make_arm(1), make_arm(2))), path := tmp_path / "x.samon")
    settings = "conventional/settings.json"
    rewritten(path, settings, lambda members: json.dumps(json.loads(members[settings]) | {"level": 0.9}))
    assert kind_of(open_analysis(path, part="conventional").warnings[0]) == "not-as-saved"
    rewritten(path, "conventional/effects.npy", lambda members: members["conventional/sigma.npy"])
    with pytest.raises(InputError, match="damaged"):
        open_analysis(path, part="conventional")


def test_results_of_two_trials_are_not_saved_together(tmp_path):
    one, other = (made_trial(make_arm(seed), make_arm(3)) for seed in (1, 2))
    with pytest.raises(InputError, match="different trials"):
        save_analysis([analyze(one, alpha=0), compare(other)], tmp_path / "x.samon")

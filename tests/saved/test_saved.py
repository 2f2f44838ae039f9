"""The .samon file: what is saved opens whole, and what is not a saved analysis is refused."""

import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from samon_core import (
    BiasFunction,
    InputError,
    analyze,
    open_analysis,
    read_trial,
    save_analysis,
)
from samon_core.data.arm import Column
from samon_core.data.formats.table import Source
from samon_core.models.markov.model import Markov
from samon_core.output.export.json_results import analysis_json
from samon_core.resampling.bootstrap import ArmSampler
from samon_core.saved import archive
from samon_core.saved.compare import differences
from samon_core.saved.read import from_source
from samon_core.saved.write import to_bytes
from tests.support.analyses import CASES, OPINIONS, analysed
from tests.support.command import run, run_json
from tests.support.trials import file_of, make_arm

KEPT = Path(__file__).parent


@pytest.fixture(scope="module")
def content(tmp_path_factory):
    return to_bytes(analysed(tmp_path_factory.mktemp("saved"), "gaps"))


def opened(content):
    return from_source(Source("x.samon", content)).analysis


def edited(content, name, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
        for member in old.namelist():
            data = old.read(member)
            if member == name and name.endswith(".json"):
                data = json.dumps(change(json.loads(data)))
            elif member == name:
                np.save(buffer := io.BytesIO(), change(np.load(io.BytesIO(data))))
                data = buffer.getvalue()
            new.writestr(member, data)
    return packed.getvalue()


@pytest.mark.parametrize("name", CASES)
def test_a_saved_analysis_opens_whole_with_nothing_run_again(name, tmp_path, monkeypatch):
    before = analysed(tmp_path, name)
    save_analysis(before, tmp_path / "x.samon")
    monkeypatch.setattr(ArmSampler, "draw", None)
    monkeypatch.setattr(Markov, "tune", None)
    after = open_analysis(tmp_path / "x.samon")
    assert analysis_json(after) == analysis_json(before)
    assert (after.trial, after.settings) == (before.trial, before.settings)
    for part in ("account", "sources", "options"):
        assert getattr(after.trial, part) == getattr(before.trial, part) != ()
    if before.settings.bootstrap:
        assert after.conf_int("percentile").equals(before.conf_int("percentile"))


def test_a_reopened_bootstrap_can_be_extended(tmp_path):
    saved = opened(to_bytes(analysed(tmp_path, "everything")))
    done = []
    longer = analyze(
        saved.trial, saved.settings, bootstrap=15, extend=saved, progress=lambda *p: done.append(p)
    )
    assert done[-1] == (3, 3)
    assert longer.summary().equals(analyze(saved.trial, saved.settings, bootstrap=15).summary())


def test_the_file_is_a_zip_of_json_and_plain_arrays(content):
    with zipfile.ZipFile(io.BytesIO(content)) as members:
        assert json.loads(members.read("manifest.json"))["software"]["numpy"] == np.__version__
        for name in members.namelist():
            data = members.read(name)
            assert json.loads(data) if name.endswith(".json") else np.load(io.BytesIO(data)).dtype == float


@pytest.mark.parametrize("path", sorted(KEPT.glob("*.samon")), ids=lambda path: path.name)
def test_files_of_every_released_format_still_open_and_recompute(path):
    """These files are never to be rewritten: users have ones like them."""
    saved = json.loads(zipfile.ZipFile(path).read("results.json"))
    analysis = open_analysis(path)
    assert differences(saved, analysis_json(analysis)) == []
    assert [opinion.note for opinion in analysis.opinions] == [OPINIONS[0].note, ""]
    assert [exclusion.reason for exclusion in analysis.exclusions] == ["a reason"]
    assert run("analyze", path, "--recompute").status == 0


def test_a_file_of_the_first_format_is_kept():
    assert len(list(KEPT.glob("format-1*.samon"))) == 2


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda c: c[: len(c) // 2], "cut short"),
        (lambda c: b"", "cut short"),
        (lambda c: b"id,arm\n1,a\n", "not an analysis saved by SAMON"),
        (lambda c: edited(c, "manifest.json", lambda m: [m]), "not an analysis saved by SAMON"),
        (lambda c: edited(c, "manifest.json", lambda m: m | {"format": 3}), "newer SAMON, in format 3"),
        (lambda c: edited(c, "manifest.json", lambda m: m | {"parts": ["tilting", "x"]}), "does not know: x"),
        (lambda c: edited(c, "tilting/settings.json", lambda s: s | {"folds": -1}), "damaged"),
        (lambda c: edited(c, "trial.json", lambda t: t | {"control": "nobody"}), "damaged"),
        (lambda c: edited(c, "tilting/arm0/order.npy", lambda a: a * 1000), "damaged"),
        (lambda c: edited(c, "tilting/arm0/tuning.npy", lambda a: a * 0), "damaged"),
        (lambda c: edited(c, "tilting/arm0/filled.npy", lambda a: a + 1e6), "no donor's"),
        (lambda c: edited(c, "tilting/arm0/draws.npy", lambda a: a[:, :2]), "wrong shape"),
        (lambda c: edited(c, "tilting/arm0/curves.npy", lambda a: a.astype(object)), "wrong shape"),
    ],
)
def test_a_bad_file_is_refused_with_the_cause(content, spoil, message):
    with pytest.raises(InputError, match=rf"^x\.samon .*{message}"):
        opened(spoil(content))


def test_an_oversized_file_is_neither_opened_nor_written(content, monkeypatch):
    analysis = opened(content)
    monkeypatch.setattr(archive, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        opened(content)
    with pytest.raises(InputError, match="too large to save"):
        to_bytes(analysis)


@given(st.floats(0, 1, exclude_max=True), st.integers(1, 255))
def test_a_changed_byte_is_noticed_or_harmless(content, place, change):
    spoilt = bytearray(content)
    spoilt[int(place * len(content))] ^= change
    try:
        found = opened(bytes(spoilt))
    except InputError:
        return
    assert found.summary().equals(opened(content).summary())


def test_a_failed_write_leaves_the_old_file_and_no_other(content, tmp_path, monkeypatch):
    path = tmp_path / "x.samon"
    path.write_bytes(b"old")

    def disk_is_full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", disk_is_full)
    with pytest.raises(InputError, match="was not written: No space left"):
        save_analysis(opened(content), path)
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("x.samon", b"old")]


def test_the_command_line_saves_reopens_and_recomputes(tmp_path):
    data, path = file_of(tmp_path, make_arm(1), make_arm(2)), tmp_path / "x.samon"
    first = run("analyze", data, "--bootstrap=10", "--save", path, "--json")
    assert "It holds patient data" in first.err
    data.unlink()
    assert run_json("analyze", path) == json.loads(first.out)
    again = run("analyze", path, "--recompute", "--json")
    assert (again.status, json.loads(again.out)["differences"]) == (0, [])
    assert "every number is identical" in again.err


def test_recompute_reports_a_difference_and_opening_warns_of_one(content, tmp_path):
    def moved(results):
        results["arms"]["low"]["estimate"][0] += 0.25
        return results

    path = tmp_path / "x.samon"
    path.write_bytes(edited(content, "tilting/results.json", moved))
    status, _, err = run("analyze", path, "--recompute")
    assert status == 1
    assert "arms low estimate: differs by up to 0.25" in err
    assert "not those saved" in open_analysis(path).warnings[0]


def test_mistaken_file_options_are_refused_before_any_work(content, tmp_path):
    data, path = file_of(tmp_path, make_arm(1)), tmp_path / "x.samon"
    path.write_bytes(content)
    for arguments, message in [
        ((path, "--level=0.9"), "has its own data and settings"),
        ((data, "--recompute"), "is for a saved analysis"),
        ((data, "--save", data), "wrong ending"),
        ((data, "--report", tmp_path / "absent/x.pdf"), "cannot be written"),
        ((tmp_path / "t.xlsx", "--report", tmp_path / "t.xlsx"), "holds the data"),
    ]:
        status, out, err = run("analyze", *arguments)
        assert (status, out) == (2, "")
        assert message in err


def test_a_bias_function_of_numpys_numbers_is_saved(tmp_path):
    trial = read_trial(file_of(tmp_path, make_arm(1)))
    analysis = analyze(trial, alpha=0, bias=BiasFunction(np.int64(0), np.int64(100)))
    assert opened(to_bytes(analysis)).bias == BiasFunction(0, 100)


def test_the_comparators_bootstrap_is_saved_and_not_run_again(tmp_path, monkeypatch):
    data, path = file_of(tmp_path, make_arm(1, n=60), make_arm(2, n=60)), tmp_path / "x.samon"
    first = run_json("analyze", data, "--alpha=-2,0", "--comparators=6", "--save", path)
    assert run_json("analyze", path, "--recompute")["differences"] == []
    monkeypatch.setattr(ArmSampler, "draw", None)
    assert run_json("analyze", path)["comparators"] == first["comparators"]
    assert [each.draws.shape for each in open_analysis(path).comparators(6).comparators] == [(6, 2)] * 4


def test_an_opened_analysis_holds_the_file_s_numbers_itself(content):
    """So that no cache, however full or empty, decides what is shown."""
    analysis = opened(edited(content, "tilting/arm0/curves.npy", lambda rows: rows + np.eye(4)[:, 1:2]))
    assert analysis.arms["placebo"].estimate == pytest.approx(opened(content).arms["placebo"].estimate + 1)
    assert analysis.warnings[0].kind == "not-as-saved"


@pytest.mark.parametrize("change", [lambda a: a[1:], lambda a: a + 5, lambda a: a * np.inf])
def test_a_column_that_does_not_fit_its_arm_is_damage(change, tmp_path):
    trial = read_trial(file_of(tmp_path, make_arm(1)))
    arm = replace(trial.arms[0], columns=(Column("covariate", "site", np.ones(30), ("a", "b")),))
    saved = to_bytes(analyze(replace(trial, arms=(arm,)), alpha=0))
    with pytest.raises(InputError, match="damaged"):
        opened(edited(saved, "arm0/column0.npy", change))

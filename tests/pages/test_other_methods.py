"""The page that sets the result beside MMRM and reference-based imputation."""

import pytest

from pages.state import compared
from samon_core import analyze, compare, load_sample
from samon_core.analyses.conventional import fits
from samon_core.saved.write import to_bytes
from tests.support import app as driver
from tests.support.trials import frame_of, make_arm


def unfold(app, title):
    return driver.view(app, f"fold:{title}", True)


def test_a_moved_delta_refits_nothing_and_a_covariance_does(monkeypatch):
    fitted = []
    monkeypatch.setattr(compared, "fit_all", lambda spec, **aids: fitted.append(spec) or fits.fit_all(spec))
    app = unfold(driver.go(driver.start(), "other_methods"), "Delta adjustment and its tipping point")
    assert "All methods but one (completers only) find" in driver.text(app)
    assert "So ours are adjusted here too" in driver.text(app)
    driver.change(app, "delta:Risperidone", 20.0)
    assert "The methods disagree" in driver.text(app)
    assert "20 in Risperidone" in driver.text(app)
    assert len(fitted) == 1
    assert app.session_state["workspace"].is_unsaved
    driver.change(unfold(app, "The mixed model, and all the numbers"), "covariance", "ar1")
    effect = compare(load_sample("schizophrenia"), covariance="ar1").methods["mmrm-kenward-roger"]
    unfold(app, "The mixed model, and all the numbers")
    assert f"{effect['Risperidone'].estimate:.2f}".replace("-", "−") in driver.text(app)


def test_a_responder_estimand_gets_a_message_and_the_rest_goes_on():
    app = driver.go(driver.start(), "other_methods")
    driver.change(app, "estimand", "at-most")
    assert "not in the share who respond" in app.warning[0].value
    assert "--" not in driver.text(app).replace("--st", "")
    assert "other methods' results" not in driver.text(driver.go(app, "save_and_report"))


def test_a_slow_fit_is_a_job_that_starts_once_and_is_left_out_of_files_until_it_ends(monkeypatch):
    monkeypatch.setattr(fits.Spec, "seconds", lambda _: 1e4)
    app = driver.go(driver.start(frame_of(make_arm(1), make_arm(2))), "save_and_report")
    assert "left out until Other methods has run them" in driver.text(app)
    driver.finish(driver.go(app, "other_methods"))
    assert "All methods" in driver.text(app)
    assert "the other methods' results" in driver.text(driver.go(app, "save_and_report"))


@pytest.mark.parametrize("is_alone", [True, False])
def test_a_saved_comparison_opens_with_its_settings_and_is_not_fitted_again(is_alone, monkeypatch):
    trial, shared = load_sample("bipolar"), {"target": "Week 4", "margin": -2.0, "level": 0.9}
    result = compare(trial, covariance="toeplitz", delta={"Placebo": 2}, **shared)
    content = to_bytes(result) if is_alone else to_bytes(analyze(trial, **shared), result)
    app = driver.open_saved(driver.start(), content)
    monkeypatch.setattr(compared, "fit_all", None)
    text = driver.text(driver.go(app, "other_methods"))
    assert all(words in text for words in ("at Week 4", "non-inferior", "2 in Placebo"))
    assert not app.session_state["workspace"].is_unsaved

"""The page for a trial in which patients die."""

from pages.widgets.navigation import is_for
from samon_core import composite, load_sample
from samon_core.saved.write import to_bytes
from tests.support import app as driver
from tests.support.deaths import arm_table, trial_of

PAGE = "trials_with_deaths"


def opened(result):
    return driver.go(driver.open_saved(driver.start(), to_bytes(result)), PAGE)


def test_it_is_listed_only_for_a_trial_with_survival_times():
    assert [is_for(PAGE, load_sample(key)) for key in ("bipolar", "intensive_care")] == [False, True]
    assert "Name their column on Data check" in driver.text(driver.go(driver.start(), PAGE))


def test_a_saved_bootstrap_is_shown_and_a_range_gives_a_verdict_only_when_whole():
    result = composite(load_sample("intensive_care"), bootstrap=20)
    app = opened(result)
    work = app.session_state["workspace"]
    assert (work.job, work.is_unsaved) == (None, False)
    assert f"{result.contrasts['Treatment'].theta.lower[10, 10]:.3f}".replace("-", "−") in driver.text(app)
    assert "No verdict yet: say what you believe about Placebo and Treatment" in driver.text(app)
    for arm, end, points in (
        ("Placebo", 1, 0.0),
        ("Placebo", 0, 5.0),
        ("Treatment", 1, 12.0),
        ("Treatment", 0, 2.0),
    ):
        driver.change(app, f"death range:{arm}:{end}", points)
    assert "must not be more than" in driver.text(app)
    assert "No verdict yet" in driver.text(app)
    driver.change(app, "death range:Treatment:0", 15.0)
    fresh = composite(result.trial, bootstrap=20, plausible_gap={"Placebo": (-5, 0), "Treatment": (-15, -12)})
    assert "θ runs from {:.3f} to {:.3f}".format(*fresh.verdict("Treatment").estimates) in driver.text(app)
    assert work.is_unsaved


def test_a_new_setting_drops_the_old_intervals_and_runs_the_bootstrap_by_itself():
    app = opened(composite(trial_of(arm_table(1), arm_table(2), arm_table(3)), bootstrap=8))
    settings = "fold:Settings: the endpoint, the residuals, δ and the draws"
    driver.change(driver.view(app, settings, True), "residuals", "kernel")
    work = app.session_state["workspace"]
    assert work.job is None or "interval" not in app.markdown[1].value
    driver.finish(app)
    fresh = composite(work.trial, bootstrap=8, residuals="kernel").contrasts["low"].theta
    assert f"{fresh.upper[10, 10]:.3f}".replace("-", "−") in driver.text(app)
    for title in (
        "Residual checks: does the model of the survivors fit?",
        "The survivors alone",
        "All the numbers",
    ):
        assert "<table>" in driver.text(driver.view(app, f"fold:{title}", True))
    driver.controls(driver.view(app, settings, True))["death_delta"].set_value("0,900").run()
    assert "Give smaller values with “Values of δ”" in driver.text(app)
    assert driver.controls(app)["death_delta"].set_value("").run().error.len == 0


def test_deaths_that_were_left_out_are_warned_of_in_view():
    arm = arm_table(1)
    arm.loc[arm["day"].idxmin(), "v0"] = None
    result = composite(trial_of(arm, arm_table(2)), bootstrap=4)
    (lost,) = (text for text in result.warnings if text.kind == "deaths-left-out")
    in_view = [each.value for each in opened(result).main.children.values() if each.type == "warning"]
    assert [lost.subjects[0] in text for text in in_view] == [True]

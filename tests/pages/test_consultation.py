"""A consultation on one screen, the tour and the teaching page, without a browser."""

import pytest

from pages.frame import tour
from pages.widgets import display
from pages.widgets.navigation import TITLES
from samon_core.analyses.tilting.judgement.opinions import GapRange, OddsRange
from samon_core.models.estimand import ADJUSTED, AT_LEAST, AT_MOST, CHANGE
from samon_core.models.teaching_families import FAMILIES
from tests.support import uploads
from tests.support.app import (
    assert_every_page_has_results,
    button,
    change,
    controls,
    go,
    on_one_screen,
    start,
    text,
)

TABLE = uploads.frame(n=60, visits=4)


@pytest.fixture(autouse=True)
def every_section_open(monkeypatch):
    monkeypatch.setattr(display, "folded", lambda title, draw: draw())


@pytest.fixture
def app():
    app = start(TABLE)
    change(app, "better", "lower")
    return on_one_screen(app)


def form(app):
    return app.session_state["workspace"].form


def click(app, label):
    button(app, label).click().run()
    assert not app.exception
    return app


def answer(app, low, high, arms=("Placebo", "Active")):
    for arm in arms:
        controls(app)[f"gap:{arm}"].set_value((float(low), float(high))).run()
    assert not app.exception


def exclude_somebody(app):
    controls(go(app, "influential_patients"))["exclusion_reason"].set_value("Wrong diagnosis")
    return click(app, "Exclude")


def test_there_is_no_verdict_until_every_arm_is_answered(app):
    assert "No verdict yet: say what you believe about Placebo and Active" in text(app)
    answer(app, 0, 2, ["Placebo"])
    assert "No verdict yet: say what you believe about Active" in text(app)
    assert "no answer yet for Active" in text(go(app, "treatment_contrast"))
    assert "least favourable" not in text(app)
    click(go(app, "plausibility"), "These ranges")
    assert "no answer yet" not in text(app)
    assert "least favourable" in text(go(app, "treatment_contrast"))


@pytest.mark.parametrize(("better", "gap"), [("lower", GapRange(1, 3)), ("higher", GapRange(-3, -1))])
def test_worse_follows_the_direction_of_the_scale(app, better, gap):
    change(go(app, "data_check"), "better", better)
    answer(go(app, "plausibility"), 1, 3)
    assert dict(form(app)["opinions"][0].ranges) == {"Placebo": gap, "Active": gap}
    assert "1.0 to 3.0 points worse" in text(app)


def test_with_no_direction_the_page_asks_for_one():
    app = on_one_screen(start(TABLE))
    assert "points higher" in controls(app)["gap:Active"].label
    controls(app)["better"].set_value("higher").run()
    assert "points worse" in controls(app)["gap:Active"].label


def test_a_slider_that_the_browser_builds_anew_starts_from_the_answer(app):
    app.slider[0].set_range(4.0, 9.0).run()
    assert list(app.slider[0].proto.default) == [4, 9]
    controls(app)["way_in"].set_value("odds").run()
    slider = app.select_slider[0].set_range(1.0, 2.0).run().select_slider[0]
    assert [slider.options[int(place)] for place in slider.proto.default] == ["1.0", "2.0"]


def test_an_answer_in_odds_is_kept_in_odds(app):
    controls(app)["way_in"].set_value("odds").run()
    app.select_slider[0].set_range(1.0, 2.0).run()
    judgement = dict(form(app)["opinions"][0].ranges)["Placebo"]
    assert judgement == OddsRange(form(app)["odds_score"], form(app)["odds_against"], 1, 2)
    assert "At 1.0 to 2.0 times the odds" in text(app)


def test_a_range_out_of_reach_gives_no_verdict(app):
    end = controls(app)["gap:Active"].max
    answer(app, end, end)
    assert "No verdict: that range is out of reach" in text(app)
    assert "can reach only" in text(app)
    assert "least favourable" not in text(app)
    assert "left minus finished" not in text(app)


def test_two_opinions_are_compared_with_their_reasons(app):
    answer(app, 0, 2)
    controls(app)["opinion_name"].set_value("Hopeful").run()
    controls(app)["opinion_note"].set_value("They moved away").run()
    answer(click(app, "Add another"), 1, 4)
    assert all(words in text(app) for words in ("Hopeful", "They moved away", "1.0 to 4.0 points worse"))
    change(app, "opinion", "Hopeful")
    assert controls(app)["gap:Active"].value == (0, 2)


def test_a_new_bias_function_keeps_the_answer_in_points(app):
    answer(app, 1, 3)
    click(go(app, "sensitivity_curves"), "In the middle")
    assert "Beta(4, 4)" in text(app.sidebar)
    assert "1.0 to 3.0 points worse" in text(go(app, "plausibility"))


@pytest.mark.parametrize("estimand", [CHANGE, ADJUSTED, AT_MOST, AT_LEAST])
def test_every_page_shows_each_estimand_at_an_earlier_visit(app, estimand):
    answer(app, 0, 2)
    change(go(app, "sensitivity_curves"), "estimand", estimand)
    change(app, "target", "week2")
    assert_every_page_has_results(app)
    assert "was given for week3, and is now applied to week2" in text(go(app, "plausibility"))
    assert "was given for" not in text(click(app, "These ranges"))


def test_an_exclusion_needs_a_reason_is_listed_and_can_be_undone(app):
    before = text(go(app, "treatment_contrast"))
    assert "needs a reason" in text(click(go(app, "influential_patients"), "Exclude"))
    exclude_somebody(app)
    for page in ("plausibility", "treatment_contrast", "influential_patients"):
        assert "Wrong diagnosis" in text(go(app, page))
    click(app, "Put back")
    assert text(go(app, "treatment_contrast")) == before


def test_new_arms_set_opinions_and_exclusions_aside_until_they_fit_again(app):
    answer(app, 0, 2)
    exclude_somebody(app)
    held = form(app)["opinions"], form(app)["exclusions"]
    change(go(app, "data_check"), "map_arm", "")
    assert_every_page_has_results(app)
    assert "Not in use, because the arms or patients have changed" in text(go(app, "plausibility"))
    change(go(app, "data_check"), "map_arm", "arm")
    assert (form(app)["opinions"], form(app)["exclusions"]) == held


def test_a_chosen_visit_that_is_mapped_away_gives_way_to_the_last(app):
    change(go(app, "sensitivity_curves"), "target", "week1")
    controls(go(app, "data_check"))["map_visits"].set_value(["week0", "week2", "week3"]).run()
    assert not app.error
    assert "at week3, had everybody stayed" in text(go(app, "sensitivity_curves"))


def test_a_numbered_arm_is_called_an_arm():
    app = start(uploads.frame([0, 1]))
    assert "% in arm 1" in text(app)


@pytest.mark.parametrize("key", FAMILIES)
def test_each_family_can_be_tilted_to_both_ends_of_its_slider(key):
    app = go(start(TABLE), "how_it_works")
    change(app, "family", key)
    for alpha in FAMILIES[key].alphas[:2]:
        app.slider[0].set_value(float(alpha)).run()
        assert f"becomes {FAMILIES[key].written(alpha)}" in text(app)


def test_the_tour_leads_through_the_pages_and_gives_the_trial_back(app):
    answer(app, 0, 2)
    own = app.session_state["workspace"]
    click(go(app, "how_it_works"), "Take a tour")
    for step, (page, note) in enumerate(tour.STEPS.items()):
        if step:
            click(app, "Next")
        assert app.header[0].value == TITLES[page]
        assert note in text(app)
        assert "Schizophrenia" in text(app.sidebar)
        go(app, page)  # AppTest does not follow a switch of page by itself
    assert click(app, "Back").header[0].value == "Plausibility"
    click(app, "End tour")
    assert app.session_state["workspace"] is own
    assert form(app)["opinions"]


def test_a_trial_opened_during_the_tour_can_be_kept(app):
    go(click(go(app, "how_it_works"), "Take a tour"), "data_check")
    change(app, "sample", "bipolar")
    assert "Bipolar" in text(click(app, "Keep Bipolar").sidebar)
    assert "tour" not in app.session_state

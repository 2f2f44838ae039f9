"""The result card, and the grid of α that its tipping point is sought on."""

import html
import re

import pytest

from pages.widgets import display
from samon_core import Exclusion, analyze
from samon_core.output.sentences.card import figures, result_card
from samon_core.saved.write import to_bytes
from tests.support import uploads
from tests.support.app import button, change, controls, go, on_one_screen, open_saved, start, text
from tests.support.trials import frame_of, with_gaps, with_memory

pytestmark = pytest.mark.usefixtures("every_section_open")

RESULTS = "missed_visits", "sensitivity_curves", "treatment_contrast", "plausibility", "influential_patients"


def work(app):
    return app.session_state["workspace"]


def plain(words):
    return " ".join(words.replace("**", "").split())


def said(app):
    return plain(text(app.main))


def slider(app, opening):
    return next(each for each in app.select_slider if each.label.startswith(opening))


def exclude(app):
    controls(go(app, "influential_patients"))["exclusion_reason"].set_value("Wrong diagnosis")
    button(app, "Exclude").click().run()


def test_card_pages_and_report_agree_after_an_exclusion_and_a_change_of_estimand(monkeypatch):
    offered = {}
    monkeypatch.setattr(display, "download", lambda label, *rest, **_: offered.update({label: rest[-1]}))
    app = start(frame_of(*(with_gaps(with_memory(seed, n=40), share=0.03) for seed in (1, 2))).round())
    change(go(app, "missed_visits"), "imputations", 2)
    exclude(on_one_screen(app))
    change(app, "estimand", "adjusted")
    settings = {"alpha": "auto", "estimand": "adjusted", "imputations": 2}
    card = result_card(analyze(work(app).trial, exclusions=work(app).form["exclusions"], **settings))
    [result] = card.results
    own, everybody = result.figures, figures(analyze(work(app).trial, **settings), result.arm, 0)
    assert own.estimate != everybody.estimate
    parts = [card.estimand, card.population, own.estimate, own.interval, own.p_value, result.tipping_point]
    parts = [*map(plain, [*parts, f"With all 80 patients: {everybody}"])]
    for page in RESULTS:
        assert [part for part in parts if part not in said(go(app, page))] == []
    assert plain(f"{own.estimate}, {own.interval}, {own.p_value}") in said(go(app, "treatment_contrast"))
    go(app, "save_and_report")
    report = plain(html.unescape(re.sub(r"<[^>]+>", " ", offered["HTML report"]().decode())))
    assert [part for part in parts if part not in report] == []


def test_an_exclusion_that_changes_the_conclusion_is_a_warning():
    table = uploads.frame()
    app, everybody = start(table), analyze(table, alpha=[0])
    exclusion = Exclusion(everybody.arms["Active"].subjects[0], "Wrong diagnosis", "Active")
    without = analyze(table, alpha=[0], exclusions=[exclusion])
    between = sum(float(each.contrasts["Active"].upper[0, 0]) for each in (everybody, without)) / 2
    work(app).form["exclusions"] = (exclusion,)
    assert "With all" in said(go(app, "treatment_contrast"))
    assert not any("With all" in each.value for each in app.warning)
    work(app).form.update(margin_kind="value", margin_size=between)
    assert any("The conclusion differs" in each.value for each in app.run().warning)


def test_with_three_arms_the_chosen_comparison_holds_on_every_page():
    table = uploads.frame(["Placebo", "Low", "High"])
    app, expected = go(start(table), "treatment_contrast"), analyze(table, alpha=[0])
    for arm in ("High", "Low"):
        change(app, "active", arm)
        for page in ("sensitivity_curves", "treatment_contrast"):
            assert f"**{figures(expected, arm, 0).estimate}**" in text(go(app, page))


def test_a_narrow_grid_is_warned_of_and_one_click_widens_it():
    app = go(start(uploads.frame()), "sensitivity_curves")
    automatic = controls(app)["alpha_to"].value
    for key, value in {"alpha_from": -0.2, "alpha_to": 0.2, "alpha_step": 0.1}.items():
        change(app, key, value)
    assert "not shown to be robust" in said(go(app, "treatment_contrast"))
    assert "--" not in said(app)
    slider(app, "α in Active").set_value(0.2).run()
    button(app, "Use the automatic range").click().run()
    assert "not shown to be robust" not in said(app)
    assert slider(app, "α in Active").value == 0
    assert controls(go(app, "sensitivity_curves"))["alpha_to"].value == automatic


@pytest.mark.parametrize(("alpha", "follows"), [("auto", True), ([-4, 0, 4], False), ([-1, 0, 5], False)])
def test_a_saved_grid_follows_the_bias_function_only_if_it_was_automatic(alpha, follows):
    saved = analyze(uploads.frame(), alpha=alpha)
    app = go(open_saved(start(), to_bytes(saved)), "treatment_contrast")
    grid = slider(app, "α in Active").options
    assert [float(each.replace("−", "-")) for each in grid] == pytest.approx(saved.alpha)
    button(go(app, "sensitivity_curves"), "In the middle").click().run()
    assert (slider(go(app, "treatment_contrast"), "α in Active").options != grid) == follows


def test_with_the_axes_in_points_so_are_the_sliders_and_the_reading():
    app = go(start(uploads.frame()), "treatment_contrast")
    expected = analyze(work(app).trial, alpha="auto")
    change(app, "in_points", True)
    alpha = float(expected.alpha[expected.index_of(0) + 3])
    gap = expected.arms["Active"].noncompleter_gap[expected.index_of(alpha)]
    points = slider(app, "Active: points higher")
    assert float(points.format_func(alpha).replace("−", "-")) == pytest.approx(gap, abs=0.05)
    points.set_value(alpha).run()
    assert f"and Active's {abs(gap):.1f} points" in said(app)
    change(app, "in_points", False)
    assert slider(app, "α in Active").value == alpha


def test_the_patient_named_is_the_one_offered_at_the_pages_own_alpha():
    app = go(start(uploads.frame()), "treatment_contrast")
    furthest = float(analyze(work(app).trial, alpha="auto").alpha[-1])
    slider(app, "α in Active").set_value(furthest).run()
    assert "at α = 0. Without" in said(go(app, "influential_patients"))
    named = [re.search(r"Without (.+?), who pulls hardest, the estimate in (\w+)", said(app))]
    offered = [controls(app)["patient"].value]
    slider(app, "α in Active").set_value(furthest).run()
    assert f"0 in Placebo and {furthest:g} in Active" in said(app)
    named.append(re.search(r"Without (.+?), who pulls hardest, the estimate in (\w+)", said(app)))
    offered.append(controls(app)["patient"].value)
    assert offered == [(each[2], each[1]) for each in named]

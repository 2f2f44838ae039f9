"""The six steps of a consultation, without a browser."""

import json
import re

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from pages.panels.judgement.steps.ranges import with_click
from pages.state.workspace import Workspace
from pages.widgets import display
from samon_core import open_analysis, read_trial
from samon_core.analyses.tilting.judgement.opinions import GapRange
from tests.support import uploads
from tests.support.app import button, change, controls, go, open_saved, text
from tests.support.places import ROOT

TECHNICAL = re.compile(r"[α-ω]|wald|boot-|Beta\(|exp\(|bias function", re.IGNORECASE)
RESULT = re.compile(r"conclusion|minus|better than|clear difference|tipping|interval", re.IGNORECASE)


def with_reasons(table, *reasons):
    return table.assign(DCSREAS=np.where(table.iloc[:, -1].isna(), np.resize(reasons, len(table)), ""))


def opened_on(work):
    """Straight on Plausibility, which spares the first page's charts."""
    app = AppTest.from_file(ROOT / "app.py", default_timeout=180)
    app.session_state["workspace"] = work
    return go(app, "plausibility")


def consulting(table, better="lower"):
    work = Workspace()
    work.open(read_trial(table, arm="arm", control="Placebo"))
    work.form["better"] = better
    return opened_on(work)


@pytest.fixture
def app():
    return consulting(uploads.frame(n=40))


def form(app):
    return app.session_state["workspace"].form


def press(app, label):
    assert not button(app, label).click().run().exception
    return app


def said(app):
    """With the sidebar, the controls' labels and the charts' specifications."""
    labels = [each.label for each in (*app.button, *app.number_input, *app.radio, *app.expander)]
    labels = [label for label in labels if not label.startswith("Details")]
    charts = [
        json.dumps(json.loads(each.proto.spec), ensure_ascii=False) for each in app.get("vega_lite_chart")
    ]
    return " ".join([text(app), *labels, *charts])


def answer(app, **ranges):
    for arm, (least, most) in ranges.items():
        form(app)["screen"] = 4, arm
        controls(app.run())[f"least:{arm}"].set_value(float(least))
        change(app, f"most:{arm}", float(most))
    return app


def weigh(app, reason, weight):
    assert not controls(app)[f"weight:{reason}"].set_value(weight).run().exception


def test_the_steps_come_in_order_in_plain_words_and_the_verdict_last():
    app, questions = opened_on(Workspace()), []
    while any(each.key == "next" for each in app.button):
        if app.number_input:
            assert [box.value for box in app.number_input] == [None, None]
            app.number_input[0].set_value(12.0)
            app.number_input[1].set_value(16.0).run()
        assert app.get("vega_lite_chart")
        assert not TECHNICAL.search(said(app))
        assert not RESULT.search(said(app))
        questions.append(form(app)["screen"])
        app.button(key="next").click().run()
    arms = "Placebo", "Risperidone"
    assert questions == [(1, None), (2, None), (3, None), *((step, arm) for step in (4, 5) for arm in arms)]
    assert "The conclusion stands: Risperidone is better than Placebo" in text(app)
    assert not TECHNICAL.search(said(app))
    assert "But if Placebo's leavers ended level with its finishers" in text(
        press(answer(app, Placebo=(0, 16)), "6 Verdict")
    )


def test_without_reasons_step_two_is_skipped_and_without_an_answer_there_is_no_result(app):
    assert button(app, "2 Why").disabled
    assert form(press(app, "Next"))["screen"] == (3, None)
    assert "No verdict yet" in text(press(app, "6 Verdict"))
    assert not app.get("vega_lite_chart")
    assert form(app)["opinions"] == ()


@pytest.mark.parametrize(("better", "gap"), [("lower", GapRange(-1, 3)), ("higher", GapRange(-3, 1))])
def test_only_two_ends_in_order_make_an_answer(better, gap):
    app = consulting(uploads.frame(n=40), better)
    change(press(app, "4 Your range"), "most:Placebo", 3.0)
    assert "Now give the other end" in text(app)
    change(app, "least:Placebo", 5.0)
    assert "The first number is above the second" in text(app)
    assert [box.value for box in app.number_input] == [5, 3]
    assert not form(app)["opinions"][0].covers("Placebo")
    change(app, "least:Placebo", -1.0)
    assert dict(form(app)["opinions"][0].ranges)["Placebo"] == gap
    assert "1.0 points better to 3.0 worse" in text(app)


def test_a_click_gives_the_missing_end_or_moves_the_nearer():
    assert with_click((None, None), 4) == (4, None)
    assert with_click((4, None), 1) == with_click((None, 1), 4) == (1, 4)
    assert [with_click((1, 4), place) for place in (0, 2, 3, 9)] == [(0, 4), (2, 4), (1, 3), (1, 9)]


def test_a_change_is_recorded_only_after_the_verdict_and_survives_renaming_and_saving(app, save):
    press(answer(app, Placebo=(0, 1), Active=(0, 1)), "5 Check it")
    assert form(press(app, "No: change"))["screen"] == (4, "Placebo")
    press(answer(app, Placebo=(0, 2)), "6 Verdict")
    controls(app)["opinion_name"].set_value("Lee").run()
    assert not form(app)["opinions"][0].revised
    assert form(answer(app, Active=(0, 2)))["opinions"][0].revised
    again = go(open_saved(opened_on(Workspace()), save(app)), "plausibility")
    assert "was changed after its verdict was seen" in text(press(again, "6 Verdict"))
    assert controls(again)["opinion_note"].value == ""


def test_a_verdict_seen_on_another_page_counts_too(app):
    go(answer(app, Placebo=(0, 1), Active=(0, 1)), "treatment_contrast")
    assert form(answer(go(app, "plausibility"), Placebo=(0, 2)))["opinions"][0].revised


def test_one_unanswered_arm_holds_up_only_its_own_verdict():
    app = answer(consulting(uploads.AWKWARD["three arms"]), Placebo=(0, 1), High=(0, 1))
    assert "High and Placebo" in text(press(app, "6 Verdict"))
    change(app, "plotted", "Low")
    assert "No verdict yet: say what you believe about Low" in text(app)
    opinion = form(answer(app, Low=(0, 1)))["opinions"][0]
    assert (opinion.unfinished, opinion.revised) == ((), False)


def test_a_new_opinion_starts_empty_and_sees_the_panel_only_with_its_own_verdict(app):
    press(press(answer(app, Placebo=(0, 1), Active=(0, 1)), "6 Verdict"), "Add another")
    assert form(app)["screen"] == (1, None)
    assert [box.value for box in press(app, "4 Your range").number_input] == [None, None]
    assert not RESULT.search(said(press(app, "6 Verdict")))
    shown = text(press(answer(app, Placebo=(0, 1), Active=(1, 3)), "6 Verdict"))
    assert all(words in shown for words in ("panel's 2 opinions", "not a test", "The panel together"))
    assert not TECHNICAL.search(said(app))
    before = form(app)["opinions"]
    assert not any(each.revised for each in before)
    assert form(press(press(app, "Delete this one"), "Undo deleting"))["opinions"] == before
    assert form(answer(app, Active=(1, 2)))["opinions"][1].revised


def test_reasons_are_weighed_in_words_or_by_arm_in_numbers(every_section_open):
    app = press(consulting(with_reasons(uploads.frame(n=40), "Moved", "Death")), "2 Why")
    assert "For “Death”, “had they stayed” means nothing" in text(app)
    weigh(app, "Moved", 0.0)
    assert form(app)["reason_weights"] == {"Moved": 0}
    change(app, "weight_number:('Active', 'Death')", 1.5)
    assert form(app)["reason_weights"] == {"Moved": 0, "Active:Death": 1.5}
    assert "Set as numbers, under Details: “Death”" in text(app)
    assert "odds of leaving for “Death”" in text(press(answer(app, Active=(0, 1)), "5 Check it"))
    weigh(press(app, "2 Why"), "Death", 0.0)
    assert "no reason for leaving this arm tells anything" in text(press(app, "4 Your range"))
    for label in ("Take that", "Next", "Take that", "6 Verdict"):
        press(app, label)
    assert "The conclusion stands" in text(app)


def test_the_trials_own_curve_can_be_chosen_again():
    app = press(opened_on(Workspace()), "3 The scale")
    for name, shape in {"At high scores": (3, 1), "As set for this trial": (4, 7)}.items():
        change(app, "bias_preset", name)
        assert (form(app)["bias_a"], form(app)["bias_b"], controls(app)["bias_preset"].value) == (
            *shape,
            name,
        )


@pytest.mark.parametrize("name", ["one arm", "binary"])
def test_every_screen_and_its_details_take_an_awkward_trial(name, every_section_open):
    app = consulting(with_reasons(uploads.AWKWARD[name], *uploads.ODD_LABELS), "unknown")
    while any(each.key == "next" for each in app.button):
        step, arm = form(app)["screen"]
        if step == 4:
            answer(app, **{arm: (-0.5, 500)})
        assert not app.button(key="next").click().run().exception
        assert not re.search(r"\b(nan|inf)\b", text(app), re.IGNORECASE)
    assert "beyond what the model can reach" in text(app)


def test_opinions_of_format_1_open_unchanged(save, tmp_path):
    path = ROOT / "tests/release/format-1-opinions.samon"
    app = open_saved(opened_on(Workspace()), path.read_bytes())
    assert "say what you believe about Placebo" in text(press(go(app, "plausibility"), "6 Verdict"))
    change(app, "opinion", "Odds")
    assert "“Lee” is left out: it has no answer for Placebo" in text(app)
    (again := tmp_path / "again.samon").write_bytes(save(app))
    assert open_analysis(again).opinions == open_analysis(path).opinions


def test_the_plot_stays_in_points_when_the_main_reason_tells_the_opposite():
    app = press(consulting(with_reasons(uploads.frame(n=40), "Felt well")), "2 Why")
    weigh(app, "Felt well", -1.0)
    press(answer(app, Placebo=(0, 2), Active=(0, 2)), "6 Verdict")
    assert "Those who left Placebo" in said(app)
    assert not TECHNICAL.search(said(app))


def test_the_paper_sheet_is_made_only_when_asked_for(monkeypatch):
    offered = {}
    monkeypatch.setattr(display, "download", lambda label, *rest, **_: offered.update({label: rest[-1]}))
    consulting(uploads.frame(n=40))
    assert offered["↓ Paper sheet"]().startswith(b"%PDF")

"""The closer looks at the foot of Plausibility, and the controls of the bias function."""

import re

import pytest

from pages.widgets import display
from samon_core.models.bias import BiasFunction
from tests.support import uploads
from tests.support.app import button, change, controls, go, on_one_screen, start, text, view

TABLE = uploads.frame(n=40)


@pytest.fixture
def app():
    return on_one_screen(start(TABLE))


def form(app):
    return app.session_state["workspace"].form


def slide(app, label, value):
    next(slider for slider in app.select_slider if slider.label == label).set_value(value).run()
    assert not app.exception


@pytest.mark.parametrize("model", ["markov", "history"])
def test_those_who_left_are_pictured_like_stayers_at_zero_and_higher_above(app, model, monkeypatch):
    drawn = {}
    monkeypatch.setattr(display, "chart", lambda key, draw, *inputs, **_: drawn.update({key: draw(*inputs)}))

    def means():
        bars = drawn["next score"].data
        assert bars.groupby("Group")["Share"].sum().tolist() == pytest.approx([1, 1])
        return [float(group.split()[-1]) for group in bars["Group"].unique()]

    change(app, "model", model)
    view(app, "plausibility_view", "Picture those who left")
    stay, leave = means()
    assert stay == leave
    app.session_state["plausibility_view"] = "Picture those who left"
    slide(app, "α in Placebo", 8.0)
    assert means()[0] == stay < means()[1]
    app.session_state["plausibility_view"] = "Picture those who left"
    slide(app, "With a score of", TABLE["week0"][:40].max())
    assert means()[0] > stay


def test_the_odds_follow_the_alpha_of_each_arm(app):
    form(app)["alpha:Active"] = 5.0
    shown = text(view(app, "plausibility_view", "Points, odds and α"))
    rows = [re.findall(r">([^<]*)</td>", row) for row in shown.split("<tr>") if "</td>" in row]
    assert {float(row[-2]) for row in rows} == {1}
    assert all(float(row[-1]) > 1 for row in rows)
    assert "the same last score" in shown


@pytest.mark.usefixtures("every_section_open")
def test_a_preset_sets_the_shape_and_one_follows_the_scores_seen(app):
    button(go(app, "sensitivity_curves"), "At high scores").click().run()
    assert (form(app)["bias_a"], form(app)["bias_b"]) == (3, 1)
    controls(app)["bias_shape"].set_value("points").run()
    button(app, "Where most patients are").click().run()
    scores = TABLE.iloc[:, 1:].stack().dropna()
    curve = BiasFunction(scores.min(), scores.max(), form(app)["bias_a"], form(app)["bias_b"])
    assert curve(scores.quantile([0.25, 0.5, 0.75]).to_numpy()) == pytest.approx([0.25, 0.5, 0.75], abs=0.08)
    assert (form(app)["bias_shape"], form(app)["bias_points"]) == ("beta", None)


@pytest.mark.usefixtures("every_section_open")
def test_a_table_of_points_is_a_way_out_of_a_spoilt_curve(app):
    change(go(app, "sensitivity_curves"), "bias_a", -1.0)
    assert app.error
    controls(app)["bias_shape"].set_value("points").run()
    assert not app.error
    assert [r for _, r in form(app)["bias_points"]] == [0, 1]

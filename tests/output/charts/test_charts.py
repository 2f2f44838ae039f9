"""Every chart is valid Vega-Lite, can be drawn, and shows what the analysis found."""

from dataclasses import replace
from xml.etree import ElementTree

import altair as alt
import jsonschema
import numpy as np
import pytest

from samon_core import analyze
from samon_core.analyses.tilting.judgement import leavers
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.models.fitted import goodness_by_arm
from samon_core.models.teaching_families import FAMILIES
from samon_core.output.charts import (
    consultation,
    contour,
    curves,
    data,
    goodness,
    history,
    images,
    imputation,
    markov,
    patients,
    range_scale,
    read_back,
    teaching,
    two_models,
)
from samon_core.output.charts.style import as_json, to_spec
from tests.support import uploads

ACTIVE = uploads.ODD_LABELS[1]
OPINION = Opinion("Mine", {"Placebo": (-3, -1), ACTIVE: (-2, 1)})
CHARTS = {
    "patterns": lambda a: data.patterns(a.trial, ACTIVE),
    "trajectories": lambda a: data.trajectories(a.trial, ACTIVE),
    "loss_curves": lambda a: markov.loss_curves(a.trial, fitted(a), "leaving"),
    "chance_of_leaving": lambda a: markov.chance_of_leaving(a.trial, fitted(a), 0),
    "next_outcome": lambda a: markov.next_outcome(a.trial, fitted(a), 1),
    "residuals": lambda a: history.residuals(a.trial, by_history(a.trial), 1),
    "residuals_of_two_values": lambda _: residuals_of_two_values(),
    "shares_leaving": lambda a: goodness.shares_leaving(a.trial, goodness_by_arm(fitted(a))),
    "distances": lambda a: goodness.distances(a.trial, goodness_by_arm(fitted(a))),
    "distributions": lambda a: goodness.distributions(a.trial, goodness_by_arm(fitted(a)), 2),
    "both_models": lambda a: two_models.sensitivity(a, analyze(a.trial, model="history")),
    "both_leaving": lambda a: two_models.shares_leaving(a.trial, both_fits(a), ACTIVE),
    "both_distances": lambda a: two_models.distances(a.trial, both_fits(a), ACTIVE),
    "sensitivity": curves.sensitivity,
    "equal_alpha": lambda a: curves.equal_alpha(a, ACTIVE),
    "bias_function": lambda a: curves.bias_function(a.trial, a.bias),
    "noncompleter_gaps": lambda a: curves.noncompleter_gaps(a),
    "contour": lambda a: contour.contour(a, ACTIVE),
    "contour_in_points": lambda a: contour.contour(a, ACTIVE, (0, 0), OPINION, True),
    "plausible_curves": lambda a: curves.sensitivity(a, OPINION),
    "plausible_gaps": lambda a: curves.noncompleter_gaps(a, OPINION),
    "leavers_next": lambda a: patients.next_outcome(
        a.trial, ACTIVE, 1, leavers.next_outcome(fitted(a)[1], 1, 50), a.bias, 4
    ),
    "leavers_course": lambda a: patients.trajectories(a.trial, fitted(a)[1], a.bias, 4),
    "typical_patients": lambda a: consultation.typical_patients(a, ACTIVE),
    "where_it_matters": lambda a: consultation.where_it_matters(a.trial, a.bias),
    "range_scale": lambda a: range_scale.range_scale(a, ACTIVE, (-2, 1), [range_scale.Mark(ACTIVE, 3)], True),
    "last_scores": consultation.last_scores,
    "read_back": lambda a: read_back.course(a.trial, fitted(a)[1], a.bias, (-1, 4)),
    "read_back_by_reason": lambda a: read_back.by_reason(a.trial, fitted(a)[1], a.bias, (-1, 4)),
    "pulls": lambda a: patients.pulls(a, ACTIVE, 0),
    "hardest_pullers": lambda a: patients.hardest_pullers(a, ACTIVE, 0),
    "filled_against_seen": lambda _: filled(),
    "assumption": lambda _: teaching.assumption(),
    "tilted_curve": lambda _: teaching.tilting(FAMILIES["beta"], -3),
    "tilted_bars": lambda _: teaching.tilting(FAMILIES["bernoulli"], 1),
}


def filled():
    analysis = analyze(uploads.missed_visits(), alpha=0, imputations=3)
    return imputation.filled_against_seen(analysis.trial, fitted(analysis)[0])


def by_history(data):
    return fitted(analyze(data, model="history", alpha=0))


def both_fits(analysis):
    return ("markov", goodness_by_arm(fitted(analysis))), (
        "history",
        goodness_by_arm(by_history(analysis.trial)),
    )


def residuals_of_two_values():
    analysis = analyze(uploads.binary(), model="history", alpha=0)
    return history.residuals(analysis.trial, analysis.fitted[1:], 1)


def fitted(analysis):
    return tuple(arm.fitted for arm in analysis.arms.values())


@pytest.fixture(scope="module")
def analysis():
    # A lopsided grid, so that swapped axes would show.
    return analyze(uploads.frame(["Placebo", ACTIVE], n=80, leaving=0.35), alpha=tuple(range(-20, 13, 2)))


@pytest.fixture(scope="module")
def schema():
    return jsonschema.Draft7Validator(alt.vegalite.core.load_schema())


def words(svg):
    return [element.text for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]


@pytest.mark.parametrize("name", CHARTS)
def test_a_chart_is_valid_and_can_be_drawn(name, analysis, schema):
    spec = to_spec(CHARTS[name](analysis))
    schema.validate(as_json(spec))
    svg = images.to_svg(spec)
    assert spec["title"] in words(svg)
    assert "NaN" not in svg


def test_a_legend_shows_a_label_as_it_was_written(analysis):
    assert ACTIVE in words(images.to_svg(to_spec(curves.sensitivity(analysis))))


def test_a_chart_can_be_saved_as_png(analysis):
    assert images.to_png(to_spec(curves.sensitivity(analysis))).startswith(b"\x89PNG")


def is_inside(outlines, x, y):
    """Whether a ray from the point crosses the outlines an odd number of times."""
    crossings = 0
    for _, path in outlines.groupby("path"):
        start = path[["x", "y"]].to_numpy()
        for (x0, y0), (x1, y1) in zip(start, np.roll(start, -1, axis=0), strict=True):
            crossings += (y0 > y) != (y1 > y) and x < x0 + (y - y0) * (x1 - x0) / (y1 - y0)
    return crossings % 2 == 1


def test_the_grey_region_is_where_the_interval_includes_zero(analysis):
    contrast, alpha = analysis.contrasts[ACTIVE], analysis.alpha * (1 - 1e-6)  # just inside the frame
    grey = contour.contour(analysis, ACTIVE).layer[1].data
    includes_zero = (contrast.lower <= 0) & (contrast.upper >= 0)
    assert (includes_zero != includes_zero.T).any()
    assert [[is_inside(grey, x, y) for y in alpha] for x in alpha] == includes_zero.tolist()


def test_each_cell_of_the_contour_plot_holds_its_own_difference(analysis):
    cells = contour.contour(analysis, ACTIVE, (0, 0)).layer[-1].data
    assert len(cells) == len(analysis.alpha) ** 2
    for cell in cells.itertuples():
        active = analysis.arms[ACTIVE].estimate[analysis.index_of(cell.active)]
        control = analysis.arms["Placebo"].estimate[analysis.index_of(cell.control)]
        assert cell.Difference == pytest.approx(active - control, abs=0.006)
        assert cell.x <= cell.control <= cell.x2
        assert cell.y <= cell.active <= cell.y2


@pytest.mark.parametrize(("better", "sign"), [("lower", 1), ("higher", -1)])
def test_axes_in_points_run_towards_worse(analysis, better, sign):
    trial = replace(analysis.trial, outcome=replace(analysis.trial.outcome, better=better))
    analysis = analyze(trial, alpha=tuple(analysis.alpha))
    chart = contour.contour(analysis, ACTIVE, None, OPINION, True)
    corners = np.sort(sign * np.array([[-3, -1], [-2, 1]])).ravel()
    assert chart.layer[4].data.iloc[0].tolist() == pytest.approx(corners, abs=0.05)
    assert "points worse than those who finished" in images.to_svg(to_spec(chart))
    x, y = (contour.Axis.of(analysis, label, True) for label in ("Placebo", ACTIVE))
    contrast, inner = analysis.contrasts[ACTIVE], np.ix_(x.index[1:-1], y.index[1:-1])
    grey = [[is_inside(chart.layer[1].data, a, b) for b in y.place[1:-1]] for a in x.place[1:-1]]
    assert grey == ((contrast.lower <= 0) & (contrast.upper >= 0))[inner].tolist()


@pytest.mark.parametrize("name", CHARTS)
def test_no_chart_makes_altair_search_its_schema(analysis, name, monkeypatch):
    searched = []
    monkeypatch.setattr(alt.SchemaBase, "from_dict", lambda part, **_: searched.append(part) or part)
    CHARTS[name](analysis)
    assert searched == []


def test_residuals_are_those_of_least_squares(analysis):
    y = analysis.trial.arms[1].values
    y = y[~np.isnan(y[:, 2])]
    x = np.column_stack([np.ones(len(y)), y[:, :2]])
    predicted = x @ np.linalg.lstsq(x, y[:, 2])[0]
    _, dots, lines = history.residuals(analysis.trial, by_history(analysis.trial)[1:], 1).layer
    assert dots.data["Predicted"].tolist() == pytest.approx(np.sort(predicted))
    assert np.sort(dots.data["Residual"]) == pytest.approx(np.sort(y[:, 2] - predicted))
    upper = lines.data[lines.data["side"] == 1]
    line = np.polyfit(predicted, np.abs(y[:, 2] - predicted), 1)
    assert upper["Spread"].tolist() == pytest.approx(np.polyval(line, upper["Predicted"]))


def test_residuals_of_two_values_are_shares_of_groups_that_hold_every_stayer():
    groups, seen = residuals_of_two_values().layer[1].data, uploads.binary()["week2"][30:].dropna()
    assert groups["Patients"].sum() == len(seen)
    assert (groups["Predicted"] + groups["Residual"]) @ groups["Patients"] == pytest.approx(seen.sum())


def test_scores_between_those_seen_are_drawn_in_even_bars():
    analysis = analyze(uploads.frame(n=12), model="history", alpha=0)
    outcome = leavers.next_outcome(analysis.fitted[0], 0, 50)
    bars = patients.next_outcome(analysis.trial, "Placebo", 0, outcome, analysis.bias, 0).data
    assert np.ptp(bars["x2"] - bars["x"]) < 1e-9
    assert bars["Share"].sum() == pytest.approx(2)


def test_the_other_models_curves_are_its_own_and_dashed(analysis):
    other = analyze(analysis.trial, model="history", alpha=tuple(analysis.alpha))
    lines = two_models.sensitivity(analysis, other).layer[-2]
    assert (
        lines.data["Estimate"][lines.data["Arm"] == ACTIVE].tolist() == other.arms[ACTIVE].estimate.tolist()
    )
    scale = to_spec(lines)["encoding"]["strokeDash"]["scale"]
    [name] = set(lines.data["Source"])
    assert name == "History (an extension)"
    assert scale["range"][scale["domain"].index(name)] != [1, 0]


@pytest.mark.parametrize("name", ["constructor", "__proto__", "toString"])
def test_a_label_may_be_a_name_that_every_javascript_object_has(name):
    found = analyze(uploads.frame(["Placebo", name], n=40), alpha=(-1, 0, 1))
    visits = (found.trial.visits[0], name, *found.trial.visits[2:])
    for chart in curves.sensitivity(found), data.trajectories(replace(found.trial, visits=visits), "Placebo"):
        assert name in [word.strip() for word in words(images.to_svg(to_spec(chart))) if word]

"""Every chart is valid Vega-Lite, can be drawn, and shows what the analysis found."""

from xml.etree import ElementTree

import altair as alt
import jsonschema
import numpy as np
import pytest
import uploads

from samon_core import analyze
from samon_core.model.goodness import goodness_by_arm
from samon_core.output import images
from samon_core.output.charts import contour, curves, data, model
from samon_core.output.charts.style import as_json, to_spec

ACTIVE = uploads.ODD_LABELS[1]
CHARTS = {
    "patterns": lambda a: data.patterns(a.trial, ACTIVE),
    "trajectories": lambda a: data.trajectories(a.trial, ACTIVE),
    "loss_curves": lambda a: model.loss_curves(a.trial, fitted(a), "leaving"),
    "chance_of_leaving": lambda a: model.chance_of_leaving(a.trial, fitted(a), 0),
    "next_outcome": lambda a: model.next_outcome(a.trial, fitted(a), 1),
    "shares_leaving": lambda a: model.shares_leaving(a.trial, goodness_by_arm(fitted(a))),
    "distances": lambda a: model.distances(a.trial, goodness_by_arm(fitted(a))),
    "distributions": lambda a: model.distributions(a.trial, goodness_by_arm(fitted(a)), 2),
    "sensitivity": curves.sensitivity,
    "equal_alpha": lambda a: curves.equal_alpha(a, ACTIVE),
    "bias_function": lambda a: curves.bias_function(a.trial, a.bias),
    "noncompleter_gaps": lambda a: curves.noncompleter_gaps(a),
    "contour": lambda a: contour.contour(a, ACTIVE),
}


def fitted(analysis):
    return tuple(arm._fitted for arm in analysis.arms.values())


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

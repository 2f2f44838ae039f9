"""What is marked on the curves and the contour plot, and that their keys speak of nothing else."""

from xml.etree import ElementTree

import numpy as np
import pytest

from samon_core import Opinion, analyze, load_sample
from samon_core.output.charts import contour, curves, images, outlines
from samon_core.output.charts.style import to_spec

ACTIVE = "Quetiapine"
VEIL, HATCHING, BORDER = 1, 2, 3


@pytest.fixture(scope="module")
def trial():
    return load_sample("bipolar")


@pytest.fixture(scope="module")
def wide(trial):
    return analyze(trial, alpha=range(-16, 25, 2))


def opinion_over(analysis, low, high):
    return Opinion("Mine", {label: tuple(analysis.gap_curve(label)([low, high])) for label in analysis.arms})


def drawn(chart, mark):
    return [layer.data for layer in chart.layer if layer.mark.type == mark]


def test_each_curve_is_crossed_over_its_own_stretches(wide):
    [crosses] = drawn(curves.sensitivity(wide), "point")
    for label, arm in wide.arms.items():
        own = crosses[crosses["Arm"] == label]
        assert all(arm.has_few_donors(alpha, alpha) for alpha in own["α"])
        assert all(own["α"].between(*stretch).any() for stretch in arm.thin_stretches)
        assert own["Estimate"].tolist() == pytest.approx(np.interp(own["α"], wide.alpha, arm.estimate))
    assert crosses["Arm"].value_counts().nunique() == 2
    [either] = drawn(curves.equal_alpha(wide, ACTIVE), "point")
    assert set(either["α"]) == set(crosses["α"])
    assert "×" in curves.key(wide)


@pytest.mark.parametrize("in_points", [False, True])
def test_the_hatching_covers_where_either_arm_has_few_donors(wide, in_points):
    strokes = contour.contour(wide, ACTIVE, in_points=in_points).layer[HATCHING].data
    slanting = strokes[(strokes["x"] != strokes["x2"]) & (strokes["y"] != strokes["y2"])]
    thin = []
    for label, name in (("Placebo", "x"), (ACTIVE, "y")):
        axis = contour.Axis.of(wide, label, in_points)
        places, order = np.linspace(slanting[name], slanting[name + "2"], 9)[1:-1], axis.place.argsort()
        alpha = np.interp(places.ravel(), axis.place[order], axis.alpha[order])
        thin.append(np.array([wide.arms[label].has_few_donors(each, each) for each in alpha]))
    assert (thin[0] | thin[1]).all()
    assert (thin[0] & ~thin[1]).any()
    assert (thin[1] & ~thin[0]).any()


@pytest.mark.parametrize("in_points", [False, True])
@pytest.mark.parametrize(
    ("alpha", "margin", "plausible", "expected"),
    [
        (range(-16, 25, 4), 0, (-1, 2), {"grey", "black line", "◇", "yellow box", "hatched"}),
        ((-1, 0, 1), 0, None, set()),
        ((-1, 0, 1), 18, (-0.5, 0.5), {"grey", "yellow box"}),
        ((-1, 0, 1), 0, (3, 4), set()),
        ((10, 15, 20), 0, None, {"hatched"}),
    ],
)
def test_the_key_names_what_is_drawn_and_nothing_else(trial, alpha, margin, plausible, expected, in_points):
    analysis = analyze(trial, alpha=alpha, margin=margin)
    opinion = plausible and opinion_over(analysis, *plausible)
    chart, key = (
        contour.contour(analysis, ACTIVE, None, opinion, in_points),
        contour.key(analysis, ACTIVE, opinion, in_points),
    )
    marks = {
        "grey": len(chart.layer[VEIL].data),
        "hatched": len(chart.layer[HATCHING].data),
        "black line": len(chart.layer[BORDER].data),
        "yellow box": drawn(chart, "rect"),
        "◇": "diamond" in set(drawn(chart, "point")[0]["shape"]),
    }
    assert {name for name, is_drawn in marks.items() if is_drawn} == expected
    assert {name for name in marks if name in key} == expected
    assert bool(curves.key(analysis)) == bool(curves.key(analysis, ACTIVE)) == ("hatched" in expected)


def test_a_conclusion_that_turns_over_between_two_alphas_has_a_border(trial):
    analysis = analyze(trial, alpha=(-30, 30), margin=33)
    contrast = analysis.contrasts[ACTIVE]
    assert not ((contrast.lower <= 33) & (contrast.upper >= 33)).any()
    assert "black line" in contour.key(analysis, ACTIVE)


@pytest.mark.parametrize("height", [260, 440])
def test_a_label_moves_out_of_the_marker_s_way(wide, height):
    [first] = drawn(contour.contour(wide, ACTIVE, (-16, 24), height=height), "text")
    assert len(first)
    for label in first.itertuples():
        [moved] = drawn(contour.contour(wide, ACTIVE, (label.x, label.y), height=height), "text")
        # In pixels of a small plot; both axes span 40.
        across, up = (moved["x"] - label.x).abs() * 10, (moved["y"] - label.y).abs() * (height - 120) / 40
        assert ((across > 45) | (up > 22)).all()
        assert label.text in set(moved["text"]) or label.text.startswith("no clear")


def test_labels_are_drawn_clear_of_the_box_and_the_edges(wide):
    chart = contour.contour(wide, ACTIVE, None, opinion_over(wide, -4, 10))
    [labels] = drawn(chart, "text")
    assert not (labels["x"].between(-7, 13) & labels["y"].between(-6, 12)).any()
    assert (labels["x"].between(-13, 21) & labels["y"].between(-14, 22)).all()
    svg = ElementTree.fromstring(images.to_svg(to_spec(chart)))
    assert "better" in [line.text for line in svg.iterfind(".//{*}tspan")]


def test_there_is_room_wherever_the_whole_box_is_free():
    free = np.random.default_rng(1).random((14, 11)) > 0.04
    walled = np.pad(free, ((2, 2), (1, 1)))
    fits = [[walled[i : i + 5, j : j + 3].all() for j in range(11)] for i in range(14)]
    assert np.any(fits)
    assert (outlines.room(free, (2, 1)) > 0).tolist() == fits

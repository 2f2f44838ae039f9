"""What the conventional methods assume of those who left, placed on our plots; and their own grid of δ."""

import numpy as np

from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.side_by_side import SHOWN, SideBySide
from samon_core.analyses.tilting.judgement.opinions import GapRange, Opinion
from samon_core.analyses.tilting.results import Analysis
from samon_core.output.charts import contour
from samon_core.output.charts.contour import Axis
from samon_core.output.charts.labels import Point
from samon_core.output.charts.named_points import named_points
from samon_core.output.charts.plane import Places, Plane, plausible_box
from samon_core.output.charts.range_scale import Mark, range_scale
from samon_core.output.charts.style import Chart, figure
from samon_core.output.sentences import methods_compared as words
from samon_core.output.sentences.wording import arm_name, sentence_case, worse_direction
from samon_core.text import listing

_DELTAS = 41  # a side
_MARGIN = 0.35  # around the points, as a share of their spread


def _methods(result: ConventionalAnalysis) -> list[str]:
    """Without a δ, imputing at random places the leavers where the mixed model does."""
    return [method for method in SHOWN if method != "mar" or words.has_delta(result)]


def _scale_marks(result: ConventionalAnalysis, label: str) -> tuple[Mark, ...]:
    """In the control arm, every rule imputes as the mixed model does."""
    same = ("copy-increments", "copy-reference", "jump-to-reference") * (label == result.control)
    gaps = {method: result.implied_gaps(method)[label] for method in _methods(result) if method not in same}
    return tuple(
        Mark(sentence_case(words.method_name(result, method)), gap)
        for method, gap in gaps.items()
        if gap is not None
    )


def on_the_scale(analysis: Analysis, result: ConventionalAnalysis, label: str, opinion: Opinion) -> Chart:
    """The clinician's scale for one arm, with the opinion's range and a mark for each method."""
    given, used = dict(opinion.ranges)[label], analysis.plausible_ranges(opinion)[label]
    answer = (given.low, given.high) if isinstance(given, GapRange) else used.gap
    return range_scale(analysis, label, answer, _scale_marks(result, label))


def _points(both: SideBySide, active: str) -> dict[str, Point]:
    """By name, in points worse. An arm that nobody left has an axis of α, on which any place would do."""
    result, found = both.conventional, {}
    for method in _methods(result):
        gaps = result.implied_gaps(method)
        x, y = (worse_direction(result.trial)[0] * (gaps[arm] or 0.0) for arm in (result.control, active))
        found[sentence_case(words.method_name(result, method))] = x, y
    return found


def has_map(both: SideBySide, active: str) -> bool:
    """Whether somebody left, and each arm that they left has an axis in points."""
    if not both.ours:
        return False
    ours, result = both.ours[0], both.conventional
    left = [arm for arm in (result.control, active) if result.implied_gaps("mar")[arm] is not None]
    return bool(left) and all(Axis.of(ours, arm, True).is_in_points for arm in left)


def _axes(both: SideBySide, active: str) -> tuple[Axis, Axis]:
    """Close in on the methods, the plausible range and the tipping point."""
    ours = both.ours[0]
    x, y = Axis.of(ours, ours.control, True), Axis.of(ours, active, True)
    held = [*_points(both, active).values(), (x.at(0), y.at(0))]
    if tip := ours.tipping_point(active):
        held.append((x.at(tip.control_alpha), y.at(tip.active_alpha)))
    if box := contour.box_of(ours, active, ours.opinion, x, y):
        held += zip(*box, strict=True)
    low, high = np.min(held, axis=0), np.max(held, axis=0)
    margin = _MARGIN * max((high - low).max(), np.ptp(x.span) * x.is_in_points / 4)
    return x.cropped(low[0] - margin, high[0] + margin), y.cropped(low[1] - margin, high[1] + margin)


def _shown(both: SideBySide, active: str, x: Axis, y: Axis) -> dict[str, Point]:
    def holds(axis: Axis, place: float) -> bool:
        return axis.span[0] <= place <= axis.span[1]

    return {name: at for name, at in _points(both, active).items() if holds(x, at[0]) and holds(y, at[1])}


def method_map(both: SideBySide, active: str, height: int = 480) -> Chart:
    """Our contour plot in the outcome's units, with a point for each method."""
    ours, (x, y) = both.ours[0], _axes(both, active)
    box = contour.box_of(ours, active, ours.opinion, x, y)
    marks = [(x.at(0), y.at(0)), *filter(None, [contour.tip_of(ours, active, x, y)])]
    points, taken = named_points(_shown(both, active, x, y), x, y, marks)
    boxes = [plausible_box(x, y, box)] if box else []
    return contour.plot(ours, active, (x, y), boxes, box, height, taken=taken).add_layers(*points)


def map_key(both: SideBySide, active: str) -> str:
    ours, axes = both.ours[0], _axes(both, active)
    parts = [words.POINT_NOT_INTERVAL, f"○ is the {words.NAMES[ours.settings.model]} at α = 0."]
    parts.append(contour.key_on(ours, active, axes, ours.opinion))
    if beyond := [name for name in _points(both, active) if name not in _shown(both, active, *axes)]:
        parts.append(f"Beyond these axes: {listing(beyond)}.")
    return " ".join(parts)


def _delta_plane(result: ConventionalAnalysis, active: str, rule: str) -> Plane:
    sign, word = worse_direction(result.trial)
    places = np.linspace(-1, 1, _DELTAS) * result.delta_reach(active, rule)
    grid = result.delta_grid(active, sign * places, sign * places, rule)
    x, y = (
        Places([f"Those who left {arm_name(arm)}:", f"points {word} than imputed"], places)
        for arm in (result.control, active)
    )
    return Plane(words.question(result, active), x, y, grid.estimate, grid.lower, grid.upper)


def _delta_marks(result: ConventionalAnalysis, active: str, rule: str) -> dict[str, Point]:
    sign, delta = worse_direction(result.trial)[0], dict(result.settings.delta)
    control, own = (sign * delta.get(arm, 0.0) for arm in (result.control, active))
    tipping = result.tipping_delta(active, rule)
    if tipping is None or abs(tipping) > result.delta_reach(active, rule):
        return {"circle": (control, own)}
    return {"diamond": (control, sign * tipping), "circle": (control, own)}


def delta_plot(result: ConventionalAnalysis, active: str, rule: str = "mar", height: int = 420) -> Chart:
    plane, marks = _delta_plane(result, active, rule), _delta_marks(result, active, rule)
    layers = *plane.background(height), plane.names(height, list(marks.values())), plane.marks(marks)
    return figure(f"{plane.question.name}, by {words.NAMES[rule]}", *layers, height=height)


def delta_key(result: ConventionalAnalysis, active: str, rule: str = "mar") -> str:
    tipping = " ◇ is the tipping point." * ("diamond" in _delta_marks(result, active, rule))
    return f"{_delta_plane(result, active, rule).key()} ○ is the δ in use.{tipping}"

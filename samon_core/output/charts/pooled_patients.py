"""Typical patients of all arms together, so that no arm can be compared with another. It needs no colour."""

from collections.abc import Mapping

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement.typical import typical_finishers, typical_leavers
from samon_core.analyses.tilting.results import Analysis
from samon_core.data.arm import Arm, Column
from samon_core.data.reasons import has_reasons, reasons_in
from samon_core.data.roles import REASON
from samon_core.output.charts.consultation import score_title
from samon_core.output.charts.style import INK, NEUTRAL, Chart, by_visit, figure, y_axis

_TAG_HEIGHT = 0.09  # of the axis


def _pooled(analysis: Analysis) -> Arm:
    arms = [fitted.spec.arm for fitted in analysis.fitted]
    values, columns = np.concatenate([arm.values for arm in arms]), []
    if has_reasons(analysis.trial):
        reasons = np.concatenate([reasons_in(arm, analysis.trial.arm(arm.label)) for arm in arms])
        levels, places = np.unique(reasons, return_inverse=True)
        columns.append(Column(REASON, "reason", places.astype(float), tuple(levels.tolist())))
    return Arm("all", tuple(map(str, range(len(values)))), values, tuple(columns))


def _spread(ends: pd.DataFrame, room: float) -> pd.DataFrame:
    """With `place`, a score at which each line's tag covers no other's."""
    ends = ends.sort_values("Score")
    steps = ends.groupby("Visit").cumcount() * room
    pushed = (ends["Score"] - steps).groupby(ends["Visit"]).cummax() + steps
    return ends.assign(place=pushed - (pushed - ends["Score"]).groupby(ends["Visit"]).transform("mean"))


def typical_patients(analysis: Analysis, tags: Mapping[str, str]) -> Chart:
    """Leavers' lines end in a dot, with the tag of their reason. Finishers' are dashed."""
    arm = _pooled(analysis)
    leavers = {each.row: tags.get(each.reason or "", "") for each in typical_leavers(arm, arm)}
    seen = [
        (line, analysis.plan.visits[visit], arm.values[row, visit], row in leavers, leavers.get(row, ""))
        for line, row in enumerate([*typical_finishers(arm), *leavers])
        for visit in np.flatnonzero(arm.seen[row])
    ]
    frame = pd.DataFrame(seen, columns=["line", "Visit", "Score", "left", "tag"])
    left = frame[frame["left"]]
    ends = _spread(left.groupby("line").tail(1), _TAG_HEIGHT * np.ptp(frame["Score"]))
    title = score_title(analysis.trial)
    base = alt.Chart().encode(
        x=by_visit(analysis.plan.visits), y=y_axis("Score", title), detail=alt.Detail("line:N")
    )
    return figure(
        "Typical patients, from all arms together",
        base.properties(data=frame[~frame["left"]]).mark_line(color=NEUTRAL, strokeDash=[5, 4]),
        base.properties(data=left).mark_line(color=INK, strokeWidth=2),
        base.properties(data=ends).mark_circle(color=INK, size=80, opacity=1),
        base.properties(data=ends)
        .mark_text(color=INK, fontSize=17, fontWeight="bold", align="left", dx=8)
        .encode(y=y_axis("place", title), text=alt.Text("tag:N")),
    )

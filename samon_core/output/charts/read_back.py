"""A plausible range read back: how those who left would have gone on, at both of its ends."""

from collections import Counter

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement import leavers
from samon_core.data.trial import Trial
from samon_core.models.bias import BiasFunction
from samon_core.models.fitted import FittedArm
from samon_core.models.tilting import Tilting
from samon_core.output.charts.consultation import by_reason_axis, reason_row, score_title
from samon_core.output.charts.style import (
    HEIGHT,
    NEUTRAL,
    Chart,
    arm_colour,
    by_visit,
    figure,
    tips,
    x_axis,
    y_axis,
)
from samon_core.output.numbers import Digits
from samon_core.output.sentences import wording
from samon_core.resampling.curves import estimate_arm

_MOST_REASONS = 7


def _ends(
    trial: Trial, fitted: FittedArm, bias: BiasFunction, alpha: tuple[float, float]
) -> dict[str, float]:
    """Each end's α by its name, the better first. With negative weights, a higher α may be a lower score."""
    sign, _ = wording.worse_direction(trial)
    means = estimate_arm(fitted, Tilting(bias, alpha)).estimate
    names = [f"Your range {end.lower()}" for end in wording.range_ends(trial)]
    return dict(zip(names, np.take(alpha, np.argsort(sign * means)).tolist(), strict=True))


def _shapes(names: list[str]) -> alt.Shape:
    scale = alt.Scale(domain=names, range=["circle", "square"])
    legend = alt.Legend(symbolFillColor=NEUTRAL, symbolStrokeWidth=0)
    return alt.Shape("End:N", title=None, scale=scale, legend=legend)


def course(
    trial: Trial, fitted: FittedArm, bias: BiasFunction, alpha: tuple[float, float], height: int = HEIGHT
) -> Chart:
    """The leavers' means by visit, had they stayed, beside the finishers'."""
    ends = _ends(trial, fitted, bias, alpha)
    means = {name: leavers.implied_trajectories(fitted, bias, each) for name, each in ends.items()}
    first, second = means.values()
    visits, colour = trial.visits[: len(first.completers)], arm_colour(trial, fitted.spec.arm.label)
    lines = pd.concat(
        pd.DataFrame({"End": name, "Visit": visits, "Mean": each.noncompleters})
        for name, each in means.items()
    )
    band = pd.DataFrame({"Visit": visits, "Mean": first.noncompleters, "to": second.noncompleters})
    finished = pd.DataFrame({"End": "Finished", "Visit": visits, "Mean": first.completers})
    base = alt.Chart().encode(x=by_visit(visits), y=y_axis("Mean", f"Mean {score_title(trial)}"))
    told = base.encode(tooltip=tips("End", "Visit", Mean=Digits.of(trial).coarser().chart_format))
    return figure(
        "Those who left, had they stayed",
        base.properties(data=band).mark_area(color=colour, opacity=0.2).encode(y2=alt.Y2("to:Q")),
        told.properties(data=finished).mark_line(color=NEUTRAL, strokeWidth=3),
        told.properties(data=finished[-1:])
        .mark_text(color=NEUTRAL, align="left", dx=6, fontSize=14)
        .encode(text=alt.Text("End:N")),
        base.properties(data=lines).mark_line(color=colour, strokeWidth=2).encode(detail=alt.Detail("End:N")),
        told.properties(data=lines)
        .mark_point(color=colour, filled=True, size=70, opacity=1)
        .encode(shape=_shapes(list(ends))),
        height=height,
    )


def by_reason(
    trial: Trial, fitted: FittedArm, bias: BiasFunction, alpha: tuple[float, float], height: int = HEIGHT
) -> Chart:
    """The mean at the last visit of those who left for each of the commonest reasons."""
    arm, ends = trial.arm(fitted.spec.arm.label), _ends(trial, fitted, bias, alpha)
    counts = Counter(leavers.leavers_reasons(fitted, arm).tolist())
    rows = {reason: reason_row(reason, count) for reason, count in counts.most_common(_MOST_REASONS)}
    frame = pd.DataFrame(
        [
            (name, rows[reason], means[-1])
            for name, each in ends.items()
            for reason, means in leavers.trajectories_by_reason(fitted, arm, bias, each).items()
            if reason in rows
        ],
        columns=["End", "Reason", "Mean"],
    )
    finishers = f"Those who finished ({fitted.completers})"
    finished = pd.DataFrame({"End": "As seen", "Reason": [finishers], "Mean": fitted.completers_mean})
    base = alt.Chart(frame).encode(
        x=x_axis("Mean", f"Mean {score_title(trial)}", padding=12),
        y=by_reason_axis([*rows.values(), finishers]),
        tooltip=tips("Reason", "End", Mean=Digits.of(trial).coarser().chart_format),
    )
    colour, visit = arm_colour(trial, arm.label), wording.visit_name(trial.visits[fitted.spec.target])
    which = "reason" if len(rows) == len(counts) else "the commonest reasons"
    return figure(
        f"At {visit}, by {which}",
        base.mark_line(color=colour, strokeWidth=8, opacity=0.35).encode(detail=alt.Detail("Reason:N")),
        base.mark_point(color=colour, filled=True, size=130, opacity=1).encode(shape=_shapes(list(ends))),
        base.properties(data=finished).mark_point(
            color=NEUTRAL, shape="diamond", filled=True, size=200, opacity=1
        ),
        height=height,
    )

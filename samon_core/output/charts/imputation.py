"""Filled values beside seen ones."""

import altair as alt
import numpy as np
import pandas as pd

from samon_core.data.trial import Trial
from samon_core.models.fitted import FittedArm
from samon_core.output.charts.style import GAP_COLOUR, INK, Chart, arm_colour, by_visit, figure, tips, y_axis

_SUMMARY = {"5%": 0.05, "25%": 0.25, "Median": 0.5, "75%": 0.75, "95%": 0.95}


def filled_against_seen(trial: Trial, fitted: FittedArm) -> Chart:
    arm, rows = fitted.spec.arm, []
    filled = np.array([fitted.scale.decode(filling.codes) for filling in fitted.fillings])
    missed = arm.gaps[fitted.order]
    for visit in np.flatnonzero(missed.any(axis=0)):
        groups = {
            "Seen": arm.values[arm.seen[:, visit], visit],
            "Filled in": filled[:, missed[:, visit], visit],
        }
        for kind, values in groups.items():
            quantiles = np.quantile(values, list(_SUMMARY.values()))
            rows.append((trial.visits[visit], kind, values.shape[-1], *quantiles))
    frame = pd.DataFrame(rows, columns=["Visit", "Kind", "Patients", *_SUMMARY])
    kinds = ["Seen", "Filled in"]
    colours = alt.Scale(domain=kinds, range=[arm_colour(trial, arm.label), GAP_COLOUR])
    base = alt.Chart(frame).encode(
        x=by_visit(list(frame["Visit"].unique())),
        xOffset=alt.XOffset("Kind:N", scale=alt.Scale(domain=kinds)),
        color=alt.Color("Kind:N", title=None, scale=colours),
        tooltip=tips("Visit", "Kind", Patients="d", **dict.fromkeys(_SUMMARY, ".4~r")),
    )
    name = trial.outcome.name
    return figure(
        f"{arm.label}: filled against seen",
        base.mark_rule(strokeWidth=2).encode(y=y_axis("5%", name), y2=alt.Y2("95%:Q")),
        base.mark_bar().encode(y=y_axis("25%", name), y2=alt.Y2("75%:Q")),
        base.mark_point(filled=True, opacity=1).encode(y=y_axis("Median", name), color=alt.ColorValue(INK)),
    )

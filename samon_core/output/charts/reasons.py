"""Why patients left, and how those who left for each reason were doing."""

from collections.abc import Sequence

import altair as alt
import numpy as np
import pandas as pd

from samon_core.analyses.tilting.judgement.leavers import leavers_reasons, trajectories_by_reason
from samon_core.data.describe import leavers_by_reason
from samon_core.data.reasons import reasons_for_leaving, reasons_of
from samon_core.data.trial import Trial
from samon_core.models.bias import BiasFunction
from samon_core.models.fitted import FittedArm
from samon_core.output.charts.style import NEUTRAL, Chart, by_arm, by_visit, figure, tips, x_axis, y_axis
from samon_core.output.numbers import Digits
from samon_core.output.sentences.wording import arm_title

COURSES_KEY = (
    "Each point is the mean of those still seen at that visit, and is larger where they are more. A line "
    "also moves because its patients leave."
)
# Unlike the first arms' colours, and each with a shape of its own, for colour-blind readers.
_COLOURS = ("#CC3366", "#8877DD", "#22A699", "#C9A227", "#7FB800", "#A0663A")
_SHAPES = ("square", "triangle-up", "diamond", "triangle-down", "cross", "triangle-right")
_SHORT_NAME = 16  # letters; three such fit across half a page
_FINISHED, _OTHERS = "Finished", "All other reasons"


def _groups(trial: Trial) -> dict[str, str]:
    """What each reason is drawn as, the commonest first. The rarest are pooled when the colours run out."""
    reasons = reasons_for_leaving(trial)
    apart = reasons if len(reasons) <= len(_COLOURS) else reasons[: len(_COLOURS) - 1]
    # A reason must not pass for one of our own groups.
    own = {reason: f"“{reason}”" if reason in (_FINISHED, _OTHERS) else reason for reason in apart}
    return {reason: own.get(reason, _OTHERS) for reason in reasons}


def _scale(trial: Trial, marks: tuple[str, ...], finishers: str, drawn: pd.Series) -> alt.Scale:
    """A group has the same mark in every chart of a trial, and the legend lists only those drawn."""
    mark_of = dict(zip(dict.fromkeys(_groups(trial).values()), marks, strict=False))
    mark_of = {name: mark for name, mark in (mark_of | {_FINISHED: finishers}).items() if name in set(drawn)}
    return alt.Scale(domain=list(mark_of), range=list(mark_of.values()))


def _colour(trial: Trial, drawn: pd.Series) -> alt.Color:
    columns = 3 if max(map(len, _groups(trial).values())) <= _SHORT_NAME else 2
    legend = alt.Legend(
        columns=columns, labelLimit=380 // columns, symbolOpacity=1, columnPadding=6, rowPadding=2
    )
    return alt.Color("Reason:N", title=None, scale=_scale(trial, _COLOURS, NEUTRAL, drawn), legend=legend)


def colours_of(trial: Trial, reasons: Sequence[str]) -> dict[str, str]:
    """For a few reasons that are drawn apart. One that is pooled elsewhere takes a colour that is free."""
    apart = [reason for reason, group in _groups(trial).items() if group != _OTHERS]
    own = {reason: colour for reason, colour in zip(apart, _COLOURS, strict=False) if reason in reasons}
    free = (colour for colour in reversed(_COLOURS) if colour not in own.values())
    return {reason: own.get(reason) or next(free, NEUTRAL) for reason in reasons}


def counts(trial: Trial, height: int = 320) -> Chart:
    """How many left each arm for each reason."""
    groups, leavers = _groups(trial), leavers_by_reason(trial)
    frame = leavers.assign(Reason=leavers["Reason"].map(groups)).value_counts(["Arm", "Reason"])
    order = alt.Scale(domain=list(dict.fromkeys(groups.values())))
    base = alt.Chart(frame.reset_index(name="Patients")).encode(
        x=x_axis("Patients", "Patients who left", zero=True).axis(tickMinStep=1, format="d"),
        y=alt.Y("Reason:N", title=None, scale=order),
        yOffset=alt.YOffset("Arm:N", scale=alt.Scale(domain=list(trial.labels))),
        color=by_arm(trial),
        tooltip=tips("Arm", "Reason", Patients="d"),
    )
    numbers = base.mark_text(align="left", dx=4, fontSize=13).encode(text=alt.Text("Patients:Q"))
    return figure("Why patients left", base.mark_bar(), numbers, height=height)


def counts_by_visit(trial: Trial, label: str, height: int = 320) -> Chart:
    """An arm's leavers by the last visit attended and by reason, on a scale that all the arms share."""
    groups, leavers = _groups(trial), leavers_by_reason(trial)
    most = int(leavers.value_counts(["Arm", "Last"]).to_numpy().max(initial=1))
    place = {name: at for at, name in enumerate(dict.fromkeys(groups.values()))}
    own = leavers[leavers["Arm"] == label]
    frame = pd.DataFrame(
        {"Visit": [trial.visits[k] for k in own["Last"]], "Reason": [*map(groups.get, own["Reason"])]}
    )
    frame = frame.value_counts().reset_index(name="Patients")
    bars = alt.Chart(frame.assign(place=frame["Reason"].map(place))).mark_bar(stroke="white", strokeWidth=0.5)
    bars = bars.encode(
        x=by_visit(trial.visits[:-1]).title("Last visit attended"),
        y=y_axis("Patients", "Patients who left", domain=[0, most]).axis(tickMinStep=1, format="d"),
        color=_colour(trial, frame["Reason"]),
        order=alt.Order("place:Q"),
        tooltip=tips("Reason", "Visit", Patients="d"),
    )
    return figure(f"{arm_title(label)}: why they left", bars, height=height)


def seen_means(trial: Trial, smallest_group: int = 1) -> pd.DataFrame:
    """By arm, reason and visit, with the completers. Means of fewer than `smallest_group` are left out."""
    groups, rows = _groups(trial), []
    for arm in trial.arms:
        names = np.where(arm.seen[:, -1], _FINISHED, [groups.get(each, _OTHERS) for each in reasons_of(arm)])
        for name in dict.fromkeys(names.tolist()):
            for visit, values in zip(trial.visits, arm.values[names == name].T, strict=True):
                if len(seen := values[~np.isnan(values)]) >= smallest_group:
                    rows.append((arm.label, name, visit, float(seen.mean()), len(seen)))
    return pd.DataFrame(rows, columns=["Arm", "Reason", "Visit", "Mean", "Patients"])


def _lines(trial: Trial, frame: pd.DataFrame, visits: tuple[str, ...], span: pd.Series) -> list[Chart]:
    domain = [float(span.min()), float(span.max())]
    base = alt.Chart(frame).encode(
        x=by_visit(visits),
        y=y_axis("Mean", f"Mean {trial.outcome.name}", domain=domain, nice=True),
        color=_colour(trial, frame["Reason"]),
        tooltip=tips("Reason", "Visit", Mean=Digits.of(trial).chart_format, Patients="d"),
    )
    points = base.mark_point(filled=True, opacity=1).encode(
        shape=alt.Shape("Reason:N", title=None, scale=_scale(trial, _SHAPES, "circle", frame["Reason"])),
        size=alt.Size("Patients:Q", legend=None, scale=alt.Scale(range=[35, 190])),
    )
    return [base.mark_line(strokeWidth=2.5), points]


def courses(trial: Trial, label: str, smallest_group: int = 1, height: int = 320) -> Chart:
    """The means that were seen, by reason, on a scale that all the arms share. See COURSES_KEY."""
    means = seen_means(trial, smallest_group)
    lines = _lines(trial, means[means["Arm"] == label], trial.visits, means["Mean"])
    return figure(f"{arm_title(label)}: scores before leaving", *lines, height=height)


def had_they_stayed(
    trial: Trial, fitted: FittedArm, bias: BiasFunction, alpha: float, height: int = 320
) -> Chart:
    """For an arm that somebody left: the means that α implies for each reason, beside the completers'."""
    arm, groups = trial.arm(fitted.spec.arm.label), _groups(trial)
    reasons, by_reason = leavers_reasons(fitted, arm), trajectories_by_reason(fitted, arm, bias, alpha)
    completes = fitted.fit.data.codes[:, -1] >= 0
    members = {_FINISHED: np.mean([fit.data.outcomes[completes] for fit in fitted.fits], axis=0)}
    names = np.array([groups.get(reason, _OTHERS) for reason in reasons])
    for name in dict.fromkeys(names.tolist()):
        members[name] = np.array([by_reason[reason] for reason in reasons[names == name]])
    visits = trial.visits[: fitted.spec.target + 1]
    frame = pd.concat(
        pd.DataFrame({"Reason": name, "Visit": visits, "Mean": values.mean(axis=0), "Patients": len(values)})
        for name, values in members.items()
    )
    lines = _lines(trial, frame, visits, frame["Mean"])
    return figure(f"{arm_title(arm.label)}: had they stayed", *lines, height=height)

"""What the history model fitted, in sentences."""

from collections.abc import Sequence

from samon_core.data.trial import Trial
from samon_core.kernels.regression import USED
from samon_core.models.fitted import FittedArm
from samon_core.models.history.model import history_fit
from samon_core.models.history.terms import OUTCOME_TERMS
from samon_core.text import listing

_LAST_SCORE = OUTCOME_TERMS.index("Last score")


def _predictors(arms: Sequence[FittedArm]) -> list[str]:
    """What some regression of some arm uses."""
    used = sorted(
        (
            (place, column)
            for terms in (history_fit(arm).terms for arm in arms)
            for place, column in enumerate(terms.columns)
            if place >= _LAST_SCORE and USED in terms.fates[:, place]
        ),
        key=lambda each: each[0],
    )
    scores = {place for place, column in used if column is None}
    names = list(dict.fromkeys(column.name for _, column in used if column is not None))
    if not scores:
        return names
    return ["last score" if scores == {_LAST_SCORE} else "scores so far", *names]


def fitted(trial: Trial, arms: Sequence[FittedArm]) -> str:
    opening = f"At each visit, the history model predicts the next {trial.outcome.name}"
    if not (predictors := _predictors(arms)):
        return f"{opening} as the average of the arm's patients who stayed, since no term could be used."
    return f"{opening} from a patient's {listing(predictors, 6)}, by a regression among those who stayed."


def terms_key(arms: Sequence[FittedArm]) -> str:
    """How to read the table of terms."""
    parts = [
        "Each column is one regression, on what was known at the visit before. A term is blank where it was "
        "dropped, or where there were not yet enough visits to make it."
    ]
    columns = history_fit(arms[0]).terms.columns
    if firsts := {f"{each.name}: {each.levels[0]}": None for each in columns if each and each.levels}:
        parts.append(f"Categories are measured against {listing(list(firsts))}.")
    if any(len(each.visits_with_leavers) < len(each.fates) for each in (history_fit(a).terms for a in arms)):
        parts.append("Where nobody left, the estimate does not use the regression.")
    if any(arm.fillings for arm in arms):
        parts.append("This is the first filled data set.")
    return " ".join(parts)


def residuals_key(arms: Sequence[FittedArm]) -> str:
    """What the residual plots' marks mean."""
    key = (
        "Dots are patients who stayed. Solid lines are the size of error that the model expects, on average. "
        "Where it fits, the dots scatter around 0 without a bend."
    )
    if history_fit(arms[0]).model.scale.two_values:
        key = (
            "Each dot is a group of patients who stayed, with a similar predicted chance. Where the model "
            "fits, the dots scatter around 0; small groups stray further by chance."
        )
    return f"{key} This is the first filled data set." if any(arm.fillings for arm in arms) else key

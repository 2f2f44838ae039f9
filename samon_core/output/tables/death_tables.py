"""The tables of a trial with deaths."""

from collections import Counter
from collections.abc import Callable

import numpy as np
import pandas as pd

from samon_core.analyses.composite.checks import normality_p
from samon_core.analyses.composite.completers import NORMAL
from samon_core.analyses.composite.results import CompositeAnalysis, Estimates
from samon_core.output.numbers import Digits, level_text, p_text
from samon_core.output.sentences import deaths as words
from samon_core.output.sentences.wording import arm_name, sentence_case, visit_name
from samon_core.output.tables.table import ResultTable
from samon_core.text import listing, plain_number

_QUANTILES = ("Worse quartile", "Median", "Better quartile")
_BIASES = 5
_DOUBT = 0.05  # over all the regressions


def fates(result: CompositeAnalysis) -> ResultTable:
    rows = [
        (label, arm.n, arm.deaths, len(arm.law.scores), arm.missing, arm.completers)
        for label, arm in result.arms.items()
    ]
    columns = [
        "Arm",
        "Patients",
        "Died",
        "Alive, score known",
        "Alive, score missing",
        "Alive, seen at every visit",
    ]
    return ResultTable("Who died, who was seen and who is missing", pd.DataFrame(rows, columns=columns))


def patterns(result: CompositeAnalysis) -> ResultTable:
    rows = []
    for label, arm in result.arms.items():
        unseen = np.isnan(arm.fitted.subjects.outcomes[arm.fitted.subjects.survived])
        counts = Counter("".join("○" if missed else "●" for missed in row) for row in unseen)
        rows += [(label, *each) for each in counts.most_common()]
    title = "The survivors' follow-up visits: ● seen, ○ not"
    return ResultTable(title, pd.DataFrame(rows, columns=["Arm", "Pattern", "Survivors"]))


def quantiles(result: CompositeAnalysis) -> ResultTable:
    rows, at = [], result.central
    for label, arm in result.arms.items():
        for place, name in enumerate(_QUANTILES):
            row = {
                "Arm": label,
                "Place": name,
                "Estimate": sentence_case(words.quantile_text(result, arm.quantiles[at][place])),
            }
            if arm.quantile_limits:
                ends = " to ".join(words.quantile_text(result, end) for end in arm.quantile_limits[at][place])
                row[f"{level_text(result.settings.level)} interval"] = sentence_case(ends)
            rows.append(row)
    title = f"The quartiles and median of each arm, from worst to best, at δ = {_central(result)}"
    return ResultTable(title, pd.DataFrame(rows))


def _central(result: CompositeAnalysis) -> str:
    return plain_number(result.delta[result.central])


def _columns(result: CompositeAnalysis, estimates: Estimates, name: str) -> dict[str, np.ndarray]:
    level = level_text(result.settings.level)
    names = (name, "SE", f"Lower {level}", f"Upper {level}", "p")
    return {
        name: values
        for name, values in zip(names, vars(estimates).values(), strict=True)
        if values is not None
    }


def _by_pair(
    result: CompositeAnalysis, active: str, columns: dict[str, np.ndarray], is_whole: bool
) -> pd.DataFrame:
    ends = list(dict.fromkeys([result.delta.argmin(), result.central, result.delta.argmax()]))
    shown = np.arange(len(result.delta)) if is_whole else np.array(ends)
    rows, own = (axis.ravel() for axis in np.meshgrid(shown, shown, indexing="ij"))
    frame = {"δ, control": result.delta[rows], "δ, active": result.delta[own]}
    for name, label, at in (("control", result.control, rows), ("active", active, own)):
        if (shifts := result.arms[label].missing_shift) is not None:
            frame[f"Shift, {name}"] = shifts[at]
    return pd.DataFrame(frame | {name: values[rows, own] for name, values in columns.items()})


def _formats(result: CompositeAnalysis) -> dict[str, Callable[[float], str]]:
    shifts = dict.fromkeys(("Shift, control", "Shift, active"), Digits.of(result.trial).coarser())
    return {"p": p_text, "δ, control": plain_number, "δ, active": plain_number, **shifts}


def theta(result: CompositeAnalysis, active: str, *, is_whole: bool = False) -> ResultTable:
    frame = _by_pair(result, active, _columns(result, result.contrasts[active].theta, "θ"), is_whole)
    title = f"θ for {arm_name(active)} against {arm_name(result.control)}; δ shifts the missing scores"
    return ResultTable(title, frame, words.THETA, _formats(result))


def survivors_by_delta(result: CompositeAnalysis, active: str) -> ResultTable | None:
    if (estimates := result.contrasts[active].survivors) is None:
        return None
    frame = _by_pair(result, active, _columns(result, estimates, "Difference"), is_whole=True)
    title = f"{words.question(result, active).name}, among survivors: {words.endpoint_name(result)}"
    return ResultTable(title, frame, Digits.of(result.trial), _formats(result))


def survivors(result: CompositeAnalysis, active: str) -> ResultTable | None:
    """With the survivor effect for the bias that is set, and for some up to a standard error."""
    if (plain := result.contrasts[active].survivors) is None:
        return None
    at, digits = (result.central, result.central), Digits.of(result.trial)
    # Those whom only the active arm saves are likely the frailer, which makes its survivors look worse.
    usual = (
        [] if plain.se is None else np.linspace(0, -result.plan.spec.sign * plain.se[at], _BIASES).tolist()
    )
    by_name = {"Survivors' difference": plain}
    for bias in dict.fromkeys([result.settings.survivor_bias, *usual]):
        name = f"Survivor effect if b = {digits(bias)}" + " (as set)" * (
            bias == result.settings.survivor_bias
        )
        by_name[name] = result.survivor_effect(active, bias) or plain
    rows = [
        {"Quantity": name}
        | {column: values[at] for column, values in _columns(result, each, "Estimate").items()}
        for name, each in by_name.items()
    ]
    title = f"{words.question(result, active).name}: {words.endpoint_name(result)}, at δ = {_central(result)}"
    return ResultTable(title, pd.DataFrame(rows), digits, _formats(result))


def regressions(result: CompositeAnalysis) -> ResultTable:
    rows = [
        (label, visit, len(each.residuals), each.rho if place else np.nan, each.sigma, normality_p(each))
        for label, arm in result.arms.items()
        for place, (visit, each) in enumerate(zip(result.trial.visits[1:], arm.fitted.model, strict=False))
    ]
    columns = ["Arm", "Visit", "Survivors", "Slope on the visit before", "Residual SD", "p for normality"]
    scale = ", on the logit scale" * bool(result.plan.spec.scale.limits)
    title = f"The regressions that predict the missing scores{scale}"
    return ResultTable(title, pd.DataFrame(rows, columns=columns), "{:.3g}".format, {columns[-1]: p_text})


def residuals_verdict(result: CompositeAnalysis) -> str:
    frame = regressions(result).frame
    doubted = frame[frame["p for normality"] < _DOUBT / max(len(frame), 1)]
    if doubted.empty:
        return "No regression's residuals are clearly not normal. With few survivors, that test finds little."
    where = listing(
        [f"{arm_name(arm)} at {visit_name(visit)}" for arm, visit in doubted[["Arm", "Visit"]].values]
    )
    remedy = "Try kernel residuals." if result.settings.residuals == NORMAL else "The kernel allows for that."
    return f"The residuals are not normal in {where}. {remedy}"

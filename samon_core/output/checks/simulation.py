"""A simulation study in sentences, tables and JSON."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from samon_core.analyses.tilting.simulation.results import Average, Simulation
from samon_core.models.markov.model import Markov
from samon_core.output.numbers import Digits, few_indices, level_text
from samon_core.output.sentences import wording
from samon_core.output.tables.result_tables import difference_name
from samon_core.output.tables.table import BLANK, ResultTable
from samon_core.text import counted, listing, plain_number

ESTIMATOR_NAMES = {"plug_in": "plug-in", "one_step": "one-step", "estimate": "estimate"}
LIMITS = (
    "The study takes each arm's fitted model as the truth. It shows how the method behaves if that model is "
    "right, and cannot show whether the model, or any α, is."
)
_BRACKETS = "Monte Carlo standard errors in brackets"


def digits(simulation: Simulation) -> Digits:
    plan = simulation.plan
    return Digits(3) if plan.tilting.estimand.is_share else Digits.of(plan.trial)


def _hundredths(share: float) -> str:
    return f"{100 * share:.1f}"


def _span(averages: list[Average]) -> str:
    values, error = np.array([each.value for each in averages]), max(each.error.max() for each in averages)
    ends = " to ".join(dict.fromkeys(map(_hundredths, (values.min(), values.max()))))
    return f"{ends} % of them, over the arms and α (Monte Carlo error up to {_hundredths(error)})"


def _true_and_analysing(simulation: Simulation) -> tuple[str, str]:
    true, own = (
        "Markov" if name == Markov.name else name
        for name in (simulation.design.truth, simulation.plan.model.name)
    )
    return f"{true} model", f"{own} model"


def limits(simulation: Simulation) -> str:
    """What the study can show, and what it cannot."""
    true, own = _true_and_analysing(simulation)
    if true == own:
        return LIMITS
    return (
        f"The study takes each arm's fitted {true} as the truth, and analyses its trials with the {own}. It "
        f"shows what using the {own} would cost if the {true} were right, and cannot show whether that "
        "model, or any α, is."
    )


def description(simulation: Simulation) -> str:
    design, sizes = simulation.design, dict.fromkeys(f"{size:,}" for size in simulation.design.sizes)
    draws = f", each with {design.draws:,} bootstrap draws" if design.draws else ""
    true, own = _true_and_analysing(simulation)
    models = "" if true == own else f" (drawn from the {true}, analysed with the {own})"
    trials = counted(simulation.trials, "simulated trial")
    return f"{trials} of {listing(list(sizes))} patients an arm{models}{draws}"


def findings(simulation: Simulation) -> list[str]:
    plan, arms = simulation.plan, simulation.arms.values()
    usable = [name for name in simulation.design.intervals if all(name in arm.coverage for arm in arms)]
    if not usable:
        return [f"Of {description(simulation)}, too few could be analysed to say anything."]
    best = next(name for name in (*plan.recommended, "boot-if-sym", *usable) if name in usable)
    reported = simulation.design.estimators[-1]
    bias = max(np.abs(arm.bias[reported].value).max() for arm in arms)
    error = max(arm.bias[reported].error.max() for arm in arms)
    write, covered = digits(simulation), _span([arm.coverage[best] for arm in arms])
    return [
        f"In {description(simulation)}, the {level_text(plan.settings.level)} {best} interval held the true "
        f"{wording.plan_target_name(plan)} in {covered}.",
        f"The estimate's bias was at most {write(bias)} (Monte Carlo error up to {write(error)}).",
    ]


def _cell(average: Average | None, index: int, write: Callable[[float], str]) -> str:
    return BLANK if average is None else f"{write(average.value[index])} ({write(average.error[index])})"


def errors_table(simulation: Simulation) -> ResultTable:
    write, rows = digits(simulation), []
    largest = max(
        (each.value.max() for arm in simulation.arms.values() for each in arm.mse.values()), default=0
    )
    squared = Digits(max(2, 2 - int(np.floor(np.log10(largest or 1)))))
    for label, arm in simulation.arms.items():
        for index in few_indices(simulation.alpha):
            row = {"Arm": label, "α": simulation.alpha[index], "Truth": arm.truth[index]}
            for key in simulation.design.estimators:
                name = ESTIMATOR_NAMES[key]
                row[f"Bias, {name}"] = _cell(arm.bias.get(key), index, write)
                row[f"MSE, {name}"] = _cell(arm.mse.get(key), index, squared)
            rows.append(row)
    title = f"Bias and mean squared error; {_BRACKETS}"
    return ResultTable(title, pd.DataFrame(rows), write, {"α": plain_number})


def _by_alpha(simulation: Simulation, average: Average, write: Callable[[float], str]) -> dict[str, str]:
    alpha = simulation.alpha
    return {f"α = {plain_number(alpha[at])}": _cell(average, at, write) for at in few_indices(alpha)}


def coverage_table(simulation: Simulation) -> ResultTable:
    rows = [
        {"Arm": label, "Interval": name, **_by_alpha(simulation, average, _hundredths)}
        for label, arm in simulation.arms.items()
        for name, average in arm.coverage.items()
    ]
    title = f"Coverage of {level_text(simulation.design.level)} intervals, in %; {_BRACKETS}"
    return ResultTable(title, pd.DataFrame(rows, columns=None if rows else ["Arm", "Interval"]))


def planning_table(simulation: Simulation) -> ResultTable:
    plan, name = simulation.plan, simulation.power_interval
    rows = [
        {"Quantity": f"{label}: mean width", **_by_alpha(simulation, arm.width[name], digits(simulation))}
        for label, arm in simulation.arms.items()
        if name in arm.width
    ]
    rows += [
        {
            "Quantity": f"{difference_name(label, plan.trial.control)}: excludes "
            f"{plain_number(plan.settings.margin)}, in % of trials",
            **_by_alpha(simulation, power, _hundredths),
        }
        for label, power in simulation.power.items()
    ]
    title = f"For planning: the {name} interval, with the same α in every arm; {_BRACKETS}"
    return ResultTable(title, pd.DataFrame(rows, columns=None if rows else ["Quantity"]))


def short_tables(simulation: Simulation) -> list[ResultTable]:
    return [errors_table(simulation), coverage_table(simulation), planning_table(simulation)]


def whole_table(simulation: Simulation) -> ResultTable:
    """Every figure at every α, as numbers."""
    frame, control = simulation.summary(), simulation.plan.trial.control
    for label, power in simulation.power.items():
        truth = simulation.arms[label].truth - simulation.arms[control].truth
        values = label, "power", simulation.power_interval, simulation.alpha, truth, power.value, power.error
        frame = pd.concat([frame, pd.DataFrame(dict(zip(frame.columns, values, strict=True)))])
    names = ["Arm", "Measure", "Of", "α", "Truth", "Value", "Monte Carlo error"]
    return ResultTable("Simulation study", frame.set_axis(names, axis="columns").reset_index(drop=True))


def as_text(simulation: Simulation) -> str:
    opening = " ".join([*findings(simulation), f"Bias function: {simulation.plan.tilting.bias}."])
    return "\n\n".join(
        [opening, *(table.to_text() for table in short_tables(simulation)), limits(simulation)]
    )


def as_json(simulation: Simulation) -> dict[str, Any]:
    design = simulation.design
    names = {"bias": design.estimators, "mse": design.estimators}

    def measures(arm: Any, part: str) -> dict[str, Any]:
        return {
            measure: {
                name: getattr(found[name], part).tolist() if name in found else None
                for name in names.get(measure, design.intervals)
            }
            for measure in ("bias", "mse", "coverage", "width")
            for found in [getattr(arm, measure)]
        }

    return {
        "model": simulation.plan.settings.model,
        "true_model": design.truth,
        "alpha": simulation.alpha.tolist(),
        "trials": simulation.trials,
        "bootstrap": design.draws,
        "level": design.level,
        "seed": design.recipe.seed,
        "warnings": list(simulation.warnings),
        "arms": {
            label: {
                "n": arm.n,
                "failed_trials": arm.failed_trials,
                "truth": arm.truth.tolist(),
                **measures(arm, "value"),
                "monte_carlo_error": measures(arm, "error"),
            }
            for label, arm in simulation.arms.items()
        },
        "contrasts": {
            label: {"power": power.value.tolist(), "monte_carlo_error": power.error.tolist()}
            for label, power in simulation.power.items()
        },
    }

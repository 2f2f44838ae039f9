"""What the user has typed, which may not yet make sense, and the trial and settings that it gives."""

from dataclasses import replace
from typing import Any

import numpy as np

from samon_core.analyses.composite.completers import NORMAL
from samon_core.analyses.composite.subjects import LAST
from samon_core.analyses.conventional.covariances import UNSTRUCTURED
from samon_core.analyses.grids import AUTO, alpha_grid
from samon_core.analyses.tilting.planning.setting_kinds import LEAVE_ONE_OUT
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.analyses.tilting.simulation.design import (
    JACKKNIFE_IN_DRAWS,
    JACKKNIFE_IN_TRIALS,
    NO_JACKKNIFE,
)
from samon_core.data.reading.read import check_limits
from samon_core.data.reading.samples import Sample
from samon_core.data.trial import Outcome, Trial
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.models.estimand import AT_LEAST, AT_MOST, MEAN, Estimand
from samon_core.models.history.terms import auxiliaries
from samon_core.models.markov.model import Markov
from samon_core.models.tilting import MOST_ALPHAS
from samon_core.resampling.interval_kinds import uses_influence

Form = dict[str, Any]
BEST = "best"  # in place of an interval's name
# The form has controls of its own for these settings, or leaves them to a run or to an opinion.
_NOT_AS_TYPED = {
    "bias", "alpha", "folds", "bandwidths", "arm_bandwidths", "estimand", "margin", "bootstrap", "interval",
    "plausible_gap",
}  # fmt: skip
# Every other setting is in the form under its own name, and starts from its default.
AS_TYPED = tuple(name for name in Settings.declared if name not in _NOT_AS_TYPED)
_MARKOV_ALONE = ("folds", "shuffle_folds", "loss", "min_bandwidth", "max_bandwidth", "hold_bandwidths")


def new_form(trial: Trial, sample: Sample | None = None) -> Form:
    """The form as it stands when a trial is opened."""
    defaults, limits = Settings(), trial.outcome.limits or (None, None)
    bias = sample.bias if sample else (None, None, 1.0, 1.0)
    return {
        **{name: getattr(defaults, name) for name in AS_TYPED},
        "resample": None,  # the model's own way
        "reason_weights": {},  # by reason, or "ARM:REASON". Replace it whole: copies of the form share it
        "outcome_name": trial.outcome.name,
        "lowest": limits[0],
        "highest": limits[1],
        "better": trial.outcome.better or "unknown",
        "folds": defaults.folds,
        "leave_one_out": False,
        "bias_shape": "beta",
        **dict(zip(("bias_lower", "bias_upper", "bias_a", "bias_b"), bias, strict=True)),
        "bias_points": None,
        "alpha_grid": None,  # from, to and step, once the user has set them; until then it is automatic
        "estimand": MEAN,
        "threshold": float(np.quantile(trial.distinct_values, 0.5, method="lower")),
        "margin_kind": "none",
        "margin_size": 0.0,
        "interval": BEST,
        "endpoint": LAST,
        "residuals": NORMAL,
        "survivor_bias": 0.0,
        "death_delta": "",  # as typed; blank is automatic
        "death_ranges": (),  # each arm, with the lower and upper gap; None for an end not yet typed
        "death_draws": 1000,
        "covariance": UNSTRUCTURED,
        "delta": {},  # by arm; replaced, and never changed in place
        "draws": 1000,
        "study_trials": 200,
        "study_size": None,
        "study_draws": 0,
        "study_truth": None,  # the model that analyses
        "study_jackknife": JACKKNIFE_IN_TRIALS if trial.has_gaps else JACKKNIFE_IN_DRAWS,
        "alpha_list": None,  # a saved analysis's own α, where they are no grid
        "unused_opinions": (),
        "unused_exclusions": (),
        "unused_reason_weights": {},
        # These three are by (opinion's name, arm).
        "judged_at": {},  # the visit that the range was given for
        "verdict_seen": {},  # whether a verdict that rests on it has been shown
        "half_typed": {},  # ends that do not yet make a range
        "screen": (1, None),  # of the consultation: the step, and its arm
        "one_screen": False,
    }


def per_arm(name: str, label: str) -> str:
    """The form's key for a value that each arm has."""
    return f"{name}:{label}"


def described(trial: Trial, form: Form) -> Trial:
    """The trial with the outcome as the user describes it. One limit alone waits for the other."""
    limits = None if None in (form["lowest"], form["highest"]) else (form["lowest"], form["highest"])
    better = None if form["better"] == "unknown" else form["better"]
    return replace(trial, outcome=Outcome(form["outcome_name"].strip() or "outcome", limits, better))


def bias_limits(trial: Trial, form: Form) -> tuple[float, float]:
    """The bias function's ends. One left blank is the lowest or highest value seen."""
    lower, upper, seen = form["bias_lower"], form["bias_upper"], trial.distinct_values
    return float(seen[0]) if lower is None else lower, float(seen[-1]) if upper is None else upper


def _bias(trial: Trial, form: Form) -> BiasFunction | None:
    if form["bias_shape"] == "points" and form["bias_points"] is not None:
        return BiasFunction.from_points(form["bias_points"])
    if len(trial.distinct_values) < 2:
        return None  # the plan says why this trial cannot be analysed
    return BiasFunction(*bias_limits(trial, form), form["bias_a"], form["bias_b"])


def use_automatic_grid(form: Form) -> None:
    form.update(alpha_grid=None, alpha_list=None)


def _alpha(form: Form) -> tuple[float, ...] | str:
    """The values of α, always with 0, since every page starts from the benchmark."""
    if form["alpha_list"]:
        return form["alpha_list"]
    if form["alpha_grid"] is None:
        return AUTO
    alpha = sorted({0.0, *alpha_grid(*form["alpha_grid"])})
    if not 2 <= len(alpha) <= MOST_ALPHAS:
        raise InputError(
            f"The α grid needs from 2 to {MOST_ALPHAS} values, with 0. Change its ends or its step."
        )
    return tuple(alpha)


def _estimand(form: Form) -> str:
    kind = form["estimand"]
    return f"{kind}:{float(form['threshold'])!r}".removesuffix(".0") if kind in (AT_MOST, AT_LEAST) else kind


def _margin(trial: Trial, form: Form) -> float:
    """The margin as active minus control. A clinical margin takes its sign from the better direction."""
    good = trial.outcome.good_sign * Estimand.named(_estimand(form)).direction
    sign = {"none": 0, "value": 1, "important": good, "non-inferior": -good}[form["margin_kind"]]
    return sign * (form["margin_size"] if form["margin_kind"] == "value" else abs(form["margin_size"]))


def is_markov(form: Form) -> bool:
    return form["model"] == Markov.name


def has_auxiliaries(trial: Trial) -> bool:
    return bool(auxiliaries(trial.arms[0].columns))


def _for_the_model(trial: Trial, form: Form) -> Form:
    """Without what the chosen model has no use for. The form keeps it, for when the user goes back."""
    if is_markov(form):
        return form
    defaults = Settings()
    unused = {name: getattr(defaults, name) for name in _MARKOV_ALONE} | {"leave_one_out": False}
    unused |= {per_arm("manual", label): False for label in trial.labels}
    if has_auxiliaries(trial):  # which cannot be drawn from the model
        unused["resample"] = None
    return form | unused


def interval(form: Form) -> str:
    """The one asked for, unless the model has none such."""
    wanted = form["interval"]
    return wanted if wanted == BEST or is_markov(form) or not uses_influence(wanted) else BEST


def study_jackknife(form: Form) -> str:
    """The history model has no interval without one."""
    wanted = form["study_jackknife"]
    return JACKKNIFE_IN_TRIALS if wanted == NO_JACKKNIFE and not is_markov(form) else wanted


def study_truth(trial: Trial, form: Form) -> str:
    """The model that trials are drawn from. With auxiliary variables there is no choice."""
    return form["model"] if has_auxiliaries(trial) else form["study_truth"] or form["model"]


def settings(trial: Trial, form: Form) -> Settings:
    """The form's settings, without a bootstrap or an interval: those depend on what has been run."""
    check_limits(trial)
    form = _for_the_model(trial, form)
    manual = tuple(
        (label, (form[per_arm("sigma_h", label)], form[per_arm("sigma_f", label)]))
        for label in trial.labels
        if form.get(per_arm("manual", label))
    )
    return Settings(
        **{name: form[name] for name in AS_TYPED},
        bias=_bias(trial, form),
        alpha=_alpha(form),
        folds=LEAVE_ONE_OUT if form["leave_one_out"] else form["folds"],
        arm_bandwidths=manual,
        estimand=_estimand(form),
        margin=_margin(trial, form),
    )

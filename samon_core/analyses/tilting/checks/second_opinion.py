"""Whether an analysis with the Markov model should doubt it: a quick test, and the history model's answer."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from samon_core.analyses.tilting.checks.memory import memory_p_value
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.cache import Cache
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.models.fitted import ArmSpec
from samon_core.models.history.model import History
from samon_core.models.markov.model import Markov
from samon_core.notices import Notice, Option, joined
from samon_core.resampling.curves import estimate_arm
from samon_core.resampling.estimates import ArmEstimates, fitted_arms
from samon_core.resampling.intervals import Quantity, magnitude_of
from samon_core.watch import step

MARKOV_IN_DOUBT = "markov-in-doubt"  # a kind of warning
FALSE_ALARMS = 0.05
# In the Markov estimate's standard errors. docs/validation.md has the study that chose it.
LARGE_SHIFT = 1.25
SMALL_SHIFT = 0.5  # once the test has failed, only less than this is called little
_LARGE_ARM, _FEW_IMPUTATIONS = 500, 5


@dataclass(frozen=True)
class Answers:
    """Both models' estimates at α = 0, of an arm or of its difference from the control."""

    arm: str
    markov: float
    history: float
    se: float  # the Markov estimate's, and 0 if its completers do not vary

    @property
    def shift(self) -> float:
        return abs(self.history - self.markov) / self.se if self.se else 0.0

    def minus(self, control: "Answers") -> "Answers":
        se = math.hypot(self.se, control.se)
        return Answers(self.arm, self.markov - control.markov, self.history - control.history, se)

    def fields(self) -> dict[str, str]:
        """Written to the standard error's second digit."""
        decimals = max(0, 1 - math.floor(math.log10(self.se))) if self.se else 2
        markov, history = (f"{each:z.{decimals}f}".replace("-", "−") for each in (self.markov, self.history))
        return {"arm": self.arm, "markov": markov, "history": history}


@dataclass(frozen=True)
class SecondOpinion:
    p_value: float  # of the Markov assumption
    control: str
    arms: tuple[Answers, ...]  # none if the history model cannot be fitted

    @property
    def differences(self) -> tuple[Answers, ...]:
        controls = [each for each in self.arms if each.arm == self.control]
        return tuple(each.minus(control) for control in controls for each in self.arms if each is not control)

    @property
    def shift(self) -> float:
        return max((each.shift for each in (*self.arms, *self.differences)), default=0.0)

    @property
    def test_fails(self) -> bool:
        return self.p_value < FALSE_ALARMS

    @property
    def models_differ(self) -> bool:
        return self.shift > (SMALL_SHIFT if self.test_fails else LARGE_SHIFT)


def markov_warnings(plan: Plan, estimates: Sequence[ArmEstimates], cache: Cache) -> list[Notice]:
    """One warning or none. Where nobody left, no estimate rests on the assumption."""
    if plan.model.name != Markov.name or all(e.fitted.completers == e.fitted.spec.arm.n for e in estimates):
        return []
    found = second_opinion(plan, estimates, cache)
    return [_warning(found)] if found.test_fails or found.models_differ else []


@step("the history model's second opinion")
def second_opinion(plan: Plan, estimates: Sequence[ArmEstimates], cache: Cache) -> SecondOpinion:
    history = cache(_history_answers, plan.trial, _history_settings(plan))
    arms = tuple(_answers(each, answer, cache) for each, answer in zip(estimates, history, strict=False))
    return SecondOpinion(cache(_p_value, plan.specs), plan.trial.control, arms)


def _p_value(specs: tuple[ArmSpec, ...]) -> float:
    return memory_p_value([spec.arm.values for spec in specs], specs[0].target)


def _history_settings(plan: Plan) -> Settings:
    """Only what the answer at α = 0 depends on, so that other changes find it in the cache."""
    own, bias = plan.settings, plan.tilting.bias
    is_large = max(spec.arm.n for spec in plan.specs) > _LARGE_ARM  # its time grows with the square
    return Settings(
        model=History.name,
        alpha=(0.0,),
        # Next outcomes are clipped to these limits, which at α = 0 only a share can feel.
        bias=BiasFunction(bias.lower, bias.upper) if plan.tilting.estimand.is_share else None,
        round_to=own.round_to,
        gaps=own.gaps,
        imputations=min(own.imputations, _FEW_IMPUTATIONS) if is_large else own.imputations,
        gap_predictors=own.gap_predictors,
        estimand=own.estimand,
        target=own.target,
        exclusions=own.exclusions,
        seed=own.seed,
    )


def _history_answers(trial: Trial, settings: Settings) -> tuple[float, ...]:
    """By arm; or none, if that model refuses what the Markov model did not need, such as a covariate."""
    cache = Cache.for_arms(len(trial.arms))  # its own, to push no Markov fit out of the analysis's
    try:
        plan = prepare(trial, settings, cache=cache)
        arms = fitted_arms(plan.specs, cache=cache)
        answers = tuple(float(estimate_arm(arm, plan.tilting).estimate[0]) for arm in arms)
    except InputError:
        return ()
    return answers if np.isfinite(answers).all() else ()


def _answers(markov: ArmEstimates, history: float, cache: Cache) -> Answers:
    tilting, curves = markov.tilting, markov.curves
    if 0 not in tilting.alpha:
        tilting = replace(tilting, alpha=(0.0,))
        curves = cache(estimate_arm, markov.fitted, tilting)
    quantity = Quantity(curves.estimate, curves.se_if, None, None, magnitude_of(markov.fitted, tilting))
    at, se = tilting.alpha.index(0), np.where(quantity.is_noise(quantity.se), 0, quantity.se)
    return Answers(markov.fitted.label, float(curves.estimate[at]), history, float(se[at]))


_FAILS = "The Markov assumption fails a quick test: earlier scores matter, not just the last."


def _reason(found: SecondOpinion) -> Notice:
    if not found.models_differ:
        return Notice("test-fails", f"{_FAILS} Allowing for them changes little.")
    if found.test_fails:
        return Notice("test-fails-and-models-differ", f"{_FAILS} Allowing for them changes the answer.")
    return Notice(
        "models-differ", "The Markov assumption passes a quick test, but the answer depends on the model."
    )


def _warning(found: SecondOpinion) -> Notice:
    option = Option("model", "--model history")
    if not found.arms:
        template = f"{_FAILS} To allow for them, use {{option}}."
        return Notice(MARKOV_IN_DOUBT, template, option=option)
    figures = [
        Notice(
            "difference", "{arm} minus {control} from {markov} to {history}", control=found.control, **each
        )
        for each in map(Answers.fields, found.differences)
    ]
    most = max(found.arms, key=lambda each: each.shift)
    own = Notice("arm", "{arm} from {markov} to {history}", **most.fields())
    return Notice(
        MARKOV_IN_DOUBT,
        "{reason} At α = 0, the history model moves {figures}. Compare with {option}.",
        reason=_reason(found),
        figures=joined([joined(figures, ", "), own], ", and ") if figures else own,
        option=option,
    )

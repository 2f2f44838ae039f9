"""Settings applied to a trial: defaults filled in, and whatever cannot be analysed refused."""

from dataclasses import dataclass, replace

import numpy as np

from samon_core.analyses.deaths import deaths_as_drop_outs, without_survival
from samon_core.analyses.exclusions import exclusion_warning, located_all, without
from samon_core.analyses.inputs import target_visit
from samon_core.analyses.predictors import completed
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.planning.arms import (
    check_arm,
    needed_visits,
    observed_range,
    rounded_to,
    truncation_warning,
)
from samon_core.analyses.tilting.planning.covariates import roles_used, unused_columns
from samon_core.analyses.tilting.planning.models import models_by_arm, unused_settings
from samon_core.analyses.tilting.planning.reason_weights import weighted, weights_note
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.models.covariates import covariate_terms
from samon_core.models.estimand import ADJUSTED, CHANGE, Estimand
from samon_core.models.filling_rule import TRUNCATE, FillingRule
from samon_core.models.fitted import ArmSpec
from samon_core.models.protocol import OutcomeModel
from samon_core.models.tilting import LARGEST_TILT, Tilting
from samon_core.models.weights import largest_weight
from samon_core.notices import Notice, Option
from samon_core.resampling.bootstrap import Recipe
from samon_core.resampling.interval_kinds import INTERVALS, uses_influence, uses_jackknife
from samon_core.text import counted, listing, plain_number


@dataclass(frozen=True)
class Plan:
    """All that an analysis will compute, before anything is fitted."""

    trial: Trial  # as read
    settings: Settings
    specs: tuple[ArmSpec, ...]  # by arm, with the data as analysed
    tilting: Tilting
    warnings: tuple[str, ...]
    jackknife: bool  # of the data themselves

    @property
    def interval(self) -> str:
        """The one named, or else the best that these settings compute."""
        return self.settings.interval or self.recommended[0 if self.settings.bootstrap else 1]

    @property
    def model(self) -> OutcomeModel:
        """The first arm's. The others' differ from it in their options alone."""
        return self.specs[0].model

    @property
    def visits(self) -> tuple[str, ...]:
        """Up to the one that the results are about."""
        return self.trial.visits[: self.specs[0].target + 1]

    @property
    def rise(self) -> float:
        """Of the bias function over the outcomes seen, times the largest weight of a reason."""
        return float(np.ptp(self.tilting.bias(self.trial.distinct_values[[0, -1]]))) * _largest_weight(
            self.specs
        )

    @property
    def opinions(self) -> tuple[Opinion, ...]:
        """A range given for all arms at once comes first."""
        if self.settings.plausible_gap is None:
            return self.settings.opinions
        for_all = Opinion("The range given", dict.fromkeys(self.trial.labels, self.settings.plausible_gap))
        return (for_all, *self.settings.opinions)

    @property
    def imputes(self) -> bool:
        return any(spec.filling_rule for spec in self.specs)

    @property
    def recommended(self) -> tuple[str, str]:
        """The interval to report, and the one to show until a bootstrap has run."""
        if self.imputes and self.model.is_one_step:
            return "boot-if-sym", "wald-if"
        return "boot-jk-sym", "wald-jk"

    @property
    def quickest_interval(self) -> str:
        return "wald-if" if self.model.is_one_step else "wald-jk"

    @property
    def data_warnings(self) -> tuple[str, ...]:
        """About the file, and what the settings do to its data."""
        in_order = not self.settings.shuffle_folds and isinstance(self.settings.folds, int)
        in_order &= bool(self.model.tuned)
        return (*self.trial.warnings_for(folds_in_file_order=in_order), *self.warnings)

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [*unused_settings(self.settings), *weights_note(self.settings.reason_weights)]
        if self.settings.bootstrap and self.resamples_subjects and self.settings.resample != "subjects":
            template = (
                "The bootstrap resampled subjects, since draws from this model would lack their covariates."
            )
            notes.append(Notice("resampled-for-covariates", template))
        if not self.imputes:
            return tuple(notes)
        missed = sum(int(spec.arm.gaps[:, : spec.target + 1].sum()) for spec in self.specs)
        filled = Notice(
            "filled-in",
            "Filled in {missed} from similar patients, {imputations} times over ({method}), and pooled the "
            "results. Drop-out itself is never filled in.",
            missed=counted(missed, "missed visit"),
            imputations=str(self.settings.imputations),
            method=self.settings.gaps,
        )
        return (*notes, filled)

    @property
    def resamples_subjects(self) -> bool:
        """As set; and also where covariates adjust the estimate of a model that does not know them."""
        only_adjusts = bool(covariate_terms(self.specs[0].arm.columns)) and not self.model.uses_covariates
        return self.settings.resample == "subjects" or only_adjusts

    @property
    def jackknife_in_draws(self) -> bool:
        return INTERVALS[self.interval].is_studentised and uses_jackknife(self.interval)

    def recipe(self, *, jackknife: bool) -> Recipe:
        """For this plan's bootstrap, with or without a jackknife inside each draw."""
        for spec in () if self.resamples_subjects else self.specs:
            if problem := spec.model.check_drawable(spec.arm):
                template = "{problem}, or use {option}."
                option = Option("resample", "--resample subjects")
                raise InputError(Notice("cannot-draw-bootstrap", template, problem=problem, option=option))
        return Recipe(self.specs, self.tilting, self.settings.seed, self.resamples_subjects, jackknife)


def make_plan(trial: Trial, settings: Settings) -> Plan:
    specs, warnings = plan_arms(trial, settings)
    plan = Plan(
        trial, settings, specs, _tilting(trial, settings, _largest_weight(specs)), warnings, jackknife=False
    )
    if not plan.model.is_one_step:
        if uses_influence(plan.interval):
            raise InputError(
                f"The {plan.interval} interval needs an influence function, which the {plan.model.name} "
                f"model does not have. Use {' or '.join(reversed(plan.recommended))}."
            )
        return replace(plan, jackknife=True)
    is_wanted = uses_jackknife(plan.interval) if plan.imputes else not uses_influence(plan.interval)
    return replace(plan, jackknife=is_wanted)


def plan_arms(trial: Trial, settings: Settings) -> tuple[tuple[ArmSpec, ...], tuple[str, ...]]:
    """What each arm's model is fitted to and how, with a warning for each change made to the data."""
    warnings = []
    if settings.round_to:
        trial = rounded_to(trial, settings.round_to)
        template = "Outcomes were rounded to the nearest {step}."
        warnings.append(Notice("rounded", template, step=plain_number(settings.round_to)))
    models = models_by_arm(trial, settings)
    target, exclusions = target_visit(trial, settings.target), located_all(settings.exclusions, trial)
    warnings += map(exclusion_warning, exclusions)
    kept, arms = [without(arm, exclusions) for arm in trial.arms], []
    warnings += deaths_as_drop_outs(trial, kept, target)
    for arm, model in zip(map(without_survival, kept), models, strict=True):
        if settings.gaps == TRUNCATE and arm.gaps[:, : target + 1].any():
            warnings.append(truncation_warning(arm))
            arm = arm.truncated()
        arms.append(needed_visits(arm, target))
        check_arm(arms[-1], model, trial, target)
    model, adjusted = models[0], settings.estimand == ADJUSTED
    arms, missing_values = completed(arms, roles_used(model, adjusted=adjusted))
    warnings += [*unused_columns(trial.arms[0], model, adjusted=adjusted), *missing_values]
    arms = weighted(arms, trial, settings.reason_weights)
    fold_seed = settings.seed if settings.shuffle_folds and model.tuned else None
    rule = FillingRule(
        settings.gaps, settings.imputations, settings.gap_predictors, settings.seed, model.uses_covariates
    )
    specs = tuple(
        ArmSpec(arm, model, target, fold_seed, rule if arm.with_gaps else None)
        for arm, model in zip(arms, models, strict=True)
    )
    return specs, tuple(warnings)


def _largest_weight(specs: tuple[ArmSpec, ...]) -> float:
    return max(largest_weight(spec.arm.columns) for spec in specs)


def _tilting(trial: Trial, settings: Settings, weight: float) -> Tilting:
    bias = settings.bias or BiasFunction(*observed_range(trial))
    if outside := trial.values_outside(bias.lower, bias.upper):
        raise InputError(
            f"The bias function is {bias}, but {trial.name} has {counted(len(outside), 'value')} outside "
            f"that range: {listing(outside, 8)}. Widen the bias function's limits, or correct the values."
        )
    rise = float(np.ptp(bias(trial.distinct_values))) * weight
    alpha = (
        (0.0,) if isinstance(settings.alpha, str) else settings.alpha
    )  # `prepare` finds the automatic grid
    largest = max(map(abs, alpha))
    if largest * rise > LARGEST_TILT:
        raise InputError(
            f"α = ±{plain_number(largest)} makes odds of leaving too extreme to compute with this bias "
            f"function. Keep α within ±{int(LARGEST_TILT / rise)}."
        )
    estimand = Estimand.named(settings.estimand)
    if estimand.kind == CHANGE and dict(trial.options).get("common_baseline"):
        raise InputError(
            f"{trial.name} has no real baseline, so there is no change from it. Estimate the mean."
        )
    if estimand.is_share and np.ptp(estimand.terminal(trial.distinct_values)) == 0:
        lowest, highest = map(plain_number, observed_range(trial))
        raise InputError(
            f"The threshold {plain_number(estimand.threshold)} does not divide the outcomes of {trial.name}, "
            f"which run from {lowest} to {highest}. Choose a score between those."
        )
    return Tilting(bias, alpha, estimand)

"""Settings applied to a trial: defaults filled in, and whatever cannot be analysed refused."""

from dataclasses import dataclass, replace

import numpy as np

from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.planning.arms import (
    check_arm,
    needed_visits,
    target_visit,
    truncation_warning,
)
from samon_core.analyses.tilting.planning.exclusions import Exclusion, located, without
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.models.estimand import CHANGE, Estimand
from samon_core.models.filling_rule import TRUNCATE, FillingRule
from samon_core.models.fitted import ArmSpec
from samon_core.models.markov.bandwidths import BandwidthRule
from samon_core.models.tilting import LARGEST_TILT, Tilting
from samon_core.resampling.bootstrap import Recipe
from samon_core.resampling.interval_kinds import INTERVALS, uses_influence, uses_jackknife
from samon_core.text import counted, listing, plain_number

# Distances between outcomes are squared, and must then neither vanish nor overflow.
_NARROWEST_RANGE, _LARGEST_OUTCOME = 1e-100, 1e100


@dataclass(frozen=True)
class Plan:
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
    def visits(self) -> tuple[str, ...]:
        """Up to the one that the results are about."""
        return self.trial.visits[: self.specs[0].target + 1]

    @property
    def rise(self) -> float:
        """Of the bias function, over the outcomes seen."""
        return float(np.ptp(self.tilting.bias(self.trial.distinct_values[[0, -1]])))

    @property
    def opinions(self) -> tuple[Opinion, ...]:
        """A range given for all arms at once comes first."""
        if self.settings.plausible_gap is None:
            return self.settings.opinions
        for_all = Opinion("The range given", dict.fromkeys(self.trial.labels, self.settings.plausible_gap))
        return (for_all, *self.settings.opinions)

    @property
    def imputes(self) -> bool:
        return any(model.filling_rule for model in self.specs)

    @property
    def recommended(self) -> tuple[str, str]:
        """The interval to report, and the one to show until a bootstrap has run."""
        return ("boot-if-sym", "wald-if") if self.imputes else ("boot-jk-sym", "wald-jk")

    @property
    def data_warnings(self) -> tuple[str, ...]:
        """About the file, and what the settings do to its data."""
        in_order = not self.settings.shuffle_folds and isinstance(self.settings.folds, int)
        return (*self.trial.warnings_for(folds_in_file_order=in_order), *self.warnings)

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.imputes:
            return ()
        gaps = counted(
            sum(int(model.arm.gaps[:, : model.target + 1].sum()) for model in self.specs), "missed visit"
        )
        return (
            f"Filled in {gaps} from similar patients, {self.settings.imputations} times over "
            f"({self.settings.gaps}), and pooled the results. Drop-out itself is never filled in.",
        )

    @property
    def jackknife_in_draws(self) -> bool:
        return INTERVALS[self.interval].is_studentised and uses_jackknife(self.interval)

    def recipe(self, *, jackknife: bool) -> Recipe:
        """For this plan's bootstrap, with or without a jackknife inside each draw."""
        resample_subjects = self.settings.resample == "subjects"
        held = self.settings.hold_bandwidths
        return Recipe(self.specs, self.tilting, self.settings.seed, resample_subjects, jackknife, held)


def make_plan(trial: Trial, settings: Settings) -> Plan:
    models, warnings = plan_arms(trial, settings)
    plan = Plan(trial, settings, models, _tilting(trial, settings), warnings, jackknife=False)
    is_wanted = uses_jackknife(plan.interval) if plan.imputes else not uses_influence(plan.interval)
    return replace(plan, jackknife=is_wanted)


def plan_arms(trial: Trial, settings: Settings) -> tuple[tuple[ArmSpec, ...], tuple[str, ...]]:
    """What each arm's model is fitted to and how, with a warning for each change made to the data."""
    warnings = []
    if settings.round_to:
        trial = _rounded(trial, settings.round_to)
        warnings.append(f"Outcomes were rounded to the nearest {plain_number(settings.round_to)}.")
    rule = _bandwidth_rule(trial, settings)
    manual = dict(settings.arm_bandwidths)
    if unknown := [label for label in manual if label not in trial.labels]:
        raise InputError(
            f"Bandwidths are given for {listing(unknown)}. The arms are {listing(trial.labels)}."
        )
    target, exclusions = target_visit(trial, settings.target), located_exclusions(trial, settings)
    warnings += [f"Excluded: {each.subject} of {each.arm}. Reason: {each.reason}" for each in exclusions]
    fold_seed, models = settings.seed if settings.shuffle_folds else None, []
    filling_rule = FillingRule(settings.gaps, settings.imputations, settings.gap_predictors, settings.seed)
    for arm in trial.arms:
        arm = without(arm, exclusions)
        if settings.gaps == TRUNCATE and arm.gaps[:, : target + 1].any():
            warnings.append(truncation_warning(arm))
            arm = arm.truncated()
        arm = needed_visits(arm, target)
        check_arm(arm, trial, target)
        own_rule = replace(rule, manual=manual.get(arm.label, settings.bandwidths))
        models.append(ArmSpec(arm, own_rule, target, fold_seed, filling_rule if arm.with_gaps else None))
    return tuple(models), tuple(warnings)


def located_exclusions(trial: Trial, settings: Settings) -> tuple[Exclusion, ...]:
    """One for each subject, with every reason that was given."""
    reasons: dict[tuple[str, str | None], dict[str, None]] = {}
    for each in (located(exclusion, trial) for exclusion in settings.exclusions):
        reasons.setdefault((each.subject, each.arm), {})[each.reason] = None
    return tuple(Exclusion(subject, "; ".join(given), arm) for (subject, arm), given in reasons.items())


def observed_range(trial: Trial) -> tuple[float, float]:
    values = trial.distinct_values
    if len(values) < 2:
        raise InputError(
            f"Every outcome in {trial.name} is {plain_number(values[0])}, so there is nothing to estimate. "
            "Check which columns hold the outcome."
        )
    lowest, highest = float(values[0]), float(values[-1])
    if max(-lowest, highest) > _LARGEST_OUTCOME or highest - lowest < _NARROWEST_RANGE:
        raise InputError(
            f"The outcomes in {trial.name} run from {plain_number(lowest)} to {plain_number(highest)}, which "
            "is too extreme to compute with. Change their units, or declare a code for a missing value "
            "with --missing."
        )
    return lowest, highest


def default_bandwidth_limits(trial: Trial) -> tuple[float, float]:
    lowest, highest = observed_range(trial)
    return max(float(np.diff(trial.distinct_values).min()) / 4, (highest - lowest) / 500), highest - lowest


def _rounded(trial: Trial, step: float) -> Trial:
    arms = tuple(replace(arm, values=np.round(arm.values / step) * step) for arm in trial.arms)
    rounded = replace(trial, arms=arms)
    if len(rounded.distinct_values) < 2 <= len(trial.distinct_values):
        raise InputError(f"Rounding to {plain_number(step)} makes all outcomes equal. Take a smaller step.")
    return rounded


def _bandwidth_rule(trial: Trial, settings: Settings) -> BandwidthRule:
    default_low, default_high = default_bandwidth_limits(trial)
    high = settings.max_bandwidth or default_high
    low = settings.min_bandwidth or min(default_low, high)
    if low > high:
        raise InputError(
            f"The smallest bandwidth, {plain_number(low)}, is above the largest, {plain_number(high)}. "
            "Lower the one or raise the other."
        )
    folds = settings.folds if isinstance(settings.folds, int) else None
    return BandwidthRule(low, high, folds, settings.loss == "paper")


def _tilting(trial: Trial, settings: Settings) -> Tilting:
    bias = settings.bias or BiasFunction(*observed_range(trial))
    if outside := trial.values_outside(bias.lower, bias.upper):
        raise InputError(
            f"The bias function is {bias}, but {trial.name} has {counted(len(outside), 'value')} outside "
            f"that range: {listing(outside, 8)}. Widen the bias function's limits, or correct the values."
        )
    rise = float(np.ptp(bias(trial.distinct_values)))
    largest = max(map(abs, settings.alpha))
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
    return Tilting(bias, settings.alpha, estimand)

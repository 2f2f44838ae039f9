"""Settings applied to a trial: defaults filled in, and whatever cannot be analysed refused."""

from dataclasses import dataclass, replace

import numpy as np

from samon_core.data.trial import Arm, Trial
from samon_core.errors import InputError
from samon_core.inference.bootstrap import Recipe
from samon_core.inference.estimate import LARGEST_TILT, Target
from samon_core.inference.intervals import uses_jackknife
from samon_core.inference.settings import Settings
from samon_core.inference.workload import table_bytes
from samon_core.model.bandwidths import BandwidthRule
from samon_core.model.bias import BiasFunction
from samon_core.model.fit import FEWEST_COMPLETERS, ModelSpec
from samon_core.model.gaps import TRUNCATE, GapRule, visits_without_donors
from samon_core.text import counted, listing, plain_number

# Each worker holds a copy of an arm's tables, and the bootstrap a few more.
MOST_TABLE_BYTES = 256 * 2**20
# Distances between outcomes are squared, and must then neither vanish nor overflow.
_NARROWEST_RANGE, _LARGEST_OUTCOME = 1e-100, 1e100


@dataclass(frozen=True)
class Plan:
    trial: Trial  # as read
    settings: Settings
    models: tuple[ModelSpec, ...]  # by arm, with the data as analysed
    target: Target
    warnings: tuple[str, ...]
    jackknife: bool  # of the data themselves

    @property
    def interval(self) -> str:
        """The one named, or else the best that these settings compute."""
        return self.settings.interval or self.recommended[0 if self.settings.bootstrap else 1]

    @property
    def imputes(self) -> bool:
        return any(model.gap_rule for model in self.models)

    @property
    def recommended(self) -> tuple[str, str]:
        """The interval to report, and the one to show until a bootstrap has run."""
        return ("boot-if-sym", "wald-if") if self.imputes else ("boot-jk-sym", "wald-jk")

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.imputes:
            return ()
        gaps = counted(sum(int(model.arm.gaps.sum()) for model in self.models), "missed visit")
        return (
            f"Filled in {gaps} from similar patients, {self.settings.imputations} times over "
            f"({self.settings.gaps}), and pooled the results. Drop-out itself is never filled in.",
        )

    @property
    def jackknife_in_draws(self) -> bool:
        return self.interval.startswith("boot-") and uses_jackknife(self.interval)

    def recipe(self, *, jackknife: bool) -> Recipe:
        """For this plan's bootstrap, with or without a jackknife inside each draw."""
        resample_subjects = self.settings.resample == "subjects"
        held = self.settings.hold_bandwidths
        return Recipe(self.models, self.target, self.settings.seed, resample_subjects, jackknife, held)


def make_plan(trial: Trial, settings: Settings) -> Plan:
    models, warnings = plan_models(trial, settings)
    plan = Plan(trial, settings, models, _target(trial, settings), warnings, jackknife=False)
    is_wanted = uses_jackknife(plan.interval) if plan.imputes else "if" not in plan.interval.split("-")
    return replace(plan, jackknife=is_wanted)


def plan_models(trial: Trial, settings: Settings) -> tuple[tuple[ModelSpec, ...], tuple[str, ...]]:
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
    models = []
    for arm in trial.arms:
        if arm.with_gaps and settings.gaps == TRUNCATE:
            warnings.append(_truncation_warning(arm))
            arm = arm.truncated()
        _check_size(arm, trial)
        gap_rule = _gap_rule(arm, trial, settings) if arm.with_gaps else None
        own_rule = replace(rule, manual=manual.get(arm.label, settings.bandwidths))
        models.append(ModelSpec(arm, own_rule, settings.seed if settings.shuffle_folds else None, gap_rule))
    return tuple(models), tuple(warnings)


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


def suggested_rounding(trial: Trial) -> float:
    """A power of ten that leaves the outcome between 100 and 1,000 steps."""
    return 10.0 ** np.floor(np.log10(np.ptp(observed_range(trial)) / 100))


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


def _truncation_warning(arm: Arm) -> str:
    set_aside = counted(int(arm.seen.sum() - arm.truncated().seen.sum()), "later value")
    return (
        f"{arm.label}: the first missed visit was treated as drop-out for "
        f"{counted(arm.with_gaps, 'subject')}, which sets aside {set_aside}."
    )


def _gap_rule(arm: Arm, trial: Trial, settings: Settings) -> GapRule:
    if empty := [trial.visits[visit] for visit in visits_without_donors(arm.seen)]:
        raise InputError(
            f"In {trial.name}, arm {arm.label}, everybody who came to a later visit missed {listing(empty)}, "
            "so there is no donor to fill it from. Leave it out of the visits."
        )
    return GapRule(settings.gaps, settings.imputations, settings.gap_predictors, settings.seed)


class TooManyValues(InputError):
    """The outcome must be rounded before it fits in memory."""


def _check_size(arm: Arm, trial: Trial) -> None:
    if arm.completers < FEWEST_COMPLETERS:
        raise InputError(
            f"In {trial.name}, arm {arm.label} has {counted(arm.completers, 'completer')} at "
            f"{trial.visits[-1]}, and a mean there needs at least {FEWEST_COMPLETERS}. "
            "End the analysis at an earlier visit, by leaving the later ones out of the visits."
        )
    if table_bytes(arm) > MOST_TABLE_BYTES:
        raise TooManyValues(
            f"In {trial.name}, arm {arm.label} has too many distinct outcomes to hold in memory "
            f"({len(np.unique(arm.values[arm.seen])):,}). Round them with --round "
            f"{suggested_rounding(trial):g}, which is under 1 % of their range."
        )


def _target(trial: Trial, settings: Settings) -> Target:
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
    return Target(bias, settings.alpha)

"""What is to be computed for a trial with deaths, with a message for all that stands in the way."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from samon_core.analyses.composite.completers import NotFitted, fit_completers
from samon_core.analyses.composite.delta_grid import PlausibleRange, Reach, widened
from samon_core.analyses.composite.draws import Recipe
from samon_core.analyses.composite.fitting import Spec
from samon_core.analyses.composite.settings import EVERY_ARM, CompositeSettings
from samon_core.analyses.composite.subjects import CHANGE, Scale, Subjects
from samon_core.analyses.exclusions import exclusion_warning, located_all, without
from samon_core.analyses.predictors import completed
from samon_core.cache import Cache
from samon_core.data.arm import Arm
from samon_core.data.roles import COVARIATE
from samon_core.data.survival import died, has_survival
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.notices import Notice, Option, naming
from samon_core.text import counted, listing, plain_number
from samon_core.watch import step

_DIGITS = 11  # of an endpoint, beyond which two differ only by rounding
_FEW_A_COEFFICIENT = 5  # completers


@dataclass(frozen=True, eq=False)
class Plan:
    trial: Trial
    settings: CompositeSettings
    spec: Spec
    reach: Reach
    delta: tuple[float, ...]
    ranges: dict[str, PlausibleRange]  # for the arms that have one, and missing endpoints
    warnings: tuple[str, ...]

    @property
    def recipe(self) -> Recipe:
        return Recipe(self.spec, self.delta, self.settings.seed, self.settings.bootstrap)


@step("planning the ranking")
def make_plan(trial: Trial, settings: CompositeSettings, *, cache: Cache) -> Plan:
    _check_trial(trial, settings)
    exclusions = located_all(settings.exclusions, trial)
    in_order = sorted(trial.arms, key=lambda arm: arm.label != trial.control)
    if emptied := [arm.label for arm in in_order if not without(arm, exclusions).n]:
        raise InputError(f"Every subject of {listing(emptied)} is excluded. Exclude fewer.")
    arms, filled = completed([without(arm, exclusions) for arm in in_order], [COVARIATE])
    scale, moved = _scale(trial, arms)
    spec = Spec(tuple(arms), scale, settings.endpoint, settings.residuals, trial.outcome.good_sign or 1)
    doubts = [
        each for pair in zip(arms, spec.subjects(), strict=True) for each in _of_the_model(trial, spec, *pair)
    ]
    reach = cache(Reach.of, spec)
    ranges = _ranges(trial, settings, reach)
    delta = reach.automatic_grid() if isinstance(settings.delta, str) else settings.delta
    if ends := [end for each in ranges.values() if each.is_possible for end in each.delta]:
        delta = widened(delta, ends, reach.furthest)
    warnings = [*trial.warnings_for(folds_in_file_order=False), *map(exclusion_warning, exclusions), *filled]
    warnings += [*_of_the_direction(trial), *moved, *doubts, *_out_of_reach(reach, ranges)]
    return Plan(trial, settings, spec, reach, delta, ranges, tuple(warnings))


def _check_trial(trial: Trial, settings: CompositeSettings) -> None:
    if not has_survival(trial):
        template = (
            "{trial} has no survival times. Name their column with {--survival}, and give {--duration}."
        )
        raise InputError(Notice("no-survival", template, trial=trial.name))
    if len(trial.arms) < 2:
        raise InputError(
            f"{trial.name} has one arm, and this analysis compares two or more. Give all the arms."
        )
    if settings.endpoint == CHANGE and not np.ptp(np.concatenate([arm.values[:, 0] for arm in trial.arms])):
        template = (
            "{trial} has no measured baseline, so no change from it. Set {--endpoint} to the last value."
        )
        raise InputError(Notice("change-without-baseline", template, trial=trial.name))


def _of_the_direction(trial: Trial) -> list[Notice]:
    template = (
        "Nobody has said which way is better, so survivors with higher scores rank higher. If lower is "
        "better, say so with {--better}: the result depends on it."
    )
    return [] if trial.outcome.better else [Notice("direction-assumed", template)]


def _scale(trial: Trial, arms: Sequence[Arm]) -> tuple[Scale, list[Notice]]:
    """A limit that a survivor's value lies on has no logit, and is moved out."""
    largest = float(np.abs(trial.distinct_values).max()) or 1.0
    decimals = _DIGITS - math.ceil(math.log10(largest))
    if (limits := trial.outcome.limits) is None:
        return Scale(None, decimals), []
    values = np.concatenate([arm.values[~died(arm), 1:].ravel() for arm in arms])
    half = float(np.diff(np.union1d(trial.distinct_values.round(decimals), limits)).min()) / 2
    lower, upper = limits[0] - half * (limits[0] in values), limits[1] + half * (limits[1] in values)
    template = (
        "Some scores lie on a limit of the scale, so missing ones are modelled between {lower} and {upper}: "
        "half a step further out."
    )
    moved = Notice("limits-moved", template, lower=plain_number(lower), upper=plain_number(upper))
    is_needed = (lower, upper) != limits and np.isnan(values).any()
    return Scale((float(lower), float(upper)), decimals), [moved] if is_needed else []


def _of_the_model(trial: Trial, spec: Spec, arm: Arm, subjects: Subjects) -> Iterator[Notice]:
    """Raises InputError if the arm needs a model and can have none."""
    if not subjects.is_missing.any():
        return
    names = np.array(arm.subjects, object)
    count = int(subjects.completed.sum())
    try:
        model = fit_completers(subjects, spec.residuals)
    except NotFitted as failure:
        template = (
            "{arm} has {count} seen at every visit{whom}, and the model for {visit} needs at least {needed} "
            "whose scores differ. So the missing scores of {missing} cannot be filled in. Leave a visit or a "
            "covariate out, with {visits} or {--covariates}."
        )
        whom = Notice("completers", " ({subjects})", subjects=naming(names[subjects.completed].tolist(), 5))
        fields = {"arm": arm.label, "count": counted(count, "survivor"), "whom": whom if count else ""}
        fields |= {"visit": trial.visits[failure.visit + 1], "needed": str(failure.needed)}
        missing = naming(names[subjects.is_missing].tolist(), 5)
        visits = Option("visit_order" if dict(trial.options).get("visit") else "visits")
        raise InputError(
            Notice("too-few-survivors", template, missing=missing, visits=visits, **fields)
        ) from None
    survivors = subjects.terms[subjects.survived]
    if unknown := [subjects.term_names[term] for term in model[-1].left_out if np.ptp(survivors[:, term])]:
        template = (
            "{arm}: the survivors seen at every visit do not show the effect of {terms}, so it is left out."
        )
        yield Notice("terms-not-fitted", template, arm=arm.label, terms=listing(unknown))
    coefficients = 1 + (len(model) > 1) + len(subjects.term_names) - len(model[-1].left_out)
    if count < _FEW_A_COEFFICIENT * coefficients:
        template = (
            "{arm}: missing scores are predicted from only {count} seen at every visit, with {coefficients} "
            "coefficients. Fewer covariates would make that steadier."
        )
        fields = {"count": counted(count, "survivor"), "coefficients": str(coefficients)}
        yield Notice("few-survivors-seen", template, arm=arm.label, **fields)


def _ranges(trial: Trial, settings: CompositeSettings, reach: Reach) -> dict[str, PlausibleRange]:
    given = dict(settings.plausible_gap)
    if unknown := [arm for arm in given if arm not in (EVERY_ARM, *trial.labels)]:
        raise InputError(
            f"A plausible gap is given for {listing(unknown)}. The arms are {listing(trial.labels)}."
        )
    return {
        arm.subjects.label: reach.plausible_range(place, wanted)
        for place, arm in enumerate(reach.arms)
        if arm.missing and (wanted := given.get(arm.subjects.label, given.get(EVERY_ARM)))
    }


def _out_of_reach(reach: Reach, ranges: dict[str, PlausibleRange]) -> Iterator[Notice]:
    for place, arm in enumerate(reach.arms):
        own, limits = ranges.get(arm.subjects.label), reach.gap_limits(place)
        if own and limits and not own.is_whole:
            yield Notice(
                "out-of-reach",
                "{arm}: the model can put the missing scores only {least} to {most} points above the known "
                "ones, so {outcome}.",
                arm=arm.subjects.label,
                least=plain_number(float(f"{limits[0]:.3g}")),
                most=plain_number(float(f"{limits[1]:.3g}")),
                outcome="the plausible range is cut short there"
                if own.is_possible
                else "there is no verdict",
            )

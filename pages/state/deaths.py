"""The analysis of death and missing scores that the settings now call for."""

from argparse import ArgumentTypeError
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from pages.state.form import Form
from pages.state.workspace import workspace
from samon_core.analyses.composite.analysis import assemble
from samon_core.analyses.composite.draws import Draws
from samon_core.analyses.composite.plan import Plan, make_plan
from samon_core.analyses.composite.results import CompositeAnalysis
from samon_core.analyses.composite.settings import EVERY_ARM, CompositeSettings
from samon_core.analyses.grids import AUTO, parse_grid
from samon_core.data.survival import has_survival
from samon_core.errors import InputError
from samon_core.options import syntax

_SHARED = ("exclusions", "level", "seed")
# The form's names for the analysis's own settings.
OWN = ("death_delta", "endpoint", "residuals", "death_ranges", "survivor_bias", "death_draws")


def _delta(typed: str) -> Any:
    try:
        return CompositeSettings.declared["delta"].kind.from_flags(parse_grid(typed.strip() or AUTO))
    except ArgumentTypeError:
        raise InputError("Give the values of δ as A,B,C or FROM:TO:STEP, or leave them blank.") from None


def settings() -> CompositeSettings:
    work = workspace()
    typed = work.form
    ranges = {
        arm: ends for arm, ends in typed["death_ranges"] if arm in work.trial.labels and None not in ends
    }
    return CompositeSettings(
        delta=_delta(typed["death_delta"]),
        plausible_gap=tuple((arm, ends) for arm, ends in ranges.items() if ends[0] <= ends[1]),
        bootstrap=typed["death_draws"],
        **{name: typed[name] for name in (*_SHARED, "endpoint", "residuals", "survivor_bias")},
    )


def form_of(result: CompositeAnalysis, *, is_alone: bool) -> Form:
    """A saved analysis's settings, as a user would have typed them."""
    saved, given = result.settings, dict(result.settings.plausible_gap)
    ranges = {arm: given.get(arm, given.get(EVERY_ARM)) for arm in result.arms}
    form = {
        name: getattr(saved, name) for name in ("endpoint", "residuals", "survivor_bias", *_SHARED * is_alone)
    }
    return form | {
        "death_delta": "" if isinstance(saved.delta, str) else syntax.joined(saved.delta),
        "death_ranges": tuple((arm, ends) for arm, ends in ranges.items() if ends),
        "death_draws": saved.bootstrap or workspace().form["death_draws"],
    }


def plan() -> Plan:
    """Raises InputError."""
    work = workspace()
    return work.cache(make_plan, work.trial, settings(), cache=work.cache)


def purpose(_: object = None) -> Hashable:
    """Of the bootstrap for the present settings."""
    try:
        return plan().recipe if has_survival(workspace().trial) else None
    except InputError:
        return None


def _without_draws(plan: Plan) -> Plan:
    return replace(plan, settings=replace(plan.settings, bootstrap=0))


def result() -> CompositeAnalysis:
    """With the bootstrap if that has run. Raises InputError."""
    work, wanted = workspace(), plan()
    draws: Draws | None = work.finished.get(wanted.recipe)
    return work.cache(
        assemble, wanted if draws else work.cache(_without_draws, wanted), draws, cache=work.cache
    )


def if_any() -> CompositeAnalysis | None:
    try:
        return result() if has_survival(workspace().trial) else None
    except InputError:
        return None

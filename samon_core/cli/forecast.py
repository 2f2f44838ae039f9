"""Before a job of minutes: how many, and the quicker ways."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from typing import Any

from samon_core.analyses.side_by_side import seconds_for_ours
from samon_core.analyses.tilting.planning.arms import suggested_rounding
from samon_core.analyses.tilting.planning.plan import Plan, make_plan
from samon_core.analyses.tilting.results import Analysis
from samon_core.analyses.tilting.workload import BOOTSTRAP, seconds_by_part, seconds_to_tip
from samon_core.cache import Cache
from samon_core.cli.console import tell
from samon_core.errors import InputError
from samon_core.models.history.model import History
from samon_core.output.numbers import duration
from samon_core.output.progress import LONG
from samon_core.watch import step
from samon_core.workers import wall_seconds

_WORTHWHILE = 0.7  # a way is named if it leaves at most this share of the time
_FEW_DRAWS, _FEW_ALPHA, _FEW_IMPUTATIONS = 200, 9, 5


def name_quicker_ways(seconds: float, ways: Sequence[str]) -> None:
    if seconds >= LONG and ways:
        tell("Note", ["\n  ".join(["Quicker ways:", *ways])])


def foretold(plan: Plan, options: Namespace, *, is_fixed: bool = False) -> AbstractContextManager[None]:
    """The step in which to run this analysis. `is_fixed` says that the settings are a saved file's."""
    parts = _waits(plan, options)
    total, to_tip = sum(parts.values()), wall_seconds(seconds_to_tip(plan), options.workers)
    if total + to_tip < LONG:
        return nullcontext()
    large = {name: seconds for name, seconds in parts.items() if seconds > total / 20}
    shares = ", ".join(
        f"{name} {duration(each)}" if large.keys() - {name} else name for name, each in large.items()
    )
    ways = [] if is_fixed else list(_quicker_ways(plan, options, parts))
    if parts[BOOTSTRAP] > total / 2:
        ways.append("--scheduler ADDRESS, to make the draws on a cluster")
    more = f", and about {duration(to_tip)} more if it has a tipping point" * (to_tip > total / 10)
    tell("Note", [f"This analysis will take about {duration(total)} ({shares}){more}. Ctrl-C stops it."])
    name_quicker_ways(total + to_tip, ways)
    return step("the analysis", expected=total)


def foretold_again(saved: Analysis, options: Namespace) -> AbstractContextManager[None]:
    """For --recompute."""
    analysis = foretold(saved.plan, options, is_fixed=True)
    if (study := saved.simulation) and not getattr(options, "scheduler", None):
        seconds = wall_seconds(study.trials * study.design.seconds_a_trial(), options.workers)
        tell("Note", [f"Its simulation will take about {duration(seconds)}."] * (seconds >= LONG))
    return analysis


def _waits(plan: Plan, options: Namespace) -> dict[str, float]:
    parts = seconds_by_part(plan, checked=bool(options.report or getattr(options, "check_model", False)))
    if options.report and getattr(options, "compare", False):
        parts["the comparison's adjusted models"] = seconds_for_ours(plan, Cache())
    if getattr(options, "scheduler", None):  # nothing is known of the cluster's speed
        parts[BOOTSTRAP] = 0.0
    return {name: wall_seconds(seconds, options.workers) for name, seconds in parts.items()}


def _quicker_ways(plan: Plan, options: Namespace, parts: dict[str, float]) -> Iterator[str]:
    total = sum(parts.values())
    for way, changes in _other_settings(plan):
        with suppress(InputError):  # that way is closed to this trial
            other = make_plan(plan.trial, plan.settings.with_options(**changes))
            if (seconds := sum(_waits(other, options).values())) <= _WORTHWHILE * total:
                yield f"{way}: about {duration(seconds)}" if seconds >= LONG else f"{way}: under a minute"
    searches = plan.model.tuned and not (plan.model.is_tuned_by_hand or plan.settings.hold_bandwidths)
    if searches and plan.settings.bootstrap and plan.jackknife_in_draws:
        yield "--hold-bandwidths, which spares each jackknife its search"


def _other_settings(plan: Plan) -> Iterator[tuple[str, dict[str, Any]]]:
    settings, unit = plan.settings, float(suggested_rounding(plan.trial))
    yield f"--round {unit:g}, which is at most 1 % of the outcome's range", {"round_to": unit}
    interval = "boot-if-sym" if settings.bootstrap else "wald-if"
    caveat = "" if settings.bootstrap else " but tends to be too narrow"
    yield f"--interval {interval}, which needs no jackknife{caveat}", {"interval": interval}
    yield f"--model {History.name}, which is another model", {"model": History.name}
    if settings.bootstrap > _FEW_DRAWS:
        yield f"--bootstrap {_FEW_DRAWS}, for a first look", {"bootstrap": _FEW_DRAWS}
    if plan.imputes:
        yield f"--imputations {_FEW_IMPUTATIONS}, for a first look", {"imputations": _FEW_IMPUTATIONS}
    if len(plan.tilting.alpha) > _FEW_ALPHA:
        yield f"--alpha with {_FEW_ALPHA} values", {"alpha": plan.tilting.alpha[:_FEW_ALPHA]}

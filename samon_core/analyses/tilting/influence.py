"""A trial's results with and without one subject."""

from dataclasses import replace

from samon_core.analyses.tilting.analysis import assemble
from samon_core.analyses.tilting.planning.exclusions import Exclusion
from samon_core.analyses.tilting.planning.plan import Plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.analyses.tilting.results import Analysis
from samon_core.cache import Cache


def with_and_without(plan: Plan, arm: str, subject: str, *, cache: Cache) -> tuple[Analysis, Analysis]:
    """Both on the plan's grid and with the same Wald interval, since a bootstrap would serve only one."""
    interval = plan.recommended[1] if plan.jackknife else plan.quickest_interval
    settings = replace(plan.settings.without_opinions(), bootstrap=0, interval=interval)
    without = replace(settings, exclusions=(*settings.exclusions, Exclusion(subject, "to compare", arm)))

    def analysed(settings: Settings) -> Analysis:
        # Not through the settings, which allow fewer α than an extended grid can have.
        own = prepare(plan.trial, settings, cache=cache)
        return assemble(
            replace(own, tilting=replace(own.tilting, alpha=plan.tilting.alpha)), None, cache=cache
        )

    return analysed(settings), analysed(without)

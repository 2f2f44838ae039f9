"""The conventional analyses beside our two models, all adjusted for the baseline."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from samon_core.analyses.conventional.results import ConventionalAnalysis
from samon_core.analyses.conventional.settings import ComparisonSettings
from samon_core.analyses.grids import AUTO
from samon_core.analyses.tilting.analysis import assemble
from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.planning.models import MODELS
from samon_core.analyses.tilting.planning.plan import Plan, make_plan
from samon_core.analyses.tilting.planning.prepare import prepare
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.analyses.tilting.results import Analysis
from samon_core.cache import Cache
from samon_core.errors import InputError
from samon_core.models.estimand import ADJUSTED
from samon_core.notices import Notice
from samon_core.workers import Progress, part_of

Pair = tuple[float, float]
Ours = tuple[tuple[Analysis, ...], tuple[Notice, ...]]  # the last two fields of `SideBySide`
SHOWN = (
    "completers", "locf", "mmrm-kenward-roger", "mar", "copy-increments", "copy-reference",
    "jump-to-reference",
)  # fmt: skip
SHARED_SETTINGS = ("target", "estimand", "exclusions", "level", "margin")
_ALPHAS = 41  # about so many are in an automatic grid
_SLOW = 20.0  # seconds, by the model's own reckoning, so that the interval is the same on every machine


@dataclass(frozen=True)
class Entry:
    """One row of the comparison. Only over an opinion's range do the two `estimates` differ."""

    method: str  # a conventional one, or one of our models
    estimates: Pair
    limits: Pair | None
    sides: tuple[int, ...]  # of the margin, on which its intervals lie
    analysis: Analysis | None = None  # if it is ours
    opinion: Opinion | None = None


@dataclass(frozen=True, eq=False)
class SideBySide:
    conventional: ConventionalAnalysis
    ours: tuple[Analysis, ...] = ()  # the model in use comes first
    problems: tuple[str, ...] = ()  # why a model is not among them

    def entries(self, active: str) -> list[Entry]:
        found, margin = [], self.conventional.settings.margin
        for method in SHOWN:
            effect = self.conventional.methods[method][active]
            limits = None if effect.lower is None or effect.upper is None else (effect.lower, effect.upper)
            sides = () if (side := effect.side(margin)) is None else (side,)
            found.append(Entry(method, (effect.estimate, effect.estimate), limits, sides))
        return found + [entry for analysis in self.ours for entry in _entries(analysis, active)]


def _entries(analysis: Analysis, active: str) -> Iterator[Entry]:
    contrast, at, model = analysis.contrasts[active], analysis.index_of(0), analysis.settings.model
    estimate, lower, upper = (float(x[at, at]) for x in (contrast.estimate, contrast.lower, contrast.upper))
    yield Entry(model, (estimate, estimate), (lower, upper), (analysis.benchmark_side(active),), analysis)
    opinion = analysis.opinion
    if opinion and opinion.covers(analysis.control, active) and (verdict := analysis.verdict(active)):
        yield Entry(model, verdict.estimates, verdict.limits, verdict.sides, analysis, opinion)


def settings_like(settings: Settings, **own: Any) -> ComparisonSettings:
    """For the same question of the same patients. `own` are the covariance and the δ."""
    return ComparisonSettings(**{name: getattr(settings, name) for name in SHARED_SETTINGS} | own)


def asks_the_same(analysis: Analysis, result: ConventionalAnalysis) -> bool:
    """Whether the two are of the same visit and patients, at the same level and against the same margin."""
    ours, theirs = analysis.settings, result.settings
    return (
        not analysis.estimand.is_share
        and (analysis.plan.visits[-1], ours.level, ours.margin)
        == (result.target, theirs.level, theirs.margin)
        and {(each.arm, each.subject) for each in analysis.exclusions}
        == {(each.arm, each.subject) for each in result.exclusions}
    )


def _is_comparable(plan: Plan) -> bool:
    return plan.tilting.estimand.kind == ADJUSTED and 0 in plan.tilting.alpha and len(plan.tilting.alpha) > 2


def _jackknife_seconds(plan: Plan) -> float:
    return sum(spec.seconds(_ALPHAS, jackknife=True) for spec in plan.specs)


def _adjusted(plan: Plan, model: str, cache: Cache) -> Settings:
    """With a Wald interval, since a bootstrap serves only the estimand that it was run for."""
    options = {"model": model, "estimand": ADJUSTED, "alpha": AUTO, "bootstrap": 0, "interval": None}
    settings = plan.settings.with_options(**options)
    own = cache(make_plan, plan.trial, settings.without_opinions())
    has_run = model == plan.settings.model and plan.jackknife
    is_slow = own.jackknife and not has_run and _jackknife_seconds(own) > _SLOW
    return replace(settings, interval=own.quickest_interval) if is_slow else settings


def _models(plan: Plan) -> list[str]:
    return sorted(MODELS, key=lambda model: model != plan.settings.model)


def seconds_for_ours(plan: Plan, cache: Cache) -> float:
    """About how long one core takes over `adjusted_models` for an analysis of this plan."""
    seconds = 0.0
    for model in _models(plan)[int(_is_comparable(plan)) :]:
        try:
            own = cache(make_plan, plan.trial, _adjusted(plan, model, cache))
        except InputError:
            continue
        seconds += _jackknife_seconds(own) if own.jackknife else 0.0
    return seconds


def adjusted_models(analysis: Analysis, progress: Progress | None = None) -> Ours:
    """Each of our models, by the analysis's settings but for the estimand; and why any is missing."""
    plan, cache, ours, problems = analysis.plan, analysis.cache, [], []
    for place, model in enumerate(models := _models(plan)):
        if model == plan.settings.model and _is_comparable(plan):
            ours.append(analysis)
            continue
        try:
            own = cache(prepare, plan.trial, _adjusted(plan, model, cache), cache=cache)
            share = part_of(progress, place, len(models))
            ours.append(cache(assemble, own, None, cache=cache, progress=share))
        except InputError as error:
            template = "The {model} model is left out of the comparison. {why}"
            problems.append(Notice("model-not-compared", template, model=model, why=error.notice))
    return tuple(ours), tuple(problems)

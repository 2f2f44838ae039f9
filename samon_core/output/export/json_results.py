"""The JSON that the command line prints. Scripts rely on these names: add, but never rename."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from samon_core.analyses.tilting.arm_result import ArmResult
from samon_core.analyses.tilting.judgement.belief import Belief
from samon_core.analyses.tilting.judgement.plausible import PlausibleRange
from samon_core.analyses.tilting.results import Analysis
from samon_core.arrays import Floats
from samon_core.data.reasons import has_reasons, reasons_of
from samon_core.data.survival import has_survival
from samon_core.data.trial import Trial
from samon_core.notices import kind_of
from samon_core.output.checks import simulation
from samon_core.output.checks.comparators import comparison_json
from samon_core.output.sentences import conclusions
from samon_core.output.tables import vital_status

FORMAT = 1


def _listed(values: Floats | None) -> Any:
    return None if values is None else values.tolist()


def notices_json(texts: tuple[str, ...]) -> list[dict[str, str]]:
    return [{"kind": kind_of(text), "text": str(text)} for text in texts]


def check_json(trial: Trial) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "visits": list(trial.visits),
        "control": trial.control,
        "warnings": list(trial.warnings),
        "notes": list(trial.notes),
        "notices": notices_json((*trial.warnings, *trial.notes)),
        "account": asdict(trial.account) if trial.account else None,
        "sources": [{"name": name, "sha256": digest} for name, digest in trial.sources],
        "options": dict(trial.options),
        "arms": {
            arm.label: {
                "n": arm.n,
                "completers": arm.completers,
                "observed": arm.seen.sum(axis=0).tolist(),
                "with_gaps": arm.with_gaps,
                **({"reasons": Counter(reasons_of(arm)[~arm.seen[:, -1]])} if has_reasons(trial) else {}),
                **(vital_status.counts(arm) if has_survival(trial) else {}),
            }
            for arm in trial.arms
        },
    }


def analysis_json(analysis: Analysis) -> dict[str, Any]:
    bias, ranges = analysis.bias, analysis.plausible_ranges() if analysis.opinions else {}
    shape = {"points": bias.points} if bias.points else {"a": bias.a, "b": bias.b}
    document = {
        "format": FORMAT,
        "model": analysis.settings.model,
        "alpha": analysis.alpha.tolist(),
        "bias": {"lower": bias.lower, "upper": bias.upper, **shape},
        "estimand": analysis.settings.estimand,
        "target": analysis.plan.visits[-1],
        "reason_weights": dict(analysis.settings.reason_weights),
        "margin": analysis.settings.margin,
        "exclusions": [asdict(exclusion) for exclusion in analysis.exclusions],
        "interval": analysis.interval,
        "level": analysis.level,
        "bootstrap": analysis.settings.bootstrap,
        "gaps": analysis.settings.gaps if analysis.trial.has_gaps else None,
        "imputations": analysis.settings.imputations if analysis.plan.imputes else None,
        "seed": analysis.settings.seed,
        "control": analysis.control,
        "warnings": list(analysis.warnings),
        "notes": [*analysis.trial.notes, *analysis.notes],
        "notices": notices_json((*analysis.warnings, *analysis.trial.notes, *analysis.notes)),
        "arms": {label: _arm_json(arm, ranges.get(label)) for label, arm in analysis.arms.items()},
        "contrasts": {label: _contrast_json(analysis, label) for label in analysis.contrasts},
        "simulation": analysis.simulation and simulation.as_json(analysis.simulation),
    }
    if analysis.comparison:
        document["comparators"] = comparison_json(analysis.trial, analysis.comparison, analysis.level)
    return document


def _contrast_json(analysis: Analysis, active: str) -> dict[str, Any]:
    contrast = analysis.contrasts[active]
    point = analysis.tipping_point(active) if analysis.spans_benchmark else None
    verdicts = {}
    for opinion in analysis.opinions:
        verdict = analysis.verdict(active, opinion)
        verdicts[opinion.name] = {
            "text": conclusions.verdict(analysis, active, opinion),
            "holds": verdict and verdict.holds,
            "estimates": verdict and list(verdict.estimates),
            "limits": verdict and list(verdict.limits),
        }
    return {
        **{name: getattr(contrast, name).tolist() for name in ("estimate", "lower", "upper")},
        "p_value": analysis.p_values(active).tolist(),
        "tipping_point": point and [point.control_alpha, point.active_alpha],
        "verdicts": verdicts,
        "belief": {
            "opinions": {
                each.name: _belief_json(analysis.belief(active, each)) for each in analysis.opinions
            },
            "panel": _belief_json(analysis.belief(active)),
        },
    }


def _belief_json(belief: Belief | None) -> dict[str, float] | None:
    return asdict(belief) if belief else None


def _plausible_alpha(plausible: PlausibleRange | None) -> list[float | None] | None:
    if plausible is None or not any(plausible.reached):
        return None
    return [end if reached else None for end, reached in zip(plausible.alpha, plausible.reached, strict=True)]


def _arm_json(arm: ArmResult, plausible: PlausibleRange | None) -> dict[str, Any]:
    by_alpha: tuple[str, ...] = (
        "plug_in",
        "estimate",
        "se_if",
        "se_jk",
        "lower",
        "upper",
        "noncompleter_gap",
    )
    by_alpha += ("imputation_share", "monte_carlo_error", "effective_donors")
    return {
        "n": arm.n,
        "completers": arm.completers,
        "sigma_h": arm.sigma_h,
        "sigma_f": arm.sigma_f,
        **{name: _listed(getattr(arm, name)) for name in by_alpha},
        "plausible_alpha": _plausible_alpha(plausible),
        "reach": arm.reach and list(arm.reach),
        "failed_draws": arm.failed_draws,
    }

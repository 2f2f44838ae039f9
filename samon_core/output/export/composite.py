"""The analysis of a trial with deaths as JSON, and as text for a terminal."""

from typing import Any

from samon_core.analyses.composite.arm_result import CompositeArm, Quantile
from samon_core.analyses.composite.results import CompositeAnalysis, Estimates
from samon_core.arrays import Floats
from samon_core.output.export.json_results import FORMAT, notices_json
from samon_core.output.sentences import deaths as words
from samon_core.output.tables import death_tables


def _listed(values: Floats | None) -> Any:
    return None if values is None else values.tolist()


def _quantile(quantile: Quantile) -> dict[str, float]:
    return {kind: value for kind, value in vars(quantile).items() if value is not None}


def _estimates(estimates: Estimates | None) -> Any:
    return estimates and {name: _listed(values) for name, values in vars(estimates).items()}


def _arm(arm: CompositeArm) -> dict[str, Any]:
    limits = [[[*map(_quantile, ends)] for ends in row] for row in arm.quantile_limits or ()]
    return {
        **{name: getattr(arm, name) for name in ("n", "deaths", "completers", "missing", "failed_draws")},
        **{name: _listed(getattr(arm, name)) for name in ("survivors_mean", "missing_gap", "missing_shift")},
        "quantiles": [[*map(_quantile, row)] for row in arm.quantiles],
        "quantile_limits": limits or None,
    }


def _contrast(result: CompositeAnalysis, active: str) -> dict[str, Any]:
    contrast, verdict = result.contrasts[active], result.verdict(active)
    theta, can_tip = _estimates(contrast.theta), result.spans_benchmark and contrast.theta.se is not None
    tip = result.tipping_point(active) if can_tip else None
    return {
        "theta": theta.pop("estimate"),
        **theta,
        "tied": contrast.tied,
        "survivors_difference": _estimates(contrast.survivors),
        "survivor_effect": _estimates(result.survivor_effect(active)),
        "tipping_point": tip and [tip.control_delta, tip.active_delta],
        "verdict": verdict
        and {"holds": verdict.holds, "estimates": [*verdict.estimates], "limits": [*verdict.limits]},
    }


def as_json(result: CompositeAnalysis) -> dict[str, Any]:
    settings = ("endpoint", "residuals", "bootstrap", "level", "seed", "survivor_bias")
    return {
        "format": FORMAT,
        "delta": result.delta.tolist(),
        "control": result.control,
        **{name: getattr(result.settings, name) for name in settings},
        "warnings": list(result.warnings),
        "notices": notices_json((*result.warnings, *result.trial.notes)),
        "arms": {label: _arm(arm) for label, arm in result.arms.items()},
        "contrasts": {active: _contrast(result, active) for active in result.contrasts},
    }


def as_text(result: CompositeAnalysis) -> str:
    parts = [words.ranking(result), death_tables.fates(result).to_text()]
    for active in result.contrasts:
        parts += ["\n".join(words.answer(result, active)), death_tables.theta(result, active).to_text()]
        if survivors := death_tables.survivors(result, active):
            parts.append(survivors.to_text())
    parts += [
        f"{words.SURVIVORS_CAVEAT}\n{words.SURVIVOR_EFFECT_CAVEAT}",
        death_tables.quantiles(result).to_text(),
    ]
    if any(arm.missing for arm in result.arms.values()):
        parts.append(death_tables.residuals_verdict(result))
    return "\n\n".join(parts + ["For intervals, add --bootstrap 1000."] * (result.draws is None))

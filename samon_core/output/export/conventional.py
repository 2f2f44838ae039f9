"""The conventional analyses as JSON, and as text for a terminal."""

from typing import Any

from samon_core.analyses.conventional.imputation import RULES
from samon_core.analyses.conventional.results import METHODS, ConventionalAnalysis
from samon_core.analyses.side_by_side import SideBySide
from samon_core.output.export.json_results import FORMAT, notices_json
from samon_core.output.sentences import methods_compared as words
from samon_core.output.tables import method_tables


def as_json(result: ConventionalAnalysis) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "control": result.control,
        "target": result.target,
        "covariance": result.covariance,
        "level": result.settings.level,
        "margin": result.settings.margin,
        "delta": dict(result.settings.delta),
        "warnings": list(result.warnings),
        "notices": notices_json(result.warnings),
        "methods": {
            method: {arm: dict(vars(effect)) for arm, effect in by_arm.items()}
            for method, by_arm in result.methods.items()
        },
        "implied_gaps": {method: result.implied_gaps(method) for method in METHODS},
        "tipping_delta": {rule: {a: result.tipping_delta(a, rule) for a in result.actives} for rule in RULES},
        "mixed_model": {
            "minus_2_log_reml": result.fits.minus_2_log_reml,
            "sigma": result.fits.sigma.tolist(),
            "at_baseline": result.fits.at_baseline,
            "means": result.least_squares_means().to_dict("records"),
            "differences": result.least_squares_means(differences=True).to_dict("records"),
        },
    }


def as_text(result: ConventionalAnalysis) -> str:
    parts, alone = [], SideBySide(result)
    for active in result.actives:
        sentences = words.agreement(alone, active), words.tipping_delta(result, active)
        parts += [method_tables.methods(result, active).to_text(), "\n".join(sentences)]
    parts += [method_tables.by_visit(result).to_text(), method_tables.implied_gaps(alone).to_text()]
    notes = words.model_used(result), words.delta_set(result), words.JACKKNIFE_NOT_RUBIN
    return "\n\n".join([*parts, "\n".join(filter(None, notes))])

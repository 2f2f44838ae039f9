"""A trial's description and an analysis's settings as JSON, and back."""

from dataclasses import asdict, astuple, fields
from typing import Any

from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.planning.exclusions import Exclusion
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.data import account
from samon_core.data.arm import Arm
from samon_core.data.trial import Outcome, Trial
from samon_core.models.bias import BiasFunction


def trial_document(trial: Trial) -> dict[str, Any]:
    """All but the outcomes, which are arrays."""
    return {
        "name": trial.name,
        "visits": trial.visits,
        "control": trial.control,
        "outcome": asdict(trial.outcome),
        "arms": [{"label": arm.label, "subjects": arm.subjects} for arm in trial.arms],
        "sources": [{"name": name, "sha256": digest} for name, digest in trial.sources],
        "mapping": dict(trial.options),
        "account": trial.account and asdict(trial.account),
        "notes": trial.notes,
        "warnings": trial.warnings,
        "sorting_warning": trial.sorting_warning,
    }


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def texts(items: Any) -> tuple[str, ...]:
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise ValueError("text was expected")
    return tuple(items)


def trial_from(document: dict[str, Any], arms: tuple[Arm, ...]) -> Trial:
    outcome, rows = document["outcome"], document["account"]
    name, control, outcome_name = texts([document["name"], document["control"], outcome["name"]])
    labels = [arm.label for arm in arms]
    if (
        control not in labels
        or len(set(labels)) < len(labels)
        or outcome["better"] not in (None, "higher", "lower")
    ):
        raise ValueError("the arms or the outcome are described wrongly")
    if rows:
        rows = account.Account(
            **rows | {"exclusions": tuple(account.Exclusion(**e) for e in rows["exclusions"])}
        )
    return Trial(
        arms=arms,
        visits=texts(document["visits"]),
        control=control,
        outcome=Outcome(outcome_name, _frozen(outcome["limits"]), outcome["better"]),
        name=name,
        notes=texts(document["notes"]),
        warnings=texts(document["warnings"]),
        sorting_warning=document["sorting_warning"],
        account=rows,
        sources=tuple((source["name"], source["sha256"]) for source in document["sources"]),
        options=tuple((option, _frozen(value)) for option, value in document["mapping"].items()),
    )


def settings_document(settings: Settings) -> dict[str, Any]:
    """Every setting, default or not, so that a later change of default cannot alter a saved analysis."""
    return {setting.name: getattr(settings, setting.name) for setting in fields(Settings)} | {
        "bias": settings.bias and asdict(settings.bias),
        "level": float(settings.level),
        "exclusions": [asdict(exclusion) for exclusion in settings.exclusions],
        "opinions": [
            {"name": each.name, "note": each.note, "ranges": {arm: astuple(r) for arm, r in each.ranges}}
            for each in settings.opinions
        ],
    }


def settings_from(document: dict[str, Any]) -> Settings:
    bias = document["bias"]
    if bias:
        bias = BiasFunction.from_points(bias["points"]) if bias["points"] else BiasFunction(**bias)
    exclusions = [Exclusion(**each) for each in document["exclusions"]]
    opinions = [Opinion(**each) for each in document["opinions"]]
    objects: dict[str, Any] = {"bias": bias, "exclusions": exclusions, "opinions": opinions}
    return Settings(**document | objects)

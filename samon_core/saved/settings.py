"""An analysis's settings as JSON, and back."""

from collections.abc import Sequence
from dataclasses import asdict, astuple, fields
from typing import Any

from samon_core.analyses.tilting.judgement.opinions import Opinion
from samon_core.analyses.tilting.planning.exclusions import Exclusion
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.models.bias import BiasFunction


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


def settings_from(document: dict[str, Any], *, format: int, visits: Sequence[str] = ()) -> Settings:
    """The settings of a saved file. One that is newer than the file takes its default."""
    bias = document.get("bias")
    if bias:
        bias = BiasFunction.from_points(bias["points"]) if bias["points"] else BiasFunction(**bias)
    exclusions = [Exclusion(**each) for each in document.get("exclusions", ())]
    opinions = [Opinion(**each) for each in document.get("opinions", ())]
    objects: dict[str, Any] = {"bias": bias, "exclusions": exclusions, "opinions": opinions}
    return Settings(**document | objects)

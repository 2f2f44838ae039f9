"""An analysis's settings as JSON, and back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.options.declared import from_document, to_document
from samon_core.saved.format_1_opinions import with_caveats_as_data


def settings_document(settings: Settings) -> dict[str, Any]:
    return to_document(settings)


def settings_from(document: dict[str, Any], *, format: int, visits: Sequence[str] = ()) -> Settings:
    """The settings of a saved file. `visits` are the trial's, which the opinions of format 1 may name."""
    settings = from_document(Settings, document)
    if format == 1:
        opinions = tuple(with_caveats_as_data(opinion, visits) for opinion in settings.opinions)
        return replace(settings, opinions=opinions)
    return settings

"""The outcome models that an analysis can use, each made from the settings that it owns."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from samon_core.analyses.tilting.planning.arms import observed_range
from samon_core.analyses.tilting.planning.settings import Settings
from samon_core.data.trial import Trial
from samon_core.errors import InputError
from samon_core.models.bias import BiasFunction
from samon_core.models.history.model import History
from samon_core.models.history.scale import OutcomeScale
from samon_core.models.markov.bandwidths import BandwidthRule
from samon_core.models.markov.model import Markov
from samon_core.models.protocol import OutcomeModel
from samon_core.notices import Notice, Option, joined
from samon_core.options.declared import changed
from samon_core.text import listing, plain_number


def default_bandwidth_limits(trial: Trial) -> tuple[float, float]:
    lowest, highest = observed_range(trial)
    return max(float(np.diff(trial.distinct_values).min()) / 4, (highest - lowest) / 500), highest - lowest


def bandwidth_rule(trial: Trial, settings: Settings) -> BandwidthRule:
    default_low, default_high = default_bandwidth_limits(trial)
    high = settings.max_bandwidth or default_high
    low = settings.min_bandwidth or min(default_low, high)
    if low > high:
        raise InputError(
            f"The smallest bandwidth, {plain_number(low)}, is above the largest, {plain_number(high)}. "
            "Lower the one or raise the other."
        )
    folds = settings.folds if isinstance(settings.folds, int) else None
    return BandwidthRule(low, high, folds, settings.loss == "paper")


def _markov(trial: Trial, settings: Settings) -> list[OutcomeModel]:
    rule, manual = bandwidth_rule(trial, settings), dict(settings.arm_bandwidths)
    if unknown := [label for label in manual if label not in trial.labels]:
        raise InputError(
            f"Bandwidths are given for {listing(unknown)}. The arms are {listing(trial.labels)}."
        )
    return [
        Markov(replace(rule, manual=manual.get(label, settings.bandwidths)), settings.hold_bandwidths)
        for label in trial.labels
    ]


def _history(trial: Trial, settings: Settings) -> list[OutcomeModel]:
    scale = OutcomeScale.of(trial, settings.bias or BiasFunction(*observed_range(trial)))
    return [History(scale, trial.visits)] * len(trial.arms)


_MARKOV_SETTINGS = (
    "folds", "shuffle_folds", "loss", "min_bandwidth", "max_bandwidth", "bandwidths", "arm_bandwidths",
    "hold_bandwidths",
)  # fmt: skip
MODELS: dict[str, Callable[[Trial, Settings], list[OutcomeModel]]] = {
    Markov.name: _markov,
    History.name: _history,
}


def models_by_arm(trial: Trial, settings: Settings) -> list[OutcomeModel]:
    if settings.model not in MODELS:
        raise InputError(f"The setting model is {settings.model!r}. The choices are {listing(list(MODELS))}.")
    return MODELS[settings.model](trial, settings)


def unused_settings(settings: Settings) -> list[Notice]:
    """A note of the Markov model's settings that were given with another model."""
    given = [Option(name) for name in _MARKOV_SETTINGS if name in changed(settings)]
    if settings.model == Markov.name or not given:
        return []
    template = "The {model} model has no bandwidths, so it does not use {options}."
    return [Notice("unused-settings", template, model=settings.model, options=joined(given, ", "))]

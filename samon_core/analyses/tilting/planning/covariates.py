"""The covariates and auxiliary variables that a model uses, and a warning of those that it does not."""

from samon_core.data.arm import Arm
from samon_core.data.roles import AUXILIARY, COVARIATE
from samon_core.models.protocol import OutcomeModel
from samon_core.notices import Notice, Option
from samon_core.text import listing


def roles_used(model: OutcomeModel, *, adjusted: bool) -> tuple[str, ...]:
    if model.uses_covariates:
        return COVARIATE, AUXILIARY
    return (COVARIATE,) if adjusted else ()


def unused_columns(arm: Arm, model: OutcomeModel, *, adjusted: bool) -> list[Notice]:
    """A warning for what was given and plays no part, or less of one than a user would think."""
    if model.uses_covariates:
        return []
    templates = {
        COVARIATE: "The Markov model takes no covariates, so {names} served only to adjust the estimate, and "
        "not to predict those who left. For that, use {model}."
        if adjusted
        else "The Markov model takes no covariates, so {names} changed nothing. They serve the adjusted "
        "estimand, and {model}.",
        AUXILIARY: "The Markov model takes no auxiliary variables, so {names} changed nothing. "
        "They serve {model}.",
    }
    return [
        Notice(f"unused-{role}", template, names=names, model=Option("model", "--model history"))
        for role, template in templates.items()
        if (names := listing([column.name for column in arm.columns if column.role == role]))
    ]
